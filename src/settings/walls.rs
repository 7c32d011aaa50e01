//! Walls and seams.

use super::group::group;
use super::value::choices;

choices! {
    /// How walls are laid out.
    pub enum WallGenerator {
        Skeleton = "skeleton" | "arachne", "Variable width";
        Classic = "classic", "Fixed width";
    }
}

choices! {
    /// Which walls are printed first.
    pub enum WallSequence {
        InnerOuter = "inner wall/outer wall", "Inner, then outer";
        OuterInner = "outer wall/inner wall", "Outer, then inner";
        InnerOuterInner = "inner-outer-inner wall", "Inner, outer, inner";
    }
}

choices! {
    /// Where a loop starts and ends.
    pub enum SeamPosition {
        Aligned = "aligned", "Aligned";
        Back = "back" | "rear", "Rear";
        Nearest = "nearest", "Nearest";
        Random = "random" | "scattered", "Scattered";
    }
}

group! {
    /// The beads that follow the outline.
    pub struct WallConfig, "Walls".scope(Region) {
        /// Beads side by side along the outline. More make a stronger part.
        wall_loops: u32 = 2, "Wall loops", "", [0, 1000].aka(&["perimeters", "wall_line_count"]);
        /// Variable-width walls fill lettering, fins and teeth. Fixed-width walls leave those to gap fill.
        wall_generator: WallGenerator = WallGenerator::Skeleton, "Wall generator", "".aka(&["perimeter_generator"]);
        /// Inner walls first hold overhangs better. The outer wall first gives truer sizes.
        wall_sequence: WallSequence = WallSequence::InnerOuter, "Wall order", "";
        /// Where each loop starts and ends. Aligned seams hide in corners where there are any.
        seam_position: SeamPosition = SeamPosition::Aligned, "Seam position", "";
        /// A loop stops this far short of its start, which lessens the blob. Below 0 it runs past its start.
        seam_gap: f64 = 0.04, "Seam gap", "mm", [-2, 2];
        /// Features thinner than this share of the nozzle are left out, and reported.
        min_feature_size: f64 = 25.0, "Thinnest feature", "%", [1, 100];
        /// Features thinner than this share of the nozzle are printed this wide.
        min_bead_width: f64 = 75.0, "Thinnest wall", "%", [25, 100];
        /// Shrinks the layer on the bed, which the nozzle squashes outwards. Thin features are spared.
        elefant_foot_compensation: f64 = 0.0, "Elephant foot compensation", "mm", [0, 2].scope(Object);
        /// Moves the sides of holes outwards by this much, to make them larger.
        xy_hole_compensation: f64 = 0.0, "Hole compensation", "mm", [-2, 2].scope(Object).aka(&["hole_xy_offset"]);
        /// Moves the outside of a part outwards by this much, to make it larger.
        xy_contour_compensation: f64 = 0.0, "Contour compensation", "mm", [-2, 2].scope(Object);
    }
}
