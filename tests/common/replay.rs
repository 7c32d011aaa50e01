//! Reads G-code back as a printer would, knowing nothing of how it was made. Arcs are taken as their chords.

use glam::DVec2;

/// A move in the plane, made after the first layer marker.
#[derive(Clone, Debug)]
pub struct Move {
    pub from: DVec2,
    pub to: DVec2,
    pub z: f64,
    pub layer: usize,
    /// The last `;TYPE:` comment.
    pub role: String,
    /// Plastic laid, in mm³, for 1.75 mm filament. 0 for a travel.
    pub volume: f64,
    /// In mm/s.
    pub speed: f64,
    pub retracted: bool,
}

impl Move {
    pub fn length(&self) -> f64 {
        self.from.distance(self.to)
    }

    pub fn distance_to(&self, p: DVec2) -> f64 {
        let along = (p - self.from).dot(self.to - self.from) / self.from.distance_squared(self.to);
        p.distance(self.from.lerp(self.to, along.clamp(0.0, 1.0)))
    }

    /// Whether it lays the part itself.
    pub fn is_part(&self) -> bool {
        self.volume > 0.0 && !["Support", "Skirt", "Custom"].iter().any(|aid| self.role.starts_with(aid))
    }
}

pub fn replay(gcode: &str) -> Vec<Move> {
    let area = std::f64::consts::PI * 1.75 * 1.75 / 4.0;
    let (mut at, mut e, mut owed, mut feed) = ([0.0; 3], 0.0, 0.0f64, 0.0);
    let (mut relative, mut relative_e, mut layers, mut role) = (false, false, 0, "");
    let mut moves = Vec::new();
    for line in gcode.lines() {
        layers += usize::from(line == ";LAYER_CHANGE");
        role = line.strip_prefix(";TYPE:").unwrap_or(role);
        let words: Vec<&str> = line.split(';').next().unwrap().split_whitespace().collect();
        let value = |letter: char| words[1..].iter().find_map(|word| word.strip_prefix(letter)?.parse::<f64>().ok());
        match words.first().copied().unwrap_or("") {
            code @ ("G90" | "G91") => relative = code == "G91",
            code @ ("M82" | "M83") => relative_e = code == "M83",
            "G92" => e = value('E').unwrap_or(e),
            "G0" | "G1" | "G2" | "G3" => {
                let from = DVec2::new(at[0], at[1]);
                for (coordinate, letter) in at.iter_mut().zip(['X', 'Y', 'Z']) {
                    *coordinate = value(letter).map_or(*coordinate, |v| if relative { *coordinate + v } else { v });
                }
                feed = value('F').unwrap_or(feed);
                let pushed = value('E').map_or(0.0, |v| if relative || relative_e { v } else { v - e });
                let volume = (pushed - owed).max(0.0) * area;
                (e, owed) = (e + pushed, (owed - pushed).max(0.0));
                let to = DVec2::new(at[0], at[1]);
                if layers > 0 && from != to {
                    let (layer, role, retracted) = (layers - 1, role.to_owned(), owed > 1e-4);
                    moves.push(Move { from, to, z: at[2], layer, role, volume, speed: feed / 60.0, retracted });
                }
            }
            _ => {}
        }
    }
    moves
}
