//! Skins: which of the area inside an island's walls is filled solid.
//!
//! A point is sparse only if the part goes on above it for every top layer and below it for every bottom one. That
//! covers flat faces and shallow slopes alike.

use std::cell::OnceCell;
use std::iter::repeat;
use std::ops::Range;

use crate::geom::{Coord, Follower, Indexed, Island, Point, Region, edges, from_mm};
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
const LEAST_POCKET: f64 = 3.0;

/// The sine of the steepest slope, 60°, whose walls are backed by skin.
const STEEPEST_BACKED: f64 = 0.866;

/// An outline is probed at steps of this many times the distance that it is probed for.
const PROBE_STEP: f64 = 3.0;

/// The cross-sections round one layer, looked at once for all its islands.
pub struct Neighbours<'a, 'b> {
    /// The last layer's, unless it is the same as this one's or the print starts here.
    pub changed_below: Option<&'a Indexed<'b>>,
    /// Those within the skins' reach that can lay something bare, each with its [`lead`]. None if the print ends
    /// within that reach.
    shell: Option<Vec<(&'a Indexed<'b>, Coord)>>,
    /// The last layer of a top that starts in this one, and the layer over that, unless the print ends there.
    top_face: Option<(&'a Indexed<'b>, Option<&'a Indexed<'b>>)>,
}

impl<'a, 'b> Neighbours<'a, 'b> {
    /// Those of `sections[index]`. `sections` must go as far as the skins reach, or to the print's ends, and there is
    /// a height for each.
    pub fn new(sections: &'a [Indexed<'b>], heights: &[f64], index: usize, settings: &PathConfig) -> Self {
        let [bottom, top] = settings.skins.shells();
        // A layer is solid if what lies between it and the face is not thick enough.
        let bottom = bottom.layers(heights[..index].iter().rev().copied());
        let top = top.layers(heights[index + 1..].iter().copied());
        let differs = |section: &&Indexed| section.region != sections[index].region;
        let below = index.checked_sub(bottom).map(|start| start..index);
        let above = Some(index + 1..index + 1 + top).filter(|above| above.end <= sections.len());
        let shell = above.zip(below).map(|(above, below)| {
            // On a slope the farthest layer lays bare the most, and the nearer ones then need no boolean operation.
            let leads =
                |layers: Range<usize>| [lead(heights[layers].iter().sum(), settings)].into_iter().chain(repeat(0));
            let tops = sections[above.clone()].iter().rev().zip(leads(above));
            let mut shell: Vec<_> = tops.chain(sections[below.clone()].iter().zip(leads(below))).collect();
            shell.retain(|(section, _)| differs(section));
            shell.dedup_by(|later, earlier| later.0.region == earlier.0.region && later.1 <= earlier.1);
            shell
        });
        let top_face =
            sections.get(index + top.max(1) - 1).filter(|_| top > 1).map(|last| (last, sections.get(index + top)));
        Self { changed_below: sections[..index].last().filter(differs), shell, top_face }
    }

    /// Whether a top that is wider than `width` mm, and more than one layer thick, may start in this layer.
    pub fn starts_top(&self, width: f64) -> bool {
        match self.top_face {
            // Such a top lies between an outline of one of the two layers and a place that is clear of the other's.
            Some((last, Some(over))) if last.region != over.region => {
                strays(last.region, over, false, width) || strays(over.region, last, true, width)
            }
            Some((_, over)) => over.is_none(),
            None => false,
        }
    }
}

/// Whether the outline of `region` goes more than `width` mm `inside` another, or else that far outside it.
fn strays(region: &Region, other: &Indexed, inside: bool, width: f64) -> bool {
    any_stray(region, other, width, &mut |p| other.contains(p) == inside)
}

/// Whether a point of the outline of `region` that is more than `width` mm from the `other`'s passes a test. The outline
/// is probed every few widths, which is far quicker than a boolean between two outlines that nearly coincide.
pub fn any_stray(region: &Region, other: &Indexed, width: f64, test: &mut dyn FnMut(Point) -> bool) -> bool {
    let (mut follower, reach) = (Follower::new(other.tree()), from_mm(width));
    for ring in region.rings() {
        let mut due = 0.0;
        for (a, b) in edges(ring) {
            let length = a.distance_mm(b);
            while due < length {
                let probe = a.lerp(b, due / length);
                if !follower.is_near(probe, reach) && test(probe) {
                    return true;
                }
                due += PROBE_STEP * width;
            }
            due -= length;
        }
    }
    false
}

/// Across a slope, the walls are thinner than they are wide. Where that is less than a skin's `thickness`, a band of
/// skin must back them, although the layer that far away still covers all that is inside the walls:
///
/// ```text
///         /  /      The walls alone are thick enough down to the angle whose sine is the thickness over their
///        /  /#      width. At that angle the far layer's edge has come in by the thickness over the tangent,
///       /  /##      and the lead is what it then still lacks of the walls' inner edge.
/// ```
fn lead(thickness: f64, settings: &PathConfig) -> Coord {
    let walls = settings.wall_thickness();
    if walls == 0.0 || thickness == 0.0 {
        return 0;
    }
    let sine = (thickness / walls).min(STEEPEST_BACKED);
    let come_in = thickness * (1.0 - sine * sine).sqrt() / sine;
    // The band is as wide as the skin's margin less the lead, and must hold a bead.
    from_mm((walls - come_in + 2.0 * NOISE).clamp(0.0, (MARGIN - 1.0) * settings.solid_width() + 2.0 * NOISE))
}

/// The area inside the walls, parted by how it is filled.
#[derive(Clone, Debug, Default)]
pub struct Areas {
    pub solid: Region,
    pub sparse: Region,
}

pub fn split(interior: &Region, neighbours: &Neighbours, settings: &PathConfig) -> Areas {
    let all_solid = || Areas { solid: interior.clone(), sparse: Region::EMPTY };
    let may_be_sparse = !interior.is_empty() && settings.infill.sparse_infill_density < 100.0;
    let shell = neighbours.shell.as_ref().filter(|_| may_be_sparse);
    let Some(shell) = shell else { return all_solid() };
    let width = settings.solid_width();
    let (mut sparse, mut skins) = (interior.clone(), Vec::new());
    let mut shell = shell.iter();
    'changed: loop {
        let area = Indexed::new(&sparse);
        // A top and a bottom mostly have the same lead, and then share the grown area.
        let usual = shell.clone().map(|&(_, lead)| lead).find(|&lead| lead > 0).unwrap_or(0);
        let (grown, indexed) = (OnceCell::new(), OnceCell::new());
        for &(section, lead) in shell.by_ref() {
            let other = (lead > 0 && lead != usual).then(|| sparse.offset(lead));
            let other = other.as_ref().map(Indexed::new);
            let tried = match &other {
                Some(other) => other,
                None if lead == 0 => &area,
                None => indexed.get_or_init(|| Indexed::new(grown.get_or_init(|| sparse.offset(lead)))),
            };
            let bare = tried.less(section);
            if bare == *tried.region {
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
    const LEAST_REST: f64 = 6.0;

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
            let narrowest = from_mm(width);
            let core = area.difference(&seen.offset(from_mm(MARGIN * width))).opened(narrowest);
            hidden = core.without_specks(LEAST_REST).intersection(&area);
        }
        top.islands.extend(area.difference(&hidden).without_specks(NOISE * width).islands);
        rest.islands.extend(hidden.islands);
    }
    (top, rest)
}
