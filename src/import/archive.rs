//! The files in a zip, which may be a 3MF. Nothing is unpacked past its stated size or the limit on them all.

use std::io::{self, Cursor, Read};

use rustc_hash::FxHashMap;
use zip::ZipArchive;
use zip::result::ZipError;

use super::{ImportError, Limit, Session, text};

/// Deflate cannot pack tighter than this, so a greater stated size is false.
const MAX_RATIO: u64 = 1032;

pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The files' paths, as [`normal_path`] gives them.
    paths: Vec<String>,
    by_path: FxHashMap<String, usize>,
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
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(|error| match error {
            ZipError::UnsupportedArchive(_) => refusal(error),
            _ => ImportError::Truncated("the list of contents at the end of a zip or 3MF is missing or damaged".into()),
        })?;
        let paths: Vec<String> = zip.file_names_raw().map(normal_path).collect();
        let by_path = paths.iter().cloned().zip(0..).collect();
        Ok(Self { zip, paths, by_path })
    }

    pub fn paths(&self) -> &[String] {
        &self.paths
    }

    pub fn find(&self, path: &str) -> Option<usize> {
        self.by_path.get(path).copied()
    }

    /// The file's name as it was written, without its folders.
    pub fn name(&self, file: usize) -> String {
        let path = text::decode(self.zip.file_names_raw().nth(file).unwrap_or_default());
        path.rsplit(['/', '\\']).next().unwrap_or_default().to_owned()
    }

    /// The file as a stream, which counts in full towards the limit.
    pub fn open(&mut self, file: usize, session: &mut Session) -> Result<impl Read + use<'_, 'a>, ImportError> {
        let entry = self.zip.by_index(file).map_err(refusal)?;
        let size = entry.size();
        Limit::UnpackedBytes.spend(&mut session.unpacked_bytes, size)?;
        // The byte to spare lets the reader reach its end, where it compares the checksum.
        Ok(entry.take(size + 1))
    }

    /// The first bytes of the file.
    pub fn start(&mut self, file: usize, length: u64, session: &mut Session) -> Result<Vec<u8>, ImportError> {
        let mut bytes = Vec::new();
        self.zip.by_index(file).map_err(refusal)?.take(length).read_to_end(&mut bytes).map_err(damaged)?;
        Limit::UnpackedBytes.spend(&mut session.unpacked_bytes, bytes.len() as u64)?;
        Ok(bytes)
    }

    pub fn read(&mut self, file: usize, session: &mut Session) -> Result<Vec<u8>, ImportError> {
        let entry = self.zip.by_index(file).map_err(refusal)?;
        let size = entry.size().min(entry.compressed_size().saturating_mul(MAX_RATIO));
        drop(entry);
        let size = size.min(self.zip.central_directory_start().saturating_mul(MAX_RATIO));
        let mut stream = self.open(file, session)?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize).map_err(|_| ImportError::OutOfMemory)?;
        stream.read_to_end(&mut bytes).map_err(damaged)?;
        Ok(bytes)
    }
}

fn refusal(error: ZipError) -> ImportError {
    match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => ImportError::Unsupported("a password"),
        ZipError::CompressionMethodNotSupported(_) => ImportError::Unsupported("a compression other than Deflate"),
        other => ImportError::Damaged(other.to_string()),
    }
}

pub fn damaged(error: io::Error) -> ImportError {
    ImportError::Damaged(error.to_string())
}
