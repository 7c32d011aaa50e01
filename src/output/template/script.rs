//! A template's text, and the statements between its braces.
//!
//! Conditions are a stack of open branches, so `{if a}text{endif}` and `{if a then "text" endif}` are one thing.

use std::collections::BTreeMap;

use super::expression::is_in_name;
use super::value::{Fault, Value};
use super::{MAX_DEPTH, MAX_OUTPUT, Memory};

/// Commands whose argument is a message, where a word in square brackets may be just that.
const MESSAGES: [&str; 3] = ["M117", "M118", "RESPOND"];

/// Gives a variable's value. It is told whether that is wanted for a comment.
pub type Variables<'a> = &'a mut dyn FnMut(&str, bool) -> Option<Value>;

/// An `if` that has not reached its `endif`.
#[derive(Clone, Copy)]
struct Branch {
    live: bool,
    /// Whether none of its later branches can be taken.
    settled: bool,
    /// The length of the source from its opening brace on.
    from_end: usize,
}

pub struct Script<'a, 'b> {
    source: &'a str,
    /// What has not been read yet.
    pub rest: &'a str,
    pub depth: usize,
    pub memory: &'b mut Memory,
    variables: Variables<'b>,
    locals: BTreeMap<String, Value>,
    branches: Vec<Branch>,
    out: String,
    /// Whether the line being written, and the line being read, have come to a comment.
    in_comment: [bool; 2],
    /// Whether the line has a literal brace open. What is in it is the firmware's own expression.
    in_braces: bool,
}

/// Runs a template. An error comes with its line, counted from 1.
pub fn run(source: &str, memory: &mut Memory, variables: Variables) -> Result<String, (usize, Fault)> {
    let mut script = Script {
        source,
        rest: source,
        depth: 0,
        memory,
        variables: &mut |name, in_comment| variables(name, in_comment),
        locals: BTreeMap::new(),
        branches: Vec::new(),
        out: String::new(),
        in_comment: [false; 2],
        in_braces: false,
    };
    match script.all() {
        Ok(()) => Ok(script.out),
        Err(fault) => Err((1 + source[..source.len() - script.rest.len()].matches('\n').count(), fault)),
    }
}

