//! From the text of a formula to its tape, by recursive descent.
//!
//! ```text
//! formula = sum [("=" | "<" | ">") sum]
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/" | "%") signed}
//! signed  = ("+" | "-") signed | atom ["^" signed]
//! atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
//! ```

use std::f64::consts::{E, LN_2, LN_10, PI, TAU};

use super::tape::{Binary, Builder, Op, Slot, Unary};
use super::{FormulaError, MAX_DEPTH, MAX_LENGTH, MAX_OPERATIONS};
use crate::solid::tpms;
use crate::spelling::nearest_name;

const CONSTANTS: [(&str, f64); 4] = [("pi", PI), ("π", PI), ("tau", TAU), ("e", E)];

#[derive(Clone, Copy)]
enum Function {
    One(Unary),
    Two(Binary),
    /// Two or more values.
    Fold(Binary),
    /// A logarithm, given the natural logarithm of its base.
    Log(f64),
    Mod,
    Clamp,
    Hypot,
    Surface(&'static tpms::Surface),
}

/// How many values a function takes.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(in crate::solid) enum Arity {
    #[error("one value")]
    One,
    #[error("two values")]
    Two,
    #[error("two or more values")]
    TwoOrMore,
    #[error("three values")]
    Three,
}

impl Arity {
    /// None if formulas have no function of this name.
    pub fn of(name: &str) -> Option<Self> {
        Function::named(name).map(Function::arity)
    }

    pub fn allows(self, count: usize) -> bool {
        matches!((self, count), (Self::One, 1) | (Self::Two, 2) | (Self::TwoOrMore, 2..) | (Self::Three, 3))
    }
}

impl Function {
    fn named(name: &str) -> Option<Self> {
        let listed = FUNCTIONS.iter().find(|function| function.0 == name).map(|function| function.1);
        listed.or(tpms::named(name).map(Self::Surface))
    }

    fn arity(self) -> Arity {
        match self {
            Self::One(_) | Self::Log(_) => Arity::One,
            Self::Two(_) | Self::Mod => Arity::Two,
            Self::Fold(_) | Self::Hypot => Arity::TwoOrMore,
            Self::Clamp | Self::Surface(_) => Arity::Three,
        }
    }
}

const FUNCTIONS: [(&str, Function); 28] = [
    ("abs", Function::One(Unary::Abs)),
    ("sign", Function::One(Unary::Sign)),
    ("floor", Function::One(Unary::Floor)),
    ("ceil", Function::One(Unary::Ceil)),
    ("round", Function::One(Unary::Round)),
    ("sqrt", Function::One(Unary::Sqrt)),
    ("cbrt", Function::One(Unary::Cbrt)),
    ("exp", Function::One(Unary::Exp)),
    ("ln", Function::One(Unary::Ln)),
    ("log", Function::One(Unary::Ln)),
    ("log2", Function::Log(LN_2)),
    ("log10", Function::Log(LN_10)),
    ("sin", Function::One(Unary::Sin)),
    ("cos", Function::One(Unary::Cos)),
    ("tan", Function::One(Unary::Tan)),
    ("asin", Function::One(Unary::Asin)),
    ("acos", Function::One(Unary::Acos)),
    ("atan", Function::One(Unary::Atan)),
    ("sinh", Function::One(Unary::Sinh)),
    ("cosh", Function::One(Unary::Cosh)),
    ("tanh", Function::One(Unary::Tanh)),
    ("atan2", Function::Two(Binary::Atan2)),
    ("pow", Function::Two(Binary::Power)),
    ("min", Function::Fold(Binary::Min)),
    ("max", Function::Fold(Binary::Max)),
    ("mod", Function::Mod),
    ("clamp", Function::Clamp),
    ("hypot", Function::Hypot),
];

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Number(f64),
    /// In lower case.
    Name(String),
    Symbol(char),
    End,
}

#[derive(Clone, Debug)]
struct Token {
    kind: Kind,
    start: usize,
    end: usize,
}

