//! What a 3MF held that is not used, in the user's words.

use std::collections::BTreeSet;

use crate::import::listed;
use crate::notice::Notice;

/// Something that a project can hold and a scene cannot.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    PaintedSupports,
    PaintedSeams,
    PaintedColours,
    PaintedFuzzySkin,
    SeamMarkers,
    SeveralExtruders,
    LayerHeightProfile,
    BrimEars,
    CustomGcode,
    Scripts,
    SupportMeshes,
    OtherMeshes,
    ResinSupports,
    ManyOverlays,
    StaleScene,
}

impl Feature {
    /// The kind of painting that an attribute of a triangle holds.
    pub fn of_paint(attribute: &str) -> Option<Self> {
        match attribute.strip_prefix("slic3rpe:").or(attribute.strip_prefix("paint_"))? {
            "custom_supports" | "supports" => Some(Self::PaintedSupports),
            "custom_seam" | "seam" => Some(Self::PaintedSeams),
            "mmu_segmentation" | "color" => Some(Self::PaintedColours),
            "fuzzy_skin" | "fuzzy" => Some(Self::PaintedFuzzySkin),
            _ => None,
        }
    }

    fn words(self) -> &'static str {
        match self {
            Self::PaintedSupports => "painted supports",
            Self::PaintedSeams => "painted seams",
            Self::PaintedColours => "painted colours",
            Self::PaintedFuzzySkin => "painted fuzzy skin",
            Self::SeamMarkers => "seam markers",
            Self::SeveralExtruders => "the use of several extruders or filaments",
            Self::LayerHeightProfile => "variable layer height",
            Self::BrimEars => "brim ears",
            Self::CustomGcode => "custom G-code between layers",
            Self::Scripts => "post-processing scripts",
            Self::SupportMeshes => "ready-made supports",
            Self::OtherMeshes => "meshes that are marked as no part of the model",
            Self::ResinSupports => "support points and drain holes for resin",
            Self::ManyOverlays => "some modifiers and support blockers, of which there are too many",
            Self::StaleScene => "the plates and settings that isoslice saved, as another program has changed the model",
        }
    }
}

/// Why an object is not printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Absence {
    SwitchedOff,
    Parked,
    UnderBed,
}

#[derive(Default)]
pub struct Unused {
    pub features: BTreeSet<Feature>,
    /// The extruders that anything is to be printed with, from 1.
    pub extruders: BTreeSet<u32>,
    /// By their names.
    pub objects: Vec<(Absence, String)>,
    /// The keys of settings that have no equal here, or cannot be set where the file has them.
    pub settings: BTreeSet<String>,
    /// The parts of the package that are damaged, and that the objects can do without.
    pub unreadable: Vec<String>,
}

impl Unused {
    pub fn notice(mut self) -> Option<Notice> {
        self.features.extend((self.extruders.len() > 1).then_some(Feature::SeveralExtruders));
        let mut things: Vec<String> = self.features.iter().map(|feature| feature.words().to_owned()).collect();
        let mut add = |nouns: [&str; 2], why: &str, names: Vec<&String>| {
            if !names.is_empty() {
                let noun = nouns[usize::from(names.len() > 1)];
                things.push(format!("{} {noun} {why} ({})", names.len(), listed(&names)));
            }
        };
        for (absence, why) in [
            (Absence::SwitchedOff, "marked as not printable"),
            (Absence::Parked, "parked off every plate"),
            (Absence::UnderBed, "wholly under the bed"),
        ] {
            let names = self.objects.iter().filter(|object| object.0 == absence).map(|object| &object.1);
            add(["object", "objects"], why, names.collect());
        }
        add(["setting", "settings"], "that cannot be applied here", self.settings.iter().collect());
        add(["part", "parts"], "of the file that cannot be read", self.unreadable.iter().collect());
        (!things.is_empty()).then(|| Notice::new("left_out", format!("Left out {}.", things.join("; "))))
    }
}
