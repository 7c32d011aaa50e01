//! How fast the nozzle moves, when the filament is drawn back, how beads are finished, and how the part is cooled.

use super::group::group;
use super::value::choices;
use super::{Config, SettingsError};

/// Less acceleration than this, in mm/s², is a slip of the hand, and would take days.
const LEAST_ACCELERATION: f64 = 10.0;

group! {
    /// How fast each kind of bead is laid, unless flow, heat or cooling asks for less.
    pub struct SpeedConfig, "Speed".scope(Region).kept_with_printer() {
        /// The wall that shows. Slower is smoother.
        outer_wall_speed: f64 = 35.0, "Outer wall speed", "mm/s", [1, 1000]
            .aka(&["external_perimeter_speed", "speed_wall_0"]);
        /// The walls behind the outer one.
        inner_wall_speed: f64 = 55.0, "Inner wall speed", "mm/s", [1, 1000].aka(&["perimeter_speed", "speed_wall_x"]);
        /// Walls of which half or more hangs over the layer below. They slow in steps from a quarter on.
        overhang_wall_speed: f64 = 20.0, "Overhang speed", "mm/s", [1, 1000].aka(&["overhangs_speed"]);
        /// Loops round small holes and pins. 0 slows them until they take a second, but not below half the outer wall speed.
        small_perimeter_speed: f64 = 0.0, "Small loop speed", "mm/s", [0, 1000];
        /// A loop is small if it is no longer than a circle of this radius. 0 slows none.
        small_perimeter_threshold: f64 = 6.5, "Small loop radius", "mm", [0, 100];
        /// The pattern inside the part.
        sparse_infill_speed: f64 = 70.0, "Infill speed", "mm/s", [1, 1000].aka(&["infill_speed", "speed_infill"]);
        /// Solid layers other than the top surface.
        internal_solid_infill_speed: f64 = 55.0, "Solid infill speed", "mm/s", [1, 1000]
            .aka(&["solid_infill_speed", "speed_topbottom"]);
        /// The solid layer that shows on top.
        top_surface_speed: f64 = 35.0, "Top surface speed", "mm/s", [1, 1000]
            .aka(&["top_solid_infill_speed", "speed_roofing"]);
        /// Beads that fill narrow gaps.
        gap_infill_speed: f64 = 30.0, "Gap fill speed", "mm/s", [1, 1000].aka(&["gap_fill_speed"]);
        /// Strands that span free air.
        bridge_speed: f64 = 25.0, "Bridge speed", "mm/s", [1, 1000].aka(&["bridge_skin_speed"]);
        /// The pass that smooths top surfaces.
        ironing_speed: f64 = 20.0, "Ironing speed", "mm/s", [1, 1000].aka(&["speed_ironing"]);
        /// Supports and the body of a raft.
        support_speed: f64 = 50.0, "Support speed", "mm/s", [1, 1000].scope(Object).kept_with_printer()
            .aka(&["support_material_speed", "speed_support"]);
        /// The dense layers of support that touch the part.
        support_interface_speed: f64 = 35.0, "Support interface speed", "mm/s", [1, 1000].scope(Object).kept_with_printer()
            .aka(&["support_material_interface_speed", "speed_support_interface"]);
        /// No bead on the bed is laid faster than this, so that it sticks.
        initial_layer_speed: f64 = 20.0, "First layer speed", "mm/s", [1, 1000].scope(Printer)
            .aka(&["first_layer_speed", "speed_layer_0"]);
        /// Moves that lay nothing.
        travel_speed: f64 = 150.0, "Travel speed", "mm/s", [1, 2000].scope(Printer).aka(&["speed_travel"]);
        /// Finely curved beads are slowed so that the printer's board keeps up. 0 suits the firmware and the wall speed.
        max_moves_per_second: u32 = 0, "Most moves a second", "", [0, 100_000].scope(Printer);
        /// Sets the printer's acceleration for this print. 0 leaves it as it is.
        default_acceleration: f64 = 0.0, "Acceleration", "mm/s²", [0, 100_000].scope(Printer)
            .aka(&["acceleration_print"]);
        /// Takes the place of the acceleration on the first layer, where both are set.
        initial_layer_acceleration: f64 = 0.0, "First layer acceleration", "mm/s²", [0, 100_000].scope(Printer)
            .aka(&["first_layer_acceleration", "acceleration_layer_0"]);
        /// Less leaves less ringing on the wall that shows. 0 takes the usual acceleration.
        outer_wall_acceleration: f64 = 0.0, "Outer wall acceleration", "mm/s²", [0, 100_000].scope(Printer)
            .aka(&["external_perimeter_acceleration", "acceleration_wall_0"]);
        /// For inner walls and gap fill. 0 takes the usual acceleration.
        inner_wall_acceleration: f64 = 0.0, "Inner wall acceleration", "mm/s²", [0, 100_000].scope(Printer)
            .aka(&["perimeter_acceleration", "acceleration_wall_x"]);
        /// For the solid layer that shows, and ironing. 0 takes the usual acceleration.
        top_surface_acceleration: f64 = 0.0, "Top surface acceleration", "mm/s²", [0, 100_000].scope(Printer)
            .aka(&["top_solid_infill_acceleration", "acceleration_roofing"]);
        /// For the other solid layers. 0 takes the usual acceleration.
        internal_solid_infill_acceleration: f64 = 0.0, "Solid infill acceleration", "mm/s²", [0, 100_000].scope(Printer)
            .aka(&["solid_infill_acceleration", "acceleration_topbottom"]);
        /// For the pattern inside the part. 0 takes the usual acceleration.
        sparse_infill_acceleration: f64 = 0.0, "Infill acceleration", "mm/s²", [0, 100_000].scope(Printer)
            .aka(&["infill_acceleration", "acceleration_infill"]);
        /// For strands that span free air. 0 takes the usual acceleration.
        bridge_acceleration: f64 = 0.0, "Bridge acceleration", "mm/s²", [0, 100_000].scope(Printer);
        /// For moves that lay nothing. 0 takes the usual acceleration.
        travel_acceleration: f64 = 0.0, "Travel acceleration", "mm/s²", [0, 100_000].scope(Printer)
            .aka(&["acceleration_travel"]);
    }
}