impl Token {
    fn error(&self, message: impl Into<String>) -> FormulaError {
        FormulaError::at(self.start, self.end, message)
    }

    fn past_limit(&self, message: String) -> FormulaError {
        self.error(message).past_limit()
    }
}

pub(super) fn parse(text: &str, parameters: &[(String, f64)]) -> Result<Vec<Op>, FormulaError> {
    let mut tape = Builder::default();
    let axes = tape.axes();
    let mut parser = Parser { tokens: tokens(text)?, next: 0, depth: 0, tape, axes, parameters };
    if parser.peek().kind == Kind::End {
        return Err(parser.peek().error("the formula is empty"));
    }
    let mut result = parser.sum()?;
    if let Some(relation) = parser.accept(&['=', '<', '>']) {
        let right = parser.sum()?;
        let (less, more) = if relation == '>' { (right, result) } else { (result, right) };
        result = parser.tape.binary(Binary::Subtract, less, more);
    }
    if parser.peek().kind != Kind::End {
        return Err(parser.unexpected());
    }
    Ok(parser.tape.finish(result))
}

fn tokens(text: &str) -> Result<Vec<Token>, FormulaError> {
    let chars: Vec<char> = text.chars().take(MAX_LENGTH + 1).collect();
    if chars.len() > MAX_LENGTH {
        let token = Token { kind: Kind::End, start: MAX_LENGTH, end: MAX_LENGTH + 1 };
        return Err(token.past_limit(format!("the formula is longer than the limit of {MAX_LENGTH} characters")));
    }
    let peek = |at: usize| chars.get(at).copied().unwrap_or(' ');
    let run = |from: usize, fits: fn(&char) -> bool| from + chars[from..].iter().take_while(|&c| fits(c)).count();
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(&first) = chars.get(start) {
        let mut token = Token { kind: Kind::End, start, end: start + first.len_utf16() };
        match first {
            '0'..='9' | '.' => {
                token.end = run(start, |c| c.is_ascii_digit() || *c == '.');
                let digits = token.end + 1 + usize::from(matches!(peek(token.end + 1), '+' | '-'));
                if matches!(peek(token.end), 'e' | 'E') && peek(digits).is_ascii_digit() {
                    token.end = run(digits, char::is_ascii_digit);
                }
                let word: String = chars[start..token.end].iter().collect();
                let number = word.parse().ok().filter(|number: &f64| number.is_finite());
                token.kind = Kind::Number(number.ok_or_else(|| token.error("this is not a number"))?);
            }
            'a'..='z' | 'A'..='Z' | 'π' => {
                token.end = run(start + 1, |c| c.is_ascii_alphanumeric() || *c == '_');
                token.kind = Kind::Name(chars[start..token.end].iter().map(char::to_ascii_lowercase).collect());
            }
            '²' | '³' => {
                tokens.push(Token { kind: Kind::Symbol('^'), ..token });
                token.kind = Kind::Number(if first == '²' { 2.0 } else { 3.0 });
            }
            '*' if peek(start + 1) == '*' => (token.kind, token.end) = (Kind::Symbol('^'), start + 2),
            '<' | '>' if peek(start + 1) == '=' => (token.kind, token.end) = (Kind::Symbol(first), start + 2),
            '+' | '-' | '*' | '/' | '%' | '^' | '(' | ')' | ',' | '=' | '<' | '>' => token.kind = Kind::Symbol(first),
            '−' | '–' => token.kind = Kind::Symbol('-'),
            '×' | '·' => token.kind = Kind::Symbol('*'),
            '≤' => token.kind = Kind::Symbol('<'),
            '≥' => token.kind = Kind::Symbol('>'),
            _ if first.is_whitespace() => {}
            _ if first.is_control() => return Err(token.error("a formula cannot hold a control character")),
            _ => return Err(token.error(format!("\"{first}\" has no meaning in a formula"))),
        }
        start = token.end;
        if token.kind != Kind::End {
            tokens.push(token);
        }
    }
    tokens.push(Token { kind: Kind::End, start, end: start });
    Ok(tokens)
}

