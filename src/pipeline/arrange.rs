//! Arranging objects on as many plates as they need.
//!
//! Bounding boxes are packed largest first, each on the first plate that has room for it. That is tried with the
//! objects as they lie, and then with them turned about z into their tightest boxes. Turning is kept only where it
//! makes an object fit the bed, or saves a plate.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3};

use super::Error;
use super::bed::{BedSpace, from_corner, largest_first};
use super::placing::{self, MAX_OBJECTS, Measured};
use crate::geom::{Island, Point, Rect, Ring, convex_hull, edges, from_mm, rotation};
use crate::scene::Object;
use crate::settings::{Config, PrintSequence};
use crate::solid::{Mesh, Solid};
use crate::sort::sorted;
use crate::toolpath::support;

/// The most objects that are arranged at once.
const MAX_ARRANGED: u32 = 1024;

/// An object that fits neither as it lies nor square to the bed is tried at this many angles in half a turn.
const ANGLES: u32 = 360;

/// The room, in mm, that is left beyond the skirt for the skirt itself and for the purge line, if it can be spared.
const BORDER: f64 = 6.0;

/// A box is worth turning into if it is this much smaller than the one that the object has.
const TIGHTER: f64 = 0.98;

/// An outline has no more sides than this that are tried as the side of its tightest box.
const MOST_SIDES: usize = 200;

/// An object in its new place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Arranged {
    /// Its place among those that were given.
    pub index: usize,
    /// With its position, and its transform turned if need be. One that was held above the bed now rests on it.
    pub object: Object,
}

/// One way for an object to lie.
#[derive(Clone, Copy)]
struct Pose {
    /// About z, in radians.
    angle: f64,
    size: Point,
    /// Its box does not fit the bed, but its outline does in the middle. So it gets a plate of its own.
    alone: bool,
}

/// An object as the packing sees it.
struct Piece {
    /// As it lies, or the least change that fits.
    plain: Pose,
    /// In its tightest box, lengthwise along x and along y, as far as those fit.
    turned: [Option<Pose>; 2],
    /// Whether the gantry cannot pass over it, so that a plate can have only one such.
    tall: bool,
}

/// The poses that a piece is tried in, in order.
type Poses = fn(&Piece) -> Vec<Pose>;

/// The pieces on a plate, each with its angle and its box.
type Layout = Vec<(usize, Pose, Rect)>;

/// Places the objects afresh. Each plate keeps them in their order.
pub fn arrange(objects: &[Object], settings: &Config) -> Result<Vec<Vec<Arranged>>, Error> {
    if objects.len() > MAX_ARRANGED as usize {
        return Err(Error::Limit { what: "objects to arrange", limit: MAX_ARRANGED });
    }
    let (settings, bed) = (Arc::new(settings.clone()), BedSpace::new(&settings.paths.machine.bed()));
    let lowered = |object: &Object| Object { sink: object.sink.max(0.0), position: None, ..object.clone() };
    let objects: Vec<Object> = objects.iter().map(lowered).collect();
    let measured: Vec<Measured> =
        objects.iter().map(|object| Measured::new(object, &settings)).collect::<Result<_, _>>()?;
    let pieces: Vec<Piece> = measured.iter().map(|object| Piece::new(object, &bed)).collect::<Result<_, _>>()?;
    let margin = measured.iter().map(Measured::margin).fold(0.0, f64::max);
    let gap = from_mm(placing::gap(margin, &settings.paths));

    let ways: [Poses; 4] = [
        |piece| vec![piece.plain],
        |piece| [Some(piece.plain), piece.turned[0], piece.turned[1]].into_iter().flatten().collect(),
        |piece| [piece.turned[0], piece.turned[1], Some(piece.plain)].into_iter().flatten().collect(),
        |piece| [piece.turned[1], piece.turned[0], Some(piece.plain)].into_iter().flatten().collect(),
    ];
    // Of the ways that take the fewest plates, the first is kept: one that turns nothing, and then one with a border.
    let paths = &settings.paths;
    let border = from_mm(margin + paths.adhesion.skirt_distance + BORDER);
    let inner = BedSpace::new(&paths.machine.bed().offset(-border));
    let (mut best, mut room) = (Vec::new(), &bed);
    for (poses, area) in ways.into_iter().flat_map(|poses| [(poses, &inner), (poses, &bed)]) {
        if best.len() != 1 && !area.is_empty() {
            let plates = pack(&pieces, poses, area, gap);
            if best.is_empty() || plates.len() < best.len() {
                (best, room) = (plates, area);
            }
        }
    }
    let arranged = |(index, pose, centre): (usize, Pose, Point)| {
        let object = &objects[index];
        let (transform, position) = (turn(pose.angle) * object.transform, Some(centre.to_mm()));
        Arranged { index, object: Object { transform, position, ..object.clone() } }
    };
    Ok(best.into_iter().map(|layout| tidy(layout, room, &bed, gap).map(arranged).collect()).collect())
}

