//! Where custom code can purge and park.

use crate::geom::{Point, Rect, from_mm, to_mm};
use crate::output::Writer;
use crate::output::moves::greatest_flow;
use crate::output::number::decimal;
use crate::output::units::feed;

/// The parking place keeps this far from the bed's edge, in mm, where there may be clips.
const PARK_MARGIN: f64 = 5.0;

/// The gaps between the print and the purge line that are tried, in mm.
const PURGE_GAPS: [f64; 3] = [10.0, 5.0, 2.5];

/// One leg of the purge line, in mm, before it is lengthened to make up for the last print's retraction.
const PURGE_LENGTH: f64 = 40.0;

/// In mm/s.
const PURGE_SPEED: f64 = 20.0;

/// As near to the bed's back left corner as the nozzle can go straight from `from`. On a printer whose bed moves in
/// Y, that brings the print to the front.
pub fn park(writer: &Writer, from: Point) -> Point {
    let (bed, margin) = (&writer.bed, from_mm(PARK_MARGIN));
    let corner = Point::new(bed.bounds.min.x + margin, bed.bounds.max.y - margin);
    let mut places = (0..20).map(|step| corner.lerp(bed.bounds.centre(), f64::from(step) / 20.0));
    let roomy = |place: Point| bed.holds_all(Rect::spanning(place, place).grown(margin / 2));
    places.find(|&place| roomy(place) && bed.holds(from, place)).unwrap_or(from)
}

/// A line out and back beside the print, where the bed has been probed, and the strip that it covers.
pub fn purge_line(writer: &Writer, print: Rect) -> Option<(String, Rect)> {
    let (settings, rates, bed) = (&writer.settings.output, &writer.rates, &writer.bed);
    let nozzle = writer.settings.paths.machine.nozzle_diameter;
    let (width, height, area) = (2.0 * nozzle, 0.75 * nozzle, settings.material.filament_area());
    let section = width * height;
    let length = PURGE_LENGTH + (settings.retraction.retraction_length * area / section / 2.0).min(PURGE_LENGTH);
    let (half, across) = (from_mm(length / 2.0), from_mm(width));
    // Beside a print in a corner, the line slides along to stay on the bed.
    let (room, centre) = (bed.bounds.grown(-half - 2 * across), print.centre());
    let centre = Point::new(centre.x.max(room.min.x).min(room.max.x), centre.y.max(room.min.y).min(room.max.y));
    // The middle of a leg, half of the way along it, and the way to the other leg.
    let sides = |gap: i32| {
        [
            (Point::new(centre.x, print.min.y - gap - across), Point::new(half, 0), Point::new(0, across)),
            (Point::new(print.min.x - gap - across, centre.y), Point::new(0, half), Point::new(across, 0)),
            (Point::new(centre.x, print.max.y + gap + across), Point::new(half, 0), Point::new(0, -across)),
            (Point::new(print.max.x + gap + across, centre.y), Point::new(0, half), Point::new(-across, 0)),
        ]
    };
    let corners = |(middle, along, over): (Point, Point, Point)| {
        [middle - along, middle + along, middle + along + over, middle - along + over]
    };
    let mut choices = PURGE_GAPS.into_iter().flat_map(|gap| sides(from_mm(gap))).map(corners);
    let corners = choices.find(|&corners| bed.holds_all(Rect::around(corners).grown(across)))?;

    let place = |point: Point| format!("X{} Y{}", decimal(to_mm(point.x)), decimal(to_mm(point.y)));
    let relative = settings.firmware.use_relative_e_distances;
    let speed = PURGE_SPEED.min(greatest_flow(settings, 0) / section).min(settings.firmware.machine_max_speed_xy);
    let mut code = format!(
        "{}G0 {} F{}\nG0 Z{} F{}",
        writer.modes(),
        place(corners[0]),
        rates.travel,
        decimal(height + settings.finish.z_offset),
        rates.lift
    );
    let mut e = 0.0;
    for leg in corners.windows(2) {
        e = if relative { 0.0 } else { e } + leg[0].distance_mm(leg[1]) * section / area;
        code += &format!("\nG1 {} E{} F{}", place(leg[1]), decimal(e), feed(speed));
    }
    Some((code, Rect::around(corners)))
}
