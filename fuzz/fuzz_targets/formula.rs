//! The formula parser, and each way of evaluating what it accepts.

#![no_main]

use glam::DVec3;
use isoslice::solid::Bounds;
use isoslice::solid::formula::Formula;

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Formula::parse(text) {
        Ok(formula) => {
            formula.eval(DVec3::new(0.5, -1.25, 3.0));
            formula.eval_grid(&[-1.0, 0.0, 2.0], &[0.0, 1e9], 0.0);
            formula.interval(&Bounds { min: DVec3::splat(-2.0), max: DVec3::new(0.0, 1.0, 40.0) });
        }
        Err(error) => assert!(error.start <= error.end && error.end <= text.len() + 1, "{error:?}"),
    }
});
