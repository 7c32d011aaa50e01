//! Layers that are not flat, and what the plastic loses in size as it cools.

use glam::DVec3;

use super::group::group;
use super::value::choices;
use super::{Config, MachineConfig, PathConfig, SettingsError, Tuned};
use crate::solid::formula::Formula;

choices! {
    /// The shape of the layers.
    #[non_exhaustive]
    pub enum LayerSurface {
        Flat = "flat", "Flat";
        Top = "top", "Follow the top";
        Cone = "cone", "Cone";
        Formula = "formula", "Formula";
    }
}

group! {
    /// Beads that rise and fall within a layer.
    pub struct SurfaceConfig, "Curved layers (experimental)".scope(Plate) {
        /// On shallow tops, beads rise and fall by up to half a layer to hide the steps. It needs no special head.
        zaa_enabled: bool = false, "Z contouring", "";
        /// Bends whole layers, for smooth tops or for overhangs with no support. It needs room round the nozzle.
        layer_surface: LayerSurface = LayerSurface::Flat, "Layer shape", "";
        /// Above 0 layers fall away from the axis, for overhangs that lean outwards. Below 0 they rise.
        layer_cone_angle: f64 = 20.0, "Cone angle", "°", [-45, 45];
        /// The height of a layer in x and y, which are in mm from the object's centre.
        layer_formula: String = "0.4 * sin(x / 2) * sin(y / 2)".to_owned(), "Layer formula", "";
    }
}

group! {
    /// The model is enlarged so that it cools to its true size.
    pub struct ShrinkageConfig, "Shrinkage".scope(Material) {
        /// What a print that should be 100 mm wide measures when it is cold.
        filament_shrink: f64 = 100.0, "Size after cooling, across", "%", [90, 110];
        /// What a print that should be 100 mm tall measures when it is cold.
        filament_shrinkage_compensation_z: f64 = 100.0, "Size after cooling, upwards", "%", [90, 110];
    }
}

impl Config {
    /// What a model is scaled by along each axis. A tuning tower keeps its height, so that its floors stay in their bands.
    pub(crate) fn growth(&self) -> DVec3 {
        let ShrinkageConfig { filament_shrink: across, filament_shrinkage_compensation_z: up } = self.paths.shrinkage;
        100.0 / DVec3::new(across, across, if self.output.tuning.tuning_setting == Tuned::Nothing { up } else { 100.0 })
    }
}

impl MachineConfig {
    /// How far the print may stand above the nozzle's tip wherever it is, in mm.
    pub(crate) fn room_below(&self) -> f64 {
        self.nozzle_clearance_height.min(self.extruder_clearance_height_to_rod)
    }
}

impl SurfaceConfig {
    pub(crate) fn is_bent(&self) -> bool {
        self.layer_surface != LayerSurface::Flat
    }

    pub(crate) fn formula(&self) -> Result<Formula, SettingsError> {
        let refuse = |cause: String| SettingsError::Conflict(format!("layer_formula cannot be used: {cause}"));
        let formula = Formula::parse(&self.layer_formula).map_err(|error| refuse(error.to_string()))?;
        if formula.uses()[2] {
            return Err(refuse("it gives the height, so write it in x and y alone, such as sin(x / 4)".to_owned()));
        }
        Ok(formula)
    }
}

pub(super) fn validate(settings: &PathConfig) -> Result<(), SettingsError> {
    let PathConfig { surface, layers, support, .. } = settings;
    let conflict =
        |ours: &str, other: &str| Err(SettingsError::Conflict(format!("{ours} cannot be used with {other}")));
    if surface.zaa_enabled && layers.spiral_mode {
        return conflict("zaa_enabled", "spiral_mode: a vase has no top");
    } else if surface.zaa_enabled && settings.infill.infill_combination {
        return conflict("zaa_enabled", "infill_combination: combined infill needs flat layers");
    } else if !surface.is_bent() {
        return Ok(());
    }
    let flat_only = [
        (surface.zaa_enabled, "zaa_enabled: Z contouring is for flat layers"),
        (layers.spiral_mode, "spiral_mode: a spiral vase needs flat layers"),
        (layers.adaptive_layer_height, "adaptive_layer_height: curved layers have their own thickness"),
        (settings.infill.infill_combination, "infill_combination: combined infill needs flat layers"),
        (support.enable_support, "enable_support: supports need flat layers"),
        (support.raft_layers > 0, "raft_layers: a raft needs flat layers"),
    ];
    if let Some((_, other)) = flat_only.into_iter().find(|entry| entry.0) {
        return conflict("a curved layer_surface", other);
    } else if surface.layer_surface == LayerSurface::Formula {
        surface.formula()?;
    }
    Ok(())
}
