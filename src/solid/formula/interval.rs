//! Interval arithmetic: a range that holds every value of a formula over a box.
//!
//! Ends are rounded to nearest, not outwards, so a range can be short by a few units in the last place.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::tape::{Binary, Unary};

/// The values from `low` to `high`, either of which may be infinite. With `low > high` there are none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
    /// Whether the value may also be undefined (NaN) somewhere.
    pub gaps: bool,
}

impl Interval {
    const UNKNOWN: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY, gaps: true };
    const UNDEFINED: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY, gaps: true };

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high, gaps: false }
    }

    pub(super) fn point(value: f64) -> Self {
        if value.is_nan() { Self::UNDEFINED } else { Self::new(value, value) }
    }

    fn is_undefined(self) -> bool {
        self.low > self.high
    }

    fn holds(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    fn is_finite(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    /// Whether it holds `phase` plus some whole number of periods.
    fn holds_phase(self, phase: f64, period: f64) -> bool {
        ((self.low - phase) / period).ceil() <= (self.high - phase) / period
    }

    /// The part inside a function's domain.
    fn within(self, low: f64, high: f64) -> Self {
        let gaps = self.gaps || self.low < low || self.high > high;
        Self { low: self.low.max(low), high: self.high.min(high), gaps }
    }

    /// The range of a function whose extremes are among these values.
    #[inline]
    fn spanning<const N: usize>(values: [f64; N], gaps: bool) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return Self::UNKNOWN;
        }
        let widen = |(low, high): (f64, f64), v: f64| (if v < low { v } else { low }, if v > high { v } else { high });
        let (low, high) = values.into_iter().fold((values[0], values[0]), widen);
        Self { low, high, gaps }
    }

    fn magnitude(self) -> Self {
        Self { low: self.low.max(-self.high).max(0.0), high: self.high.max(-self.low), ..self }
    }

    pub(super) fn unary(self, op: Unary) -> Self {
        // What is left of the argument after this is a stretch on which the function is monotonic.
        let a = match op {
            Unary::Abs | Unary::Square | Unary::Cosh => self.magnitude(),
            Unary::WholePower(n) if n % 2 == 0 => self.magnitude(),
            Unary::Sqrt | Unary::Ln => self.within(0.0, f64::INFINITY),
            Unary::Asin | Unary::Acos => self.within(-1.0, 1.0),
            _ => self,
        };
        if a.is_undefined() {
            return Self::UNDEFINED;
        }
        let ends = || Self::spanning([op.apply(a.low), op.apply(a.high)], a.gaps);
        match op {
            Unary::Sin | Unary::Cos => {
                let crest = if op == Unary::Sin { FRAC_PI_2 } else { 0.0 };
                let whole = Self { low: -1.0, high: 1.0, gaps: a.gaps || !a.is_finite() };
                match (a.holds_phase(crest + PI, TAU), a.holds_phase(crest, TAU)) {
                    (true, true) => whole,
                    (true, false) => Self { low: -1.0, ..ends() },
                    (false, true) => Self { high: 1.0, ..ends() },
                    (false, false) => ends(),
                }
            }
            Unary::Tan if a.holds_phase(FRAC_PI_2, PI) => Self::UNKNOWN,
            _ => ends(),
        }
    }

    pub(super) fn binary(self, op: Binary, b: Self) -> Self {
        let a = self;
        if op == Binary::Min {
            // Where one side is undefined, the other is the result.
            let high = match (a.gaps, b.gaps) {
                (false, false) => a.high.min(b.high),
                (false, true) => a.high,
                (true, false) => b.high,
                (true, true) => a.high.max(b.high),
            };
            return Self { low: a.low.min(b.low), high, gaps: a.gaps && b.gaps };
        }
        if a.is_undefined() || b.is_undefined() {
            return Self::UNDEFINED;
        }
        let gaps = a.gaps || b.gaps;
        // Infinities can cancel, or meet a zero.
        let risky = gaps || !a.is_finite() || !b.is_finite();
        let corners = |a: Self, gaps: bool| {
            let values = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
            Self::spanning(values.map(|(a, b)| op.apply(a, b)), gaps)
        };
        match op {
            Binary::Add => Self::spanning([a.low + b.low, a.high + b.high], risky),
            Binary::Subtract => Self::spanning([a.low - b.high, a.high - b.low], risky),
            Binary::Divide if b.holds(0.0) => Self::UNKNOWN,
            Binary::Multiply | Binary::Divide => corners(a, risky),
            Binary::Power if a.low > 0.0 || (a.low == 0.0 && b.low > 0.0) => corners(a, gaps),
            Binary::Power if b.low == b.high && b.low.fract().abs() > 0.0 && a.is_finite() => {
                let a = a.within(0.0, f64::INFINITY);
                if a.is_undefined() { Self::UNDEFINED } else { corners(a, true) }
            }
            Binary::Power => Self::UNKNOWN,
            Binary::Atan2 if a.holds(0.0) && b.low <= 0.0 => Self { low: -PI, high: PI, gaps },
            Binary::Atan2 => corners(a, gaps),
            Binary::Min | Binary::Max => Self { low: a.low.max(b.low), high: a.high.max(b.high), gaps },
        }
    }
}
