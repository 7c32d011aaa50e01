//! Where the layers are. A layer is cut at its middle, so a print is within half a layer of its model's height.

use glam::DVec3;

use crate::settings::LayerConfig;

/// Adaptive heights are worked out for slices of the model this thick, in mm.
const BIN: f64 = 0.02;

/// How fast adaptive heights may change, in mm for each mm of the print. A sudden change shows as a band.
const EASING: f64 = 0.15;

/// Half the step that G-code states heights in, in mm.
const ROUNDING: f64 = 0.000_5;

/// Heights are whole micrometres, as G-code states them.
pub fn to_microns(mm: f64) -> f64 {
    (mm * 1000.0).round() / 1000.0
}

/// The thickness of the part's first layer, over raft layers of these heights.
pub fn first_above(raft: &[f64], settings: &LayerConfig) -> f64 {
    if raft.is_empty() { settings.initial_layer_print_height } else { settings.layer_height }
}

/// The top of each layer of a model `height` mm tall, starting with a layer `first` mm thick.
pub fn even(height: f64, first: f64, layer_height: f64) -> impl Iterator<Item = f64> {
    let thickness = move |i: u32| if i == 0 { first } else { layer_height };
    (0..u32::MAX)
        .map(move |i| (to_microns(first + f64::from(i) * layer_height), thickness(i)))
        .take_while(move |(top, thickness)| top - thickness / 2.0 < height - ROUNDING)
        .map(|(top, _)| top)
}

/// The same, with each further layer as thick as `thickness_at` says for one that starts at a height.
pub fn varying(height: f64, first: f64, thickness_at: impl Fn(f64) -> f64) -> impl Iterator<Item = f64> {
    let next = move |&(_, top): &(f64, f64)| Some((top, to_microns(top + thickness_at(top))));
    std::iter::successors(Some((0.0, to_microns(first))), next)
        .take_while(move |(bottom, top)| bottom.midpoint(*top) < height - ROUNDING)
        .map(|(_, top)| top)
}

/// Those of the `tops` that a model `height` mm tall needs.
pub fn up_to(tops: &[f64], height: f64) -> &[f64] {
    let middles = [0.0].iter().chain(tops).zip(tops).map(|(bottom, top)| bottom.midpoint(*top));
    &tops[..middles.take_while(|&middle| middle < height + ROUNDING).count()]
}

/// The tops of a model's layers, each as thick as it can be while no step on a slope is wider than `layer_height`.
/// The triangles are the model's, with its base at z = 0.
pub fn adaptive(
    height: f64,
    first: f64,
    triangles: impl Iterator<Item = [DVec3; 3]>,
    settings: &LayerConfig,
) -> Vec<f64> {
    let (thinnest, thickest) = (settings.min_layer_height, settings.max_layer_height);
    let mut allowed = vec![thickest; (height / BIN) as usize + 1];
    let last = allowed.len() - 1;
    let bin = |z: f64| ((z / BIN) as usize).min(last);
    for [a, b, c] in triangles {
        let normal = (b - a).cross(c - a);
        let (low, high) = (a.z.min(b.z).min(c.z), a.z.max(b.z).max(c.z));
        let wanted = settings.layer_height * normal.truncate().length() / normal.z.abs();
        // A level face has no steps to hide.
        if wanted < thickest && high - low > 0.001 {
            allowed[bin(low)..=bin(high)].iter_mut().for_each(|limit| *limit = limit.min(wanted.max(thinnest)));
        }
    }
    for i in 1..=last {
        allowed[i] = allowed[i].min(allowed[i - 1] + EASING * BIN);
    }
    for i in (0..last).rev() {
        allowed[i] = allowed[i].min(allowed[i + 1] + EASING * BIN);
    }

    let mut tops = Vec::new();
    let (mut top, mut thickness) = (0.0, first);
    while top + thickness / 2.0 < height {
        top = to_microns(top + thickness);
        tops.push(top);
        let left = height - top;
        thickness = allowed[bin(top)..=bin(top + allowed[bin(top)])].iter().copied().fold(thickest, f64::min);
        // Share the last stretch out evenly, so that the print ends at the model's height.
        if left < 3.0 * thickness {
            thickness = (left / (left / thickness - 0.01).ceil().max(1.0)).clamp(thinnest, thickest);
        }
    }
    tops
}
