//! Thumbnails, decoded from their comments.

use base64::Engine;
use serde_json::json;

use super::*;

type Pixels = Vec<[u8; 4]>;

fn file(gcode: &str, tag: &str, size: &str) -> Vec<u8> {
    let (count, rest) = gcode.split_once(&format!("; {tag} begin {size} ")).unwrap().1.split_once('\n').unwrap();
    let code: String = rest.split_once(&format!("; {tag} end")).unwrap().0.lines().map(|line| &line[2..]).collect();
    assert_eq!(code.len().to_string(), count);
    base64::engine::general_purpose::STANDARD.decode(code).unwrap()
}

fn png(file: &[u8]) -> Pixels {
    let number = |at: usize| u32::from_be_bytes(file[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!((&file[..8], &file[37..41]), (&b"\x89PNG\r\n\x1a\n"[..], &b"IDAT"[..]));
    assert_eq!(crc32fast::hash(&file[37..41 + number(33)]) as usize, number(41 + number(33)));
    let rows = miniz_oxide::inflate::decompress_to_vec_zlib(&file[41..41 + number(33)]).unwrap();
    rows.chunks(4 * number(16) + 1).flat_map(|row| row[1..].as_chunks().0).copied().collect()
}

fn qoi(file: &[u8]) -> Pixels {
    let (mut pixels, mut seen, mut pixel) = (Vec::new(), [[0u8; 4]; 64], [0, 0, 0, 255]);
    let mut bytes = file[14..].strip_suffix(&[0, 0, 0, 0, 0, 0, 0, 1]).unwrap().iter().copied();
    while let Some(code) = bytes.next() {
        match code {
            0..0x40 => pixel = seen[usize::from(code)],
            0xc0..0xfe => pixels.extend(std::iter::repeat_n(pixel, usize::from(code - 0xc0))),
            0xfe.. => pixel[..usize::from(code - 0xfb)].fill_with(|| bytes.next().unwrap()),
            _ => panic!("differences are not written"),
        }
        let [r, g, b, a] = pixel.map(usize::from);
        seen[(r * 3 + g * 5 + b * 7 + a * 11) % 64] = pixel;
        pixels.push(pixel);
    }
    pixels
}

#[test]
fn a_cube_shows_three_faces_in_both_formats() {
    let gcode = slice_for(&common::cube(10.0), &json!({ "thumbnails": "100x80/PNG, 100x80/qoi" })).unwrap().gcode;
    let pixels = png(&file(&gcode, "thumbnail", "100x80"));
    assert_eq!((pixels.len(), &pixels), (8000, &qoi(&file(&gcode, "thumbnail_QOI", "100x80"))));
    let [corner, top, front, side] = [(2, 2), (50, 18), (35, 50), (74, 45)].map(|(x, y)| pixels[y * 100 + x]);
    assert_eq!([corner[3], top[3], front[3], side[3]], [0, 255, 255, 255]);
    assert!(top[0] > front[0] + 30 && front[0] > side[0] + 30, "{top:?} {front:?} {side:?}");
    // The three faces cover 1.68 squares of a side, and the picture's height is 1.55 sides.
    let side = 0.92 * 80.0 / 1.549;
    assert_near(pixels.iter().map(|pixel| f64::from(pixel[3]) / 255.0).sum(), 1.683 * side * side, 0.04);
    assert!(!slice_for(&common::cube(2.0), &json!({ "thumbnails": "" })).unwrap().gcode.contains("thumbnail"));
}

#[test]
fn a_needle_and_a_film_have_thumbnails() {
    for size in [[1.0, 1.0, 100.0], [100.0, 1.0, 0.2]] {
        let gcode = slice_for(&common::cuboid([0.0; 3], size), &json!({ "thumbnails": "8x8, 200x200" })).unwrap().gcode;
        assert!(png(&file(&gcode, "thumbnail", "200x200")).iter().filter(|pixel| pixel[3] > 0).count() > 150);
    }
}
