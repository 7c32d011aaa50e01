//! From text as it is pasted, in Unicode or simple LaTeX, to tokens.
//!
//! A run of letters is parted into the longest names that are known and single letters, so `2πxsiny` is five tokens.

use crate::solid::formula::{self, FormulaError, MAX_LENGTH};
use crate::spelling::nearest_name;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Number(f64),
    /// A variable, a parameter or a constant, with its subscript.
    Letter(String),
    Function(&'static str),
    /// `\frac`.
    Fraction,
    /// Brackets of every shape are `(` and `)`, and whatever parts two clauses is `;`, `,` or a new line.
    Symbol(char),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
    /// Whether there is a space before it.
    pub spaced: bool,
}

impl Token {
    pub fn error(&self, message: impl Into<String>) -> FormulaError {
        FormulaError::at(self.start, self.end, message)
    }

    pub fn is(&self, symbol: char) -> bool {
        self.kind == Kind::Symbol(symbol)
    }

    pub fn ends_value(&self) -> bool {
        matches!(self.kind, Kind::Number(_) | Kind::Letter(_) | Kind::Symbol(')' | '|' | '°'))
    }
}

/// Functions that formulas lack or spell in another way, each with the name that it goes by here.
const MORE_FUNCTIONS: [(&str, &str); 13] = [
    ("arcsin", "asin"),
    ("arccos", "acos"),
    ("arctan", "atan"),
    ("sgn", "sign"),
    ("lg", "log10"),
    ("sec", "sec"),
    ("csc", "csc"),
    ("cosec", "csc"),
    ("cot", "cot"),
    ("sech", "sech"),
    ("csch", "csch"),
    ("coth", "coth"),
    ("sinc", "sinc"),
];

const GREEK: [(&str, char); 17] = [
    ("pi", 'π'),
    ("theta", 'θ'),
    ("vartheta", 'θ'),
    ("phi", 'φ'),
    ("varphi", 'φ'),
    ("rho", 'ρ'),
    ("tau", 'τ'),
    ("alpha", 'α'),
    ("beta", 'β'),
    ("gamma", 'γ'),
    ("delta", 'δ'),
    ("epsilon", 'ε'),
    ("lambda", 'λ'),
    ("mu", 'μ'),
    ("sigma", 'σ'),
    ("psi", 'ψ'),
    ("omega", 'ω'),
];

/// Words that part two clauses.
const JOINING: [&str; 4] = ["where", "with", "for", "and"];

/// Stands for `\over`, which divides all that is before it in its braces by all that is after it.
pub(super) const OVER: char = '⊘';

/// LaTeX commands that stand for one character. A space stands for those that only change the look.
const COMMANDS: [(&[&str], char); 13] = [
    (&["over"], OVER),
    (&["cdot", "times", "ast"], '*'),
    (&["div"], '/'),
    (&["le", "leq", "leqslant", "lt"], '<'),
    (&["ge", "geq", "geqslant", "gt"], '>'),
    (&["vert", "lvert", "rvert", "mid"], '|'),
    (&["langle"], '('),
    (&["rangle"], ')'),
    (&["in"], '∈'),
    (&["pm"], '±'),
    (&["left", "right", "big", "Big", "bigl", "bigr", "Bigl", "Bigr", "bigg", "Bigg", "biggl", "biggr"], ' '),
    (&["quad", "qquad", "displaystyle", "textstyle"], ' '),
    (&["land", "wedge"], ';'),
];

/// LaTeX commands whose argument is read as if it stood alone.
const FONTS: [&str; 7] = ["text", "mathrm", "mathbf", "mathit", "operatorname", "vec", "boldsymbol"];

const SUPERSCRIPTS: (&str, &str) = ("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᐟ⸍ⁿˣʸᶻᵗᵘᵛᵃᵇᵏᵐᵖ", "0123456789+-()//nxyztuvabkmp");
const SUBSCRIPTS: (&str, &str) = ("₀₁₂₃₄₅₆₇₈₉", "0123456789");
const FRACTIONS: [(char, u8, u8); 6] = [('½', 1, 2), ('⅓', 1, 3), ('⅔', 2, 3), ('¼', 1, 4), ('¾', 3, 4), ('⅛', 1, 8)];

/// A run with this many letters that are not coordinates is a word, and not a product.
const WORD_LETTERS: usize = 4;

/// The character that stands where `c` does in a pair of alphabets.
fn translated((from, to): (&str, &str), c: char) -> Option<char> {
    from.chars().position(|known| known == c).and_then(|place| to.chars().nth(place))
}

