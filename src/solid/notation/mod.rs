//! Equations as textbooks print them.
//!
//! `lex` and `parse` turn the text into clauses. Here each clause is given its part: the equation itself, the meaning
//! of a letter, or a condition. The result is a [`Statement`] in x, y and z alone, which `figure` gives a shape.

mod clause;
mod expr;
mod letters;
mod lex;
mod parse;

pub(crate) use expr::Expr;
pub use letters::Parameter;
pub(crate) use lex::letter_named;

use super::formula::FormulaError;
use clause::{Clause, Head, Relation};
use expr::{Meanings, TUPLE};
use letters::Polar;

type Result<T> = std::result::Result<T, FormulaError>;

const AXES: [&str; 3] = ["x", "y", "z"];
/// The letters that a curve or a surface may run along, the likeliest first.
const VARIABLES: [&str; 8] = ["u", "v", "t", "θ", "φ", "s", "r", "ρ"];
/// The first of them, which are never anything else.
const SURE_VARIABLES: usize = 3;
pub(super) const RADII: [&str; 2] = ["r", "ρ"];

/// A range of this share of a turn is the whole turn, with π written to a few figures.
const WHOLE_TURN: f64 = 0.999;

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
    /// The lower and the upper end of its range, as far as the text states them.
    pub ends: [Option<f64>; 2],
}

impl Variable {
    /// Its range. An end that is not stated is the `usual` one or, if the other is past that, as far off as usual.
    pub fn range(&self, usual: impl FnOnce() -> [f64; 2]) -> [f64; 2] {
        if let [Some(from), Some(to)] = self.ends {
            return [from.min(to), from.max(to)];
        }
        let [low, high] = usual();
        match self.ends {
            [Some(from), _] => [from, if from < high { high } else { from + (high - low) }],
            [_, Some(to)] => [if to > low { low } else { to - (high - low) }, to],
            _ => [low, high],
        }
    }
}

/// A point that runs along a curve or over a surface.
struct MovingPoint {
    coordinates: [Expr; 3],
    /// The numbers of the clauses that give them.
    clauses: Vec<usize>,
}

fn refusal(message: &str) -> FormulaError {
    FormulaError::at(0, 0, message)
}

