//! Equations as textbooks print them.
//!
//! `lex` and `parse` turn the text into clauses. Here each clause is given its part: the equation itself, the meaning
//! of a letter, or a condition. The result is a [`Statement`] in x, y and z alone, which `figure` gives a shape.

mod expr;
mod letters;
mod lex;
mod parse;

pub(crate) use expr::Expr;
pub use letters::Parameter;
pub(crate) use lex::letter_named;

use super::formula::FormulaError;
use expr::{Meanings, TUPLE};
use letters::Polar;
use parse::{Clause, Head};

type Result<T> = std::result::Result<T, FormulaError>;

const AXES: [&str; 3] = ["x", "y", "z"];
/// The letters that a curve or a surface may run along, the likeliest first.
const VARIABLES: [&str; 8] = ["u", "v", "t", "θ", "φ", "s", "r", "ρ"];

/// What a text says, once it is understood.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub locus: Locus,
    /// The text as it was read, with all its products and brackets.
    pub text: String,
    pub parameters: Vec<Parameter>,
    /// What was taken for granted about letters, in sentences.
    pub notes: Vec<String>,
}

/// A set of points. Each of the `conditions` is negative where it holds.
#[derive(Clone, Debug)]
pub(crate) enum Locus {
    /// Where `zero` is 0. With a `height` in x and y, that is z less the height.
    Equation {
        zero: Expr,
        height: Option<Expr>,
        conditions: Vec<Expr>,
    },
    Region {
        conditions: Vec<Expr>,
    },
    /// The three coordinates of a point, with x and y standing for the one or two variables.
    Parametric {
        point: Vec<Expr>,
        variables: Vec<Variable>,
    },
    /// The upright wall over a curve in polar coordinates, with x standing for the angle.
    Polar {
        radius: Expr,
        angle: Variable,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    /// As the text states it.
    pub range: Option<[f64; 2]>,
}

fn refusal(message: &str) -> FormulaError {
    FormulaError::at(0, 0, message)
}

/// One expression, such as a coordinate of a curve. It may start with `x =` or `x(t) =`.
pub(crate) fn expression(text: &str, given: &[(String, f64)]) -> Result<Expr> {
    let (clauses, _) = parse::clauses(text, &names(given))?;
    match &clauses[..] {
        [Clause { sides, relations }] if relations.is_empty() || (relations == &['='] && sides[0].name().is_some()) => {
            Ok(sides[sides.len() - 1].clone())
        }
        _ => Err(FormulaError::at(0, text.chars().count(), "one expression is needed here, with no =, < or >")),
    }
}

/// The number that an expression stands for.
pub(crate) fn number(text: &str, given: &[(String, f64)]) -> Option<f64> {
    let mut values: Meanings = given.iter().map(|(name, value)| (name.clone(), Expr::Number(*value))).collect();
    values.push(("τ".to_owned(), Expr::Number(std::f64::consts::TAU)));
    expression(text, given).ok()?.given(&values).ok()?.value()
}

fn names(given: &[(String, f64)]) -> Vec<&str> {
    given.iter().map(|parameter| &*parameter.0).collect()
}

impl Statement {
    /// `given` are values for its parameters.
    pub fn read(text: &str, given: &[(String, f64)]) -> Result<Self> {
        let (mut clauses, heads) = parse::clauses(text, &names(given))?;
        if !clauses.iter().any(|clause| AXES.iter().any(|axis| clause.has(axis))) {
            let lowered = AXES.map(|axis| (axis.to_uppercase(), Expr::letter(axis)));
            clauses.iter_mut().try_for_each(|clause| clause.give(&lowered))?;
        }
        Reader::new(clauses, &heads, given)?.statement(None)
    }

    /// The curve or surface, with so many variables, that has these coordinates.
    pub fn of_point(point: [Expr; 3], variables: usize, given: &[(String, f64)]) -> Result<Self> {
        let clauses = AXES.iter().zip(point).map(|(axis, value)| Clause::equation(Expr::letter(axis), value));
        Reader::new(clauses.collect(), &[], given)?.statement(Some(variables))
    }
}

impl Clause {
    fn equation(left: Expr, right: Expr) -> Self {
        Self { sides: vec![left, right], relations: vec!['='] }
    }

