//! The checksum of zip, PNG and binary G-code.

use std::hint::black_box;
use std::sync::LazyLock;

use crc::{CRC_32_ISO_HDLC, Crc, Table};

/// Its table is made on first use. As a constant it would add 16 kB to the download, which no compression shrinks.
pub static CRC32: LazyLock<Crc<u32, Table<16>>> =
    LazyLock::new(|| Crc::<u32, Table<16>>::new(black_box(&CRC_32_ISO_HDLC)));
