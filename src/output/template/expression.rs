//! Expressions, worked out as they are read, by recursive descent.
//!
//! In a branch that is not taken an expression is not `live`: it is read for its form, and gives [`Value::Nil`].

use super::script::Script;
use super::value::{Fault, Value};
use super::{MAX_DEPTH, MAX_ITEMS, OPERAND};

/// The binary operators, from the loosest to the tightest. Of two that start alike, the longer comes first.
const LEVELS: [&[&str]; 6] = [
    &["or", "||"],
    &["and", "&&"],
    &["==", "!=", "<>", "=~", "!~"],
    &["<=", ">=", "<", ">"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

impl<'a> Script<'a, '_> {
    /// Takes a token if it comes next.
    pub fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        let is_word = token.starts_with(is_in_name);
        let after = self.rest.strip_prefix(token).filter(|after| !(is_word && after.starts_with(is_in_name)));
        after.inspect(|after| self.rest = after).is_some()
    }

    pub fn expect(&mut self, token: &'static str) -> Result<(), Fault> {
        if self.eat(token) { Ok(()) } else { Err(Fault::Missing(token)) }
    }

    pub fn name(&mut self) -> Option<&'a str> {
        let rest = self.rest.trim_start();
        let (name, after) = rest.split_at(rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()));
        name.starts_with(|c: char| !c.is_ascii_digit()).then(|| {
            self.rest = after;
            name
        })
    }

    pub fn expression(&mut self, live: bool) -> Result<Value, Fault> {
        self.nested(|script| {
            let value = script.binary(0, live)?;
            if !script.eat("?") {
                return Ok(value);
            }
            let first = live && value.truth()?;
            let yes = script.expression(first)?;
            script.expect(":")?;
            let no = script.expression(live && !first)?;
            Ok(if first { yes } else { no })
        })
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Result<Value, Fault>) -> Result<Value, Fault> {
        if self.depth == MAX_DEPTH {
            return Err(Fault::Limit("an expression is nested too deeply"));
        }
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    fn binary(&mut self, level: usize, live: bool) -> Result<Value, Fault> {
        let Some(operators) = LEVELS.get(level) else { return self.unary(live) };
        let mut left = self.binary(level + 1, live)?;
        // `<>` belongs to a looser level than `<`.
        while let Some(&operator) = operators
            .iter()
            .find(|&&operator| !(operator == "<" && self.rest.trim_start().starts_with("<>")) && self.eat(operator))
        {
            let settled = live && level < 2 && left.truth()? == (level == 0);
            let right = self.binary(level + 1, live && !settled)?;
            left = match operator {
                _ if !live => Value::Nil,
                _ if settled => Value::Switch(level == 0),
                "or" | "||" | "and" | "&&" => Value::Switch(right.truth()?),
                "=~" | "!~" => Value::Switch(self.memory.matches(&left, &right)? == (operator == "=~")),
                "==" => Value::Switch(left.compare(&right)?.is_eq()),
                "!=" | "<>" => Value::Switch(left.compare(&right)?.is_ne()),
                "<=" => Value::Switch(left.compare(&right)?.is_le()),
                ">=" => Value::Switch(left.compare(&right)?.is_ge()),
                "<" => Value::Switch(left.compare(&right)?.is_lt()),
                ">" => Value::Switch(left.compare(&right)?.is_gt()),
                _ => left.combine(operator, &right)?,
            };
            self.memory.keep(&left)?;
        }
        Ok(left)
    }

    fn unary(&mut self, live: bool) -> Result<Value, Fault> {
        self.memory.spend(OPERAND)?;
        let Some(operator) = ["-", "+", "!", "not", "~"].into_iter().find(|operator| self.eat(operator)) else {
            return self.primary(live);
        };
        let value = self.nested(|script| script.unary(live))?;
        match operator {
            _ if !live => Ok(Value::Nil),
            "!" | "not" => Ok(Value::Switch(!value.truth()?)),
            "~" => Ok(Value::Pattern(value.text()?)),
            _ => Value::Whole(if operator == "-" { -1 } else { 1 }).combine("*", &value),
        }
    }

    fn primary(&mut self, live: bool) -> Result<Value, Fault> {
        if self.eat("(") {
            let mut items = self.arguments(live)?;
            let list = |items: Vec<Value>| Value::List(items.iter().map(|item| item.single().clone()).collect());
            return Ok(if items.len() == 1 { items.remove(0) } else { list(items) });
        } else if self.eat("\"") {
            return self.quoted('"').map(Value::Text);
        } else if self.eat("/") {
            return self.quoted('/').map(Value::Pattern);
        } else if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return self.number();
        }
        match self.name().ok_or(Fault::Missing("a value"))? {
            name @ ("true" | "false") => Ok(Value::Switch(name == "true")),
            name if self.eat("(") => {
                let arguments = self.arguments(live)?;
                if live { self.memory.call(name, &arguments) } else { Ok(Value::Nil) }
            }
            name => self.variable(name, live),
        }
    }

    /// A variable and its index, if it has one. An index beyond a list gives its first item, as in PrusaSlicer.
    pub fn variable(&mut self, name: &str, live: bool) -> Result<Value, Fault> {
        let value = if live { self.look_up(name)? } else { Value::Nil };
        if !self.eat("[") {
            return Ok(value);
        }
        // One value serves every extruder, so its index does not matter.
        let index = self.expression(matches!(value, Value::List(_)))?;
        self.expect("]")?;
        let Value::List(items) = &value else { return Ok(value) };
        Ok(items.get(index.number()? as usize).unwrap_or(value.single()).clone())
    }

    /// What follows an opening parenthesis.
    fn arguments(&mut self, live: bool) -> Result<Vec<Value>, Fault> {
        let mut items = Vec::new();
        while !self.eat(")") {
            if !items.is_empty() && !self.eat(",") {
                return Err(Fault::Missing(")"));
            } else if items.len() == MAX_ITEMS {
                return Err(Fault::Limit("a list is too long"));
            }
            items.push(self.expression(live)?);
        }
        Ok(items)
    }

    fn number(&mut self) -> Result<Value, Fault> {
        let digits = |text: &str| text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
        let mut end = digits(self.rest);
        let exponent =
            self.rest[end..].strip_prefix(['e', 'E']).map(|after| after.strip_prefix(['+', '-']).unwrap_or(after));
        if let Some(exponent) = exponent.filter(|&exponent| digits(exponent) > 0) {
            end = self.rest.len() - exponent.len() + digits(exponent);
        }
        let (text, after) = self.rest.split_at(end);
        self.rest = after;
        text.parse().map(Value::Whole).or_else(|_| Value::real(text.parse().map_err(|_| Fault::Needs("a number"))?))
    }

    /// What follows an opening quote or slash. A regular expression keeps its backslashes.
    fn quoted(&mut self, end: char) -> Result<String, Fault> {
        let (mut text, mut chars) = (String::new(), self.rest.chars());
        loop {
            match chars.next().ok_or(Fault::Missing(if end == '"' { "a closing quote" } else { "a closing slash" }))? {
                '\\' => {
                    let next = chars.next();
                    text.extend((end == '/' && next != Some('/')).then_some('\\'));
                    text.extend(next);
                }
                c if c == end => break,
                c => text.push(c),
            }
        }
        self.rest = chars.as_str();
        Ok(text)
    }
}
