//! The heat that melting takes, after section 2.8 of "Giddy Machinist".
//!
//! Only the specific heat is counted. Printing filament is mostly amorphous, so it has little latent heat.

use crate::settings::MaterialConfig;

/// The temperature at which filament enters the hot end, in °C.
const ROOM: f64 = 20.0;

/// PLA's specific heat in J/(kg·K) by temperature in °C. The steep part is its glass transition.
const PLA: [(f64, f64); 12] = [
    (52.0, 1483.0),
    (55.0, 1590.0),
    (58.0, 1725.0),
    (60.0, 1804.0),
    (62.0, 1851.0),
    (65.0, 1880.0),
    (70.0, 1901.0),
    (100.0, 1955.0),
    (140.0, 1994.0),
    (160.0, 2020.0),
    (190.0, 2060.0),
    (230.0, 2114.0),
];

/// The table's integral from the room's temperature, in J/kg. It is linear between rows and level beyond them.
fn pla_enthalpy(temperature: f64) -> f64 {
    let mut from = (ROOM, PLA[0].1);
    let mut joules = 0.0;
    for row in PLA {
        let span = (temperature.min(row.0) - from.0).max(0.0);
        joules += span * (from.1 + (row.1 - from.1) * span / (row.0 - from.0) / 2.0);
        from = row;
    }
    joules + (temperature - from.0).max(0.0) * from.1
}

/// The heat that brings a mm³ to the nozzle's temperature on a layer.
pub fn joules_per_mm3(material: &MaterialConfig, layer: u32) -> f64 {
    let temperature = f64::from(material.nozzle_temperature_on(layer));
    let per_kg = match material.filament_specific_heat {
        0.0 => pla_enthalpy(temperature),
        mean => mean * (temperature - ROOM),
    };
    per_kg * material.filament_density * 1e-6
}
