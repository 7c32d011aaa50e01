//! A clause: one equation, one inequality, or a chain of them such as `0 < t < 1`.

use super::expr::{Expr, TUPLE};
use super::{AXES, RADII, Result};

/// Expressions, with one of `= < >` between each and the next.
#[derive(Clone, Debug)]
pub(super) struct Clause {
    pub sides: Vec<Expr>,
    pub signs: Vec<char>,
}

/// A letter that is declared as a function, as in `f(x, y) =`, and its variables.
pub(super) type Head = (String, Vec<String>);

/// One relation of a clause. In an inequality the lesser side is first.
#[derive(Clone, Copy)]
pub(super) struct Relation<'a> {
    sides: [&'a Expr; 2],
    pub is_equation: bool,
}

impl Relation<'_> {
    /// The first side less the second.
    pub fn difference(self) -> Expr {
        self.sides[0].clone().with('-', self.sides[1].clone())
    }

    /// Whether it speaks of numbers alone, as `a > 0` does once `a` has its value.
    pub fn is_constant(self) -> bool {
        self.sides.iter().all(|side| side.is_constant())
    }

    /// The number that it sets as the lower end (0) or the upper end (1) of a variable.
    pub fn end_of(self, variable: &str, end: usize) -> Option<f64> {
        (!self.is_equation && self.sides[1 - end].name() == Some(variable)).then(|| self.sides[end].value())?
    }
}

impl Clause {
    pub fn equation(left: Expr, right: Expr) -> Self {
        Self { sides: vec![left, right], signs: vec!['='] }
    }

    pub fn has(&self, letter: &str) -> bool {
        self.sides.iter().any(|side| side.has(letter))
    }

    pub fn give(&mut self, meanings: &[(String, Expr)]) -> Result<()> {
        self.sides.iter_mut().try_for_each(|side| side.given(meanings).map(|given| *side = given))
    }

    /// The letter and its value, if it says `letter = value` or `value = letter` and the value lacks that letter.
    pub fn solved(&self, fits: impl Fn(&str) -> bool) -> Option<(&str, &Expr)> {
        let ([a, b], ['=']) = (&self.sides[..], &self.signs[..]) else { return None };
        let both = [(a, b), (b, a)].into_iter().filter_map(|(one, other)| Some((one.name()?, other)));
        both.into_iter().find(|(letter, value)| fits(letter) && !value.has(letter))
    }

    pub fn relations(&self) -> impl Iterator<Item = Relation<'_>> {
        self.sides.windows(2).zip(&self.signs).map(|(pair, &sign)| {
            let lesser = usize::from(sign == '>');
            Relation { sides: [&pair[lesser], &pair[1 - lesser]], is_equation: sign == '=' }
        })
    }

    /// Whether it holds this letter between two others, as a range does.
    pub fn is_range_of(&self, letter: &str) -> bool {
        matches!(&self.sides[..], [_, middle, _] if middle.name() == Some(letter))
    }

    pub fn written(&self) -> String {
        let rest = self.signs.iter().zip(&self.sides[1..]);
        rest.fold(self.sides[0].written(true), |text, (sign, side)| format!("{text} {sign} {}", side.written(true)))
    }

    /// As plain equations: a bare expression, or a function's, is the one that a textbook would draw for it.
    pub fn explicit(mut self, heads: &[Head], is_used: impl Fn(&str) -> bool) -> Vec<Self> {
        if let Some(Expr::Call(TUPLE, point)) = self.sides.last().filter(|_| !self.signs.contains(&'<'))
            && point.len() <= AXES.len()
        {
            return AXES
                .iter()
                .zip(point)
                .map(|(axis, value)| Self::equation(Expr::letter(axis), value.clone()))
                .collect();
        }
        let is_function = |name: &str| !AXES.contains(&name) && !RADII.contains(&name) && !is_used(name);
        let head = |side: &Expr| heads.iter().find(|head| side.name() == Some(&head.0) && is_function(&head.0));
        let mut variables: &[String] = &[];
        if let Some((at, head)) = self.sides.iter().enumerate().find_map(|(at, side)| Some((at, head(side)?)))
            && at < self.signs.len()
        {
            self.sides.remove(at);
            self.signs.remove(at);
            variables = &head.1;
        }
        if let [value] = &self.sides[..] {
            return vec![match variables {
                [only] if only == "x" => Self::equation(Expr::letter("y"), value.clone()),
                _ if variables.len() > 2 || value.has("z") => Self::equation(value.clone(), Expr::Number(0.0)),
                _ => Self::equation(Expr::letter("z"), value.clone()),
            }];
        }
        vec![self]
    }
}
