//! Wavefront OBJ: its vertices and faces. All groups and objects make one model, and everything else is passed over.

use glam::Vec3;

use super::scan::{Scanner, integer};
use super::weld::Welder;
use super::{ImportError, Limit, Parsed};
use crate::notice::Notice;

/// Whether some line defines a vertex.
pub fn has_vertex(text: &[u8]) -> bool {
    let mut scanner = Scanner::new(text);
    while !scanner.at_end() {
        let is_vertex = scanner.word().eq_ignore_ascii_case(b"v");
        if is_vertex && scanner.more_on_line() && { scanner }.number().is_ok() {
            return true;
        }
        scanner.skip_line();
    }
    false
}

pub fn read(text: &[u8]) -> Result<Parsed, ImportError> {
    let mut scanner = Scanner::new(text);
    let mut points: Vec<Vec3> = Vec::new();
    // Faces may name vertices that come later, so they are kept until the end.
    let (mut corners, mut sizes): (Vec<u32>, Vec<u32>) = (Vec::new(), Vec::new());
    let mut highest = (0, scanner);
    let (mut triangles, mut curved) = (0, false);
    while !scanner.at_end() {
        match scanner.word() {
            b"v" | b"V" => {
                points.push(Vec3::new(coordinate(&mut scanner)?, coordinate(&mut scanner)?, coordinate(&mut scanner)?));
                Limit::Vertices.check(points.len() as u64)?;
            }
            b"f" | b"F" | b"fo" => {
                let first = corners.len();
                while scanner.more_on_line() {
                    let vertex = vertex(&mut scanner, points.len())?;
                    if vertex >= highest.0 {
                        highest = (vertex + 1, scanner);
                    }
                    corners.push(vertex);
                    Limit::FaceCorners.check((corners.len() - first) as u64)?;
                }
                let size = corners.len() - first;
                if size < 3 && scanner.at_end() {
                    return Err(scanner.unexpected("the rest of a face", b""));
                }
                sizes.push(size as u32);
                triangles += size.max(3) - 2;
                Limit::Triangles.check(triangles as u64)?;
            }
            b"surf" => curved = true,
            _ => {}
        }
        scanner.skip_line();
    }
    if highest.0 as usize > points.len() {
        return Err(highest.1.error(format!("a face names vertex {}, but there are {}", highest.0, points.len())));
    } else if curved && sizes.is_empty() {
        return Err(ImportError::Unsupported("free-form surfaces"));
    }

    let mut welder = Welder::new(triangles);
    let (mut rest, mut face) = (corners.iter(), Vec::new());
    for size in sizes {
        face.clear();
        face.extend(rest.by_ref().take(size as usize).map(|&vertex| points[vertex as usize]));
        welder.add_polygon(&face);
    }
    let soup = welder.finish();
    let mut used = vec![false; points.len()];
    corners.iter().for_each(|&vertex| used[vertex as usize] = true);
    let is_cut = text.last().is_some_and(|last| !b"\r\n".contains(last)) && used.last() == Some(&false);
    let if_open = is_cut.then(|| ImportError::Truncated("it ends within a line, before its last faces".into()));
    let left_out = || Notice::new("left_out", "Free-form surfaces were left out. Export them as a mesh.");
    Ok(Parsed { soup, if_open, notices: curved.then(left_out).into_iter().collect() })
}

#[inline]
fn coordinate(scanner: &mut Scanner) -> Result<f32, ImportError> {
    if !scanner.more_on_line() {
        return Err(scanner.unexpected("a vertex's three coordinates", b""));
    }
    Ok(scanner.number()? as f32)
}

/// Reads one corner of a face, such as `7`, `7/1/2` or `-1//2`, as an index from 0.
#[inline]
fn vertex(scanner: &mut Scanner, defined: usize) -> Result<u32, ImportError> {
    let word = scanner.word_before(b'\\');
    let number = word.split(|&byte| byte == b'/' || byte == b'#').next().unwrap_or_default();
    let index = match integer(number) {
        Some(from_end @ ..0) => defined as i64 + from_end,
        Some(from_start) => from_start - 1,
        None => -1,
    };
    let index = u32::try_from(index).ok().filter(|&index| index < u32::MAX);
    index.ok_or_else(|| scanner.unexpected("the number of a vertex, counted from 1 or back from -1", word))
}
