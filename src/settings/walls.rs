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

choices! {
    /// Which walls are roughened.
    #[non_exhaustive]
    pub enum FuzzySkin {
        None = "none" | "disabled_fuzzy", "None";
        Outside = "external", "Outside";
        Holes = "hole", "In holes";
        OutsideAndHoles = "all", "Outside and in holes";
        AllWalls = "allwalls", "Every wall";
    }
}

choices! {
    /// What is done about walls that would be laid in the air, such as those of a hole in a ceiling.
    #[non_exhaustive]
    pub enum CounterboreBridging {
        None = "none", "None";
        Steps = "partiallybridge", "In steps";
        Sacrificial = "sacrificiallayer", "A layer to drill out";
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
        /// The width of the wall that shows. A narrower one draws finer detail. 0 takes the line width.
        outer_wall_line_width: f64 = 0.0, "Outer wall line width", "mm", [0, 4];
        /// The width of the walls behind the outer one. 0 takes the line width.
        inner_wall_line_width: f64 = 0.0, "Inner wall line width", "mm", [0, 4];
        /// Lays only the outer wall round a top face, so that its pattern runs nearly to the edge.
        only_one_wall_top: bool = false, "One wall on top faces", "";
        /// Lays only the outer wall in the layer on the bed.
        only_one_wall_first_layer: bool = false, "One wall on the first layer", "";
        /// In steps, a ceiling with a hole or a ledge is closed by straight bridges over up to three layers.
        counterbore_hole_bridging: CounterboreBridging = CounterboreBridging::Steps, "Bridge counterbores", ""
            .scope(Object);
        /// Makes walls wander a little from side to side, for a rough finish that hides the layers.
        fuzzy_skin: FuzzySkin = FuzzySkin::None, "Fuzzy skin", "";
        /// The farthest that a fuzzy wall strays to either side.
        fuzzy_skin_thickness: f64 = 0.3, "Fuzzy skin depth", "mm", [0, 2];
        /// The mean distance between the turns of a fuzzy wall.
        fuzzy_skin_point_distance: f64 = 0.8, "Fuzzy skin spacing", "mm", [0.1, 5]
            .aka(&["fuzzy_skin_point_dist", "magic_fuzzy_skin_point_dist"]);
        /// Roughens the first layer too. It sticks better if it is left smooth.
        fuzzy_skin_first_layer: bool = false, "Fuzzy first layer", "";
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
