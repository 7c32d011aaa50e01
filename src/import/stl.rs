//! Binary and ASCII STL, as exporters really write them.
//!
//! Normals, colours and names are ignored: the order of a facet's corners says which way it faces.

use glam::Vec3;
use wide::f32x4;

use super::repair::parts::{PART_FACES, Part};
use super::scan::Scanner;
use super::weld::Welder;
use super::{ImportError, Limit, Parsed};
use crate::notice::Notice;

/// The bytes before the first facet: 80 of free text, and the count.
pub const HEADER: usize = 84;
/// The bytes of a facet: a normal, three corners and a spare word.
pub const RECORD: usize = 50;
/// Some writers leave out the last facet's spare word, and others end the file with a line end.
const SLACK: usize = 2;
/// How many facets are looked at to tell a binary STL from other data.
const SAMPLE: usize = 64;
/// No model has coordinates this large, even in micrometres, while two in five random floats do.
const IMPLAUSIBLE: f32 = 1e8;
/// A download that set its room aside and then stopped leaves at least this many zeros.
pub const SECTOR: usize = 512;
/// Facets are welded this many to a call. A browser optimises a wasm function only for its next call.
const RUN: usize = 256;
/// The bytes of the facets that one worker welds and links apart from the rest. Its tables then stay in its cache.
pub const PART: usize = RECORD * PART_FACES;
/// About how many bytes an ASCII facet takes.
const ASCII_FACET: usize = 250;

fn stated_count(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(HEADER - 4..)?.first_chunk()?).into())
}

/// The count of a file with this `start`, if it is exactly as long as a binary STL with that count.
pub fn exact_count(start: &[u8], length: usize) -> Option<u64> {
    stated_count(start).filter(|count| HEADER as u64 + count * RECORD as u64 == length as u64)
}

/// Whether a file that is not text has facets where a binary STL has them.
pub fn looks_binary(bytes: &[u8]) -> bool {
    // What follows the count of a small solid may be anything. No solid has fewer than four facets.
    let count = stated_count(bytes).filter(|count| (4..SAMPLE as u64).contains(count)).map_or(SAMPLE, |n| n as usize);
    let sample = || records(bytes.get(HEADER..).unwrap_or_default()).take(count);
    let shaped = sample().filter(|record| is_plausible(record) && corners(record)[0] != corners(record)[1]).count();
    let implausible = sample().filter(|record| !is_plausible(record)).count();
    shaped > 0 && 4 * implausible <= shaped
}

/// The facets, without their spare words.
fn records(body: &[u8]) -> impl Iterator<Item = &[u8; RECORD - SLACK]> {
    body.chunks(RECORD).filter_map(<[u8]>::first_chunk)
}

fn corners(record: &[u8; RECORD - SLACK]) -> [Vec3; 3] {
    let words = record.as_chunks::<4>().0;
    [3, 6, 9].map(|first| Vec3::from_array([0, 1, 2].map(|i| f32::from_le_bytes(words[first + i]))))
}

fn is_plausible(record: &[u8; RECORD - SLACK]) -> bool {
    let is_text = record.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    let is_coordinate = |c: &f32| (c.is_normal() || *c == 0.0) && c.abs() < IMPLAUSIBLE;
    !is_text && corners(record).iter().all(|p| p.to_array().iter().all(is_coordinate))
}

/// Reads a binary STL. Its count is believed only as far as the data bear it out.
pub fn read_binary(mut bytes: &[u8]) -> Result<Parsed, ImportError> {
    let mut parsed = Parsed::default();
    let mut bodies = Vec::new();
    // Files joined end to end each keep their header.
    while let Some(stated) = stated_count(bytes) {
        let body = &bytes[HEADER..];
        let held = ((body.len() + SLACK) / RECORD) as u64;
        let (counted, rest) = body.split_at((stated.min(held) as usize * RECORD).min(body.len()));
        let fits = |count: u64| count > 0 && count * RECORD as u64 <= (rest.len() + SLACK - HEADER) as u64;
        if stated < held && stated_count(rest).is_some_and(fits) && looks_binary(rest) && !looks_like_facets(rest) {
            bodies.push(counted);
            bytes = rest;
            continue;
        }
        let miscounted = stated > held || stated < held && (stated == 0 || looks_like_facets(rest));
        bodies.push(if miscounted { body } else { counted });
        if miscounted {
            let counts = format!("its header counts {stated} triangles, but it holds {held}");
            parsed.notices.push(Notice::new("wrong_count", format!("The file was read to its end: {counts}.")));
            let cut_in_a_facet = (SLACK + 1..RECORD - SLACK).contains(&(body.len() % RECORD));
            let never_a_count = stated > Limit::Triangles.maximum() || u64::from((stated as u32).swap_bytes()) == held;
            if stated > held && cut_in_a_facet {
                return Err(ImportError::Truncated(counts));
            } else if stated > held && !never_a_count {
                parsed.if_open = Some(ImportError::Truncated(counts));
            }
        }
        if let Some(error) = unfinished(counted) {
            parsed.if_open = Some(error);
        }
        break;
    }
    let count = bodies.iter().map(|body| (body.len() + SLACK) / RECORD).sum();
    Limit::Triangles.check(count as u64)?;
    let mut welder = Welder::new(count);
    for body in bodies {
        #[cfg(not(target_arch = "wasm32"))]
        weld_on_threads(body, body.len(), &mut welder).expect("bytes in memory can be read");
        // Workers share a file's parts before it comes here: see `Intake`.
        #[cfg(target_arch = "wasm32")]
        weld(body, &mut welder);
    }
    Ok(Parsed { soup: welder.finish(), ..parsed })
}