/// The plain form of a character that typesetting has several of.
fn plain(c: char) -> char {
    let shifted = |first: u32, to: char| char::from_u32(u32::from(c) - first + u32::from(to)).unwrap_or(c);
    match c {
        '\u{1D434}'..='\u{1D44D}' => shifted(0x1D434, 'A'),
        '\u{1D44E}'..='\u{1D467}' => shifted(0x1D44E, 'a'),
        '\u{1D6FC}'..='\u{1D714}' => shifted(0x1D6FC, 'α'),
        '\u{FF01}'..='\u{FF5E}' => plain(shifted(0xFF01, '!')),
        'ℎ' => 'h',
        'ϕ' | '\u{1D719}' | 'Φ' => 'φ',
        'ϑ' => 'θ',
        'µ' => 'μ',
        '−' | '–' | '—' | '‐' | '‑' => '-',
        '×' | '·' | '⋅' | '∙' | '∗' | '•' => '*',
        '÷' | '⁄' | '∕' => '/',
        '≤' | '⩽' | '≦' => '<',
        '≥' | '⩾' | '≧' => '>',
        '∣' | '│' => '|',
        '[' | '⟨' | '〈' => '(',
        ']' | '⟩' | '〉' => ')',
        'ˆ' => '^',
        '$' | '&' | '~' | '\u{200B}' | '\u{2060}'..='\u{2064}' | '\u{FEFF}' => ' ',
        _ => c,
    }
}

/// The letter that a name such as `theta` or `a_1` stands for.
pub(crate) fn letter_named(name: &str) -> String {
    let spelt = GREEK.iter().find(|greek| greek.0 == name).map(|greek| greek.1.to_string());
    let tidy = |c| translated(SUBSCRIPTS, c).unwrap_or(plain(c));
    spelt.unwrap_or_else(|| name.chars().filter(|&c| c != '_').map(tidy).collect())
}

/// `names` are those of parameters, which may be whole words.
pub(super) fn tokens(text: &str, names: &[&str]) -> Result<Vec<Token>, FormulaError> {
    let chars: Vec<char> = text.chars().take(MAX_LENGTH + 1).map(plain).collect();
    if chars.len() > MAX_LENGTH {
        let message = format!("the equation is longer than the limit of {MAX_LENGTH} characters");
        return Err(FormulaError::at(MAX_LENGTH, MAX_LENGTH + 1, message).past_limit());
    }
    let mut lexer = Lexer { chars, at: 0, names, tokens: Vec::new(), braces: Vec::new(), spaced: false };
    // What is copied from Wikipedia holds the formula twice: flattened, and then whole in LaTeX.
    let latex = (0..lexer.chars.len()).any(|at| lexer.has(at, "{\\displaystyle"));
    while lexer.at < lexer.chars.len() {
        if !latex || !lexer.braces.is_empty() {
            lexer.step()?;
        } else {
            if lexer.has(lexer.at, "{\\displaystyle") {
                lexer.push(Kind::Symbol(';'), lexer.at);
                lexer.braces.push(false);
            }
            lexer.at += 1;
        }
    }
    lexer.push(Kind::End, lexer.at);
    Ok(lexer.tokens)
}

struct Lexer<'a> {
    chars: Vec<char>,
    at: usize,
    names: &'a [&'a str],
    tokens: Vec<Token>,
    /// For each brace that is open, whether it counts as a bracket.
    braces: Vec<bool>,
    spaced: bool,
}

