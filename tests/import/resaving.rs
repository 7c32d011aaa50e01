//! Text files, saved again as editors do, give what the clean file gives.

use isoslice::import::{ImportError, text};
use isoslice::settings::Settings;
use serde_json::json;

use crate::common::{mapped, prism};
use crate::fixtures::*;

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for text in [text.to_owned(), format!("\u{FEFF}{text}")] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        files.push(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
        files.push(text.into_bytes());
    }
    files.push(text.chars().map(|c| c as u8).collect());
    files
}

/// Every encoding of the text with every kind of line end and spacing, and of some other spellings of it.
fn resavings(text: &str, spellings: &[String]) -> Vec<Vec<u8>> {
    let layouts = [
        text.to_owned(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace('\n', " \n\n"),
        text.replace(' ', "\t"),
        text.replace(' ', "\u{A0}"),
        text.trim_end().to_owned(),
        format!("\n\n{text}\x1A"),
    ];
    layouts.iter().chain(spellings).flat_map(|text| encodings(text)).collect()
}

#[test]
fn meshes() {
    let shape = mapped(&prism(&L_SHAPE, 0.0, 5.0), |p| p.map(|c| 1.01 * c - 3.125));
    for clean in [ascii_stl(&shape).replace("part", "pièce"), format!("# pièce\n{}", obj(&shape))] {
        let expected = open(&clean);
        for file in resavings(&clean, &[clean.to_uppercase(), clean.replace('.', ",")]) {
            let model = open(&file);
            assert_eq!(model.solid.meshes()[0].surface(), expected.solid.meshes()[0].surface());
            assert!(model.notices.is_empty());
        }
    }
}

#[test]
fn settings() {
    let clean = "{\n \"layer_height\": 0.12,\n \"wall_loops\": 4,\n \"sparse_infill_pattern\": \"gyroid\"\n}\n";
    let read = |file: &[u8]| Settings::resolve(text::json(file).unwrap().as_object().unwrap()).unwrap().to_overrides();
    let expected = read(clean.as_bytes());
    assert_eq!(expected["wall_loops"], 4);
    let spellings = [clean.replace("0.12", "\"0.12\"").replace('4', "\"4\""), clean.replace("gyroid", "Gyroid")];
    resavings(clean, &spellings).iter().for_each(|file| assert_eq!(read(file), expected));
}

#[test]
fn descriptions() {
    let clean = "{\n \"solid\": \"menger\",\n \"level\": 2,\n \"size\": 13.5\n}\n";
    let expected = open(clean).info();
    assert_near(expected.volume, 400.0 * 1.5 * 1.5 * 1.5);
    let in_quotes = clean.replace('2', "\"2\"").replace("13.5", "\"13.5\"");
    let spellings = [
        in_quotes,
        clean.replace("menger", "MENGER"),
        format!("// A sponge.\n{clean}"),
        format!("```json\n{clean}```\n"),
    ];
    resavings(clean, &spellings).iter().for_each(|file| assert_eq!(open(file).info(), expected));
}

#[test]
fn json_may_have_comments_spare_commas_and_curly_quotes() {
    let file = "// mine\n{ “a”: [1, −2,], /* b, */ \"c\": \"x // “y”, ]\\\"\", }";
    assert_eq!(text::json(file.as_bytes()), Ok(json!({ "a": [1, -2], "c": "x // “y”, ]\"" })));
    let error = text::json(b"/* one\rtwo */\r{ \"a\" 1 }").unwrap_err();
    assert!(error.to_string().contains("line 3"), "{error}");
    assert_eq!(text::json(b" // nothing"), Err(ImportError::Empty));
    assert!(text::json("[".repeat(100_000).as_bytes()).is_err());
}

#[test]
fn text_is_decoded() {
    encodings("M117 60 °C, prêt").iter().for_each(|file| assert_eq!(text::decode(file), "M117 60 °C, prêt"));
    assert_eq!(text::decode(b"\x93\x80 5\x94"), "“€ 5”");
}
