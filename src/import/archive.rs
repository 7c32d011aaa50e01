//! The files in a zip, which may be a 3MF. Nothing is unpacked past its stated size or the limit on them all.
//!
//! Each method that unpacks adds what it does to `unpacked`, the running count for that limit.

use std::io::{self, Read};

use crc::{Digest, Table};
use miniz_oxide::inflate::stream::{InflateState, inflate};
use miniz_oxide::{DataFormat, MZFlush};
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipSliceArchive};
use rustc_hash::FxHashMap;

use super::{ImportError, Limit, text};
use crate::checksum::CRC32;

/// Deflate cannot pack tighter than this, so a greater stated size is false.
const MAX_RATIO: u64 = 1032;

pub struct Archive<'a> {
    zip: ZipSliceArchive<&'a [u8]>,
    entries: Vec<Entry>,
    /// The files' paths, as [`normal_path`] gives them.
    paths: Vec<String>,
    by_path: FxHashMap<String, usize>,
}

struct Entry {
    name: String,
    folder: String,
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    encrypted: bool,
    checksum: u32,
}

/// A path as packages compare them: unescaped, in lower case, with forward slashes and none in front.
pub fn normal_path(mut path: &[u8]) -> String {
    let mut plain = Vec::with_capacity(path.len());
    while let [byte, rest @ ..] = path {
        let hex = |at: usize| char::from(*rest.get(at)?).to_digit(16);
        match (byte, hex(0), hex(1)) {
            (b'%', Some(high), Some(low)) => {
                plain.push((16 * high + low) as u8);
                path = &rest[2..];
            }
            _ => {
                plain.push(if *byte == b'\\' { b'/' } else { byte.to_ascii_lowercase() });
                path = rest;
            }
        }
    }
    text::decode(&plain).trim_start_matches("./").trim_start_matches('/').to_owned()
}

impl<'a> Archive<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, ImportError> {
        let unlisted =
            |_| ImportError::Truncated("the list of contents at the end of a zip or 3MF is missing or damaged".into());
        let zip = ZipArchive::from_slice(bytes).map_err(unlisted)?;
        let (mut entries, mut paths) = (Vec::new(), Vec::new());
        let mut records = zip.entries();
        while let Some(record) = records.next_entry().map_err(unlisted)? {
            let path = record.file_path().as_bytes();
            paths.push(normal_path(path));
            let path = text::decode(path).replace('\\', "/");
            let (folder, name) = path.rsplit_once('/').unwrap_or(("", &path));
            entries.push(Entry {
                name: name.to_owned(),
                folder: folder.to_owned(),
                place: record.wayfinder(),
                method: record.compression_method(),
                encrypted: record.flags().is_encrypted(),
                checksum: record.crc32(),
            });
        }
        let by_path = paths.iter().cloned().zip(0..).collect();
        Ok(Self { zip, entries, paths, by_path })
    }

    pub fn paths(&self) -> &[String] {
        &self.paths
    }

    pub fn find(&self, path: &str) -> Option<usize> {
        self.by_path.get(path).copied()
    }

    /// The file's name as it was written, without its folders.
    pub fn name(&self, file: usize) -> &str {
        &self.entries[file].name
    }

    /// The path of the folder that it is in, as it is written.
    pub fn folder(&self, file: usize) -> &str {
        &self.entries[file].folder
    }

    /// The CRC-32 that the list of contents states for the file.
    pub fn checksum(&self, file: usize) -> u32 {
        self.entries[file].checksum
    }

    /// The file as a stream, which counts in full towards the limit.
    pub fn open(&self, file: usize, unpacked: &mut u64) -> Result<Stream<'_>, ImportError> {
        let stream = self.stream(file)?;
        Limit::UnpackedBytes.spend(unpacked, stream.left)?;
        Ok(stream)
    }

    /// The first bytes of the file.
    pub fn start(&self, file: usize, length: u64, unpacked: &mut u64) -> Result<Vec<u8>, ImportError> {
        let stream = self.stream(file)?;
        Limit::UnpackedBytes.spend(unpacked, stream.left.min(length))?;
        let mut bytes = Vec::new();
        read_up_to(&mut { stream }, length, &mut bytes).map_err(damaged)?;
        Ok(bytes)
    }

    pub fn read(&self, file: usize, unpacked: &mut u64) -> Result<Vec<u8>, ImportError> {
        let mut stream = self.open(file, unpacked)?;
        let size = stream.left.min(stream.packed.len() as u64 * MAX_RATIO);
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize).map_err(|_| ImportError::OutOfMemory)?;
        read_up_to(&mut stream, u64::MAX, &mut bytes).map_err(damaged)?;
        Ok(bytes)
    }

    fn stream(&self, file: usize) -> Result<Stream<'_>, ImportError> {
        let Entry { place, method, encrypted, .. } = self.entries[file];
        let inflater = match method {
            _ if encrypted => return Err(ImportError::Unsupported("a password")),
            CompressionMethod::STORE => None,
            CompressionMethod::DEFLATE => Some(InflateState::new_boxed(DataFormat::Raw)),
            _ => return Err(ImportError::Unsupported("a compression other than Deflate")),
        };
        let misplaced = |_| ImportError::Damaged("a file in it is not where its list of contents says".into());
        let entry = self.zip.get_entry(place).map_err(misplaced)?;
        let stated = entry.claim_verifier();
        let (left, checksum) = (stated.uncompressed_size, stated.crc);
        Ok(Stream { packed: entry.data(), inflater, left, digest: CRC32.digest(), checksum })
    }
}

/// A file being unpacked. It fails at its end unless it has the stated size and checksum.
pub struct Stream<'a> {
    packed: &'a [u8],
    /// None for a file that is only stored.
    inflater: Option<Box<InflateState>>,
    /// How much of the stated size is still to come.
    left: u64,
    digest: Digest<'static, u32, Table<16>>,
    checksum: u32,
}

impl Read for Stream<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let room = self.left.min(into.len() as u64) as usize;
        let length = match &mut self.inflater {
            Some(inflater) if room > 0 => {
                let step = inflate(inflater, self.packed, &mut into[..room], MZFlush::None);
                self.packed = &self.packed[step.bytes_consumed..];
                step.bytes_written
            }
            _ => self.packed.read(&mut into[..room])?,
        };
        self.digest.update(&into[..length]);
        self.left -= length as u64;
        if length == 0 && !into.is_empty() && (self.left > 0 || self.digest.clone().finalize() != self.checksum) {
            return Err(io::Error::other("a file in it does not match its checksum"));
        }
        Ok(length)
    }
}

/// Appends up to `length` bytes of the source.
pub fn read_up_to(source: &mut dyn Read, length: u64, bytes: &mut Vec<u8>) -> io::Result<usize> {
    source.take(length).read_to_end(bytes)
}

pub fn damaged(error: io::Error) -> ImportError {
    if error.kind() == io::ErrorKind::OutOfMemory {
        ImportError::OutOfMemory
    } else {
        ImportError::Damaged(error.to_string())
    }
}
