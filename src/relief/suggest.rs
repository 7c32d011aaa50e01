//! Where curved layers would help, judged from the slopes of a sample of a mesh's faces.

use glam::{DVec2, DVec3};

use crate::notice::Notice;
use crate::settings::PathConfig;
use crate::solid::{Bounds, Solid};

/// About this many faces are looked at.
const SAMPLE: usize = 5_000;

/// Less area than this, in mm², is not worth a suggestion.
const NOTABLE_AREA: f64 = 200.0;

/// A top with less rise over run is level, and has no steps.
const LEVEL: f64 = 0.01;

/// A wall holds if it moves out by no more than this share of a bead on each layer.
const HOLDS: f64 = 0.75;

/// A cone is suggested if it spares at least this share of the overhang.
const WORTHWHILE: f64 = 0.8;

/// The cones that are tried, in degrees, the gentlest first.
const CONES: [f64; 8] = [10.0, -10.0, 15.0, -15.0, 20.0, -20.0, 30.0, -30.0];

/// A face's middle, and its outward normal, as long as the area that the face stands for.
type Face = (DVec3, DVec3);

/// What would print a solid better than flat layers do. It stands on the bed within `bounds`.
pub(crate) fn suggestions(solid: &Solid, bounds: &Bounds, settings: &PathConfig, alone: bool) -> Vec<Notice> {
    let (Solid::Mesh(mesh), surface) = (solid.bare(), &settings.surface) else { return Vec::new() };
    if surface.is_bent() || surface.zaa_enabled || settings.layers.spiral_mode {
        return Vec::new();
    }
    let (triangles, placement) = (mesh.surface().triangles(), mesh.placement());
    let stride = triangles.len() / SAMPLE + 1;
    let weight = stride as f64 * placement.matrix3.determinant().signum() / 2.0;
    let face = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|v| placement.transform_point3(mesh.surface().points()[v as usize].as_dvec3()));
        ((a + b + c) / 3.0, (b - a).cross(c - a) * weight)
    };
    let above_bed = |(middle, _): &Face| middle.z > settings.layers.initial_layer_print_height;
    let faces: Vec<Face> = triangles.iter().step_by(stride).map(face).filter(above_bed).collect();
    let may_bend = alone && !settings.layers.adaptive_layer_height && settings.support.raft_layers == 0;
    may_bend.then(|| cone(&faces, bounds, settings)).flatten().into_iter().chain(contouring(&faces, settings)).collect()
}

fn contouring(faces: &[Face], settings: &PathConfig) -> Option<Notice> {
    let height = settings.layers.layer_height;
    // Steps that are two beads wide are plain to see.
    let stepped = LEVEL..height / (2.0 * settings.line_width());
    let tops = faces.iter().map(|face| face.1).filter(|n| stepped.contains(&(n.truncate().length() / n.z)));
    let area = tops.map(|normal| normal.z).sum::<f64>();
    let message = format!(
        "About {:.0} cm² of shallow top will show steps {height} mm high. Z contouring lays it along the true surface.",
        area / 100.0
    );
    (area >= NOTABLE_AREA).then(|| Notice::new("try_contouring", message).with_setting("zaa_enabled", "true"))
}

fn cone(faces: &[Face], bounds: &Bounds, settings: &PathConfig) -> Option<Notice> {
    let axis = bounds.centre().truncate();
    let least_slope = settings.layers.layer_height / (HOLDS * settings.line_width());
    // What counts is a face's slope against the layers, not against the bed.
    let hanging = |angle: f64| {
        let fall = libm::tan(angle.to_radians());
        let hangs = |&&(middle, normal): &&Face| {
            let layers: DVec2 = -fall * (middle.truncate() - axis).normalize_or_zero();
            let against = -normal.truncate() / normal.z - layers;
            // The overhang must also grow away from what holds it, as it did with flat layers.
            normal.z < 0.0 && (against.length() < least_slope || against.dot(normal.truncate()) <= 0.0)
        };
        faces.iter().filter(hangs).map(|face| -face.1.z).sum::<f64>()
    };
    let flat = hanging(0.0);
    let mut cones = CONES.into_iter().take_while(|_| flat >= NOTABLE_AREA).map(|angle| (angle, hanging(angle)));
    let (angle, left) = cones.find(|&(_, left)| left <= (1.0 - WORTHWHILE) * flat)?;
    let reach = faces.iter().map(|face| face.0.truncate().distance(axis)).fold(0.0, f64::max);
    let rise = reach.max(bounds.size().truncate().max_element() / 2.0) * libm::tan(angle.abs().to_radians());
    let head = &settings.machine;
    let saving = format!(
        "Layers on a cone of {angle}° would print {:.0} of {:.0} cm² of overhang with no support.",
        (flat - left) / 100.0,
        flat / 100.0
    );
    if angle.abs() > head.nozzle_clearance_angle || rise > head.room_below() {
        let needs =
            format!("They need {:.0} mm of room under the carriage: measure your print head first.", rise.ceil());
        return Some(Notice::new("try_cone", format!("{saving} {needs}")));
    }
    // A fix changes one setting, so the angle comes first.
    let notice = Notice::new("try_cone", saving);
    Some(match settings.surface.layer_cone_angle == angle {
        _ if settings.support.enable_support => notice.with_setting("enable_support", "false"),
        true => notice.with_setting("layer_surface", "cone"),
        false => notice.with_setting("layer_cone_angle", &angle.to_string()),
    })
}
