//! Parsing and evaluating formulas.

use std::f64::consts::{PI, TAU};

use glam::DVec3;
use isoslice::solid::formula::{Formula, MAX_DEPTH, MAX_LENGTH};
use isoslice::solid::{Bounds, tpms};

use super::{assert_near, random};

#[test]
fn formulas_mean_what_they_do_in_mathematics() {
    for (text, expected) in [
        ("1 + 2*3 - 4/8", 6.5),
        ("-x^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1 + y^-2", 0.5 + 1.0 / 9.0),
        ("z - y - x", 0.0),
        ("x² + Y³ − 1.5e1", 16.0),
        ("min(z, x, y) + max(x, y) + clamp(z, 0, 1)", 6.0),
        ("mod(-x, y) + z % y", 3.0),
        ("hypot(y, 4) + log(e) + log10(100) + log2(8)", 11.0),
        ("atan2(x, x)", PI / 4.0),
        ("x = y", -1.0),
        ("x >= y", 1.0),
        ("schwarz_p(0, 0, pi)", 1.0),
        ("gyroid - gyroid(x, y, z)", 0.0),
        ("min(sqrt(-x), 7)", 7.0),
    ] {
        assert_near(Formula::parse(text).unwrap().eval(DVec3::new(2.0, 3.0, 5.0)), expected, 1e-12);
    }
}

#[test]
fn errors_point_at_their_place() {
    for (text, words, start, end) in [
        ("", "empty", 0, 0),
        ("x +", "ends", 3, 3),
        ("x + * y", "value is needed", 4, 5),
        ("2x", "2*x", 1, 2),
        ("x + (y", "never closed", 4, 5),
        ("x) + y", "never opened", 1, 2),
        ("1 + sine(x)", "did you mean sin", 4, 8),
        ("x² + w", "unknown name", 5, 6),
        ("min(x)", "two or more", 0, 6),
        ("x/0", "zero", 1, 2),
        ("x + sqrt(-1)", "finite", 4, 12),
        ("1.2.3", "not a number", 0, 5),
        ("x; y", "no meaning", 1, 2),
        ("x < y < z", "only one", 6, 7),
    ] {
        let error = Formula::parse(text).unwrap_err();
        assert!(error.message.contains(words) && !error.is_limit(), "{text}: {error}");
        assert_eq!((error.start, error.end), (start, end), "{text}");
    }
    let many = (0..200).map(|i| format!("iwp(x+{i},y*{i},z)")).collect::<Vec<_>>().join("+");
    for text in ["(".repeat(MAX_DEPTH + 2), "-".repeat(MAX_LENGTH), "x+".repeat(MAX_LENGTH), many.replace(",z", ",x")] {
        assert!(Formula::parse(&text).unwrap_err().is_limit());
    }
}

#[test]
fn the_surfaces_repeat_every_two_pi() {
    let at = DVec3::new(0.3, 1.1, 2.4);
    for formula in tpms::SURFACES.map(|surface| surface.formula()) {
        for axis in DVec3::AXES {
            assert_near(formula.eval(at + axis * TAU), formula.eval(at), 1e-12);
        }
    }
}

fn random_formula(next: &mut impl FnMut() -> f64, depth: u32) -> String {
    let mut pick =
        |words: &'static str| words.split(' ').nth((next() * words.split(' ').count() as f64) as usize).unwrap();
    if depth == 0 {
        return pick("x y z x y z 0.5 2 3 (-2) (-1.5) 0").to_owned();
    }
    let shape = pick("f(a) f(a) g(a,b) (a)o(b) (a)o(b)");
    let f = pick("abs sign floor ceil round sqrt cbrt exp ln sin cos tan asin acos atan sinh cosh tanh -");
    let (g, o) = (pick("min max atan2 pow mod hypot"), pick("+ - * / ^"));
    let (a, b) = (random_formula(next, depth - 1), random_formula(next, depth - 1));
    let part = |c: char| {
        [('f', f), ('g', g), ('o', o), ('a', &a), ('b', &b)]
            .iter()
            .find(|p| p.0 == c)
            .map_or(c.to_string(), |p| p.1.to_owned())
    };
    shape.chars().map(part).collect()
}

/// Poles, undefined stretches and overflow all occur among these.
#[test]
fn every_evaluator_agrees_and_intervals_hold_every_value() {
    let mut next = random(5);
    let mut checked = 0;
    for round in 0..6000 {
        let text = random_formula(&mut next, 1 + round % 4);
        let Ok(formula) = Formula::parse(&text) else { continue };
        let mut point = || DVec3::new(next(), next(), next());
        let min = if round % 3 == 0 { (point() * 6.0 - 3.0).round() } else { point() * 6.0 - 3.0 };
        let max = min + point() * [0.1, 1.0, 5.0][round as usize / 4 % 3];
        let (range, mut sampler) = (formula.interval(&Bounds { min, max }), formula.sampler());
        let inner = min + (max - min) * point();
        let (xs, ys) = ([min.x, inner.x, max.x], [min.y, inner.y, max.y]);
        for z in [min.z, inner.z] {
            for (i, on_grid) in formula.eval_grid(&xs, &ys, z).into_iter().enumerate() {
                let at = DVec3::new(xs[i % 3], ys[i / 3], z);
                let value = formula.eval(at);
                for other in [on_grid, sampler.eval(at)] {
                    assert!(other == value || (other.is_nan() && value.is_nan()), "{text} at {at}");
                }
                let slack = if value.is_finite() { 1e-9 * (1.0 + value.abs()) } else { 0.0 };
                let held =
                    if value.is_nan() { range.gaps } else { range.low <= value + slack && value - slack <= range.high };
                assert!(held, "{text} is {value} at {at}, outside {range:?} for {min} to {max}");
            }
        }
        checked += 1;
    }
    assert!(checked > 4000);
}