    fn has(&self, letter: &str) -> bool {
        self.sides.iter().any(|side| side.has(letter))
    }

    fn give(&mut self, meanings: &[(String, Expr)]) -> Result<()> {
        self.sides.iter_mut().try_for_each(|side| side.given(meanings).map(|given| *side = given))
    }

    /// The letter and its value, if it says `letter = value` or `value = letter` and the value lacks that letter.
    fn solved(&self, fits: impl Fn(&str) -> bool) -> Option<(&str, &Expr)> {
        let ([a, b], ['=']) = (&self.sides[..], &self.relations[..]) else { return None };
        let both = [(a, b), (b, a)].into_iter().filter_map(|(one, other)| Some((one.name()?, other)));
        both.into_iter().find(|(letter, value)| fits(letter) && !value.has(letter))
    }

    /// For each relation of this kind, the lesser side less the greater.
    fn differences(&self, equal: bool) -> impl Iterator<Item = Expr> {
        let links = self.sides.windows(2).zip(&self.relations).filter(move |link| (*link.1 == '=') == equal);
        links.map(|(pair, &relation)| {
            let less = usize::from(relation == '>');
            pair[less].clone().with('-', pair[1 - less].clone())
        })
    }

    fn written(&self) -> String {
        let rest = self.relations.iter().zip(&self.sides[1..]);
        rest.fold(self.sides[0].written(true), |text, (sign, side)| format!("{text} {sign} {}", side.written(true)))
    }

