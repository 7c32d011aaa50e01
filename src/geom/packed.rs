//! Regions in messages between workers, as two runs of bytes: `#[serde(with = "packed")]`.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Island, Point, Region};
use crate::bulk;

/// Each region's number of islands is followed by each island's of rings, and that by each ring's of points.
#[derive(Default, Serialize, Deserialize)]
struct Flat {
    #[serde(with = "bulk")]
    counts: Vec<u32>,
    #[serde(with = "bulk")]
    points: Vec<Point>,
}

pub fn serialize<S: Serializer>(regions: &[Region], serializer: S) -> Result<S::Ok, S::Error> {
    let mut flat = Flat::default();
    for region in regions {
        flat.counts.push(region.islands.len() as u32);
        for island in &region.islands {
            flat.counts.push(island.rings.len() as u32);
            for ring in &island.rings {
                flat.counts.push(ring.len() as u32);
                flat.points.extend_from_slice(ring);
            }
        }
    }
    flat.serialize(serializer)
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Region>, D::Error> {
    unflatten(&Flat::deserialize(deserializer)?).ok_or_else(|| D::Error::custom("regions are cut short"))
}

fn unflatten(flat: &Flat) -> Option<Vec<Region>> {
    let (mut counts, mut points, mut regions) = (flat.counts.iter(), &flat.points[..], Vec::new());
    while let Some(&islands) = counts.next() {
        let mut region = Region::EMPTY;
        for _ in 0..islands {
            let mut island = Island::default();
            for _ in 0..*counts.next()? {
                island.rings.push(points.split_off(..*counts.next()? as usize)?.to_vec());
            }
            region.islands.push(island);
        }
        regions.push(region);
    }
    Some(regions)
}
