//! An expression as a tree. Written out, it shows the user how it was read, and is a plain formula to compile.

use glam::DVec3;

use crate::solid::Bounds;
use crate::solid::formula::{Formula, FormulaError, MAX_LENGTH};

/// Functions with no name in the text. The first value of each is the degree, or the base.
pub(super) const ROOT: &str = "root";
pub(super) const LOG_TO_BASE: &str = "log_base";
/// The coordinates of a point, in brackets.
pub(super) const TUPLE: &str = "";

/// The odd denominators that are looked for in a power, under which a negative number has a real root.
const ODD_ROOTS: [f64; 4] = [3.0, 5.0, 7.0, 9.0];

/// An identity is tried at the corners of this box, which has no symmetry, at each of these scales.
const TRIAL_BOX: Bounds = Bounds { min: DVec3::new(-0.83, -0.61, -0.47), max: DVec3::new(0.59, 0.71, 0.97) };
const TRIAL_SCALES: [f64; 5] = [1e-4, 1e-2, 1.0, 1e2, 1e4];

/// Terms cancel if no more than this share of their size is left.
const CANCELLED: f64 = 1e-13;

/// Functions that are one over another.
const RECIPROCALS: [(&str, &str); 6] =
    [("sec", "cos"), ("csc", "sin"), ("cot", "tan"), ("sech", "cosh"), ("csch", "sinh"), ("coth", "tanh")];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    Number(f64),
    Letter(String),
    /// By its sign, one of `+ - * / % ^`, and two values. `-` may have one.
    Operation(char, Vec<Expr>),
    Call(&'static str, Vec<Expr>),
}

/// Letters, each with what it stands for. The first of a name counts.
pub(crate) type Meanings = Vec<(String, Expr)>;

impl Expr {
    pub fn letter(name: &str) -> Self {
        Self::Letter(name.to_owned())
    }

    pub fn with(self, sign: char, other: Self) -> Self {
        Self::Operation(sign, vec![self, other])
    }

    pub fn negated(self) -> Self {
        Self::Operation('-', vec![self])
    }

    pub fn under(self, function: &'static str) -> Self {
        Self::Call(function, vec![self])
    }

    /// What is negative where all of them are. None if there are none.
    pub fn all(conditions: &[Self]) -> Option<Self> {
        if conditions.len() > 1 { Some(Self::Call("max", conditions.to_vec())) } else { conditions.first().cloned() }
    }

    pub fn name(&self) -> Option<&str> {
        if let Self::Letter(name) = self { Some(name) } else { None }
    }

    fn parts(&self) -> &[Self] {
        if let Self::Operation(_, parts) | Self::Call(_, parts) = self { parts } else { &[] }
    }

