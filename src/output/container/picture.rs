//! A picture of a print, painted bead by bead.
//!
//! Seen from above, a later bead is never hidden by an earlier one, so they are painted in their order. Each is a strip
//! of wall with a lit top.

use glam::{DVec2, DVec3};

use super::job::Job;
use crate::output::thumbnail::{Painting, TOP_SHADE, from_the_corner, wall_shade};

/// The longest side of the painting in pixels: half as fine again as the largest picture in any container.
const SIDE: f64 = 768.0;

/// Stands in for the width of a bead, as a share of the nozzle's diameter. Neighbours then leave no gaps.
const WIDTH: f64 = 1.25;

impl Job<'_> {
    /// As the thumbnails in G-code show it.
    pub fn painting(&self) -> Painting {
        self.paint(from_the_corner)
    }

    /// From straight above.
    pub fn plan(&self) -> Painting {
        self.paint(DVec3::truncate)
    }

    fn paint(&self, view: fn(DVec3) -> DVec2) -> Painting {
        let width = WIDTH * self.settings.paths.machine.nozzle_diameter;
        let [low, high] = self.extent(view);
        let (low, size) = (low - width, high - low + 2.0 * width);
        let scale = SIDE / size.max_element();
        let mut painting = Painting::blank(size * scale);
        // What a bead covers on the screen, in pixels: to each side, and below that for its wall.
        let half =
            [DVec3::X, DVec3::Y].map(|axis| view(axis * width / 2.0).abs()).into_iter().fold(DVec2::ZERO, DVec2::max);
        let (half, wall) = (half * scale, view(DVec3::Z * width).y * scale);
        for bead in &self.beads {
            let [from, to] = bead.ends.map(|end| (view(end) - low) * scale);
            let shade = if bead.is_wall && from.x != to.x { wall_shade(to - from) } else { TOP_SHADE };
            let (left, right) = if from.x < to.x { (from, to) } else { (to, from) };
            let row_at = |x: f64| left.y + (right.y - left.y) * ((x - left.x) / (right.x - left.x)).clamp(0.0, 1.0);
            for column in (left.x - half.x) as usize..=(right.x + half.x) as usize {
                let reach = [column as f64 - half.x, column as f64 + 1.0 + half.x];
                let [a, b] = if left.x < right.x { reach.map(row_at) } else { [left.y, right.y] };
                let (bottom, top) = (a.min(b) - half.y, a.max(b) + half.y);
                painting.fill(column, bottom - wall..bottom, shade);
                // Where a wall rises on a bead, that bead's top is covered by it.
                painting.fill(column, bottom..top + 1.0, TOP_SHADE);
            }
        }
        painting
    }
}
