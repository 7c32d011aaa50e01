//! A slow, obvious judge of a support plan. It works on the beads and the exact sections, and knows nothing of scanlines.

use glam::{DAffine3, DVec2, DVec3};
use isoslice::geom::{EdgeGrid, Point, Region, from_mm};
use isoslice::notice::Notice;
use isoslice::settings::PathSettings;
use isoslice::solid::{Detail, Operation, Solid};
use isoslice::toolpath::{Bead, Layer, support};
use serde_json::Value;

use crate::common::{MIDDLE, Triangle, settings, stl};

pub const KINDS: [&str; 3] = ["lamella", "gantry", "tree"];

pub struct Plan {
    pub settings: PathSettings,
    pub layers: Vec<Layer>,
    pub sections: Vec<Region>,
    pub beads: Vec<Vec<Bead>>,
    pub notices: Vec<Notice>,
    outlines: Vec<EdgeGrid>,
    lines: Vec<EdgeGrid>,
}

/// The union of closed shells, with its origin in the middle of the bed.
pub fn solid(shells: &[Vec<Triangle>]) -> Solid {
    let load = |shell: &Vec<Triangle>| isoslice::import::load(&stl(shell), "shell").unwrap().remove(0).solid;
    let solid = Solid::Boolean(Operation::Union, shells.iter().map(load).collect());
    solid.transformed(&DAffine3::from_translation(MIDDLE.extend(0.0)))
}

impl Plan {
    /// With supports on, and layers of the settings' height.
    pub fn new(solid: &Solid, kind: &str, changes: Value) -> Self {
        Self::with_heights(solid, kind, changes, None)
    }

    pub fn with_heights(solid: &Solid, kind: &str, mut changes: Value, heights: Option<fn(f64) -> f64>) -> Self {
        (changes["enable_support"], changes["support_type"]) = (true.into(), kind.into());
        let settings = settings(changes).paths;
        let raft = support::raft_heights(&settings);
        let solid = solid.transformed(&DAffine3::from_translation(DVec3::Z * raft.iter().sum::<f64>()));
        let (mut layers, mut z, top) = (Vec::new(), 0.0, solid.bounds().max.z);
        while z < top - 0.01 {
            let usual = heights.map_or(settings.layers.layer_height, |height| height(z));
            let height = raft.get(layers.len()).copied().unwrap_or(usual);
            z += height;
            layers.push(Layer { index: layers.len() as u32, z, height });
        }
        let middles: Vec<f64> = layers.iter().map(Layer::middle).collect();
        let sections: Vec<Region> =
            solid.slabs(&middles, &Detail::default()).unwrap().into_iter().map(|s| s.region).collect();
        let (plan, notices) = support::plan(&sections, &layers, &settings);
        let beads: Vec<_> = plan.iter().map(|layer| support::beads(layer, &settings)).collect();
        let grid = |beads: &Vec<Bead>| {
            EdgeGrid::new(beads.iter().flat_map(Bead::segments).map(|(a, b)| (a.at, b.at)).collect())
        };
        let (lines, outlines) =
            (beads.iter().map(grid).collect(), sections.iter().map(|s| EdgeGrid::of_rings(s.rings())).collect());
        Self { settings, layers, sections, beads, notices, outlines, lines }
    }

    /// In mm³.
    pub fn volume(&self) -> f64 {
        self.layers
            .iter()
            .zip(&self.beads)
            .map(|(layer, beads)| layer.height * beads.iter().map(Bead::area).sum::<f64>())
            .sum()
    }

    pub fn near_part(&self, layer: usize, p: Point, mm: f64) -> bool {
        self.outlines[layer].contains(p) || self.outlines[layer].nearest(p, from_mm(mm)).is_some()
    }

    pub fn near_support(&self, layer: usize, p: Point, mm: f64) -> bool {
        self.lines[layer].nearest(p, from_mm(mm)).is_some()
    }

    /// The layers under `layer` whose tops are less than `depth` mm under its bottom.
    fn under(&self, layer: usize, depth: f64) -> impl Iterator<Item = usize> {
        let bottom = self.layers[layer].z - self.layers[layer].height;
        (0..layer).rev().take_while(move |&below| bottom - self.layers[below].z < depth - 1e-6)
    }

    /// Every point along every bead, with its layer.
    pub fn points(&self) -> impl Iterator<Item = (usize, Point)> {
        self.beads.iter().enumerate().flat_map(|(layer, beads)| beads.iter().flat_map(along).map(move |p| (layer, p)))
    }

