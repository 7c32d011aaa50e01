//! What repair did, in the user's words.

use crate::notice::Notice;

/// Counts of what was changed, over all the meshes of one object.
#[derive(Clone, Default)]
pub struct Report {
    /// Faces with fewer than three different corners.
    pub degenerate: usize,
    /// Faces with a coordinate that is not a finite number.
    pub unreadable: usize,
    /// Faces that lay on top of another.
    pub doubled: usize,
    /// Points joined to another, or to an edge.
    pub welded: usize,
    /// The farthest that any of them was, in mm.
    pub widest_crack: f64,
    /// Faces turned to agree with their neighbours.
    pub flipped: usize,
    pub inside_out: usize,
    /// Flat patches that were dropped.
    pub loose: usize,
    /// Loose bodies that were dropped as too small to print.
    pub specks: usize,
    pub holes: usize,
    /// In mm.
    pub widest_hole: f64,
}

impl Report {
    /// Takes in what was done to another mesh.
    pub fn add(&mut self, other: &Self) {
        self.degenerate += other.degenerate;
        self.unreadable += other.unreadable;
        self.doubled += other.doubled;
        self.welded += other.welded;
        self.flipped += other.flipped;
        self.inside_out += other.inside_out;
        self.loose += other.loose;
        self.specks += other.specks;
        self.holes += other.holes;
        self.widest_crack = self.widest_crack.max(other.widest_crack);
        self.widest_hole = self.widest_hole.max(other.widest_hole);
    }

    pub fn notices(&self) -> Vec<Notice> {
        let (crack, hole) = (millimetres(self.widest_crack), millimetres(self.widest_hole));
        let cracks = format!(" across cracks up to {crack} wide");
        let holes = format!(" in the surface, up to {hole} across. Check the preview there");
        let (face, body, patch) = (["face", "faces"], ["body", "bodies"], ["patch", "patches"]);
        let lines = [
            ("unreadable_faces", "Dropped", self.unreadable, face, " with a coordinate that is not a number"),
            ("degenerate_faces", "Dropped", self.degenerate, face, " with no area"),
            ("doubled_faces", "Dropped", self.doubled, face, " lying on top of another"),
            ("welded_cracks", "Welded", self.welded, ["point", "points"], &cracks),
            ("flipped_faces", "Turned", self.flipped, face, " that pointed the wrong way"),
            ("loose_patches", "Dropped", self.loose, patch, " of loose surface with no thickness"),
            ("closed_holes", "Closed", self.holes, ["hole", "holes"], &holes),
            ("inside_out", "Turned", self.inside_out, body, " right side out"),
            ("loose_specks", "Left out", self.specks, ["loose speck", "loose specks"], ", too small to print"),
        ];
        let notice = |(code, verb, count, noun, rest): (&str, &str, usize, [&str; 2], &str)| {
            (count > 0).then(|| Notice::new(code, format!("{verb} {count} {}{rest}.", noun[usize::from(count > 1)])))
        };
        lines.into_iter().filter_map(notice).collect()
    }
}

/// A length rounded up to a micrometre, or to a tenth of a millimetre if it is large.
fn millimetres(length: f64) -> String {
    let steps = if length < 1.0 { 1000.0 } else { 10.0 };
    format!("{} mm", (length * steps).ceil() / steps)
}