/// A turn about z. Right angles are exact, so that sides that were square to the bed stay so.
fn turn(angle: f64) -> DMat3 {
    let matrix = rotation(DVec3::Z * angle);
    let is_square = (angle / FRAC_PI_2 - (angle / FRAC_PI_2).round()).abs() < 1e-9;
    if is_square { DMat3::from_cols_array(&matrix.to_cols_array().map(|entry| entry.round() + 0.0)) } else { matrix }
}

/// Puts each piece, in the first of its `poses` that there is room for, on the first plate that has room.
fn pack(pieces: &[Piece], poses: Poses, bed: &BedSpace, gap: i32) -> Vec<Layout> {
    let mut plates: Vec<Layout> = Vec::new();
    for index in largest_first(&pieces.iter().map(|piece| piece.plain.size).collect::<Vec<_>>()) {
        let (piece, poses) = (&pieces[index], poses(&pieces[index]));
        let room_on = |plate: &Layout| {
            let is_shut = plate.iter().any(|(other, pose, _)| pose.alone || (piece.tall && pieces[*other].tall));
            let boxes: Vec<Rect> = plate.iter().map(|placed| placed.2).collect();
            let mut open = poses.iter().filter(|pose| !pose.alone && !is_shut && boxes.len() < MAX_OBJECTS as usize);
            open.find_map(|&pose| Some((index, pose, bed.find_room(pose.size, &boxes, gap, &from_corner)?)))
        };
        match plates.iter().enumerate().find_map(|(number, plate)| Some((number, room_on(plate)?))) {
            Some((number, placed)) => plates[number].push(placed),
            None => {
                let alone = (index, Pose { alone: true, ..piece.plain }, Rect::EMPTY);
                plates.push(vec![room_on(&Vec::new()).unwrap_or(alone)]);
            }
        }
    }
    plates
}

/// The centre of each piece on a plate, gathered round the middle of the `room` that they were packed in as far as they
/// fit that way.
fn tidy(
    layout: Layout,
    room: &BedSpace,
    bed: &BedSpace,
    gap: i32,
) -> impl Iterator<Item = (usize, Pose, Point)> + use<> {
    let layout = sorted(&layout, |placed| placed.0 as i64);
    let sizes: Vec<Point> = layout.iter().map(|placed| placed.1.size).collect();
    let as_packed = || room.centred(layout.iter().map(|placed| placed.2).collect()).iter().map(Rect::centre).collect();
    let centres: Vec<Point> = match &layout[..] {
        [(_, pose, _)] if pose.alone => bed.arrange(&sizes, &[], gap).unwrap_or(vec![bed.bounds().centre()]),
        _ => room.arrange(&sizes, &[], gap).unwrap_or_else(as_packed),
    };
    layout.into_iter().zip(centres).map(|((index, pose, _), centre)| (index, pose, centre))
}

