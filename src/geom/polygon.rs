//! Triangulating one polygon in space by clipping ears, for OBJ faces, the lids of flat holes and tangled caps.
//!
//! The triangles always have exactly the polygon's outline as their boundary, corners in a row included, so a
//! closed surface stays closed. Where no ear can be found, or the search takes too long, the rest is a fan. In a
//! flat polygon a fan's overlaps cancel under the winding rule, so it still slices as it should.

use glam::{DVec2, DVec3, Vec3};

/// How many tests of a corner against an ear are allowed for each corner, which keeps the time linear.
const TESTS_PER_CORNER: usize = 2000;

/// The cosine of the greatest bend, 25°, at which a quad still counts as one flat face.
const FLAT_QUAD: f64 = 0.9;

/// Twice the polygon's area, as a vector along its normal.
pub fn normal(corners: &[Vec3]) -> DVec3 {
    let from_first = |p: &Vec3| p.as_dvec3() - corners[0].as_dvec3();
    corners.windows(2).map(|pair| from_first(&pair[0]).cross(from_first(&pair[1]))).sum()
}

/// Calls `emit` with the places in `corners` of each triangle's corners.
pub fn triangulate(corners: &[Vec3], emit: &mut dyn FnMut([usize; 3])) {
    let count = corners.len();
    let Some(normal) = (count > 3 && !is_fan(corners)).then(|| normal(corners).try_normalize()).flatten() else {
        return (2..count).for_each(|i| emit([0, i - 1, i]));
    };
    let (across, up) = normal.any_orthonormal_pair();
    let flatten = |p: &Vec3| {
        let p = p.as_dvec3() - corners[0].as_dvec3();
        DVec2::new(p.dot(across), p.dot(up))
    };
    let flat: Vec<DVec2> = corners.iter().map(flatten).collect();
    let turn = |[a, b, c]: [usize; 3]| (flat[b] - flat[a]).perp_dot(flat[c] - flat[a]);
    let mut outline = Outline::new(count);
    let mut reflex: Vec<usize> = (0..count).filter(|&i| turn(outline.ear(i)) <= 0.0).collect();
    let (mut at, mut misses, mut tests) = (1, 0, 0);
    while !reflex.is_empty() && outline.len() > 3 && misses < outline.len() && tests < TESTS_PER_CORNER * count {
        let ear @ [a, b, c] = outline.ear(at);
        // The two sides of a cut to an inner outline share their ends, which must not block each other's ears.
        let blocks = |&p: &usize| {
            [[a, b, p], [b, c, p], [c, a, p]].into_iter().all(|side| turn(side) >= 0.0)
                && ear.iter().all(|&corner| flat[corner] != flat[p])
        };
        tests += reflex.len();
        if turn(ear) > 0.0 && !reflex.iter().any(blocks) {
            emit(outline.clip(at));
            reflex.retain(|&p| p != b && (p != a && p != c || turn(outline.ear(p)) <= 0.0));
            misses = 0;
        } else {
            misses += 1;
        }
        at = c;
    }
    while outline.len() > 2 {
        let ear = outline.clip(at);
        emit(ear);
        at = ear[2];
    }
}

/// Whether it is a quad to be cut from its first corner: any but a flat one that is dented beside that. A bent quad
/// is two triangles that someone paired, and its other diagonal would change the shape.
fn is_fan(corners: &[Vec3]) -> bool {
    let [a, b, c, d] = *corners else { return false };
    let bend =
        |one: [Vec3; 3], other: [Vec3; 3]| normal(&one).normalize_or_zero().dot(normal(&other).normalize_or_zero());
    bend([a, b, c], [a, c, d]) >= 0.0 || bend([b, c, d], [b, d, a]) < FLAT_QUAD
}

/// The corners of a polygon that have not been clipped yet.
pub struct Outline {
    neighbours: Vec<[usize; 2]>,
    len: usize,
}

impl Outline {
    pub fn new(len: usize) -> Self {
        Self { neighbours: (0..len).map(|i| [(i + len - 1) % len, (i + 1) % len]).collect(), len }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The corner between its two neighbours.
    pub fn ear(&self, corner: usize) -> [usize; 3] {
        [self.neighbours[corner][0], corner, self.neighbours[corner][1]]
    }

    /// Takes the corner out, and returns its ear.
    pub fn clip(&mut self, corner: usize) -> [usize; 3] {
        let ear @ [before, _, after] = self.ear(corner);
        self.neighbours[before][1] = after;
        self.neighbours[after][0] = before;
        self.len -= 1;
        ear
    }
}
