//! From tokens to clauses, by recursive descent.
//!
//! ```text
//! text    = clause {("," | ";") clause}
//! clause  = sum {("=" | "<" | ">") sum} | letter "∈" "(" sum "," sum ")"
//! sum     = product {("+" | "-") product}
//! product = signed {["*" | "/" | "%"] signed}
//! signed  = ("+" | "-") signed | atom ["^" signed]
//! atom    = number | letter | "(" sum {"," sum} ")" | "|" sum "|" | \frac atom atom | function ["^" atom] operand
//! ```
//!
//! A function with no brackets takes the product that follows, up to the next function or bracket: `sin 2x cos y`.

use super::Result;
use super::clause::{Clause, Head};
use super::expr::{Expr, LOG_TO_BASE, ROOT, TUPLE};
use super::lex::{Kind, OVER, Token, tokens};
use crate::solid::formula::{Arity, FormulaError, MAX_DEPTH};

/// The most terms in a sum, or factors in a product. Each deepens the tree, which is walked by recursion.
const MAX_TERMS: usize = 500;

pub(super) fn clauses(text: &str, names: &[&str]) -> Result<(Vec<Clause>, Vec<Head>)> {
    let (tokens, heads) = without_heads(with_breaks(tokens(text, names)?));
    let mut parser = Parser { tokens, next: 0, depth: 0, bars: 0, terms: 0 };
    let mut clauses = Vec::new();
    loop {
        while parser.accept(&[',', ';']).is_some() {}
        if parser.peek().kind == Kind::End {
            return if clauses.is_empty() {
                Err(parser.peek().error("the equation is empty"))
            } else {
                Ok((clauses, heads))
            };
        }
        clauses.push(parser.clause()?);
        let [comma, next] = [0, 1].map(|ahead| parser.tokens.get(parser.next + ahead));
        if let (Some(comma), Some(Token { kind: Kind::Number(_), spaced: false, .. })) = (comma, next)
            && comma.is(',')
            && matches!(parser.tokens[parser.next - 1].kind, Kind::Number(_))
            && !parser.tokens.get(parser.next + 2).is_some_and(|token| token.is('<'))
        {
            return Err(comma.error("decimals take a point, not a comma"));
        } else if !matches!(parser.peek().kind, Kind::End | Kind::Symbol(',' | ';')) {
            return Err(parser.unexpected());
        }
    }
}

/// Puts a `;` where one clause ends at a new line or a space, and drops the new lines within a clause.
fn with_breaks(tokens: Vec<Token>) -> Vec<Token> {
    let (mut kept, mut has_equals): (Vec<Token>, _) = (Vec::new(), false);
    for (at, token) in tokens.iter().enumerate() {
        let follows_value = kept.last().is_some_and(Token::ends_value);
        let is_break = match &token.kind {
            Kind::Symbol('\n') => {
                let line = || tokens[at + 1..].iter().take_while(|next| !next.is('\n'));
                let is_relation = |token: &Token| "=<>∈".chars().any(|symbol| token.is(symbol));
                let mut clause = kept.iter().rev().take_while(|last| !last.is(';'));
                follows_value && clause.any(is_relation) && line().skip(1).any(is_relation)
            }
            Kind::Letter(_) => has_equals && follows_value && token.spaced && tokens[at + 1].is('='),
            _ => false,
        };
        if is_break {
            kept.push(Token { kind: Kind::Symbol(';'), ..token.clone() });
        }
        has_equals = (has_equals || token.is('=')) && !is_break && !token.is(';') && !token.is(',');
        kept.extend((!token.is('\n')).then(|| token.clone()));
    }
    kept
}

/// Leaves only the `f` of each `f(x, y)` that is declared by standing alone before an `=`.
fn without_heads(tokens: Vec<Token>) -> (Vec<Token>, Vec<Head>) {
    let letter = |token: &Token| if let Kind::Letter(name) = &token.kind { Some(name.clone()) } else { None };
    // With the number of its tokens.
    let head_at = |at: usize| {
        let name = letter(&tokens[at]).filter(|_| tokens[at + 1].is('('))?;
        let within = tokens[at + 2..].iter().position(|token| token.is(')'))?;
        let variables = tokens[at + 2..][..within].split(|token| token.is(','));
        let variables: Option<_> = variables.map(|one| if let [one] = one { letter(one) } else { None }).collect();
        Some(((name, variables?), within + 3))
    };
    let stands_alone = |at: usize, length: usize| {
        tokens[at + length].is('=') && (at == 0 || ",;=".chars().any(|symbol| tokens[at - 1].is(symbol)))
    };
    let declared = (0..tokens.len()).filter_map(|at| head_at(at).filter(|head| stands_alone(at, head.1)));
    let heads: Vec<Head> = declared.map(|head| head.0).collect();
    let (mut kept, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        kept.push(tokens[at].clone());
        at += head_at(at).filter(|head| heads.contains(&head.0)).map_or(1, |head| head.1);
    }
    (kept, heads)
}