impl Piece {
    fn new(object: &Measured, bed: &BedSpace) -> Result<Self, Error> {
        let (paths, size) = (&object.settings.paths, object.size());
        let misfit = || placing::does_not_fit(&object.object.name, size, paths);
        let diagonal = bed.bounds().size().to_mm().length();
        if size.z > paths.machine.printable_height + 0.001 || size.truncate().max_element() > diagonal {
            return Err(misfit());
        }
        let outline = outline(object);
        let pose = |angle: f64| {
            let ring: Ring =
                outline.iter().map(|p| Point::from_mm((turn(angle) * p.to_mm().extend(0.0)).truncate())).collect();
            let (rect, mut island) = (Rect::of(&ring), Island { rings: vec![ring] });
            island.translate(bed.bounds().centre() - rect.centre());
            let alone = bed.find_room(rect.size(), &[], 0, &from_corner).is_none();
            (!alone || (outline.len() > 2 && bed.holds(&island.into()))).then_some(Pose {
                angle,
                size: rect.size(),
                alone,
            })
        };
        let tight = tightest(&outline);
        let turned = [tight, tight + FRAC_PI_2].map(pose);
        // On the diagonal it should keep as far from the bed's edges as it can.
        let spare = |pose: &Pose| {
            let spare = bed.bounds().size() - pose.size;
            spare.x.min(spare.y)
        };
        let askew = || (1..ANGLES).filter_map(|step| pose(PI * f64::from(step) / f64::from(ANGLES))).max_by_key(spare);
        let plain = pose(0.0).or(turned[0]).or(turned[1]).or_else(askew).ok_or_else(misfit)?;
        let lift: f64 = support::raft_layer_heights(paths).iter().sum();
        let tall = paths.layers.print_sequence == PrintSequence::ByObject
            && size.z + lift > paths.machine.extruder_clearance_height_to_rod;
        Ok(Self { plain, turned, tall })
    }
}

/// A convex ring round the object as seen from above, about the middle of its box.
fn outline(object: &Measured) -> Ring {
    let (centre, half) = (object.bounds.centre().truncate(), object.bounds.size().truncate() / 2.0);
    // Only the box of a fractal, or of something with a piece cut out, is known without cutting it.
    match &object.solid {
        Solid::Mesh(mesh) => convex_hull(mesh.points().map(|p| Point::from_mm(p.truncate() - centre))),
        solid if solid.is_described() || solid.meshes().iter().any(|mesh| !is_within(mesh, object)) => {
            Rect { min: Point::from_mm(-half), max: Point::from_mm(half) }.corners()
        }
        solid => {
            let points = solid.meshes().into_iter().flat_map(|mesh| mesh.points());
            convex_hull(points.map(|p| Point::from_mm(p.truncate() - centre)))
        }
    }
}

fn is_within(mesh: &Mesh, object: &Measured) -> bool {
    let (bounds, room) = (mesh.bounds(), object.bounds.grown(0.001));
    room.contains(bounds.min) && room.contains(bounds.max)
}

/// The turn that gives a convex ring its smallest box, with the longer side along x. That box has a side along one of
/// the ring's.
fn tightest(ring: &[Point]) -> f64 {
    let size_along = |way: DVec2| {
        let along = |p: &Point| DVec2::new(p.to_mm().dot(way), p.to_mm().dot(way.perp()));
        ring.iter().map(along).fold(DVec2::MIN, DVec2::max) - ring.iter().map(along).fold(DVec2::MAX, DVec2::min)
    };
    let area = |way: DVec2| size_along(way).element_product();
    let sides = edges(ring).step_by(ring.len().div_ceil(MOST_SIDES).max(1));
    let best = sides.filter_map(|(a, b)| (b - a).to_mm().try_normalize()).min_by(|a, b| area(*a).total_cmp(&area(*b)));
    let way = best.filter(|&way| area(way) < TIGHTER * area(DVec2::X)).unwrap_or(DVec2::X);
    let long = if size_along(way).x >= size_along(way).y { way } else { way.perp() };
    -libm::atan2(long.y, long.x)
}
