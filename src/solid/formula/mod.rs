//! Formulas in x, y and z, evaluated at points, on grids and over boxes.
//!
//! A formula's solid is where it is negative. Where it is undefined it gives NaN, which is outside the solid;
//! at a pole it may give an infinity. Every way of evaluating gives the same number for the same point.

mod interval;
mod parse;
mod tape;

use glam::{DAffine3, DVec3};
use serde::{Deserialize, Serialize};

pub use interval::Interval;
pub(super) use parse::{Arity, function_names};
use tape::{Binary, Builder, Op, Slot, dependencies};

use super::Bounds;

/// The most characters in a formula.
pub const MAX_LENGTH: usize = 4000;
/// How deep brackets, signs and powers may nest.
pub const MAX_DEPTH: usize = 64;
/// The most operations in a formula, once named surfaces are written out.
pub const MAX_OPERATIONS: usize = 2000;

/// Formulas with up to this many operations are evaluated with no allocation.
const STACK_REGISTERS: usize = 64;

/// A compiled formula.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Formula {
    /// Never empty.
    ops: Vec<Op>,
}

/// What is wrong with a formula, and where. Places are counted in characters, from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[error("{message} (at character {})", .start + 1)]
pub struct FormulaError {
    pub message: String,
    pub start: usize,
    pub end: usize,
    #[serde(skip)]
    limit: bool,
}

impl FormulaError {
    pub(super) fn at(start: usize, end: usize, message: impl Into<String>) -> Self {
        Self { message: message.into(), start, end, limit: false }
    }

    pub(super) fn past_limit(self) -> Self {
        Self { limit: true, ..self }
    }

    /// The same fault, in no particular place.
    pub(super) fn unplaced(self) -> Self {
        Self { start: 0, end: 0, ..self }
    }

    /// The message, with the place if it has one.
    pub(crate) fn described(&self) -> String {
        if self.end > 0 { self.to_string() } else { self.message.clone() }
    }

    /// Whether the formula is only too long or too deeply nested.
    pub fn is_limit(&self) -> bool {
        self.limit
    }
}

