//! Prusa's binary G-code, as far as its metadata. The layout is in `doc/specifications.md` of libbgcode.
//!
//! After the file's header come blocks: type, compression, sizes, parameters, data, and perhaps a CRC-32 of all that.

use super::ProfileError;
use crate::checksum::CRC32;
use crate::import::MAX_JSON_BYTES;

pub const MAGIC: &[u8] = b"GCDE";

const SLICER_METADATA: usize = 2;
const PRINT_METADATA: usize = 4;
const THUMBNAIL: usize = 5;
const DEFLATE: usize = 1;

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn bytes(&mut self, count: usize) -> Result<&'a [u8], ProfileError> {
        self.0.split_off(..count).ok_or(ProfileError::Damaged)
    }

    fn number(&mut self, bytes: usize) -> Result<usize, ProfileError> {
        Ok(self.bytes(bytes)?.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }
}

/// The `key=value` lines about the print, and those of the slicer's settings.
pub fn metadata(bytes: &[u8]) -> Result<[Vec<u8>; 2], ProfileError> {
    let mut reader = Reader(bytes);
    reader.bytes(MAGIC.len() + 4)?;
    let (has_checksums, mut print) = (reader.number(2)? == 1, Vec::new());
    loop {
        let block = reader.0;
        let (kind, compression, size) = (reader.number(2)?, reader.number(2)?, reader.number(4)?);
        let stored = if compression == 0 { size } else { reader.number(4)? };
        let is_ini = reader.bytes(if kind == THUMBNAIL { 6 } else { 2 })? == [0, 0];
        let data = reader.bytes(stored)?;
        let covered = &block[..block.len() - reader.0.len()];
        if has_checksums && reader.number(4)? != CRC32.checksum(covered) as usize {
            return Err(ProfileError::Damaged);
        } else if !is_ini || ![SLICER_METADATA, PRINT_METADATA].contains(&kind) {
            continue;
        }
        let text = match compression {
            0 => data.to_vec(),
            DEFLATE => miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(data, MAX_JSON_BYTES as usize)
                .map_err(|_| ProfileError::Damaged)?,
            _ => {
                return Err(ProfileError::Unsupported {
                    key: "the metadata's compression",
                    value: "Heatshrink".into(),
                });
            }
        };
        if kind == SLICER_METADATA {
            return Ok([print, text]);
        }
        print = text;
    }
}
