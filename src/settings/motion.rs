//! How fast the nozzle moves, when the filament is drawn back, and how the part is cooled.

use super::group::group;

group! {
    /// How fast each kind of bead is laid, unless flow, heat or cooling asks for less.
    pub struct SpeedConfig, "Speed".scope(Region).kept_with_printer() {
        /// The wall that shows. Slower is smoother.
        outer_wall_speed: f64 = 35.0, "Outer wall speed", "mm/s", [1, 1000]
            .aka(&["external_perimeter_speed", "speed_wall_0"]);
        /// The walls behind the outer one.
        inner_wall_speed: f64 = 55.0, "Inner wall speed", "mm/s", [1, 1000].aka(&["perimeter_speed", "speed_wall_x"]);
        /// Walls that hang over the layer below.
        overhang_wall_speed: f64 = 20.0, "Overhang speed", "mm/s", [1, 1000].aka(&["overhangs_speed"]);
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
        /// Sets the printer's acceleration for this print. 0 leaves it as it is.
        default_acceleration: f64 = 0.0, "Acceleration", "mm/s²", [0, 100_000].scope(Printer)
            .aka(&["acceleration_print"]);
        /// Takes the place of the acceleration on the first layer, where both are set.
        initial_layer_acceleration: f64 = 0.0, "First layer acceleration", "mm/s²", [0, 100_000].scope(Printer)
            .aka(&["first_layer_acceleration", "acceleration_layer_0"]);
    }
}

impl SpeedConfig {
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
        /// A quicker layer is slowed down, so that it sets before the next. 0 never slows one.
        slow_down_layer_time: f64 = 6.0, "Least layer time", "s", [0, 1000]
            .aka(&["slowdown_below_layer_time", "cool_min_layer_time"]);
        /// The least layer time slows no bead below this.
        slow_down_min_speed: f64 = 10.0, "Least speed", "mm/s", [1, 1000].aka(&["min_print_speed", "cool_min_speed"]);
    }
}
