//! One wall round top faces.
//!
//! ```text
//!   +-----------------------+      The outer wall goes all round. The inner walls go only round what the next
//!   | / / / / / +---------+ |      layer covers, so that its walls still stand on walls.
//!   |/ / top / /| covered | |
//!   | / / / / / +---------+ |
//!   +-----------------------+
//! ```

use super::wall_cache::WallCache;
use super::walls::IslandWalls;
use super::{Bead, Role};
use crate::geom::{Indexed, Island, Region, Relation, from_mm};
use crate::settings::PathConfig;

/// A top narrower than this many lines, such as a step of a slope, looks better as walls.
const NARROWEST_TOP: f64 = 3.0;

/// An island's walls. `above` is the next layer's section, unless the print ends here.
pub fn walls(island: &Island, above: Option<&Indexed>, settings: &PathConfig, cache: &mut WallCache) -> IslandWalls {
    let loops = settings.walls.wall_loops;
    if !settings.walls.only_one_wall_top || loops < 2 || settings.skins.top_shell_layers == 0 {
        return cache.walls(island, settings);
    }
    let mut fewer = settings.clone();
    fewer.walls.wall_loops = 1;
    let Some(above) = above else { return cache.walls(island, &fewer) };
    let (outer, inner) = (settings.outer_wall_width(), settings.inner_wall_width());
    let inside = island.offset(-from_mm(outer));
    let seen = Indexed::new(&inside).less(above).opened(from_mm(NARROWEST_TOP * settings.top_width() / 2.0));
    if seen.is_empty() {
        return cache.walls(island, settings);
    }
    let mut walls = cache.walls(island, &fewer);
    // The top runs on under the next layer's outer wall, which hides the ends of its lines.
    let mut covered = walls.interior.difference(&seen.offset(from_mm(outer))).opened(from_mm(inner / 2.0));
    covered.islands.retain(|piece| above.relation(piece) != Relation::Outside);
    walls.interior = walls.interior.difference(&covered).opened(from_mm(inner / 8.0));
    (fewer.walls.wall_loops, fewer.walls.outer_wall_line_width) = (loops - 1, inner);
    for piece in &covered.islands {
        let IslandWalls { loops, interior: Region { islands }, .. } = cache.walls(piece, &fewer);
        walls.loops.resize(walls.loops.len().max(loops.len() + 1), Vec::new());
        for (depth, beads) in walls.loops[1..].iter_mut().zip(loops) {
            depth.extend(beads.into_iter().map(|bead| Bead { role: Role::InnerWall, ..bead }));
        }
        walls.interior.islands.extend(islands);
    }
    walls
}