struct Parser {
    /// The last is `End`, and is never passed.
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
    /// How many `|` are open within the innermost bracket.
    bars: usize,
    /// Of the sums and products that are being read.
    terms: usize,
}

impl Parser {
    fn peek(&self) -> &Token {
        &self.tokens[self.next]
    }

    fn accept(&mut self, symbols: &[char]) -> Option<char> {
        let symbol = symbols.iter().copied().find(|&symbol| self.peek().is(symbol))?;
        self.next += 1;
        Some(symbol)
    }

    fn unexpected(&self) -> FormulaError {
        self.peek().error(match self.peek().kind {
            Kind::Symbol(')') => "this bracket was never opened",
            Kind::Symbol('=' | '<' | '>') => "=, < and > must stand outside all brackets",
            _ => "this cannot follow what is before it",
        })
    }

    fn clause(&mut self) -> Result<Clause> {
        let mut clause = Clause { sides: vec![self.sum()?], signs: Vec::new() };
        if self.accept(&['∈']).is_some() {
            let opening = self.peek().clone();
            let ends = self.accept(&['(']).map(|_| self.values(&opening)).transpose()?.unwrap_or_default();
            let [from, to] = ends.try_into().map_err(|_| opening.error("a range is needed here, as in [0, 2π]"))?;
            return Ok(Clause { sides: vec![from, clause.sides.remove(0), to], signs: vec!['<'; 2] });
        }
        while let Some(relation) = self.accept(&['=', '<', '>']) {
            clause.signs.push(relation);
            clause.sides.push(self.sum()?);
        }
        Ok(clause)
    }

    fn fraction(&mut self) -> Result<Expr> {
        let above = self.sum()?;
        Ok(if self.accept(&[OVER]).is_some() { above.with('/', self.sum()?) } else { above })
    }

    fn sum(&mut self) -> Result<Expr> {
        let (terms, mut left) = (self.terms, self.product()?);
        while let Some(sign) = self.accept(&['+', '-']) {
            self.terms += 1;
            left = left.with(sign, self.product()?);
        }
        self.terms = terms;
        Ok(left)
    }

    fn product(&mut self) -> Result<Expr> {
        let (terms, mut left) = (self.terms, self.signed()?);
        while let Some(sign) = self.accept(&['*', '/', '%']).or(self.starts_factor().then_some('*')) {
            self.terms += 1;
            let follows_number = matches!(left, Expr::Number(_))
                || matches!(&left, Expr::Operation('-', a) if matches!(a[..], [Expr::Number(_)]));
            let mut right = self.signed()?;
            // x²/2a² divides by 2a², but 9/4y² is a fraction of y².
            if sign == '/' && !(follows_number && matches!(right, Expr::Number(_))) {
                right = self.letters_after(right, false)?;
            }
            left = left.with(sign, right);
        }
        self.terms = terms;
        Ok(left)
    }

    /// Whether a value starts here, which multiplies the one before it.
    fn starts_factor(&self) -> bool {
        match self.peek().kind {
            Kind::Symbol('|') => self.bars == 0,
            Kind::Symbol(symbol) => symbol == '(',
            Kind::Number(_) => !matches!(self.tokens[self.next - 1].kind, Kind::Number(_)),
            Kind::End => false,
            _ => true,
        }
    }

    /// The product of `first` and the letters that follow it.
    fn letters_after(&mut self, mut first: Expr, past_spaces: bool) -> Result<Expr> {
        while matches!(self.peek().kind, Kind::Letter(_)) && (past_spaces || !self.peek().spaced) {
            // In `sin x e^y` the exponential is a function too.
            if past_spaces && self.peek().kind == Kind::Letter("e".into()) {
                break;
            }
            self.terms += 1;
            first = first.with('*', self.signed()?);
        }
        Ok(first)
    }

    fn signed(&mut self) -> Result<Expr> {
        self.nested(|parser| match parser.accept(&['+', '-']) {
            Some('-') => parser.signed().map(Expr::negated),
            Some(_) => parser.signed(),
            None => parser.power(),
        })
    }

