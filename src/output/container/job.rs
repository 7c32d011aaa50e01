//! What a container states about a print, read from isoslice's own G-code.

use glam::{DVec2, DVec3};

use crate::output::line::Words;
use crate::output::metadata::{TIME_KEY, plain, seconds};
use crate::settings::{Config, SettingsError};
use crate::solid::Bounds;

/// No bed reaches this far, in mm.
const FARTHEST: f64 = 10_000.0;

/// One straight move that lays plastic. An arc counts as its chord.
pub struct Bead {
    pub ends: [DVec3; 2],
    pub is_wall: bool,
}

pub struct Job<'a> {
    pub gcode: &'a [u8],
    pub settings: &'a Config,
    pub time_s: f64,
    pub filament_mm: f64,
    pub filament_g: f64,
    pub has_support: bool,
    /// In the order in which they are laid, without the skirt and the purge. There is at least one.
    pub beads: Vec<Bead>,
}

impl<'a> Job<'a> {
    pub fn read(gcode: &'a [u8], settings: &'a Config) -> Result<Self, SettingsError> {
        let foreign = || SettingsError::Conflict("only whole G-code from isoslice can be packed".to_owned());
        let text = str::from_utf8(gcode).map_err(|_| foreign())?;
        let stated = |key: &str| {
            let value = text.rsplit_once(&format!("\n; {key} = ")).and_then(|(_, rest)| rest.split_once('\n'));
            value.map(|(value, _)| value).ok_or_else(foreign)
        };
        let number = |key| stated(key)?.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(foreign);
        let (sliced_for, printer) = (stated("printer_model")?, plain(&settings.output.firmware.printer_model));
        if sliced_for != printer {
            let message = format!("the G-code is for the {}, and the settings for the {printer}", plain(sliced_for));
            return Err(SettingsError::Conflict(message));
        }
        Ok(Self {
            gcode,
            settings,
            time_s: seconds(stated(TIME_KEY)?).ok_or_else(foreign)?,
            filament_mm: number("filament used [mm]")?,
            filament_g: number("filament used [g]")?,
            has_support: text.contains("\n;TYPE:Support"),
            beads: Some(beads(text)).filter(|beads| !beads.is_empty()).ok_or_else(foreign)?,
        })
    }

    /// The least and the greatest corner of the rectangle round the beads, in a `view` of them.
    pub fn extent(&self, view: fn(DVec3) -> DVec2) -> [DVec2; 2] {
        let seen = self.beads.iter().flat_map(|bead| bead.ends).map(|end| view(end).extend(0.0));
        let Bounds { min, max } = Bounds::around(seen);
        [min.truncate(), max.truncate()]
    }
}

/// Within a layer, coordinates are absolute, and only beads and wipes move the filament while the nozzle moves.
fn beads(text: &str) -> Vec<Bead> {
    let (mut beads, mut at, mut role, mut wiping) = (Vec::new(), DVec3::ZERO, "Custom", false);
    for line in text.lines() {
        if let Some(name) = line.strip_prefix(";TYPE:") {
            role = name;
        } else if let Some(edge) = line.strip_prefix(";WIPE_") {
            wiping = edge == "START";
        } else if let Some(("G0" | "G1" | "G2" | "G3", rest)) = line.split_once(' ')
            && let Some(words) = Words::read(rest)
        {
            let from = at;
            for (axis, letter) in [b'X', b'Y', b'Z'].into_iter().enumerate() {
                at[axis] = words.get(letter).map_or(at[axis], |mm| mm.clamp(-FARTHEST, FARTHEST));
            }
            if words.get(b'E').is_some() && from != at && !wiping && !["Custom", "Skirt/Brim"].contains(&role) {
                beads.push(Bead { ends: [from, at], is_wall: role.ends_with("erimeter") });
            }
        }
    }
    beads
}
