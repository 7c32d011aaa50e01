//! Parting an island among the regions that meet in it.
//!
//! ```text
//!   +----------+----------+      Regions whose walls are alike share them, and only the fill changes at
//!   | +--------+--------+ |      their border, as here. Where the walls differ, the island is cut at the
//!   | | / / / /|////////| |      border, and each piece gets walls all round.
//!   | +--------+--------+ |
//!   +----------+----------+
//! ```

use super::band::{LayerPlan, RegionId};
use crate::geom::{Indexed, Island, Region, Relation};

/// The pieces of an island that get walls of their own, each with the region whose walls those are. A piece
/// narrower than `width` mm could hold no wall, so it stays with its neighbour.
pub fn by_walls(island: &Island, plan: &LayerPlan, wall_regions: &[RegionId], width: f64) -> Vec<(Island, RegionId)> {
    let walls_of = |region: RegionId| wall_regions[region.index()];
    let (mut pieces, mut rest, mut done) = (Vec::new(), Region::from(island.clone()), vec![walls_of(plan.base)]);
    for region in plan.regions.iter().map(|placed| placed.region) {
        if done.contains(&walls_of(region)) {
            continue;
        }
        done.push(walls_of(region));
        let alike = plan.regions.iter().filter(|other| walls_of(other.region) == walls_of(region));
        let area = Region::union_all(alike.map(|other| &other.area));
        let area = Indexed::new(&area);
        for whole in std::mem::take(&mut rest.islands) {
            let [inside, outside] = match area.relation(&whole) {
                Relation::Inside => [whole.into(), Region::EMPTY],
                Relation::Outside => [Region::EMPTY, whole.into()],
                _ => parted(whole.into(), &area, width),
            };
            pieces.extend(inside.islands.into_iter().map(|piece| (piece, region)));
            rest.islands.extend(outside.islands);
        }
    }
    pieces.extend(rest.islands.into_iter().map(|piece| (piece, plan.base)));
    pieces
}

/// What of `whole` is inside `area` and what is outside, with slivers handed to the other side.
fn parted(whole: Region, area: &Indexed, width: f64) -> [Region; 2] {
    let without_slivers = |mut region: Region| {
        region.islands.retain(|island| island.mean_width() >= width);
        region
    };
    let inside = without_slivers(area.inside(whole.clone()));
    if inside.is_empty() {
        return [Region::EMPTY, whole];
    }
    let outside = without_slivers(whole.difference(&inside));
    [whole.difference(&outside), outside]
}

/// The area inside the walls of a piece, parted by region. `own` is the region of the piece.
pub fn by_fill(
    interior: &Region,
    own: RegionId,
    plan: &LayerPlan,
    wall_regions: &[RegionId],
) -> Vec<(Region, RegionId)> {
    let shares_walls = |region: RegionId| region != own && wall_regions[region.index()] == wall_regions[own.index()];
    let (mut parts, mut rest) = (Vec::new(), interior.clone());
    for placed in plan.regions.iter().filter(|placed| shares_walls(placed.region)) {
        let area = Indexed::new(&placed.area);
        let inside = area.inside(rest.clone());
        if !inside.is_empty() {
            rest = area.outside(rest);
            parts.push((inside, placed.region));
        }
    }
    parts.insert(0, (rest, own));
    parts
}

/// What of `area` lies in a region.
pub fn within(area: Region, region: RegionId, plan: &LayerPlan) -> Region {
    match plan.regions.iter().find(|placed| placed.region == region) {
        Some(placed) => Indexed::new(&placed.area).inside(area),
        None => plan.regions.iter().fold(area, |area, placed| Indexed::new(&placed.area).outside(area)),
    }
}
