//! The flat list of operations that a formula compiles to. Each reads only earlier ones, and the last is the result.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// The place of an operation on the tape, and of its result among the registers.
pub(super) type Slot = u32;

/// Whole powers up to this are multiplied out, which is faster than `pow` and gives tighter intervals.
const MAX_WHOLE_POWER: f64 = 64.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Op {
    /// x, y or z.
    Axis(u8),
    /// The bits of a number.
    Constant(u64),
    Unary(Unary, Slot),
    Binary(Binary, Slot, Slot),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Unary {
    Negate,
    Abs,
    Sign,
    Floor,
    Ceil,
    Round,
    Square,
    WholePower(u8),
    Sqrt,
    Cbrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Atan2,
}

impl Unary {
    pub(super) fn apply(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
            Self::Round => a.round(),
            Self::Square => a * a,
            Self::WholePower(n) => (0..n).fold(1.0, |product, _| product * a),
            Self::Sqrt => a.sqrt(),
            Self::Cbrt => libm::cbrt(a),
            Self::Exp => libm::exp(a),
            Self::Ln => libm::log(a),
            Self::Sin => libm::sin(a),
            Self::Cos => libm::cos(a),
            Self::Tan => libm::tan(a),
            Self::Asin => libm::asin(a),
            Self::Acos => libm::acos(a),
            Self::Atan => libm::atan(a),
            Self::Sinh => libm::sinh(a),
            Self::Cosh => libm::cosh(a),
            Self::Tanh => libm::tanh(a),
        }
    }
}

impl Binary {
    /// An undefined value is outside the solid. So `min`, a union, passes over it, and `max` keeps it.
    #[inline]
    pub(super) fn apply(self, a: f64, b: f64) -> f64 {
        let either = |first: bool| if first { a } else { b };
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Power => libm::pow(a, b),
            Self::Min => either(a < b || b.is_nan()),
            Self::Max => either(a > b || a.is_nan()),
            Self::Atan2 => libm::atan2(a, b),
        }
    }
}

impl Op {
    /// The result at the point `at`, given those of the earlier operations.
    #[inline]
    pub(super) fn apply(self, at: &[f64; 3], registers: &[f64]) -> f64 {
        match self {
            Self::Axis(axis) => at[usize::from(axis)],
            Self::Constant(bits) => f64::from_bits(bits),
            Self::Unary(op, a) => op.apply(registers[a as usize]),
            Self::Binary(op, a, b) => op.apply(registers[a as usize], registers[b as usize]),
        }
    }

    fn with_inputs(self, mut new: impl FnMut(Slot) -> Slot) -> Self {
        match self {
            Self::Axis(_) | Self::Constant(_) => self,
            Self::Unary(op, a) => Self::Unary(op, new(a)),
            Self::Binary(op, a, b) => Self::Binary(op, new(a), new(b)),
        }
    }
}

/// For each operation, the axes that it depends on: x is bit 0, y bit 1 and z bit 2.
pub(super) fn dependencies(ops: &[Op]) -> Vec<u8> {
    let mut axes: Vec<u8> = Vec::with_capacity(ops.len());
    for op in ops {
        axes.push(match *op {
            Op::Axis(axis) => 1 << axis,
            Op::Constant(_) => 0,
            Op::Unary(_, a) => axes[a as usize],
            Op::Binary(_, a, b) => axes[a as usize] | axes[b as usize],
        });
    }
    axes
}

/// Writes a tape, working out what is constant and sharing what is repeated.
#[derive(Default)]
pub(super) struct Builder {
    ops: Vec<Op>,
    known: FxHashMap<Op, Slot>,
}

impl Builder {
    pub(super) fn len(&self) -> usize {
        self.ops.len()
    }

    pub(super) fn axes(&mut self) -> [Slot; 3] {
        [0, 1, 2].map(|axis| self.push(Op::Axis(axis)))
    }

    pub(super) fn constant(&mut self, value: f64) -> Slot {
        // Platforms differ in the bits of the NaN that they make.
        self.push(Op::Constant(if value.is_nan() { f64::NAN } else { value }.to_bits()))
    }

    pub(super) fn value(&self, slot: Slot) -> Option<f64> {
        if let Op::Constant(bits) = self.ops[slot as usize] { Some(f64::from_bits(bits)) } else { None }
    }

    pub(super) fn unary(&mut self, op: Unary, a: Slot) -> Slot {
        match self.value(a) {
            Some(a) => self.constant(op.apply(a)),
            None => self.push(Op::Unary(op, a)),
        }
    }

    pub(super) fn binary(&mut self, op: Binary, a: Slot, b: Slot) -> Slot {
        match (op, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.constant(op.apply(a, b)),
            (Binary::Add, Some(0.0), _) | (Binary::Multiply, Some(1.0), _) => b,
            (Binary::Add | Binary::Subtract, _, Some(0.0))
            | (Binary::Multiply | Binary::Divide | Binary::Power, _, Some(1.0)) => a,
            (Binary::Power, _, Some(2.0)) => self.unary(Unary::Square, a),
            (Binary::Power, _, Some(n)) if n.fract() == 0.0 && (1.0..=MAX_WHOLE_POWER).contains(&n.abs()) => {
                let (one, power) = (self.constant(1.0), self.unary(Unary::WholePower(n.abs() as u8), a));
                if n < 0.0 { self.binary(Binary::Divide, one, power) } else { power }
            }
            (Binary::Multiply, ..) if a == b => self.unary(Unary::Square, a),
            _ => self.push(Op::Binary(op, a, b)),
        }
    }

    /// Writes out another tape with `arguments` in place of x, y and z.
    pub(super) fn call(&mut self, ops: &[Op], arguments: [Slot; 3]) -> Slot {
        let mut slots: Vec<Slot> = Vec::with_capacity(ops.len());
        for op in ops {
            slots.push(match op.with_inputs(|slot| slots[slot as usize]) {
                Op::Axis(axis) => arguments[usize::from(axis)],
                constant @ Op::Constant(_) => self.push(constant),
                Op::Unary(op, a) => self.unary(op, a),
                Op::Binary(op, a, b) => self.binary(op, a, b),
            });
        }
        slots[ops.len() - 1]
    }

    /// The operations that `result` needs, ending with it.
    pub(super) fn finish(self, result: Slot) -> Vec<Op> {
        let mut needed = vec![false; result as usize + 1];
        needed[result as usize] = true;
        for slot in (0..needed.len()).rev() {
            if needed[slot] {
                self.ops[slot].with_inputs(|input| {
                    needed[input as usize] = true;
                    input
                });
            }
        }
        let (mut tape, mut moved_to) = (Vec::new(), Vec::with_capacity(needed.len()));
        for (op, needed) in self.ops.into_iter().zip(needed) {
            moved_to.push(tape.len() as Slot);
            if needed {
                tape.push(op.with_inputs(|slot| moved_to[slot as usize]));
            }
        }
        tape
    }

    fn push(&mut self, op: Op) -> Slot {
        *self.known.entry(op).or_insert_with(|| {
            self.ops.push(op);
            self.ops.len() as Slot - 1
        })
    }
}
