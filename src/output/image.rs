//! PNG, QOI and BMP files of pictures with red, green, blue and alpha.

use crate::checksum::CRC32;

pub type Pixel = [u8; 4];

/// Quick, and within a tenth of the smallest for such flat pictures.
const DEFLATE_LEVEL: u8 = 2;

fn size(width: usize, height: usize) -> Vec<u8> {
    [width, height].into_iter().flat_map(|side| (side as u32).to_be_bytes()).collect()
}

pub fn png(pixels: &[Pixel], width: usize) -> Vec<u8> {
    let mut rows = Vec::with_capacity(pixels.len() * 5);
    for row in pixels.chunks(width) {
        // No filter.
        rows.push(0);
        rows.extend_from_slice(row.as_flattened());
    }
    // Eight bits a channel, with alpha, not interlaced.
    let header = [size(width, pixels.len() / width), vec![8, 6, 0, 0, 0]].concat();
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(&rows, DEFLATE_LEVEL);
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    for (kind, data) in [(b"IHDR", header), (b"IDAT", packed), (b"IEND", Vec::new())] {
        file.extend((data.len() as u32).to_be_bytes());
        let start = file.len();
        file.extend_from_slice(kind);
        file.extend_from_slice(&data);
        file.extend(CRC32.checksum(&file[start..]).to_be_bytes());
    }
    file
}

/// With 24 bits a pixel, on black. The width is a multiple of 4, so rows need no padding.
pub fn bmp(pixels: &[Pixel], width: usize) -> Vec<u8> {
    const HEADERS: usize = 54;
    const INFO_HEADER: usize = 40;
    const ONE_PLANE_OF_24_BITS: usize = 1 | 24 << 16;
    const PIXELS_PER_METRE: usize = 3780;
    let (bytes, height) = (3 * pixels.len(), pixels.len() / width);
    let header = [HEADERS + bytes, 0, HEADERS];
    let info = [INFO_HEADER, width, height, ONE_PLANE_OF_24_BITS, 0, bytes, PIXELS_PER_METRE, PIXELS_PER_METRE, 0, 0];
    let mut file = b"BM".to_vec();
    file.extend(header.into_iter().chain(info).flat_map(|field| (field as u32).to_le_bytes()));
    for &[red, green, blue, alpha] in pixels.chunks(width).rev().flatten() {
        file.extend([blue, green, red].map(|channel| (u32::from(channel) * u32::from(alpha) / 255) as u8));
    }
    file
}

/// Uses the format's runs, index and literals. Its codes for small differences would save little here.
pub fn qoi(pixels: &[Pixel], width: usize) -> Vec<u8> {
    const RUN: u8 = 0xc0;
    const LONGEST_RUN: usize = 62;
    let mut file = [b"qoif".to_vec(), size(width, pixels.len() / width), vec![4, 0]].concat();
    let (mut seen, mut last) = ([[0; 4]; 64], [0, 0, 0, 255]);
    for same in pixels.chunk_by(|a, b| a == b) {
        let pixel = same[0];
        let slot =
            pixel.iter().zip([3, 5, 7, 11]).map(|(&channel, prime)| usize::from(channel) * prime).sum::<usize>() % 64;
        if seen[slot] == pixel {
            file.push(slot as u8);
        } else if pixel[3] == last[3] {
            file.extend([0xfe, pixel[0], pixel[1], pixel[2]]);
        } else {
            file.push(0xff);
            file.extend(pixel);
        }
        file.extend(same[1..].chunks(LONGEST_RUN).map(|run| RUN | (run.len() - 1) as u8));
        (seen[slot], last) = (pixel, pixel);
    }
    file.extend([0, 0, 0, 0, 0, 0, 0, 1]);
    file
}