    /// Itself and all that is within it.
    pub fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || waiting.pop().inspect(|node| waiting.extend(node.parts().iter().rev())))
    }

    pub fn letters(&self) -> impl Iterator<Item = &str> {
        self.nodes().filter_map(Self::name)
    }

    pub fn has(&self, letter: &str) -> bool {
        self.letters().any(|own| own == letter)
    }

    /// The values that it takes a sine, a cosine or a tangent of.
    pub fn angles(&self) -> impl Iterator<Item = &Self> {
        self.nodes().filter(|node| matches!(node, Self::Call("sin" | "cos" | "tan", _))).flat_map(Self::parts)
    }

    /// With `change` made to each node, from the leaves up.
    fn rebuilt(&self, change: &mut dyn FnMut(Self) -> Self) -> Self {
        let parts = self.parts().iter().map(|part| part.rebuilt(change)).collect();
        change(match self {
            Self::Operation(sign, _) => Self::Operation(*sign, parts),
            Self::Call(name, _) => Self::Call(name, parts),
            leaf => leaf.clone(),
        })
    }

    /// With each letter replaced, once, by its meaning.
    pub fn given(&self, meanings: &[(String, Self)]) -> Result<Self, FormulaError> {
        let meaning = |letter: &str| meanings.iter().find(|known| known.0 == letter).map(|known| &known.1);
        let added: usize = self.letters().filter_map(meaning).map(|meaning| meaning.nodes().count() - 1).sum();
        if self.nodes().count() + added > MAX_LENGTH {
            return Err(too_long());
        }
        Ok(self.rebuilt(&mut |node| node.name().and_then(meaning).cloned().unwrap_or(node)))
    }

    /// Its formula. No letters may be left but x, y, z, π and e.
    pub fn compile(&self) -> Result<Formula, FormulaError> {
        let mut room = MAX_LENGTH;
        let plain = self.rebuilt(&mut |node| {
            // Spelling out may double a value, and so, nested, could double without end.
            let before = node.nodes().count();
            let node = if room > 0 { node.spelt_out() } else { node };
            room = room.saturating_sub(node.nodes().count().saturating_sub(before));
            node
        });
        let text = plain.written(false);
        if room == 0 || text.chars().count() > MAX_LENGTH {
            return Err(too_long());
        }
        // Places in the text that was written here would mean nothing to the user.
        Formula::parse(&text).map_err(FormulaError::unplaced)
    }

    /// Whether it has no letters but π and e.
    pub fn is_constant(&self) -> bool {
        self.letters().all(|letter| ["π", "e"].contains(&letter))
    }

    /// Its number, if it is constant.
    pub fn value(&self) -> Option<f64> {
        self.is_constant().then(|| self.compile().ok()).flatten().map(|formula| formula.eval(DVec3::ZERO))
    }

    /// Whether its terms cancel, but for rounding, at each of the trial points where it has a value.
    pub fn is_always_zero(&self) -> bool {
        let size =
            self.terms().into_iter().map(|term| term.clone().under("abs")).reduce(|sum, term| sum.with('+', term));
        let (Ok(whole), Some(Ok(size))) = (self.compile(), size.map(|size| size.compile())) else { return false };
        let points = TRIAL_SCALES.into_iter().flat_map(|scale| TRIAL_BOX.corners().map(|corner| corner * scale));
        let mut trials = points.map(|p| (whole.eval(p), size.eval(p))).filter(|(_, size)| size.is_finite()).peekable();
        trials.peek().is_some() && trials.all(|(value, size)| value.abs() <= CANCELLED * size)
    }

    /// What it adds and subtracts, without the signs.
    fn terms(&self) -> Vec<&Self> {
        match self {
            Self::Operation('+' | '-', parts) => parts.iter().flat_map(Self::terms).collect(),
            term => vec![term],
        }
    }

    /// The same node in the terms that formulas have.
    fn spelt_out(self) -> Self {
        let one = || Self::Number(1.0);
        match (&self, self.parts()) {
            (Self::Call(ROOT, _), [degree, a]) => a.clone().with('^', one().with('/', degree.clone())).spelt_out(),
            (Self::Call(LOG_TO_BASE, _), [base, a]) => a.clone().under("ln").with('/', base.clone().under("ln")),
            (Self::Call("sinc", _), [a]) => a.clone().under("sin").with('/', a.clone()),
            (Self::Call(name, _), [a]) => match RECIPROCALS.iter().find(|pair| pair.0 == *name) {
                Some(pair) => one().with('/', a.clone().under(pair.1)),
                None => self,
            },
            (Self::Operation('^', _), [Self::Letter(e), power]) if e == "e" => power.clone().under("exp"),
            // In a textbook x^(2/3) is the square of the cube root, which negative numbers have too.
            (Self::Operation('^', _), [base, power]) => {
                let constant = Formula::parse(&power.written(false)).ok().filter(|power| power.uses() == [false; 3]);
                let power = constant.map(|power| power.eval(DVec3::ZERO));
                let Some(power) = power.filter(|power| power.fract() != 0.0) else { return self };
                let mut numerators = ODD_ROOTS.iter().map(|root| power * root);
                let Some(numerator) = numerators.find(|n| (n - n.round()).abs() < 1e-9) else { return self };
                let size = base.clone().under("abs").with('^', Self::Number(power));
                if numerator.round() % 2.0 == 0.0 { size } else { base.clone().under("sign").with('*', size) }
            }
            _ => self,
        }
    }

    /// With the same zeros, but crossing zero where a power or an absolute value would only touch it.
    pub fn crossing(&self) -> Self {
        match (self, self.parts()) {
            (Self::Operation('-', _), [a, Self::Number(0.0)]) => a.crossing(),
            (Self::Operation('-', _), [Self::Number(0.0), a] | [a]) => a.crossing().negated(),
            (Self::Operation('^', _), [a, Self::Number(power)]) if *power > 0.0 => a.crossing(),
            (Self::Call("abs" | "sqrt", _), [a]) => a.crossing(),
            (Self::Operation('*', _), [a, b]) => a.crossing().with('*', b.crossing()),
            _ => self.clone(),
        }
    }

    /// How tightly it holds together as a part of something else.
    fn binding(&self) -> u8 {
        match self {
            Self::Number(number) if number.is_sign_negative() => 1,
            Self::Operation('+' | '-', _) => 1,
            Self::Operation('^', _) => 3,
            Self::Operation(..) => 2,
            _ => 4,
        }
    }

    /// With every product's sign, and with brackets wherever they are needed. If `typeset`, whole powers are raised.
    pub fn written(&self, typeset: bool) -> String {
        let part = |part: &Self, least: u8| {
            let text = part.written(typeset);
            if part.binding() < least { format!("({text})") } else { text }
        };
        match (self, self.parts()) {
            (Self::Number(number), _) => number.to_string(),
            (Self::Letter(name), _) => name.clone(),
            (Self::Call("abs", _), [a]) if typeset => format!("|{}|", part(a, 0)),
            (Self::Call("sqrt", _), [a]) if typeset => format!("√({})", part(a, 0)),
            (Self::Call(name, _), values) => {
                format!("{name}({})", values.iter().map(|value| part(value, 0)).collect::<Vec<_>>().join(", "))
            }
            (Self::Operation('^', _), [a, Self::Number(power)]) if typeset && power.fract() == 0.0 => {
                let raised = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit.to_digit(10)? as usize);
                part(a, 4) + &power.to_string().chars().map(|c| raised(c).unwrap_or('⁻')).collect::<String>()
            }
            (Self::Operation(sign, _), [a, b]) => match sign {
                '+' => format!("{} + {}", part(a, 1), part(b, 2)),
                '-' => format!("{} − {}", part(a, 1), part(b, 2)),
                '*' if typeset && matches!(a, Self::Operation('/', _)) => format!("{}·{}", part(a, 3), part(b, 2)),
                '*' => format!("{}·{}", part(a, 2), part(b, 3)),
                '^' => format!("{}^{}", part(a, 4), part(b, 4)),
                _ => format!("{}{sign}{}", part(a, 2), part(b, 3)),
            },
            (Self::Operation(..), values) => values.iter().map(|a| format!("−{}", part(a, 2))).collect(),
        }
    }
}

fn too_long() -> FormulaError {
    let message = format!("written out in full, the equation is past the limit of {MAX_LENGTH} characters");
    FormulaError::at(0, 0, message).past_limit()
}