    /// Panics unless every bead is on the bed, clear of the part, and carried. With `on_part`, the part may carry it.
    pub fn assert_printable(&self, on_part: bool, case: &str) {
        let (support, width) = (&self.settings.support, self.settings.line_width());
        let bed = self.settings.machine.bed().offset(from_mm(-0.45 * width));
        for (layer, p) in self.points() {
            let place = || format!("{case}: layer {layer} at {}", p.to_mm() - MIDDLE);
            assert!(bed.contains(p), "off the bed, {}", place());
            assert!(!self.near_part(layer, p, 0.4 * width), "touches the part, {}", place());
            let below = (layer > 0 && support.support_bottom_z_distance > 0.0).then(|| layer - 1);
            let above = (layer + 1 < self.layers.len() && support.support_top_z_distance > 0.0).then_some(layer + 1);
            let in_raft = layer < support.raft_layers as usize;
            assert!(
                in_raft || below.into_iter().chain(above).all(|next| !self.near_part(next, p, 0.0)),
                "no gap, {}",
                place()
            );
        }
        let longest = 1.5 * support.support_pillar_spacing.max(support.tree_support_branch_distance);
        let longest = longest.max(2.0 * (width + support.support_base_pattern_spacing));
        for (layer, beads) in self.beads.iter().enumerate().skip(1) {
            let drop = support.support_bottom_z_distance + 2.5 * self.settings.machine.nozzle_diameter;
            // Between two lines of an interface, a bead is caught by both.
            let interface = self.beads[layer - 1].iter().any(|bead| bead.role != isoslice::toolpath::Role::Support);
            let reach = if interface || layer == 1 { 1.7 * width } else { 0.9 * width };
            let rests = |p: Point| {
                self.near_support(layer - 1, p, reach)
                    || on_part && self.under(layer, drop).any(|below| self.near_part(below, p, width / 2.0))
            };
            for bead in beads {
                let mut points: Vec<(Point, bool)> = along(bead).map(|p| (p, rests(p))).collect();
                if bead.closed {
                    let start = points.iter().position(|point| point.1).unwrap_or(0);
                    points.rotate_left(start);
                    points.push(points[0]);
                }
                let place = |p: Point| format!("{case}: layer {layer} at {}", p.to_mm() - MIDDLE);
                for end in [points[0], points[points.len() - 1]] {
                    assert!(end.1, "ends in the air, {}", place(end.0));
                }
                for gap in points.split(|point| point.1).filter(|gap| !gap.is_empty()) {
                    let (a, b) = (gap[0].0, gap[gap.len() - 1].0);
                    assert!(a.distance_mm(b) <= longest, "too long a bridge, {}", place(a));
                    let bow = gap.iter().map(|(p, _)| p.nearest_on_segment(a, b).distance_mm(*p)).fold(0.0, f64::max);
                    assert!(bow <= 1.5 * width, "turns in the air, {}", place(a));
                }
            }
        }
    }

    /// Of the part that steps out more than 1 mm in a layer, the share with nothing within 2 mm beside and just below.
    pub fn unheld_share(&self) -> f64 {
        let (loose, hanging) = self.unheld(2.0, 0.6);
        loose / hanging.max(f64::MIN_POSITIVE)
    }

    /// In mm², what steps out more than 1 mm in a layer and has nothing within `range` beside it and `drop` under the
    /// top of its support, and all that steps out so far.
    pub fn unheld(&self, range: f64, drop: f64) -> (f64, f64) {
        let (mut hanging, mut loose) = (0, 0);
        let depth = drop + self.settings.support.support_top_z_distance + self.settings.layers.layer_height;
        for layer in support::raft_heights(&self.settings).len() + 1..self.layers.len() {
            if self.sections[layer] == self.sections[layer - 1] {
                continue;
            }
            let overhang = self.sections[layer].difference(&self.sections[layer - 1].offset(from_mm(1.0)));
            for island in &overhang.islands {
                let (low, size) = (island.bounds().min.to_mm(), island.bounds().size().to_mm());
                let grid = (0..=(size.x * 2.0) as u32).flat_map(|x| (0..=(size.y * 2.0) as u32).map(move |y| (x, y)));
                let points = grid.map(|(x, y)| Point::from_mm(low + DVec2::new(x.into(), y.into()) / 2.0 + 0.1));
                for p in points.filter(|&p| island.contains(p)) {
                    let held = |below| self.near_support(below, p, range) || self.near_part(below, p, 0.0);
                    hanging += 1;
                    loose += u32::from(self.layers[layer].z > depth && !self.under(layer, depth).any(held));
                }
            }
        }
        (f64::from(loose) / 4.0, f64::from(hanging) / 4.0)
    }

    /// Printable, holding what hangs, and with nothing to warn of.
    pub fn assert_sound(&self, case: &str) {
        self.assert_printable(!self.settings.support.support_on_build_plate_only, case);
        assert_eq!(self.notices, [], "{case}");
        assert_eq!(self.unheld_share(), 0.0, "{case}: some of the overhang is not held");
        // A slope has no overhang by that measure, so an empty plan would pass on the planner's own word.
        assert!(self.volume() > 0.0, "{case}: there is no support");
        self.assert_nothing_floats(case);
    }

    /// Panics unless each island that starts in mid-air has a bead under it, just across the top gap.
    fn assert_nothing_floats(&self, case: &str) {
        let depth = self.settings.support.support_top_z_distance + self.settings.layers.layer_height;
        for layer in support::raft_heights(&self.settings).len() + 1..self.layers.len() {
            let (section, below) = (&self.sections[layer], &self.sections[layer - 1]);
            for island in section.islands.iter().filter(|_| section != below) {
                if Region::from(island.clone()).intersection(below).is_empty() {
                    let cradle = island.offset(from_mm(self.settings.line_width()));
                    let mut beads = self.under(layer, depth).flat_map(|top| &self.beads[top]);
                    assert!(beads.any(|bead| along(bead).any(|p| cradle.contains(p))), "{case}: layer {layer} floats");
                }
            }
        }
    }
}

/// Points at most 0.3 mm apart, from the bead's start to its end.
fn along(bead: &Bead) -> impl Iterator<Item = Point> {
    let stretches = bead.segments().flat_map(|(a, b)| {
        let count = (a.at.distance_mm(b.at) / 0.3) as u32 + 1;
        (0..count).map(move |k| a.at.lerp(b.at, f64::from(k) / f64::from(count)))
    });
    stretches.chain(bead.points.last().filter(|_| !bead.closed).map(|point| point.at))
}