/// One expression, such as a coordinate of a curve. It may start with `x =` or `x(t) =`.
pub(crate) fn expression(text: &str, given: &[(String, f64)]) -> Result<Expr> {
    let (clauses, _) = parse::clauses(text, &names(given))?;
    match &clauses[..] {
        [Clause { sides, signs }] if signs.is_empty() || (signs == &['='] && sides[0].name().is_some()) => {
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
            let uses = |clause: &Clause| clause.has(letter) && !clause.is_range_of(letter);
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

    fn relations(&self) -> impl Iterator<Item = Relation<'_>> {
        self.clauses.iter().flat_map(Clause::relations)
    }

    /// The number of each clause that is solved for a letter, and the value that it gives.
    fn solutions(&self, letter: &'static str) -> impl Iterator<Item = (usize, &Expr)> {
        let numbered = self.clauses.iter().enumerate();
        numbered.filter_map(move |(at, clause)| Some((at, clause.solved(|own| own == letter)?.1)))
    }

    /// The point, if the clauses give at least two of its coordinates in other letters. A third is 0 unless given.
    fn point(&self) -> Result<Option<MovingPoint>> {
        let (mut known, mut clauses) = (Meanings::new(), Vec::new());
        // The first round takes the coordinates that are given outright. Each later one takes those that are given
        // in known ones, as y is in `x = t, y = x²`.
        for round in 0..AXES.len() {
            let earlier = known.clone();
            let is_open = |axis: &&str| earlier.iter().all(|meaning| meaning.0 != *axis);
            for axis in AXES.into_iter().filter(is_open) {
                let is_settled = |value: &Expr| !AXES.into_iter().filter(is_open).any(|axis| value.has(axis));
                if let Some((at, value)) = self.solutions(axis).find(|(_, value)| is_settled(value)) {
                    known.push((axis.to_owned(), value.given(&earlier)?));
                    clauses.push(at);
                }
            }
            // `z = 1, x = z` is two planes that meet.
            let moves = |letter: &&str| !self.has_value(letter) && known.iter().any(|meaning| meaning.1.has(letter));
            if round == 0 && known.len() < 2 && !VARIABLES[..SURE_VARIABLES].iter().any(moves) {
                return Ok(None);
            }
        }
        let coordinate =
            |axis| known.iter().find(|known| known.0 == axis).map_or(Expr::Number(0.0), |known| known.1.clone());
        Ok((known.len() > 1).then(|| MovingPoint { coordinates: AXES.map(coordinate), clauses }))
    }

    /// The letters that a point runs along.
    fn variables(&self, point: &[Expr], wanted: Option<usize>) -> Result<Vec<&'static str>> {
        let occurs = |letter: &&str| point.iter().any(|value| value.has(letter)) && !self.has_value(letter);
        let mut found: Vec<&str> = VARIABLES.into_iter().filter(occurs).collect();
        // Beside t alone, r is the radius of a helix. Beside θ alone, or with a range, it is a coordinate.
        let has_range = |letter: &str| self.clauses.iter().any(|clause| clause.is_range_of(letter));
        found.retain(|letter| {
            !RADII.contains(letter) || has_range(letter) || wanted == Some(2) || (occurs(&"θ") && point[2].has(letter))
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
        let point = self.point()?;
        if variables.is_some() && AXES.iter().any(|axis| self.clauses.iter().any(|clause| clause.sides[1].has(axis))) {
            return Err(refusal(
                "x, y and z cannot stand in their own expressions: use t for a curve, and u and v for a surface",
            ));
        }
        let variables = point.as_ref().map(|point| self.variables(&point.coordinates, variables)).transpose()?;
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
                self.check_ranges(&point.clauses, &variables)?;
                values.extend(variables.iter().zip(AXES).map(|(&name, axis)| (name.to_owned(), Expr::letter(axis))));
                let point = point.coordinates.iter().map(|value| value.given(&values)).collect::<Result<_>>()?;
                Locus::Parametric { point, variables: variables.iter().map(|name| self.variable(name)).collect() }
            }
            _ => self.locus(&polar)?,
        };
        Ok(Statement { locus, text: self.text, parameters, notes })
    }

    fn variable(&self, name: &str) -> Variable {
        let stated = |end: usize| self.relations().filter_map(move |relation| relation.end_of(name, end));
        Variable { name: name.to_owned(), ends: [stated(0).reduce(f64::max), stated(1).reduce(f64::min)] }
    }

    /// What is traced point by point cannot be trimmed. So beside the clauses that are `used` there may only be
    /// ranges of its `variables`, and remarks on numbers.
    fn check_ranges(&self, used: &[usize], variables: &[&str]) -> Result<()> {
        let is_end = |relation: Relation, name: &str| (0..2).any(|end| relation.end_of(name, end).is_some());
        let is_heeded =
            |relation: Relation| relation.is_constant() || variables.iter().any(|name| is_end(relation, name));
        let mut others = self.clauses.iter().enumerate().filter(|(at, _)| !used.contains(at));
        match others.find(|(_, clause)| !clause.relations().all(is_heeded)) {
            None => Ok(()),
            Some((_, clause)) => Err(refusal(&format!(
                "this is traced point by point, so it takes a range such as 0 < {} < 2, but not {:.80}",
                variables[0],
                clause.written()
            ))),
        }
    }

    fn locus(&mut self, polar: &Polar) -> Result<Locus> {
        let is_one_equation = self.relations().filter(|relation| relation.is_equation).count() == 1;
        let radius = polar.radius.and_then(|letter| self.solutions(letter).next()).filter(|_| is_one_equation);
        if let (Some((clause, radius)), Some(angle), false) =
            (radius, polar.azimuth, polar.is_spherical || self.has("z"))
        {
            self.check_ranges(&[clause], &[angle])?;
            let radius = radius.given(&[(angle.to_owned(), Expr::letter("x"))])?;
            return Ok(Locus::Polar { radius, angle: self.variable(angle) });
        }
        // An angle's range is a whole turn, or half of one, anyway. As a condition it would leave a slit.
        let is_whole = |name: &str, turn: f64| matches!(self.variable(name).ends, [Some(from), Some(to)] if (to - from).abs() > WHOLE_TURN * turn);
        let angles = [(polar.azimuth, std::f64::consts::TAU), (polar.zenith, std::f64::consts::PI)];
        let whole: Vec<&str> =
            angles.iter().filter_map(|&(name, turn)| name.filter(|name| is_whole(name, turn))).collect();
        self.clauses.retain(|clause| !whole.iter().any(|name| clause.is_range_of(name)));

        let meanings: Meanings =
            polar.meanings().into_iter().map(|(letter, meaning, _)| (letter.into(), meaning)).collect();
        self.clauses.iter_mut().try_for_each(|clause| clause.give(&meanings))?;
        if !AXES.iter().any(|axis| self.has(axis)) {
            return Err(refusal("there is no x, y or z in this, so it has no shape: try x² + y² + z² = 1"));
        }
        // A search for the surface would find nothing there, or the noise of rounding.
        if self.relations().any(|relation| !relation.is_constant() && relation.difference().is_always_zero()) {
            return Err(refusal("its two sides are equal at every point, so it has no surface: try x² + y² + z² = 1"));
        }
        let all = |equations: bool| -> Vec<Expr> {
            self.relations().filter(|relation| relation.is_equation == equations).map(Relation::difference).collect()
        };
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
        let is_graph = is_one_equation && !conditions.iter().any(|condition| condition.has("z"));
        let height = self.solutions("z").next().filter(|_| is_graph).map(|(_, height)| height.clone());
        Ok(Locus::Equation { zero, height, conditions })
    }
}
