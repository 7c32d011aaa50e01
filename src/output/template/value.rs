//! What an expression gives, and why it may give nothing.

use std::cmp::Ordering;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A setting that is left to another, and whatever is read in a branch that is not taken.
    Nil,
    Switch(bool),
    Whole(i32),
    /// Always finite.
    Real(f64),
    Text(String),
    /// A regular expression.
    Pattern(String),
    /// Its items are never lists.
    List(Vec<Value>),
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("unknown placeholder {0}")]
    Unknown(String),
    #[error("unknown function {0}")]
    UnknownFunction(String),
    #[error("{0} is missing")]
    Missing(&'static str),
    #[error("{0} is needed")]
    Needs(&'static str),
    #[error("{0} has no {{if}} before it")]
    Stray(&'static str),
    #[error("wrong arguments for {0}")]
    Arguments(String),
    #[error("division by zero")]
    DivisionByZero,
    #[error("a number is too large")]
    Overflow,
    #[error("a regular expression cannot be read")]
    Pattern,
    #[error("{0}")]
    Limit(&'static str),
}

/// As many as PrusaSlicer writes.
const SIGNIFICANT_DIGITS: usize = 6;

impl Value {
    pub fn real(number: f64) -> Result<Self, Fault> {
        // No firmware reads more, and the text of a number stays short.
        if number.abs() < 1e15 { Ok(Self::Real(number)) } else { Err(Fault::Overflow) }
    }

    pub fn whole(number: f64) -> Result<Self, Fault> {
        if number.abs() <= i32::MAX.into() { Ok(Self::Whole(number as i32)) } else { Err(Fault::Overflow) }
    }

    /// A list by extruder stands for its first item.
    pub fn single(&self) -> &Self {
        match self {
            Self::List(items) => items.first().unwrap_or(&Self::Nil),
            other => other,
        }
    }

    pub fn is_whole(&self) -> bool {
        matches!(self.single(), Self::Whole(_) | Self::Switch(_))
    }

    pub fn number(&self) -> Result<f64, Fault> {
        match *self.single() {
            Self::Switch(on) => Ok(u8::from(on).into()),
            Self::Whole(number) => Ok(number.into()),
            Self::Real(number) => Ok(number),
            _ => Err(Fault::Needs("a number")),
        }
    }

    /// Other slicers' files do not tell a switch from a number, so any number is a condition.
    pub fn truth(&self) -> Result<bool, Fault> {
        self.number().map(|number| number != 0.0).map_err(|_| Fault::Needs("a condition"))
    }

    /// As it is written into the code. A number never has an exponent.
    pub fn text(&self) -> Result<String, Fault> {
        Ok(match self.single() {
            Self::Switch(on) => on.to_string(),
            Self::Whole(number) => number.to_string(),
            Self::Real(number) => significant(*number),
            Self::Text(text) => text.clone(),
            _ => return Err(Fault::Needs("a value")),
        })
    }

    /// The work of copying it.
    pub fn size(&self) -> usize {
        match self {
            Self::Text(text) | Self::Pattern(text) => 1 + text.len(),
            Self::List(items) => 1 + items.iter().map(|item| size_of::<Self>() + item.size()).sum::<usize>(),
            _ => 1,
        }
    }

    /// Numbers that only rounding parts are equal. Beside a text, anything is compared as text.
    pub fn compare(&self, other: &Self) -> Result<Ordering, Fault> {
        if matches!(self.single(), Self::Text(_)) || matches!(other.single(), Self::Text(_)) {
            return Ok(self.text()?.cmp(&other.text()?));
        }
        let (a, b) = (self.number()?, other.number()?);
        Ok(if (a - b).abs() < 1e-8 { Ordering::Equal } else { a.total_cmp(&b) })
    }

    /// One of `+ - * / %`. Whole numbers give a whole number, and `+` joins texts.
    pub fn combine(&self, operator: &str, other: &Self) -> Result<Self, Fault> {
        if operator == "+" && [self, other].iter().any(|value| matches!(value.single(), Self::Text(_))) {
            return Ok(Self::Text(self.text()? + &other.text()?));
        }
        let (a, b) = (self.number()?, other.number()?);
        let result = match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            _ if b == 0.0 => return Err(Fault::DivisionByZero),
            "/" => a / b,
            _ => libm::fmod(a, b),
        };
        if self.is_whole() && other.is_whole() { Self::whole(result) } else { Self::real(result) }
    }
}

fn significant(number: f64) -> String {
    let (mut decimals, mut bound) = (SIGNIFICANT_DIGITS + 4, 1e-4);
    while decimals > 0 && number.abs() >= bound {
        (decimals, bound) = (decimals - 1, bound * 10.0);
    }
    let text = format!("{number:.decimals$}");
    let text = if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.to_owned()
}
