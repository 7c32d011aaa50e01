//! What makes two halves a tool: bolt holes to clamp them, keys to align them, and sockets for hose fittings.

use std::f64::consts::TAU;

use glam::{DVec2, Vec3};

use super::sheet::{Sheet, on_grid};
use crate::multilink::curve::nearest_on_segment;
use crate::solid::Bounds;

/// The threads of common hose fittings, each with its tapping drill and the depth to tap, in mm.
const THREADS: [(&str, f64, f64); 6] = [
    ("M5", 4.2, 5.0),
    ("M6", 5.0, 6.0),
    ("G1/8", 8.8, 8.0),
    ("G1/4", 11.8, 11.0),
    ("G3/8", 15.25, 12.0),
    ("G1/2", 19.0, 15.0),
];

/// A socket is at least this much wider than its channel, in mm, so that a fitting has a shoulder to stop at.
const SHOULDER: f64 = 0.5;

/// The length of the cone from a socket's floor to its channel, in mm.
const SOCKET_CONE: f64 = 1.0;

/// A fitting's hexagon is up to this much wider than its tapping drill, in mm.
const HEXAGON: f64 = 7.0;

/// Bolts, each with its clearance hole and the longest part that it is used for, in mm.
const BOLTS: [(&str, f64, f64); 3] = [("M5", 5.5, 120.0), ("M6", 6.6, 200.0), ("M8", 9.0, f64::INFINITY)];

/// The room that a washer needs, in radii of its hole.
const WASHER: f64 = 2.2;

/// The most between neighbouring bolts, in mm: the halves would gape between farther ones.
const BOLT_SPAN: f64 = 110.0;

/// A key is a cone, in mm. Its taper guides the halves together and lets them part.
const KEY_RADIUS: f64 = 3.5;
const KEY_TIP_RADIUS: f64 = 2.5;
const KEY_HEIGHT: f64 = 4.0;

/// The play, in mm, round a key and over its tip: printed holes come out small, and the faces must still meet.
const KEY_PLAY: f64 = 0.1;
const KEY_HEADROOM: f64 = 0.5;

/// Three keys, in three corners, let the halves close one way only.
const KEYS: usize = 3;

/// The least land, in mm, that seals a key or a bolt hole from its neighbours.
const LAND: f64 = 1.5;

const CIRCLE_CORNERS: usize = 24;

/// A round hole at a port, to be tapped for a hose fitting.
#[derive(Clone, Copy)]
pub(super) struct Socket {
    /// None if the channel is too wide for any common thread.
    pub thread: Option<&'static str>,
    pub radius: f64,
    pub length: f64,
}

impl Socket {
    /// The smallest that takes a channel whose section has this `reach`.
    pub fn new(reach: f64) -> Self {
        let least = 2.0 * reach + SHOULDER;
        match THREADS.into_iter().find(|thread| thread.1 >= least) {
            Some((thread, drill, length)) => Self { thread: Some(thread), radius: drill / 2.0, length },
            None => Self { thread: None, radius: least / 2.0, length: least },
        }
    }

    /// From its mouth to where the channel has its own section.
    pub fn bore(&self) -> f64 {
        self.length + SOCKET_CONE
    }

    /// Between the middles of two, so that both fittings can be screwed in.
    pub fn spacing(&self) -> f64 {
        2.0 * self.radius + HEXAGON
    }
}

#[derive(Clone, Copy)]
pub(super) struct Bolt {
    pub thread: &'static str,
    radius: f64,
}

impl Bolt {
    pub fn new(part: Bounds) -> Self {
        let length = part.size().truncate().max_element();
        let (thread, hole, _) = BOLTS.into_iter().find(|bolt| length <= bolt.2).unwrap_or(BOLTS[2]);
        Self { thread, radius: hole / 2.0 }
    }

    /// From a side of the block to the middle of a hole: room for a washer.
    fn inset(&self) -> f64 {
        WASHER * self.radius
    }

    /// From a hole in a corner to the key beside it.
    fn key_distance(&self) -> f64 {
        self.inset() + KEY_RADIUS + 2.0 * KEY_PLAY
    }

    /// The shortest side of a block that has room for a vent between two keys.
    pub fn least_side(&self) -> f64 {
        2.0 * (self.inset() + self.key_distance() + KEY_RADIUS + 2.0 * LAND)
    }