impl Formula {
    /// Reads a formula. A relation such as `a = b` or `a < b` stands for `a - b`.
    ///
    /// ```
    /// let ball = isoslice::solid::formula::Formula::parse("x^2 + y^2 + z^2 = 400").unwrap();
    /// assert_eq!(ball.eval(glam::DVec3::new(0.0, 12.0, 16.0)), 0.0);
    /// ```
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        Self::parse_with(text, &[])
    }

    /// As [`Self::parse`], with further named numbers. Their names are in lower case, and hide built-in ones.
    pub fn parse_with(text: &str, parameters: &[(String, f64)]) -> Result<Self, FormulaError> {
        parse::parse(text, parameters).map(|ops| Self { ops })
    }

    /// Whether x, y and z each occur.
    pub fn uses(&self) -> [bool; 3] {
        [0, 1, 2].map(|axis| self.ops.contains(&Op::Axis(axis)))
    }

    /// The formula whose value at p is this one's at `map(p)`. What the map makes constant is worked out once.
    pub fn after(&self, map: &DAffine3) -> Self {
        let mut tape = Builder::default();
        let axes = tape.axes();
        let arguments = [0, 1, 2].map(|row| {
            let terms = axes.into_iter().zip(map.matrix3.row(row).to_array()).filter(|term| term.1 != 0.0);
            terms.fold(tape.constant(map.translation[row]), |sum, (axis, factor)| {
                let factor = tape.constant(factor);
                let term = tape.binary(Binary::Multiply, axis, factor);
                tape.binary(Binary::Add, sum, term)
            })
        });
        let result = tape.call(&self.ops, arguments);
        Self { ops: tape.finish(result) }
    }

    pub fn eval(&self, at: DVec3) -> f64 {
        let run = |registers: &mut [f64]| {
            for (slot, op) in self.ops.iter().enumerate() {
                registers[slot] = op.apply(&at.to_array(), registers);
            }
            registers[self.ops.len() - 1]
        };
        if self.ops.len() <= STACK_REGISTERS {
            run(&mut [0.0; STACK_REGISTERS])
        } else {
            run(&mut vec![0.0; self.ops.len()])
        }
    }

    /// The values on a grid at height `z`, row by row: that at `(xs[i], ys[j])` has index `j * xs.len() + i`.
    /// What depends on x alone or on y alone is worked out once for its column or row.
    pub fn eval_grid(&self, xs: &[f64], ys: &[f64], z: f64) -> Vec<f64> {
        let (width, axes) = (xs.len(), dependencies(&self.ops));
        let mut rows = vec![0.0; self.ops.len() * width];
        let mut first_column = vec![0.0; self.ops.len()];
        let mut values = Vec::with_capacity(width * ys.len());
        for (j, &y) in ys.iter().enumerate() {
            for (slot, &op) in self.ops.iter().enumerate().filter(|&(slot, _)| j == 0 || axes[slot] & 2 != 0) {
                let (earlier, rest) = rows.split_at_mut(slot * width);
                let (out, row) = (&mut rest[..width], |slot: Slot| &earlier[slot as usize * width..][..width]);
                match op {
                    _ if axes[slot] & 1 == 0 => {
                        first_column[slot] = op.apply(&[0.0, y, z], &first_column);
                        out.fill(first_column[slot]);
                    }
                    Op::Axis(_) | Op::Constant(_) => out.copy_from_slice(xs),
                    Op::Unary(op, a) => out.iter_mut().zip(row(a)).for_each(|(out, &a)| *out = op.apply(a)),
                    Op::Binary(op, a, b) => {
                        let places = out.iter_mut().zip(row(a).iter().zip(row(b)));
                        // With the choice outside the loop, the common cases are vectorised.
                        match op {
                            Binary::Add => places.for_each(|(out, (a, b))| *out = a + b),
                            Binary::Multiply => places.for_each(|(out, (a, b))| *out = a * b),
                            _ => places.for_each(|(out, (&a, &b))| *out = op.apply(a, b)),
                        }
                    }
                }
            }
            values.extend_from_slice(&rows[rows.len() - width..]);
        }
        values
    }

    /// A range that holds every value in the box.
    pub fn interval(&self, over: &Bounds) -> Interval {
        self.interval_with(over, &mut Vec::with_capacity(self.ops.len()))
    }

    fn interval_with(&self, over: &Bounds, ranges: &mut Vec<Interval>) -> Interval {
        ranges.clear();
        for op in &self.ops {
            ranges.push(match *op {
                Op::Axis(axis) => Interval::new(over.min[axis.into()], over.max[axis.into()]),
                Op::Constant(bits) => Interval::point(f64::from_bits(bits)),
                Op::Unary(op, a) => ranges[a as usize].unary(op),
                Op::Binary(op, a, b) => ranges[a as usize].binary(op, ranges[b as usize]),
            });
        }
        ranges[self.ops.len() - 1]
    }

    /// An evaluator for many points or boxes in turn.
    pub fn sampler(&self) -> Sampler {
        let axes = dependencies(&self.ops);
        let steps = |moved: usize| {
            let affected = self.ops.iter().enumerate().filter(|&(slot, _)| usize::from(axes[slot]) & moved != 0);
            affected.map(|(slot, &op)| (slot as Slot, op)).collect()
        };
        let mut registers = Vec::with_capacity(self.ops.len());
        for op in &self.ops {
            registers.push(op.apply(&[0.0; 3], &registers));
        }
        Sampler {
            formula: self.clone(),
            steps: std::array::from_fn(steps),
            at: [0.0; 3],
            registers,
            ranges: Vec::new(),
        }
    }
}

/// Evaluates a formula with no allocation, redoing only what depends on a coordinate that has changed.
#[derive(Clone, Debug)]
pub struct Sampler {
    formula: Formula,
    /// For each set of axes, as bits, the operations that depend on any of them.
    steps: [Vec<(Slot, Op)>; 8],
    at: [f64; 3],
    registers: Vec<f64>,
    ranges: Vec<Interval>,
}

impl PartialEq for Sampler {
    fn eq(&self, other: &Self) -> bool {
        self.formula == other.formula
    }
}

impl Sampler {
    pub fn eval(&mut self, at: DVec3) -> f64 {
        let at = at.to_array();
        let moved = |axis: usize| usize::from(at[axis].to_bits() != self.at[axis].to_bits()) << axis;
        for &(slot, op) in &self.steps[moved(0) | moved(1) | moved(2)] {
            self.registers[slot as usize] = op.apply(&at, &self.registers);
        }
        self.at = at;
        self.registers[self.registers.len() - 1]
    }

    /// As [`Formula::interval`].
    pub fn interval(&mut self, over: &Bounds) -> Interval {
        self.formula.interval_with(over, &mut self.ranges)
    }
}