struct Parser<'a> {
    /// The last is `End`, and is never passed.
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
    tape: Builder,
    axes: [Slot; 3],
    parameters: &'a [(String, f64)],
}

impl Parser<'_> {
    fn peek(&self) -> &Token {
        &self.tokens[self.next]
    }

    fn accept(&mut self, symbols: &[char]) -> Option<char> {
        let Kind::Symbol(symbol) = self.peek().kind else { return None };
        symbols.contains(&symbol).then(|| {
            self.next += 1;
            symbol
        })
    }

    /// The error for a token that follows a complete value.
    fn unexpected(&self) -> FormulaError {
        self.peek().error(match self.peek().kind {
            Kind::Symbol(')') => "this bracket was never opened",
            Kind::Symbol(',') => "a comma only parts the values of a function; decimals take a point",
            Kind::Symbol('=' | '<' | '>') => "a formula can have only one =, < or >, outside all brackets",
            _ => "an operator is missing before this: write products with *, as in 2*x",
        })
    }

    fn sum(&mut self) -> Result<Slot, FormulaError> {
        let mut left = self.product()?;
        while let Some(symbol) = self.accept(&['+', '-']) {
            let right = self.product()?;
            left = self.tape.binary(if symbol == '+' { Binary::Add } else { Binary::Subtract }, left, right);
        }
        Ok(left)
    }

    fn product(&mut self) -> Result<Slot, FormulaError> {
        let mut left = self.signed()?;
        while let Some(symbol) = self.accept(&['*', '/', '%']) {
            let sign = self.tokens[self.next - 1].clone();
            let right = self.signed()?;
            left = match symbol {
                '*' => self.tape.binary(Binary::Multiply, left, right),
                _ if self.tape.value(right) == Some(0.0) => return Err(sign.error("this divides by zero")),
                '/' => self.tape.binary(Binary::Divide, left, right),
                _ => self.remainder(left, right),
            };
        }
        Ok(left)
    }

    fn signed(&mut self) -> Result<Slot, FormulaError> {
        if self.depth > MAX_DEPTH {
            return Err(self.peek().past_limit(format!("the formula nests deeper than the limit of {MAX_DEPTH}")));
        }
        if self.tape.len() > MAX_OPERATIONS {
            let message = format!("the formula has more than the limit of {MAX_OPERATIONS} operations");
            return Err(self.peek().past_limit(message));
        }
        self.depth += 1;
        let start = self.peek().start;
        let value = if let Some(sign) = self.accept(&['+', '-']) {
            let value = self.signed()?;
            if sign == '-' { self.tape.unary(Unary::Negate, value) } else { value }
        } else {
            let base = self.atom()?;
            if self.accept(&['^']).is_some() {
                let exponent = self.signed()?;
                self.tape.binary(Binary::Power, base, exponent)
            } else {
                base
            }
        };
        self.depth -= 1;
        if self.tape.value(value).is_some_and(|value| !value.is_finite()) {
            return Err(FormulaError { start, ..self.tokens[self.next - 1].error("this has no finite value") });
        }
        Ok(value)
    }

    fn atom(&mut self) -> Result<Slot, FormulaError> {
        let token = self.peek().clone();
        match &token.kind {
            Kind::End => Err(token.error("the formula ends where a value is needed")),
            Kind::Symbol('(') => {
                self.next += 1;
                let inner = self.sum()?;
                self.close(&token).map(|()| inner)
            }
            Kind::Symbol(symbol) => Err(token.error(format!("a value is needed before \"{symbol}\""))),
            Kind::Number(number) => {
                self.next += 1;
                Ok(self.tape.constant(*number))
            }
            Kind::Name(name) => {
                self.next += 1;
                self.named(name, &token)
            }
        }
    }

    fn close(&mut self, opening: &Token) -> Result<(), FormulaError> {
        match self.accept(&[')']) {
            Some(_) => Ok(()),
            None if self.peek().kind == Kind::End => Err(opening.error("this bracket is never closed")),
            None => Err(self.unexpected()),
        }
    }

    fn named(&mut self, name: &str, token: &Token) -> Result<Slot, FormulaError> {
        if let Some(axis) = ["x", "y", "z"].iter().position(|&axis| axis == name) {
            return Ok(self.axes[axis]);
        }
        let parameters = self.parameters.iter().map(|(name, value)| (name.as_str(), *value));
        if let Some((_, value)) = parameters.chain(CONSTANTS).find(|constant| constant.0 == name) {
            return Ok(self.tape.constant(value));
        }
        let function = Function::named(name).ok_or_else(|| unknown(name, token))?;
        let opening = self.peek().clone();
        let mut arguments = Vec::new();
        if self.accept(&['(']).is_some() {
            arguments.push(self.sum()?);
            while self.accept(&[',']).is_some() {
                arguments.push(self.sum()?);
            }
            self.close(&opening)?;
        } else if let Function::Surface(_) = function {
            arguments.extend(self.axes);
        }
        let end = self.tokens[self.next - 1].end;
        self.call(function, &arguments)
            .map_err(|wanted| FormulaError { end, ..token.error(format!("{name} takes {wanted} in brackets")) })
    }

    fn call(&mut self, function: Function, arguments: &[Slot]) -> Result<Slot, Arity> {
        let tape = &mut self.tape;
        Ok(match (function, arguments) {
            (Function::One(op), &[a]) => tape.unary(op, a),
            (Function::Log(base), &[a]) => {
                let (natural, base) = (tape.unary(Unary::Ln, a), tape.constant(base));
                tape.binary(Binary::Divide, natural, base)
            }
            (Function::Two(op), &[a, b]) => tape.binary(op, a, b),
            (Function::Mod, &[a, b]) => self.remainder(a, b),
            (Function::Fold(op), &[a, _, ..]) => arguments[1..].iter().fold(a, |a, &b| tape.binary(op, a, b)),
            (Function::Hypot, &[_, _, ..]) => {
                let sum = arguments.iter().fold(tape.constant(0.0), |sum, &a| {
                    let square = tape.unary(Unary::Square, a);
                    tape.binary(Binary::Add, sum, square)
                });
                tape.unary(Unary::Sqrt, sum)
            }
            (Function::Clamp, &[a, low, high]) => {
                // `max` alone, so that an undefined value stays undefined.
                let raised = tape.binary(Binary::Max, a, low);
                let [raised, high] = [raised, high].map(|slot| tape.unary(Unary::Negate, slot));
                let negated = tape.binary(Binary::Max, raised, high);
                tape.unary(Unary::Negate, negated)
            }
            (Function::Surface(surface), &[x, y, z]) => tape.call(&surface.formula().ops, [x, y, z]),
            _ => return Err(function.arity()),
        })
    }

    /// With the sign of `b`, so that a repeated pattern runs on through the origin.
    fn remainder(&mut self, a: Slot, b: Slot) -> Slot {
        let quotient = self.tape.binary(Binary::Divide, a, b);
        let times = self.tape.unary(Unary::Floor, quotient);
        let whole = self.tape.binary(Binary::Multiply, times, b);
        self.tape.binary(Binary::Subtract, a, whole)
    }
}

pub(in crate::solid) fn function_names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(|function| function.0).chain(tpms::SURFACES.iter().map(|surface| surface.name))
}

fn unknown(name: &str, token: &Token) -> FormulaError {
    let hint = match nearest_name(name, function_names()) {
        _ if name.chars().all(|c| "xyz".contains(c)) => "write products with *, as in x*y".to_owned(),
        Some(known) => format!("did you mean {known}?"),
        None => "the variables are x, y and z".to_owned(),
    };
    token.error(format!("unknown name \"{}\": {hint}", name.chars().take(40).collect::<String>()))
}
