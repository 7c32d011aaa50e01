//! Skins: which of the area inside an island's walls is filled solid.
//!
//! A point is sparse only if the part goes on above it for every top layer and below it for every bottom one. That
//! covers flat faces and shallow slopes alike.

use crate::geom::{Coord, Indexed, Island, Region, from_mm};
use crate::settings::PathConfig;

/// A skin narrower than twice this, in mm, is the noise between two nearly equal outlines.
const NOISE: f64 = 0.05;

/// How far a skin reaches past the face that it closes, in bead widths. It then lies under the walls that stand
/// beside that face, and no strip of it is too narrow to print.
const MARGIN: f64 = 2.0;

/// Each skin reaches this much further than the one before, so that their edges cross cleanly where they would
/// otherwise lie on each other, or on a wall a round distance away.
const STAGGER: Coord = from_mm(0.0007);

/// A pocket of sparse infill beside a skin is filled if it is narrower than this, in bead widths: no pattern fits.
const LEAST_POCKET: f64 = 2.0;

/// The cross-sections round one layer, looked at once for all its islands.
pub struct Neighbours<'a, 'b> {
    /// The next layer's, unless the print ends here.
    pub above: Option<&'a Indexed<'b>>,
    /// The last layer's, unless it is the same as this one's or the print starts here.
    pub changed_below: Option<&'a Indexed<'b>>,
    /// Those within the skins' reach that can lay something bare. None if the print ends within that reach.
    shell: Option<Vec<&'a Indexed<'b>>>,
}

impl<'a, 'b> Neighbours<'a, 'b> {
    /// Those of `sections[index]`. `sections` must go as far as the skins reach, or to the print's ends.
    pub fn new(sections: &'a [Indexed<'b>], index: usize, settings: &PathConfig) -> Self {
        let (top, bottom) = (settings.skins.top_shell_layers as usize, settings.skins.bottom_shell_layers as usize);
        let differs = |section: &&Indexed| section.region != sections[index].region;
        let below = index.checked_sub(bottom).map(|start| &sections[start..index]);
        let shell = sections[index + 1..].get(..top).zip(below).map(|(above, below)| {
            // On a slope the farthest layer lays bare the most, and the nearer ones then need no boolean operation.
            let mut shell: Vec<_> = above.iter().rev().chain(below).filter(differs).collect();
            shell.dedup_by(|a, b| a.region == b.region);
            shell
        });
        Self { above: sections.get(index + 1), changed_below: sections[..index].last().filter(differs), shell }
    }
}

/// The area inside the walls, parted by how it is filled.
#[derive(Clone, Debug, Default)]
pub struct Areas {
    pub solid: Region,
    pub sparse: Region,
}

pub fn split(interior: &Region, neighbours: &Neighbours, settings: &PathConfig) -> Areas {
    let all_solid = || Areas { solid: interior.clone(), sparse: Region::EMPTY };
    let shell = neighbours.shell.as_ref().filter(|_| settings.infill.sparse_infill_density < 100.0);
    let Some(shell) = shell else { return all_solid() };
    let width = settings.line_width();
    let (mut sparse, mut skins) = (interior.clone(), Vec::new());
    let mut shell = shell.iter();
    'changed: loop {
        let area = Indexed::new(&sparse);
        for section in shell.by_ref() {
            let bare = area.less(section);
            if bare == sparse {
                return all_solid();
            }
            let reach = from_mm(NOISE + MARGIN * width) + STAGGER * (skins.len() as Coord + 1);
            let skin = bare.offset(-from_mm(NOISE)).offset(reach);
            if !skin.is_empty() {
                sparse = area.less(&Indexed::new(&skin));
                skins.push(skin);
                continue 'changed;
            }
        }
        break;
    }
    if skins.is_empty() {
        return Areas { solid: Region::EMPTY, sparse };
    }
    let is_pocket = |island: &Island| island.mean_width() < LEAST_POCKET * width;
    let (pockets, sparse): (Vec<_>, Vec<_>) = sparse.islands.into_iter().partition(is_pocket);
    if sparse.is_empty() {
        return all_solid();
    }
    skins.push(Region { islands: pockets }.offset(from_mm(NOISE)));
    let solid = Indexed::new(interior).within(&Indexed::new(&Region::union_all(&skins)));
    Areas { solid, sparse: Region { islands: sparse } }
}

/// Parts a solid area into what can be seen from above and what cannot.
pub fn top_and_rest(solid: Region, above: Option<&Indexed>, width: f64) -> (Region, Region) {
    /// A hidden part of less than this, in mm², is printed with the top beside it, which saves a join.
    const LEAST_REST: f64 = 150.0;

    let Some(above) = above else { return (solid, Region::EMPTY) };
    let (mut top, mut rest) = (Region::EMPTY, Region::EMPTY);
    for island in solid.islands {
        let area = Region::from(island);
        let seen = Indexed::new(&area).less(above).without_specks(width * width);
        if seen.is_empty() {
            rest.islands.extend(area.islands);
            continue;
        }
        let mut hidden = Region::EMPTY;
        if area.area() - seen.area() > LEAST_REST {
            let narrowest = from_mm(2.0 * MARGIN * width);
            let core = area.difference(&seen.offset(from_mm(MARGIN * width))).opened(narrowest);
            hidden = core.without_specks(LEAST_REST).intersection(&area);
        }
        top.islands.extend(area.difference(&hidden).without_specks(NOISE * width).islands);
        rest.islands.extend(hidden.islands);
    }
    (top, rest)
}