    fn nested(&mut self, read: fn(&mut Self) -> Result<Expr>) -> Result<Expr> {
        if self.depth > MAX_DEPTH || self.terms > MAX_TERMS {
            let message = format!("the equation is past the limit of {MAX_DEPTH} levels or of {MAX_TERMS} terms");
            return Err(self.peek().error(message).past_limit());
        }
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    fn power(&mut self) -> Result<Expr> {
        let base = self.atom()?;
        let is_raisable = matches!(self.tokens[self.next - 1].kind, Kind::Letter(_) | Kind::Symbol(')' | '|'));
        if self.accept(&['^']).is_some() {
            Ok(base.with('^', self.signed()?))
        } else if self.accept(&['°']).is_some() {
            Ok(base.with('*', Expr::letter("π")).with('/', Expr::Number(180.0)))
        } else if let (Kind::Number(power @ 2.0..=9.0), true) = (&self.peek().kind, is_raisable && self.is_flattened())
        {
            let power = Expr::Number(*power);
            self.next += 1;
            Ok(base.with('^', power))
        } else {
            Ok(base)
        }
    }

    /// Whether the number that is next is a power that lost its height in copying, as in `x2 + y2`. Nobody writes a
    /// factor there. After a fraction or a power, whose brackets are only LaTeX's, they do.
    fn is_flattened(&self) -> bool {
        let has_powers = self.tokens.iter().any(|token| token.is('^') || token.kind == Kind::Fraction);
        let follows_letter = matches!(self.tokens[self.next - 1].kind, Kind::Letter(_));
        !has_powers || (follows_letter && !self.peek().spaced)
    }

    fn atom(&mut self) -> Result<Expr> {
        let token = self.peek().clone();
        self.next += usize::from(token.kind != Kind::End);
        match token.kind {
            Kind::End => Err(token.error("the equation ends where a value is needed")),
            Kind::Number(number) => Ok(Expr::Number(number)),
            Kind::Letter(name) => Ok(Expr::Letter(name)),
            Kind::Fraction => Ok(self.nested(Self::atom)?.with('/', self.nested(Self::atom)?)),
            Kind::Function(name) => self.call(name, &token),
            Kind::Symbol('(') => {
                let mut values = self.values(&token)?;
                Ok(if values.len() == 1 { values.remove(0) } else { Expr::Call(TUPLE, values) })
            }
            Kind::Symbol('|') => {
                self.bars += 1;
                let inner = self.sum()?;
                self.bars -= 1;
                self.accept(&['|']).map(|_| inner.under("abs")).ok_or_else(|| token.error("this | is never closed"))
            }
            Kind::Symbol(_) => Err(token.error("a value is needed before this")),
        }
    }

    /// What stands between the bracket that has just been passed and its fellow.
    fn values(&mut self, opening: &Token) -> Result<Vec<Expr>> {
        let bars = std::mem::take(&mut self.bars);
        let mut values = vec![self.fraction()?];
        while self.accept(&[',']).is_some() {
            values.push(self.sum()?);
        }
        self.bars = bars;
        match self.accept(&[')']) {
            Some(_) => Ok(values),
            None if matches!(self.peek().kind, Kind::End | Kind::Symbol('=' | '<' | '>' | ';')) => {
                Err(opening.error("this bracket is never closed"))
            }
            None => Err(self.unexpected()),
        }
    }

    fn call(&mut self, mut name: &'static str, token: &Token) -> Result<Expr> {
        let mut values = Vec::new();
        // The degree of a root, or the base of a logarithm, comes first.
        let has_index = [ROOT, LOG_TO_BASE].contains(&name);
        if has_index {
            values.push(self.nested(Self::atom)?);
        }
        let mut power = self.accept(&['^']).map(|_| self.signed()).transpose()?;
        if let Some(inverse) = ["asin", "acos", "atan"].into_iter().find(|inverse| &inverse[1..] == name)
            && power == Some(Expr::Number(1.0).negated())
        {
            (name, power) = (inverse, None);
        }
        let opening = self.peek().clone();
        if self.accept(&['(']).is_some() {
            values.extend(self.values(&opening)?);
        } else if crate::solid::tpms::named(name).is_some() {
            values.extend(["x", "y", "z"].map(Expr::letter));
        } else {
            let first = self.signed()?;
            // A root sign with no brackets covers one value: √2x is √2 times x.
            values.push(if ["sqrt", "cbrt"].contains(&name) { first } else { self.letters_after(first, true)? });
        }
        if name == "atan" && values.len() == 2 {
            name = "atan2";
        }
        let arity = Arity::of(name).unwrap_or(Arity::One);
        if !arity.allows(values.len() - usize::from(has_index)) {
            return Err(token.error(format!("this function takes {arity} in brackets")));
        }
        Ok(power.into_iter().fold(Expr::Call(name, values), |call, power| call.with('^', power)))
    }
}
