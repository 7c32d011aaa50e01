//! Whole-number positions on square and cubic lattices.

use std::ops::{Add, Mul, Neg, Sub};

use glam::{DVec2, DVec3};

/// Declares a position, which also serves as a step, with its arithmetic.
macro_rules! node {
    ($(#[$doc:meta])* $name:ident as $real:ident { $($axis:ident),+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) struct $name { $(pub $axis: i32,)+ }

        impl $name {
            pub const ZERO: Self = Self { $($axis: 0,)+ };

            pub const fn new($($axis: i32),+) -> Self {
                Self { $($axis,)+ }
            }

            #[inline]
            pub fn real(self) -> $real {
                $real::new($(f64::from(self.$axis)),+)
            }

            /// Whether every coordinate is from 0 up to, but not including, `side`.
            #[inline]
            pub fn is_within(self, side: i32) -> bool {
                $((0..side).contains(&self.$axis))&&+
            }
        }

        impl Add for $name {
            type Output = Self;
            #[inline]
            fn add(self, other: Self) -> Self {
                Self { $($axis: self.$axis + other.$axis,)+ }
            }
        }

        impl Sub for $name {
            type Output = Self;
            #[inline]
            fn sub(self, other: Self) -> Self {
                Self { $($axis: self.$axis - other.$axis,)+ }
            }
        }

        impl Neg for $name {
            type Output = Self;
            #[inline]
            fn neg(self) -> Self {
                Self { $($axis: -self.$axis,)+ }
            }
        }

        impl Mul<i32> for $name {
            type Output = Self;
            #[inline]
            fn mul(self, factor: i32) -> Self {
                Self { $($axis: self.$axis * factor,)+ }
            }
        }
    };
}

node! {
    /// A position on a square lattice.
    Node2 as DVec2 { x, y }
}

node! {
    /// A position on a cubic lattice.
    Node3 as DVec3 { x, y, z }
}

impl Node2 {
    pub const X: Self = Self::new(1, 0);
    pub const Y: Self = Self::new(0, 1);

    /// A quarter turn to the left.
    #[inline]
    pub fn perp(self) -> Self {
        Self::new(-self.y, self.x)
    }

    /// The lesser of each coordinate.
    #[inline]
    pub fn min(self, other: Self) -> Self {
        Self::new(self.x.min(other.x), self.y.min(other.y))
    }
}

impl Node3 {
    pub const AXES: [Self; 3] = [Self::new(1, 0, 0), Self::new(0, 1, 0), Self::new(0, 0, 1)];
}