impl Lexer<'_> {
    fn peek(&self, at: usize) -> char {
        self.chars.get(at).copied().unwrap_or(' ')
    }

    fn has(&self, at: usize, word: &str) -> bool {
        word.chars().zip(at..).all(|(c, at)| self.peek(at).eq_ignore_ascii_case(&c))
    }

    /// Passes over the characters that fit, and gives them.
    fn run(&mut self, fits: impl Fn(char) -> bool) -> String {
        let run: String = self.chars[self.at..].iter().take_while(|&&c| fits(c)).collect();
        self.at += run.chars().count();
        run
    }

    /// Adds the token that has just been passed.
    fn push(&mut self, kind: Kind, start: usize) {
        self.tokens.push(Token { kind, start, end: self.at, spaced: std::mem::take(&mut self.spaced) });
    }

    fn step(&mut self) -> Result<(), FormulaError> {
        let (start, first) = (self.at, self.peek(self.at));
        if first.is_ascii_digit() || (first == '.' && self.peek(start + 1).is_ascii_digit()) {
            return self.number();
        } else if translated(SUPERSCRIPTS, first).is_some() {
            return self.superscript();
        } else if first.is_ascii_alphabetic() || ('Α'..='ω').contains(&first) {
            return self.word();
        }
        self.at += 1;
        match (first, self.peek(self.at)) {
            ('\\', _) => self.command(start),
            ('*', '*') | ('<' | '>' | '=', '=') | (':', '=') => {
                self.at += 1;
                self.symbol(translated(("*:", "^="), first).unwrap_or(first), start)
            }
            _ => self.symbol(first, start),
        }
    }

    fn symbol(&mut self, symbol: char, start: usize) -> Result<(), FormulaError> {
        let kind = match symbol {
            // Braces round several lines only group them.
            '{' if self.has(self.at, "\\begin") => {
                self.braces.push(false);
                return Ok(());
            }
            '{' => {
                self.braces.push(true);
                Kind::Symbol('(')
            }
            '}' if self.braces.pop() == Some(false) => return Ok(()),
            '}' => Kind::Symbol(')'),
            '√' => Kind::Function("sqrt"),
            '∛' => Kind::Function("cbrt"),
            // A full stop ends the sentence that the equation stood in.
            '.' if self.peek(self.at).is_whitespace() || self.peek(self.at) == '}' => Kind::Symbol(';'),
            _ if symbol == OVER || "+-*/%^(),;=<>|∈°\n".contains(symbol) => Kind::Symbol(symbol),
            _ if symbol.is_whitespace() => {
                self.spaced = true;
                return Ok(());
            }
            _ => {
                let Some(&(_, above, below)) = FRACTIONS.iter().find(|fraction| fraction.0 == symbol) else {
                    let message = match symbol {
                        '±' => "± stands for two equations: square both sides, or choose one sign".to_owned(),
                        _ if symbol.is_control() => "an equation cannot hold a control character".to_owned(),
                        _ => format!("\"{symbol}\" has no meaning in an equation"),
                    };
                    return Err(FormulaError::at(start, self.at, message));
                };
                self.push(Kind::Fraction, start);
                self.push(Kind::Number(above.into()), start);
                Kind::Number(below.into())
            }
        };
        self.push(kind, start);
        Ok(())
    }

    fn number(&mut self) -> Result<(), FormulaError> {
        let start = self.at;
        let mut digits = self.run(|c| c.is_ascii_digit());
        while self.peek(self.at) == '.' && self.peek(self.at + 1).is_ascii_digit() {
            self.at += 1;
            digits = format!("{digits}.{}", self.run(|c| c.is_ascii_digit()));
        }
        let signed = usize::from(matches!(self.peek(self.at + 1), '+' | '-'));
        if self.has(self.at, "e") && self.peek(self.at + 1 + signed).is_ascii_digit() {
            digits.extend(&self.chars[self.at..=self.at + signed]);
            self.at += 1 + signed;
            digits += &self.run(|c| c.is_ascii_digit());
        }
        let number = digits.parse().ok().filter(|number: &f64| number.is_finite());
        let number = number.ok_or_else(|| FormulaError::at(start, self.at, "this is not a number"))?;
        self.push(Kind::Number(number), start);
        Ok(())
    }

    /// A run of raised characters is a power, in brackets.
    fn superscript(&mut self) -> Result<(), FormulaError> {
        let start = self.at;
        let mut raised = self.run(|c| translated(SUPERSCRIPTS, c).is_some());
        while matches!(self.peek(self.at), '/' | '.') && translated(SUPERSCRIPTS, self.peek(self.at + 1)).is_some() {
            raised.push(self.peek(self.at));
            self.at += 1;
            raised += &self.run(|c| translated(SUPERSCRIPTS, c).is_some());
        }
        let lowered: String = raised.chars().map(|c| translated(SUPERSCRIPTS, c).unwrap_or(c)).collect();
        let power =
            tokens(&format!("^({lowered})"), &[]).map_err(|error| FormulaError::at(start, self.at, error.message))?;
        power.into_iter().filter(|token| token.kind != Kind::End).for_each(|token| self.push(token.kind, start));
        Ok(())
    }

    /// The longest name that starts here, with its length.
    fn name(&self) -> Option<(usize, Kind)> {
        let functions = formula::function_names().map(|name| (name, name)).chain(MORE_FUNCTIONS);
        let all = functions
            .map(|(spelling, name)| (spelling, Kind::Function(name)))
            .chain(GREEK.map(|(spelling, letter)| (spelling, Kind::Letter(letter.into()))))
            .chain(JOINING.map(|word| (word, Kind::Symbol(';'))))
            .chain(
                self.names
                    .iter()
                    .filter(|name| name.chars().count() > 1)
                    .map(|&name| (name, Kind::Letter(name.into()))),
            );
        let found = all.filter(|(spelling, _)| self.has(self.at, spelling));
        found.map(|(spelling, kind)| (spelling.chars().count(), kind)).max_by_key(|name| name.0)
    }

    fn word(&mut self) -> Result<(), FormulaError> {
        let (start, mut strangers, mut last_is_single) = (self.at, 0, false);
        while self.peek(self.at).is_ascii_alphabetic() || ('Α'..='ω').contains(&self.peek(self.at)) {
            let (from, first, name) = (self.at, self.peek(self.at), self.name());
            last_is_single = name.is_none();
            strangers += usize::from(last_is_single && first.is_ascii() && !"xyzXYZ".contains(first));
            let (length, kind) = name.unwrap_or((1, Kind::Letter(first.into())));
            self.at += length;
            self.named(kind, from);
        }
        let word: String = self.chars[start..self.at].iter().take(40).collect();
        let is_called = self.peek(self.at) == '(' && word.len() > 2 && last_is_single && strangers > 0;
        // `asin` is a function, so a product that only looks like one, such as `ab(`, is left alone.
        let meant = nearest_name(&word, formula::function_names()).filter(|_| !word.ends_with(['x', 'y', 'z']));
        if strangers >= WORD_LETTERS || (is_called && meant.is_some()) {
            let hint =
                meant.map_or("if it is a product, put spaces in it".to_owned(), |name| format!("did you mean {name}?"));
            return Err(FormulaError::at(start, self.at, format!("unknown name \"{word}\": {hint}")));
        }
        Ok(())
    }

    /// Adds a name that has just been passed, with any subscript.
    fn named(&mut self, kind: Kind, start: usize) {
        let mut subscript = letter_named(&self.run(|c| translated(SUBSCRIPTS, c).is_some()));
        if self.peek(self.at) == '_' {
            let braced = self.peek(self.at + 1) == '{';
            self.at += 1 + usize::from(braced);
            subscript = self.run(|c| c.is_ascii_digit() || (braced && c.is_ascii_alphabetic()));
            if subscript.is_empty() && self.peek(self.at).is_ascii_alphabetic() {
                subscript.push(self.peek(self.at));
                self.at += 1;
            }
            self.at += usize::from(braced && self.peek(self.at) == '}');
        }
        match (kind, subscript.parse()) {
            (Kind::Letter(letter), _) => self.push(Kind::Letter(letter + &subscript), start),
            (Kind::Function("log"), Ok(base)) => {
                self.push(Kind::Function(super::expr::LOG_TO_BASE), start);
                self.push(Kind::Number(base), start);
            }
            (kind, _) => self.push(kind, start),
        }
    }

    /// What follows a backslash.
    fn command(&mut self, start: usize) -> Result<(), FormulaError> {
        let (name, word) = (self.name(), self.run(|c| c.is_ascii_alphabetic()));
        if word.is_empty() {
            let symbol = self.peek(self.at);
            self.at = (self.at + 1).min(self.chars.len());
            return self.symbol(translated(("\\{}|", "\n()|"), symbol).unwrap_or(' '), start);
        } else if let Some((_, symbol)) = COMMANDS.iter().find(|command| command.0.contains(&&*word)) {
            return self.symbol(*symbol, start);
        } else if FONTS.contains(&&*word) {
            self.run(char::is_whitespace);
            if self.peek(self.at) == '{' {
                self.at += 1;
                self.braces.push(false);
            }
        } else if word == "begin" || word == "end" {
            self.run(|c| c != '}');
            self.at = (self.at + 1).min(self.chars.len());
        } else if word.ends_with("frac") {
            self.push(Kind::Fraction, start);
            // `\frac12` is a half.
            for _ in 0..2 {
                let Some(digit) = self.peek(self.at).to_digit(10) else { break };
                self.at += 1;
                self.push(Kind::Number(digit.into()), start);
            }
        } else if word == "sqrt" && self.peek(self.at) == '(' {
            self.push(Kind::Function(super::expr::ROOT), start);
        } else if let Some((_, kind)) = name.filter(|name| name.0 == word.len()) {
            self.named(kind, start);
        } else {
            return Err(FormulaError::at(start, self.at, format!("the LaTeX command \\{word:.40} is not known here")));
        }
        Ok(())
    }
}
