//! Where other slicers see the objects. A 3MF has one build and gives every item a place, so the plates stand side
//! by side along x, and objects with no position stand in rows.

use glam::{DAffine3, DVec2, DVec3};

use crate::scene::{Object, Scene, SceneError};
use crate::settings::Config;
use crate::solid::Bounds;

/// Between objects in rows, in mm.
const GAP: f64 = 6.0;

/// Between plates, as a share of the bed's width. OrcaSlicer leaves the same.
const PLATE_GAP: f64 = 0.2;

/// From each object's coordinates to the build's, plate by plate.
pub(super) fn placements(scene: &Scene) -> Result<Vec<DAffine3>, SceneError> {
    // Settings are only checked when they are used. Here the bed is a mere guide.
    let machine = Config::combine(&scene.settings).unwrap_or_default().paths.machine;
    let bed = Bounds::around(machine.printable_area.iter().map(|&[x, y]| DVec3::new(x, y, 0.0)));
    let bed = if bed.is_empty() { Bounds::around([DVec3::ZERO]) } else { bed };
    let (mut placements, mut free_from) = (Vec::new(), None);
    for plate in &scene.plates {
        let own = plate.objects.iter().map(|object| Ok(object.solid()?.bounds())).collect::<Result<Vec<_>, _>>()?;
        let centres = centres(&plate.objects, &own, &bed);
        let covered = own.iter().zip(&centres).fold(bed, |all, (own, &centre)| all.union(&moved(own, centre)));
        let shift = free_from.map_or(0.0, |x: f64| x - covered.min.x);
        free_from = Some(covered.max.x + shift + PLATE_GAP * bed.size().x.max(GAP));
        for ((object, own), centre) in plate.objects.iter().zip(&own).zip(centres) {
            let across = centre + DVec2::X * shift - own.centre().truncate();
            placements.push(DAffine3::from_mat3_translation(object.transform, across.extend(-object.sink - own.min.z)));
        }
    }
    Ok(placements)
}

fn moved(bounds: &Bounds, centre: DVec2) -> Bounds {
    Bounds::around([-0.5, 0.5].map(|side| centre.extend(0.0) + bounds.size() * side))
}

/// Each object's position. Those with none go in rows as wide as the bed: in its middle, or behind the others.
fn centres(objects: &[Object], own: &[Bounds], bed: &Bounds) -> Vec<DVec2> {
    let (mut placed, mut rows, mut corner) = (Bounds::EMPTY, Bounds::EMPTY, DVec2::ZERO);
    let mut centres = Vec::new();
    for (object, own) in objects.iter().zip(own) {
        let size = own.size().truncate();
        if let Some(position) = object.position {
            placed = placed.union(&moved(own, position));
            centres.push(position);
            continue;
        } else if corner.x > 0.0 && corner.x + size.x > bed.size().x {
            corner = DVec2::new(0.0, rows.max.y + GAP);
        }
        centres.push(corner + size / 2.0);
        rows = rows.union(&moved(own, corner + size / 2.0));
        corner.x += size.x + GAP;
    }
    let mut shift = (bed.centre() - rows.centre()).truncate();
    if !placed.is_empty() {
        shift.y = placed.max.y + GAP;
    }
    let with_shift = |(centre, object): (DVec2, &Object)| object.position.unwrap_or(centre + shift);
    centres.into_iter().zip(objects).map(with_shift).collect()
}