impl<'a> Script<'a, '_> {
    fn live(&self) -> bool {
        self.branches.last().is_none_or(|branch| branch.live)
    }

    fn all(&mut self) -> Result<(), Fault> {
        self.memory.spend(self.source.len())?;
        while let Some(at) = self.rest.find(['{', '}', '[']) {
            let (text, marked) = self.rest.split_at(at);
            self.write(text)?;
            let (mark, after) = marked.split_at(1);
            self.rest = after;
            let filled = match mark {
                "[" => self.bracket()?,
                "{" if !after.starts_with('{') => self.braces(marked)?,
                _ => {
                    (self.rest, self.in_braces) = (after.strip_prefix(mark).unwrap_or(after), mark == "{");
                    false
                }
            };
            if !filled {
                self.write(mark)?;
            }
        }
        self.write(self.rest)?;
        let Some(open) = self.branches.last() else { return Ok(()) };
        self.rest = &self.source[self.source.len() - open.from_end..];
        Err(Fault::Missing("{endif}"))
    }

    fn write(&mut self, text: &str) -> Result<(), Fault> {
        let (live, last_line) = (self.live(), text.rsplit_once('\n').map(|parts| parts.1));
        for in_comment in &mut self.in_comment[usize::from(!live)..] {
            *in_comment = last_line.map_or(*in_comment || text.contains(';'), |line| line.contains(';'));
        }
        self.in_braces &= last_line.is_none();
        if live {
            self.memory.spend(text.len())?;
            self.out += text;
        }
        if self.out.len() > MAX_OUTPUT { Err(Fault::Limit("the code is too long")) } else { Ok(()) }
    }

    /// Whether a fault can be passed over, since the printer will not read this place.
    fn is_in_comment(&self) -> bool {
        self.in_comment[usize::from(!self.live())]
    }

    /// `[name]` or `[name[index]]`, after its first bracket. False if it is only text.
    fn bracket(&mut self) -> Result<bool, Fault> {
        let after = self.rest;
        let name = self.name().filter(|_| self.live() && self.rest.trim_start().starts_with(['[', ']']));
        let Some(name) = name else {
            self.rest = after;
            return Ok(false);
        };
        match self.variable(name, true).and_then(|value| self.expect("]").and_then(|()| value.text())) {
            Ok(text) => self.write(&text).map(|()| true),
            Err(fault) => {
                self.rest = after;
                self.memory.spend(after.len() + self.out.len())?;
                let command = self.out.rsplit('\n').next().and_then(|line| line.split_whitespace().next());
                let is_message = command.is_some_and(|word| MESSAGES.contains(&word.to_ascii_uppercase().as_str()));
                match fault {
                    _ if self.is_in_comment() || self.in_braces || (is_message && !name.contains('_')) => Ok(false),
                    Fault::Unknown(name) => Err(Fault::Unknown(name.replace('{', "[").replace('}', "]"))),
                    fault => Err(fault),
                }
            }
        }
    }

    /// The statements after the brace with which `marked` starts. False if they are only text in a comment.
    fn braces(&mut self, marked: &'a str) -> Result<bool, Fault> {
        let (after, in_comment) = (self.rest, self.is_in_comment());
        let before = (self.branches.clone(), self.out.len(), self.in_comment);
        let opens = self.eat("if");
        self.rest = after;
        if opens && in_comment {
            self.memory.spend(after.len())?;
            if !after.contains("endif") {
                return Ok(false);
            }
        }
        let Err(fault) = self.statements(marked.len()) else { return Ok(true) };
        self.rest = after;
        self.memory.spend(after.len())?;
        // A condition that is passed over would let the code of all its branches through.
        let line = after.lines().next().unwrap_or_default();
        let steers = (opens && !line.contains("endif")) || (!self.branches.is_empty() && self.eat("elsif"));
        self.rest = after;
        if in_comment && !steers {
            self.out.truncate(before.1);
            (self.branches, self.in_comment) = (before.0, before.2);
            return Ok(false);
        }
        // What does not even start like an expression is best shown as it was written.
        let inside = line.split('}').next().unwrap_or_default();
        let is_word = inside.starts_with(char::is_alphabetic) && !inside.is_ascii();
        Err(if is_word && fault == Fault::Missing("a value") { unknown(inside) } else { fault })
    }

    fn statements(&mut self, from_end: usize) -> Result<(), Fault> {
        let mut empty = true;
        while empty || !self.eat("}") {
            empty = false;
            let live = self.live();
            if self.rest.is_empty() {
                return Err(Fault::Missing("}"));
            } else if self.eat(";") {
            } else if self.eat("if") {
                if self.branches.len() == MAX_DEPTH {
                    return Err(Fault::Limit("conditions are nested too deeply"));
                }
                self.branch(Branch { live: false, settled: !live, from_end })?;
            } else if self.eat("elsif") {
                let open = self.branches.pop().ok_or(Fault::Stray("{elsif}"))?;
                self.branch(open).inspect_err(|_| self.branches.push(open))?;
            } else if self.eat("else") {
                let open = self.branches.last_mut().ok_or(Fault::Stray("{else}"))?;
                (open.live, open.settled) = (!open.settled, true);
            } else if self.eat("endif") {
                self.branches.pop().ok_or(Fault::Stray("{endif}"))?;
            } else {
                self.simple_statement(live)?;
                let ahead = self.rest.trim_start();
                let word = ahead.split(|c| !is_in_name(c)).next().unwrap_or_default();
                if !ahead.starts_with(['}', ';']) && !["elsif", "else", "endif"].contains(&word) {
                    return Err(Fault::Missing("}"));
                }
            }
        }
        Ok(())
    }

    /// Reads a condition, and opens the branch that it guards.
    fn branch(&mut self, open: Branch) -> Result<(), Fault> {
        let condition = self.expression(!open.settled)?;
        let live = !open.settled && condition.truth()?;
        if !self.eat("then") && !self.rest.starts_with('}') {
            return Err(Fault::Missing("}"));
        }
        self.branches.push(Branch { live, settled: open.settled || live, ..open });
        Ok(())
    }

    /// An assignment, or an expression whose value is written.
    fn simple_statement(&mut self, live: bool) -> Result<(), Fault> {
        let (start, declared) = (self.rest, ["local", "global"].into_iter().find(|word| self.eat(word)));
        if let Some(name) = self.name() {
            let index_at = self.rest;
            self.variable(name, false)?;
            if self.eat("=") && !self.rest.starts_with(['=', '~']) {
                let value_at = std::mem::replace(&mut self.rest, index_at);
                let index = if self.eat("[") { Some(self.expression(live)?) } else { None };
                self.rest = value_at;
                let value = self.expression(live)?;
                return if live { self.assign(name, declared, index, value) } else { Ok(()) };
            }
        }
        if declared.is_some() {
            return Err(Fault::Missing("="));
        }
        self.rest = start;
        let value = self.expression(live)?;
        // Cura names the extruder after a comma.
        if self.eat(",") {
            self.expression(false)?;
        }
        if live { self.write(&value.text()?) } else { Ok(()) }
    }

    /// Giving a value to one of the print's variables changes it for the templates alone.
    fn assign(&mut self, name: &str, declared: Option<&str>, index: Option<Value>, new: Value) -> Result<(), Fault> {
        let old = if declared.is_some() { Value::Nil } else { self.look_up(name)? };
        let value = match (old, index) {
            (Value::List(mut items), Some(index)) => {
                let item = items.get_mut(index.number()? as usize).ok_or(Fault::Needs("an index within the list"))?;
                *item = new.single().clone();
                Value::List(items)
            }
            _ => new,
        };
        self.memory.keep(&value)?;
        let is_local = declared.map_or(self.locals.contains_key(name), |word| word == "local");
        if is_local { &mut self.locals } else { &mut self.memory.globals }.insert(name.to_owned(), value);
        Ok(())
    }

    /// A variable's value. `name_1` stands for `name[1]`.
    pub fn look_up(&mut self, name: &str) -> Result<Value, Fault> {
        let mut find = |name: &str| {
            let own = self.locals.get(name).or(self.memory.globals.get(name)).cloned();
            own.or_else(|| (self.variables)(name, self.in_comment[0]))
        };
        let (whole, index) = match find(name) {
            Some(value) => (value, None),
            None => {
                let split = name.rsplit_once('_').and_then(|(name, index)| Some((index.parse().ok()?, find(name)?)));
                split.map(|(index, whole): (usize, _)| (whole, Some(index))).ok_or_else(|| unknown(name))?
            }
        };
        self.memory.spend(whole.size() + super::LOOK_UP)?;
        Ok(match (&whole, index) {
            (Value::List(items), Some(index)) => items.get(index).unwrap_or(whole.single()).clone(),
            _ => whole,
        })
    }
}

fn unknown(name: &str) -> Fault {
    Fault::Unknown(format!("{{{}}}", name.chars().take(60).collect::<String>()))
}
