//! Writing a zip, for a project or for the G-code of several plates. It holds no dates, so the same files give the
//! same bytes.
//!
//! ```
//! use isoslice::output::zip::{Zip, plate_file_name};
//!
//! assert_eq!(plate_file_name(2, "../Lids"), "plate-2-lids.gcode");
//! let mut zip = Zip::new();
//! zip.add(&plate_file_name(1, ""), b"G28\n");
//! assert!(zip.finish().starts_with(b"PK"));
//! ```

use std::io::Write;

use miniz_oxide::DataFormat;
use miniz_oxide::deflate::core::{CompressorOxide, TDEFLFlush, compress_to_output};
use rawzip::path::EntryPath;
use rawzip::{CompressionMethod, DataDescriptorOutput, ZipArchiveWriter};

use crate::checksum::CRC32;

/// The quickest. G-code and XML still shrink to a third or less.
const DEFLATE_LEVEL: u8 = 1;

/// The most characters of a plate's name that go into a file's. At four bytes each, that still fits any file system.
const MAX_NAME: usize = 48;

/// The most bytes of a path. The format allows 65,535.
const MAX_PATH: usize = 1024;

/// Calls what it is given with each piece of a file in turn.
type Pieces<'a> = &'a dyn Fn(&mut dyn FnMut(&[u8]));

/// A zip in memory, as it is written.
pub struct Zip {
    archive: ZipArchiveWriter<Vec<u8>>,
    is_rooted: bool,
}

impl Default for Zip {
    fn default() -> Self {
        Self::new()
    }
}

impl Zip {
    pub fn new() -> Self {
        Self { archive: ZipArchiveWriter::new(Vec::new()), is_rooted: false }
    }

    /// One whose names start with a slash, which the format does not allow and Ultimaker's packages have.
    pub(crate) fn rooted() -> Self {
        Self { is_rooted: true, ..Self::new() }
    }

    /// Adds a file. Its name may have folders, but whatever would lead out of the archive is taken from it.
    pub fn add(&mut self, name: &str, bytes: &[u8]) {
        self.add_in_pieces(name, &|take| take(bytes));
    }

    pub fn finish(self) -> Vec<u8> {
        self.archive.finish().expect("a vector always takes the list of contents")
    }

    /// Adds the file that `pieces` hands over, and gives its CRC-32.
    pub(crate) fn add_in_pieces(&mut self, name: &str, pieces: Pieces) -> u32 {
        self.write(&harmless(name), pieces).expect("a vector always takes a file with a short name")
    }

    fn write(&mut self, path: &str, pieces: Pieces) -> Result<u32, rawzip::Error> {
        let rooted = self.is_rooted.then(|| EntryPath::verbatim(format!("/{path}").into_bytes()));
        let path = rooted.unwrap_or(EntryPath::conformant(path));
        let (mut entry, _) = self.archive.new_file(path).compression_method(CompressionMethod::DEFLATE).start()?;
        // The library's own checksum would add a table of 16 kB to the download.
        let (mut digest, mut size) = (CRC32.digest(), 0);
        let mut deflater = Box::<CompressorOxide>::default();
        deflater.set_format_and_level(DataFormat::Raw, DEFLATE_LEVEL);
        let mut deflate = |bytes: &[u8], flush| {
            compress_to_output(&mut deflater, bytes, flush, |packed| entry.write_all(packed).is_ok());
        };
        pieces(&mut |bytes| {
            digest.update(bytes);
            size += bytes.len() as u64;
            deflate(bytes, TDEFLFlush::None);
        });
        deflate(&[], TDEFLFlush::Finish);
        let checksum = digest.finalize();
        entry.finish(DataDescriptorOutput::new(checksum, size)).map(|_| checksum)
    }
}

/// A relative path that stays within the folder that it is unpacked in.
fn harmless(name: &str) -> String {
    let short = name.char_indices().take_while(|&(at, _)| at < MAX_PATH).map(|(_, c)| c);
    let name: String = short.map(|c| if c.is_control() || c == ':' { '_' } else { c }).collect();
    let parts: Vec<&str> = name.split(['/', '\\']).filter(|part| !part.trim_matches(['.', ' ']).is_empty()).collect();
    if parts.is_empty() { "file".to_owned() } else { parts.join("/") }
}

/// The name of a plate's G-code, such as `plate-2-lids.gcode`. Of the plate's own name only letters and digits are kept.
pub fn plate_file_name(number: usize, name: &str) -> String {
    let name: String = name.trim().chars().take(MAX_NAME).map(|c| c.to_ascii_lowercase()).collect();
    let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let (plain, own) = (format!("plate-{number}"), words.join("-"));
    if own.is_empty() || own == plain { format!("{plain}.gcode") } else { format!("{plain}-{own}.gcode") }
}