/// Adds the facets of a binary STL's body.
pub fn weld(body: &[u8], welder: &mut Welder) {
    body.chunks(RECORD * RUN).for_each(|run| weld_run(run, welder));
}

/// Up to [`PART`] bytes of a body's facets, for a [`Welder`] to absorb.
pub fn weld_part(facets: &[u8]) -> Part {
    let mut welder = Welder::new(facets.len() / RECORD);
    weld(facets, &mut welder);
    Part::new(welder.finish())
}

/// Adds the facets in the next `length` bytes.
#[cfg(not(target_arch = "wasm32"))]
pub fn weld_on_threads(mut body: impl std::io::Read + Send, length: usize, welder: &mut Welder) -> std::io::Result<()> {
    use rayon::prelude::*;

    let (mut buffer, mut left) = (vec![0; length.min(2 * PART * rayon::current_num_threads())], length);
    if length <= PART {
        return body.read_exact(&mut buffer).map(|()| weld(&buffer, welder));
    }
    // One round is absorbed while the next is read and welded.
    let mut welded = Vec::new();
    while left > 0 || !welded.is_empty() {
        buffer.truncate(left);
        left -= buffer.len();
        let absorb = || welded.iter().for_each(|part| welder.absorb(part));
        let next = || body.read_exact(&mut buffer).map(|()| buffer.par_chunks(PART).map(weld_part).collect());
        welded = rayon::join(absorb, next).1?;
    }
    Ok(())
}

#[inline(never)]
fn weld_run(mut run: &[u8], welder: &mut Welder) {
    while let Some(record) = run.first_chunk::<{ RECORD - SLACK }>() {
        let word = |at: usize| f32::from_le_bytes([record[at], record[at + 1], record[at + 2], record[at + 3]]);
        let corner = |at: usize| f32x4::new([word(at), word(at + 4), word(at + 8), 0.0]);
        welder.add_lanes(corner(12), corner(24), corner(36));
        run = run.get(RECORD..).unwrap_or_default();
    }
}

/// The refusal for a body that ends as a download does that stopped, should its mesh have holes.
pub fn unfinished(body: &[u8]) -> Option<ImportError> {
    let zeros = body.last_chunk::<SECTOR>().is_some_and(|end| end.iter().all(|&byte| byte == 0));
    zeros.then(|| ImportError::Truncated("it ends in zeros where its last triangles should be".into()))
}

/// Whether what follows the counted facets is more of them, rather than padding or a comment.
fn looks_like_facets(rest: &[u8]) -> bool {
    records(rest).take(SAMPLE).all(is_plausible) && records(rest).any(|record| corners(record)[0] != corners(record)[1])
}

/// Whether the text has a loop that starts with a vertex, as an ASCII facet does.
pub fn has_facet(text: &[u8]) -> bool {
    let mut scanner = Scanner::new(text);
    let mut before: &[u8] = b"";
    while !scanner.at_end() {
        let word = scanner.word();
        if word.eq_ignore_ascii_case(b"vertex") && before.to_ascii_lowercase().ends_with(b"loop") {
            return true;
        }
        before = word;
    }
    false
}

/// Reads an ASCII STL. Only the keywords that bound facets, and `vertex`, matter; other words are passed over.
pub fn read_ascii(text: &[u8]) -> Result<Parsed, ImportError> {
    let mut welder = Welder::new((text.len() / ASCII_FACET).min(Limit::Triangles.maximum() as usize));
    let mut scanner = Scanner::new(text);
    let mut face = Vec::new();
    let mut ended = false;
    loop {
        let word = scanner.word();
        let is = |keyword: &[u8]| word.eq_ignore_ascii_case(keyword);
        // Some writers leave no space before the name.
        let is_last = || word.get(..8).is_some_and(|start| start.eq_ignore_ascii_case(b"endsolid"));
        if is(b"vertex") {
            face.push(Vec3::new(scanner.number()? as f32, scanner.number()? as f32, scanner.number()? as f32));
            Limit::FaceCorners.check(face.len() as u64)?;
            ended = false;
        } else if is(b"endloop") || is(b"endfacet") || is(b"facet") || is(b"end") || is_last() {
            if !face.is_empty() {
                welder.add_polygon(&face);
                Limit::Triangles.check(welder.count())?;
                face.clear();
            }
            ended = is_last() || is(b"end") && { scanner }.word().eq_ignore_ascii_case(b"solid");
            if ended {
                skip_name(&mut scanner);
            }
        } else if is(b"solid") {
            skip_name(&mut scanner);
        } else if let [b'#' | b';', ..] | [b'/', b'/', ..] = word {
            scanner.skip_line();
        } else if word.is_empty() {
            break;
        }
    }
    if !face.is_empty() {
        return Err(scanner.unexpected("the rest of a facet", b""));
    }
    let if_open = (!ended).then(|| ImportError::Truncated("it ends before \"endsolid\"".into()));
    Ok(Parsed { soup: welder.finish(), if_open, ..Parsed::default() })
}

/// Passes over a solid's name, which may hold keywords, and on whose line the facets may start.
fn skip_name(scanner: &mut Scanner) {
    while scanner.more_on_line() {
        let mut ahead = *scanner;
        if ahead.word().eq_ignore_ascii_case(b"facet") && ahead.word().eq_ignore_ascii_case(b"normal") {
            return;
        }
        scanner.word();
    }
}