impl SpeedConfig {
    /// Each with its key.
    pub(crate) fn role_accelerations(&self) -> [(&'static str, f64); 7] {
        [
            ("outer_wall_acceleration", self.outer_wall_acceleration),
            ("inner_wall_acceleration", self.inner_wall_acceleration),
            ("top_surface_acceleration", self.top_surface_acceleration),
            ("internal_solid_infill_acceleration", self.internal_solid_infill_acceleration),
            ("sparse_infill_acceleration", self.sparse_infill_acceleration),
            ("bridge_acceleration", self.bridge_acceleration),
            ("travel_acceleration", self.travel_acceleration),
        ]
    }

    /// The acceleration that the file sets for a layer, counted from 0. None if it leaves the printer's own.
    pub(crate) fn acceleration_on(&self, layer: u32) -> Option<f64> {
        let first = Some(self.initial_layer_acceleration).filter(|&first| layer == 0 && first > 0.0);
        (self.default_acceleration > 0.0).then(|| first.unwrap_or(self.default_acceleration))
    }
}

group! {
    /// What keeps the nozzle from oozing while it travels.
    pub struct RetractionConfig, "Retraction".scope(Printer) {
        /// How far the filament is drawn back before a travel. About 1 mm suits a direct drive, and 5 mm a Bowden tube.
        retraction_length: f64 = 2.0, "Retraction length", "mm", [0, 20].aka(&["retract_length", "retraction_amount"]);
        /// How fast the filament is drawn back.
        retraction_speed: f64 = 35.0, "Retraction speed", "mm/s", [1, 200]
            .aka(&["retract_speed", "retraction_retract_speed"]);
        /// How fast the filament is pushed forward again. 0 takes the retraction speed.
        deretraction_speed: f64 = 0.0, "Return speed", "mm/s", [0, 200]
            .aka(&["deretract_speed", "retraction_prime_speed"]);
        /// Lifts the nozzle for retracted travels, so that it clears curled edges.
        z_hop: f64 = 0.0, "Z hop", "mm", [0, 5].aka(&["retract_lift", "retraction_hop"]);
        /// Moves back along the bead while retracting, which leaves fewer strings.
        wipe: bool = false, "Wipe", "";
        /// How far a wipe goes.
        wipe_distance: f64 = 1.5, "Wipe distance", "mm", [0.1, 20];
    }
}

group! {
    /// The part fan, and the time that a layer gets to set.
    pub struct CoolingConfig, "Cooling".scope(Material) {
        /// The fan on layers that take long.
        fan_min_speed: f64 = 100.0, "Least fan", "%", [0, 100].aka(&["min_fan_speed", "cool_fan_speed_min"]);
        /// The fan on layers that take no more than the least layer time.
        fan_max_speed: f64 = 100.0, "Most fan", "%", [0, 100].aka(&["max_fan_speed", "cool_fan_speed_max"]);
        /// A layer that takes less than this gets more than the least fan.
        fan_cooling_layer_time: f64 = 30.0, "More fan below", "s", [0, 1000]
            .aka(&["fan_below_layer_time", "cool_min_layer_time_fan_speed_max"]);
        /// The fan over bridges and overhanging walls, where that is more than the layer's.
        overhang_fan_speed: f64 = 100.0, "Overhang and bridge fan", "%", [0, 100].aka(&["bridge_fan_speed"]);
        /// The fan stays off for this many layers, so that they stick.
        close_fan_the_first_x_layers: u32 = 1, "Layers without fan", "", [0, 1000].aka(&["disable_fan_first_layers"]);
        /// The fan then comes on in even steps, and is all there on this layer, counted from 1. That lessens warping.
        full_fan_speed_layer: u32 = 4, "Full fan on layer", "", [0, 1000].aka(&["cool_fan_full_layer"]);
        /// A quicker layer is slowed down, so that it sets before the next. 0 never slows one.
        slow_down_layer_time: f64 = 6.0, "Least layer time", "s", [0, 1000]
            .aka(&["slowdown_below_layer_time", "cool_min_layer_time"]);
        /// The least layer time slows no bead below this.
        slow_down_min_speed: f64 = 10.0, "Least speed", "mm/s", [1, 1000].aka(&["min_print_speed", "cool_min_speed"]);
        /// After a layer that is too quick even then, such as a tip, the nozzle lifts away and waits a moment.
        lift_to_cool: bool = true, "Lift to cool", "".aka(&["cool_lift_head"]);
    }
}

choices! {
    /// Which loops get a scarf joint.
    #[non_exhaustive]
    pub enum ScarfJoint {
        None = "none", "None";
        External = "external", "Outlines";
        All = "all", "Outlines and holes";
    }
}

group! {
    /// How beads are laid along their paths.
    pub struct FinishConfig, "Finish".scope(Region) {
        /// An outer wall starts on a ramp and ends over it, which hides the seam on round shapes.
        seam_slope_type: ScarfJoint = ScarfJoint::None, "Scarf joint", "".aka(&["scarf_seam_placement"]);
        /// The length of the ramp. It is no more than half of the loop.
        seam_slope_min_length: f64 = 10.0, "Scarf length", "mm", [1, 100]
            .aka(&["scarf_seam_length", "scarf_joint_seam_length"]);
        /// Multiplies the plastic in strands that span free air. Less pulls them tighter.
        bridge_flow: f64 = 1.0, "Bridge flow", "", [0.1, 2].aka(&["bridge_flow_ratio"]);
        /// Is added to the height of every layer. Below 0 it presses the first layer harder on to the bed.
        z_offset: f64 = 0.0, "Z offset", "mm", [-2, 10].scope(Printer).consent();
    }
}

pub(super) fn validate(settings: &Config) -> Result<(), SettingsError> {
    let (speeds, finish) = (&settings.output.speeds, &settings.output.finish);
    let conflict = |message: String| Err(SettingsError::Conflict(message));
    let whole_layers = [
        ("default_acceleration", speeds.default_acceleration),
        ("initial_layer_acceleration", speeds.initial_layer_acceleration),
    ];
    let mut accelerations = whole_layers.into_iter().chain(speeds.role_accelerations());
    if let Some((key, _)) = accelerations.find(|&(_, value)| value > 0.0 && value < LEAST_ACCELERATION) {
        return conflict(format!("{key} must be 0, or {LEAST_ACCELERATION} mm/s² or more"));
    }
    let (offset, first) = (finish.z_offset, settings.paths.layers.initial_layer_print_height);
    if first + offset < 0.001 {
        return conflict(format!(
            "a z_offset of {offset} mm would put a first layer of {first} mm at or under the bed: set it on the printer"
        ));
    }
    if finish.seam_slope_type != ScarfJoint::None && settings.paths.walls.seam_gap < 0.0 {
        return conflict("seam_slope_type needs a seam_gap of 0 or more: a scarf overlaps by itself".to_owned());
    }
    Ok(())
}
