//! Where a level crosses an edge of a mesh: by interpolation, or exactly.

use glam::DVec3;

use super::Triangulation;
use super::isoslice::Crossing;

/// Every other step halves the edge, and fifty halvings use up the digits of a number.
const MAX_STEPS: usize = 100;

/// Where a crossing is if the function is linear along its edge.
pub(crate) fn place(mesh: &Triangulation, crossing: &Crossing) -> DVec3 {
    let [low, high] = [crossing.low, crossing.high].map(|v| mesh.points()[v as usize].as_dvec3());
    low.lerp(high, crossing.t)
}

/// Where `f` is within `aim` of 0 between two points with their values, the first not above 0 and the second above
/// it. None if it comes no nearer than `miss`.
pub(crate) fn root(
    f: &mut dyn FnMut(DVec3) -> f64,
    [mut low, mut high]: [(DVec3, f64); 2],
    aim: f64,
    miss: f64,
) -> Option<DVec3> {
    for turn in 0..MAX_STEPS {
        if -low.1 <= aim || high.1 <= aim {
            break;
        }
        // Interpolating is quick where f is smooth, and halving is sure where it is not.
        let p = low.0.lerp(high.0, if turn % 2 == 0 { low.1 / (low.1 - high.1) } else { 0.5 });
        let value = f(p);
        *(if value > 0.0 { &mut high } else { &mut low }) = (p, value);
    }
    let best = if -low.1 <= high.1 { low } else { high };
    (best.1.abs() <= miss).then_some(best.0)
}