    /// The width of the border of the block that the holes and keys take.
    pub fn border(&self) -> f64 {
        self.inset() + self.radius.max(KEY_RADIUS)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Bolt,
    Key,
}

/// A key or a bolt hole, as seen from above.
pub(super) struct Fitting {
    pub kind: Kind,
    pub centre: DVec2,
    radius: f64,
}

/// The corners of a box as seen from above, counter-clockwise.
pub(super) fn plan_corners(Bounds { min, max }: Bounds) -> [DVec2; 4] {
    [(min, min), (max, min), (max, max), (min, max)].map(|(x, y)| DVec2::new(x.x, y.y))
}

/// Places bolt holes and keys round the border of a block, clear of the `outline` of the cavity and its runs.
pub(super) fn place(block: Bounds, bolt: Bolt, outline: &[[Vec3; 2]]) -> Vec<Fitting> {
    let corners = plan_corners(block.grown(-bolt.inset()));
    let mut placed: Vec<Fitting> = Vec::new();
    // Takes the first of some places that is free.
    let mut put = |kind: Kind, radius: f64, places: &[DVec2]| {
        let is_free = |&&centre: &&DVec2| {
            let p = centre.extend(0.0);
            let from_edge = |edge: &[Vec3; 2]| {
                let [from, to] = edge.map(|end| end.as_dvec3().with_z(0.0));
                nearest_on_segment(p, from, to).distance(p)
            };
            outline.iter().all(|edge| from_edge(edge) >= radius + LAND)
                && placed.iter().all(|other| other.centre.distance(centre) >= other.radius + radius + LAND)
        };
        let centre = places.iter().find(is_free);
        placed.extend(centre.map(|&centre| Fitting { kind, centre, radius }));
        centre.is_some()
    };
    let towards = |i: usize, by: usize| (corners[(i + by) % 4] - corners[i]).normalize();
    for (i, &corner) in corners.iter().enumerate() {
        put(Kind::Bolt, bolt.radius, &[corner]);
        let length = corner.distance(corners[(i + 1) % 4]);
        let spans = (length / BOLT_SPAN).ceil();
        for span in 1..spans as usize {
            // It steps aside if a run is in the way.
            let aside = [0.0, 1.0, -1.0, 2.0, -2.0].map(|steps| span as f64 * length / spans + steps * bolt.border());
            put(Kind::Bolt, bolt.radius, &aside.map(|along| corner + towards(i, 1) * along));
        }
    }
    let beside = bolt.key_distance();
    let mut keys = 0;
    for (i, &corner) in corners.iter().enumerate() {
        if keys < KEYS && put(Kind::Key, KEY_RADIUS, &[1, 3].map(|by| corner + towards(i, by) * beside)) {
            keys += 1;
        }
    }
    placed
}

impl Fitting {
    /// Its outline, counter-clockwise, at no particular height.
    pub fn outline(&self) -> Vec<Vec3> {
        self.circle(self.radius, &|_| 0.0)
    }

    fn circle(&self, radius: f64, height: &dyn Fn(usize) -> f64) -> Vec<Vec3> {
        let corner = |i: usize| {
            let angle = TAU * i as f64 / CIRCLE_CORNERS as f64;
            on_grid((self.centre + DVec2::new(libm::cos(angle), libm::sin(angle)) * radius).extend(height(i)))
        };
        (0..CIRCLE_CORNERS).map(corner).collect()
    }

    /// Its surface in the half that is drawn off by `draw` and has its back at the height `back`. It goes on from
    /// `foot`, its outline in the parting surface, and faces as that does from above. Keys stand on the lower half.
    pub fn surface(&self, foot: &[Vec3], draw: f64, back: f64) -> Sheet {
        let mut circles = vec![foot.to_vec()];
        let mut sheet = Sheet::default();
        if self.kind == Kind::Bolt {
            circles.push(self.circle(self.radius, &|_| back));
        } else {
            let (play, headroom) = if draw > 0.0 { (0.0, KEY_HEADROOM) } else { (KEY_PLAY, 0.0) };
            let top = Bounds::around(foot.iter().map(|p| p.as_dvec3())).max.z + KEY_HEIGHT;
            let tip = KEY_TIP_RADIUS - play - headroom * (KEY_RADIUS - KEY_TIP_RADIUS) / KEY_HEIGHT;
            circles.push(self.circle(self.radius - play, &|i| f64::from(foot[i].z)));
            circles.push(self.circle(tip, &|_| top + headroom));
            sheet.add(&circles[2]);
        }
        for pair in circles.windows(2) {
            for (i, j) in (0..CIRCLE_CORNERS).map(|i| (i, (i + 1) % CIRCLE_CORNERS)) {
                sheet.add(&[pair[0][i], pair[0][j], pair[1][j], pair[1][i]]);
            }
        }
        sheet
    }
}
