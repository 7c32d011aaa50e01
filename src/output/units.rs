//! The whole numbers that G-code is written in, each a type of its own.
//!
//! | Type | One unit is | Written as |
//! |---|---|---|
//! | [`Microns`] | 0.001 mm along an axis | `X12.345` |
//! | [`Filament`] | 0.00001 mm of filament | `E0.12345` |
//! | [`Feed`] | 1 mm/min | `F1800` |
//! | [`Acceleration`] | 1 mm/s² | `M204 S1000` |
//!
//! A value is rounded once, when it enters one of these. So what is checked and timed is what the firmware will read.
//! A bare `f64` beside them is in millimetres and seconds.

use std::fmt;
use std::ops::{Add, Neg, Sub};

use serde::{Deserialize, Serialize};

use super::number::round;
use crate::geom::from_mm;

/// A coordinate or a length along one of the printer's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Microns(pub i32);

impl Microns {
    pub const ZERO: Self = Self(0);
    pub const PER_MM: i32 = 1000;

    /// The nearest to a coordinate of the plane's fixed-point geometry. Halves go up.
    #[inline(always)]
    pub fn from_fixed_point(units: i32) -> Self {
        const BITS: u32 = 16;
        debug_assert_eq!(from_mm(1.0), 1 << BITS);
        Self(((i64::from(units) * i64::from(Self::PER_MM) + (1 << (BITS - 1))) >> BITS) as i32)
    }
}

#[inline(always)]
pub fn microns(mm: f64) -> Microns {
    Microns(round(mm * f64::from(Microns::PER_MM)))
}

#[inline(always)]
pub fn mm(length: Microns) -> f64 {
    f64::from(length.0) * (1.0 / f64::from(Microns::PER_MM))
}

/// A length of filament: pushed if it is positive, retracted if it is negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Filament(pub i32);

impl Filament {
    pub const ZERO: Self = Self(0);
    /// A bead takes some thirty times less filament than its own length, so E has two more places than X and Y.
    pub const PER_MM: f64 = 1e5;

    #[inline(always)]
    pub fn mm(self) -> f64 {
        f64::from(self.0) / Self::PER_MM
    }
}

impl From<Microns> for Filament {
    fn from(length: Microns) -> Self {
        Self(length.0 * (Self::PER_MM as i32 / Microns::PER_MM))
    }
}

/// A feed rate. It is never 0, for which a firmware would keep the rate before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Feed(pub u32);

impl Feed {
    pub const SECONDS_PER_MINUTE: f64 = 60.0;

    /// In mm/s.
    #[inline(always)]
    pub fn speed(self) -> f64 {
        f64::from(self.0) * (1.0 / Self::SECONDS_PER_MINUTE)
    }

    /// How long `length` mm take at this rate.
    #[inline(always)]
    pub fn seconds_for(self, length: f64) -> f64 {
        length * Self::SECONDS_PER_MINUTE / f64::from(self.0)
    }
}

/// The feed rate for a speed in mm/s. It is rounded down, so that it keeps within any limit that the speed did.
#[inline(always)]
pub fn feed(speed: f64) -> Feed {
    // 4.1 × 60 comes to 245.99999999999997, and is meant as 246.
    const FLOAT_ERROR: f64 = 1e-6;
    Feed(((speed * Feed::SECONDS_PER_MINUTE + FLOAT_ERROR) as u32).max(1))
}

impl fmt::Display for Feed {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// The acceleration that a move asks of the firmware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Acceleration(pub u32);

impl Acceleration {
    /// The move asks for none: one was set for the whole layer, before it.
    pub const OF_LAYER: Self = Self(0);
}

macro_rules! signed_arithmetic {
    ($($unit:ident),+) => {$(
        impl Add for $unit {
            type Output = Self;

            #[inline(always)]
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl Sub for $unit {
            type Output = Self;

            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Neg for $unit {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }
    )+};
}

signed_arithmetic!(Microns, Filament);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_unit_rounds_as_it_says() {
        assert_eq!([1.2344, 1.2346, -1.2346].map(microns), [1234, 1235, -1235].map(Microns));
        assert_eq!([12.3456, -0.0014].map(|mm| Microns::from_fixed_point(from_mm(mm))), [12346, -1].map(Microns));
        assert_eq!([4.1, 29.999, 0.0].map(feed), [246, 1799, 1].map(Feed));
        assert_eq!(Feed(1800).seconds_for(15.0), 0.5);
        assert_eq!(Filament::from(microns(0.8)), Filament(80_000));
    }
}