    /// As plain equations: a bare expression, or a function's, is the one that a textbook would draw for it.
    fn explicit(mut self, heads: &[Head], is_used: impl Fn(&str) -> bool) -> Vec<Self> {
        if let Some(Expr::Call(TUPLE, point)) = self.sides.last().filter(|_| !self.relations.contains(&'<'))
            && point.len() <= AXES.len()
        {
            return AXES
                .iter()
                .zip(point)
                .map(|(axis, value)| Self::equation(Expr::letter(axis), value.clone()))
                .collect();
        }
        let is_function = |name: &str| !AXES.contains(&name) && !["r", "ρ"].contains(&name) && !is_used(name);
        let head = |side: &Expr| heads.iter().find(|head| side.name() == Some(&head.0) && is_function(&head.0));
        let mut variables: &[String] = &[];
        if let Some((at, head)) = self.sides.iter().enumerate().find_map(|(at, side)| Some((at, head(side)?)))
            && at < self.relations.len()
        {
            self.sides.remove(at);
            self.relations.remove(at);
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

struct Reader<'a> {
    /// With the letters that the text defines written out, but for those that it gives a number.
    clauses: Vec<Clause>,
    stated: Meanings,
    given: &'a [(String, f64)],
    text: String,
}

impl<'a> Reader<'a> {
    fn new(all: Vec<Clause>, heads: &[Head], given: &'a [(String, f64)]) -> Result<Self> {
        let is_used = |all: &[Clause], own: usize, letter: &str| {
            // A range is no use of a letter: `r = θ, 0 < r < 9` defines nothing.
            let uses = |clause: &Clause| {
                clause.has(letter) && !clause.sides.iter().any(|s| s.name() == Some(letter) && clause.sides.len() > 2)
            };
            all.iter().enumerate().any(|(at, clause)| at != own && uses(clause))
        };
        let explicit = |(at, clause): (usize, &Clause)| clause.clone().explicit(heads, |name| is_used(&all, at, name));
        let mut clauses: Vec<Clause> = all.iter().enumerate().flat_map(explicit).collect();
        let text = clauses.iter().map(Clause::written).collect::<Vec<_>>().join(",  ");
        if clauses.iter().flat_map(|c| &c.sides).flat_map(Expr::nodes).any(|node| matches!(node, Expr::Call(TUPLE, _)))
        {
            return Err(refusal("a comma in brackets parts the coordinates of a point; decimals take a point"));
        }
        let mut stated = Meanings::new();
        // From the end, where definitions stand.
        for at in (0..clauses.len()).rev() {
            // Only on the left: `z = t` gives z, and says nothing of t.
            let is_left = |letter: &str| clauses[at].sides[0].name() == Some(letter);
            let defines = |letter: &str| {
                is_left(letter) && !AXES.contains(&letter) && letter != "π" && is_used(&clauses, at, letter)
            };
            let Some((letter, value)) = clauses[at].solved(defines) else { continue };
            let meaning = [(letter.to_owned(), value.clone())];
            clauses.remove(at);
            match meaning[0].1.value() {
                Some(_) => stated.extend(meaning),
                None => clauses.iter_mut().try_for_each(|clause| clause.give(&meaning))?,
            }
        }
        Ok(Self { clauses, stated, given, text })
    }

    fn has(&self, letter: &str) -> bool {
        self.clauses.iter().any(|clause| clause.has(letter))
    }

    fn has_value(&self, letter: &str) -> bool {
        self.stated.iter().any(|known| known.0 == letter) || self.given.iter().any(|known| known.0 == letter)
    }

    /// The coordinates of a point, if the clauses give at least two of them in other letters.
    fn point(&self) -> Option<Vec<Expr>> {
        let coordinate = |axis: &str| {
            let values = self.clauses.iter().filter_map(|clause| clause.solved(|letter| letter == axis));
            values.map(|solved| solved.1.clone()).find(|value| !AXES.iter().any(|axis| value.has(axis)))
        };
        let point = AXES.map(coordinate);
        (point.iter().flatten().count() > 1).then(|| point.map(|value| value.unwrap_or(Expr::Number(0.0))).into())
    }

    /// The letters that a point runs along.
    fn variables(&self, point: &[Expr], wanted: Option<usize>) -> Result<Vec<&'static str>> {
        let occurs = |letter: &&str| point.iter().any(|value| value.has(letter)) && !self.has_value(letter);
        let mut found: Vec<&str> = VARIABLES.into_iter().filter(occurs).collect();
        // Beside t alone, r is the radius of a helix. Beside θ alone, or with a range, it is a coordinate.
        let has_range =
            |letter: &str| self.clauses.iter().any(|c| c.sides.len() > 2 && c.sides[1].name() == Some(letter));
        found.retain(|letter| {
            !["r", "ρ"].contains(letter)
                || has_range(letter)
                || wanted == Some(2)
                || (occurs(&"θ") && point[2].has(letter))
        });
        if wanted == Some(1) && found.contains(&"t") {
            found = vec!["t"];
        }
        found.truncate(wanted.unwrap_or(2));
        match wanted {
            Some(2) if found.len() < 2 => Err(refusal("a surface needs both u and v in its x, y and z")),
            _ if found.is_empty() => Err(refusal("that is one point: a curve needs t in its x, y or z")),
            _ => Ok(found),
        }
    }

    /// `variables` is how many a point must have.
    fn statement(mut self, variables: Option<usize>) -> Result<Statement> {
        let point = self.point();
        if variables.is_some() && AXES.iter().any(|axis| self.clauses.iter().any(|clause| clause.sides[1].has(axis))) {
            return Err(refusal(
                "x, y and z cannot stand in their own expressions: use t for a curve, and u and v for a surface",
            ));
        }
        let variables = point.as_ref().map(|point| self.variables(point, variables)).transpose()?;
        let is_free = |letter: &str| self.has(letter) && !self.has_value(letter);
        let polar = if point.is_some() { Polar::default() } else { Polar::of(&is_free) };
        let coordinates = polar.meanings();
        let mut notes: Vec<String> =
            coordinates.iter().map(|(letter, _, words)| format!("{letter} is {words}.")).collect();

        let sides = || self.clauses.iter().flat_map(|clause| &clause.sides);
        let mut others: Vec<&str> = sides().flat_map(Expr::letters).collect();
        others.sort_unstable();
        others.dedup();
        others.retain(|letter| {
            let is_coordinate = AXES.contains(letter) || coordinates.iter().any(|known| known.0 == *letter);
            let is_constant = *letter == "π" || (*letter == "e" && !self.has_value(letter));
            !is_coordinate && !is_constant && !variables.iter().flatten().any(|variable| variable == letter)
        });
        let (mut values, has_angles) = (Meanings::new(), sides().flat_map(Expr::angles).next().is_some());
        others.retain(|&letter| {
            let Some((value, words)) = letters::constant(letter, has_angles).filter(|_| is_free(letter)) else {
                return true;
            };
            notes.push(format!("{letter} is {words}."));
            values.push((letter.to_owned(), Expr::Number(value)));
            false
        });
        let parameters = letters::parameters(&others, &self.stated, self.given);
        values.extend(parameters.iter().map(|parameter| (parameter.name.clone(), Expr::Number(parameter.value))));
        self.clauses.iter_mut().try_for_each(|clause| clause.give(&values))?;

        let locus = match (point, variables) {
            (Some(point), Some(variables)) => {
                values.extend(variables.iter().zip(AXES).map(|(&name, axis)| (name.to_owned(), Expr::letter(axis))));
                let point = point.iter().map(|value| value.given(&values)).collect::<Result<_>>()?;
                Locus::Parametric { point, variables: variables.iter().map(|name| self.variable(name)).collect() }
            }
            _ => self.locus(&polar)?,
        };
        Ok(Statement { locus, text: self.text, parameters, notes })
    }

    fn variable(&self, name: &str) -> Variable {
        let range = |clause: &Clause| match &clause.sides[..] {
            [from, letter, to] if letter.name() == Some(name) => {
                let (from, to) = (from.value()?, to.value()?);
                (from != to).then_some([from.min(to), from.max(to)])
            }
            _ => None,
        };
        Variable { name: name.to_owned(), range: self.clauses.iter().find_map(range) }
    }

    fn locus(&mut self, polar: &Polar) -> Result<Locus> {
        let count = self.clauses.iter().flat_map(|clause| clause.differences(true)).count();
        let solved = |clauses: &[Clause], letter: &str| {
            clauses
                .iter()
                .find_map(|clause| clause.solved(|own| own == letter))
                .map(|solved| solved.1.clone())
                .filter(|_| count == 1)
        };
        let radius = polar.radius.and_then(|letter| solved(&self.clauses, letter));
        if let (Some(radius), Some(angle), false) = (&radius, polar.azimuth, polar.is_spherical || self.has("z")) {
            let radius = radius.given(&[(angle.to_owned(), Expr::letter("x"))])?;
            return Ok(Locus::Polar { radius, angle: self.variable(angle) });
        }
        // An angle's range is a whole turn, or half of one, anyway. As a condition it would leave a slit.
        let is_whole =
            |name: &str, turn: f64| self.variable(name).range.is_some_and(|[from, to]| to - from > 0.999 * turn);
        let angles = [(polar.azimuth, std::f64::consts::TAU), (polar.zenith, std::f64::consts::PI)];
        let whole: Vec<&str> =
            angles.iter().filter_map(|&(name, turn)| name.filter(|name| is_whole(name, turn))).collect();
        self.clauses.retain(|clause| {
            clause.sides.len() != 3 || !whole.iter().any(|&name| clause.sides[1].name() == Some(name))
        });

        let meanings: Meanings =
            polar.meanings().into_iter().map(|(letter, meaning, _)| (letter.into(), meaning)).collect();
        self.clauses.iter_mut().try_for_each(|clause| clause.give(&meanings))?;
        if !AXES.iter().any(|axis| self.has(axis)) {
            return Err(refusal("there is no x, y or z in this, so it has no shape: try x² + y² + z² = 1"));
        }
        let all = |equal: bool| self.clauses.iter().flat_map(|clause| clause.differences(equal)).collect::<Vec<_>>();
        let (mut zeros, conditions) = (all(true), all(false));
        let zero = match zeros.len() {
            0 => return Ok(Locus::Region { conditions }),
            1 => zeros.remove(0).crossing(),
            // Two surfaces meet in a curve.
            _ => zeros
                .into_iter()
                .map(|zero| zero.with('^', Expr::Number(2.0)))
                .fold(Expr::Number(0.0), |a, b| a.with('+', b)),
        };
        let height = solved(&self.clauses, "z").filter(|_| !conditions.iter().any(|condition| condition.has("z")));
        Ok(Locus::Equation { zero, height, conditions })
    }
}
