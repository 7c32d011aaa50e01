//! Sorting rings that do not cross into islands: counter-clockwise ones are outlines, and the others their holes.

use super::{EdgeTree, Island, Rect, Region, Ring, ring_area, ring_contains};

/// A hole that lies in the boxes of several outlines is tried against their edges. Past this many, a sweep is quicker.
const MOST_STEPS: usize = 1_000_000;

/// The region inside the rings, or the rings again if it would take long or a hole lies in no outline.
pub(crate) fn nest(rings: Vec<Ring>) -> Result<Region, Vec<Ring>> {
    let areas: Vec<f64> = rings.iter().map(|ring| ring_area(ring)).collect();
    let Some(owners) = owners(&rings, &areas) else { return Err(rings) };
    let mut islands = vec![Island::default(); areas.iter().filter(|&&area| area > 0.0).count()];
    for ((ring, area), owner) in rings.into_iter().zip(areas).zip(owners) {
        if area != 0.0 {
            let rings = &mut islands[owner].rings;
            rings.insert(if area > 0.0 { 0 } else { rings.len() }, ring);
        }
    }
    Ok(Region { islands })
}

/// The number of each ring's island.
pub(crate) fn owners(rings: &[Ring], areas: &[f64]) -> Option<Vec<usize>> {
    let outlines: Vec<usize> = (0..rings.len()).filter(|&ring| areas[ring] > 0.0).collect();
    let mut owners = vec![0; rings.len()];
    if outlines.len() == 1 {
        return Some(owners);
    }
    outlines.iter().enumerate().for_each(|(island, &ring)| owners[ring] = island);
    let (mut boxes, mut steps) = (None, 0);
    for hole in (0..rings.len()).filter(|&ring| areas[ring] < 0.0) {
        let diagonal = |&ring: &usize| {
            let Rect { min, max } = Rect::of(&rings[ring]);
            (min, max)
        };
        let boxes = boxes.get_or_insert_with(|| EdgeTree::new(outlines.iter().map(diagonal).collect()));
        let (own, mut around) = (Rect::of(&rings[hole]), Vec::new());
        boxes.any_in(&own, &mut |island| {
            let (min, max) = boxes.edges()[island];
            if own.union(&Rect { min, max }) == (Rect { min, max }) {
                around.push(outlines[island]);
            }
            false
        });
        if around.len() > 1 {
            steps += around.iter().map(|&ring| rings[ring].len()).sum::<usize>();
            // Rings may touch at their corners.
            around.retain(|&ring| ring_contains(&rings[ring], rings[hole][0].lerp(rings[hole][1], 0.5)));
        }
        let tightest = around.into_iter().min_by(|&a, &b| areas[a].total_cmp(&areas[b]));
        owners[hole] = owners[tightest.filter(|_| steps <= MOST_STEPS)?];
    }
    Some(owners)
}
