//! The functions of the language, and its regular expressions.

use super::value::{Fault, Value};
use super::{MAX_ITEMS, Memory};

/// The widest that `digits` pads, and the most decimals that it gives.
const MAX_DIGITS: f64 = 64.0;

/// The most bytes of a compiled regular expression. Matching takes at most its states times the text's length.
const MAX_PATTERN: usize = 1 << 16;

impl Memory {
    pub(super) fn call(&mut self, name: &str, arguments: &[Value]) -> Result<Value, Fault> {
        let wrong = || Fault::Arguments(name.to_owned());
        let like = |values: &[Value], number: f64| {
            if values.iter().all(Value::is_whole) { Value::whole(number) } else { Value::real(number) }
        };
        match (name, arguments) {
            ("min", [a, b]) => like(arguments, a.number()?.min(b.number()?)),
            ("max", [a, b]) => like(arguments, a.number()?.max(b.number()?)),
            ("abs", [a]) => like(arguments, a.number()?.abs()),
            ("int", [a]) => Value::whole(a.number()?),
            ("round", [a]) => Value::whole(a.number()?.round()),
            ("floor", [a]) => Value::whole(a.number()?.floor()),
            ("ceil", [a]) => Value::whole(a.number()?.ceil()),
            ("digits" | "zdigits", [a, width, decimals @ ..]) if decimals.len() < 2 => {
                let count = |value: &Value| value.number().map(|count| count.clamp(0.0, MAX_DIGITS) as usize);
                let (width, places) = (count(width)?, decimals.first().map_or(Ok(0), count)?);
                let number = if decimals.is_empty() { a.number()?.round() } else { a.number()? };
                let zeros = name == "zdigits";
                Ok(Value::Text(if zeros {
                    format!("{number:0width$.places$}")
                } else {
                    format!("{number:width$.places$}")
                }))
            }
            ("is_nil", [a]) => Ok(Value::Switch(*a.single() == Value::Nil)),
            ("size", [Value::List(items)]) => Value::whole(items.len() as f64),
            ("size", [_]) => Ok(Value::Whole(1)),
            ("empty", [a]) => Ok(Value::Switch(*a == Value::List(Vec::new()))),
            ("repeat", [count, item]) => {
                let count = count.number()? as usize;
                if count > MAX_ITEMS {
                    return Err(Fault::Limit("a list is too long"));
                }
                self.spend(count.saturating_mul(item.size()))?;
                Ok(Value::List(vec![item.single().clone(); count]))
            }
            ("random", [low, high]) => {
                // Knuth's generator, from a fixed seed: the same job gives the same bytes.
                self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
                let (share, whole) =
                    ((self.seed >> 11) as f64 / (1u64 << 53) as f64, low.is_whole() && high.is_whole());
                let offset = share * (high.number()? - low.number()? + f64::from(u8::from(whole)));
                like(arguments, low.number()? + if whole { offset.floor() } else { offset })
            }
            ("one_of", [text, choices @ ..]) => {
                for choice in choices {
                    let found = match choice {
                        Value::Pattern(_) => self.matches(text, choice)?,
                        _ => text.compare(choice)?.is_eq(),
                    };
                    if found {
                        return Ok(Value::Switch(true));
                    }
                }
                Ok(Value::Switch(false))
            }
            ("interpolate_table", [x, rows @ ..]) => {
                let row = |row: &Value| match row {
                    Value::List(pair) if pair.len() == 2 => Ok([pair[0].number()?, pair[1].number()?]),
                    _ => Err(wrong()),
                };
                let rows = rows.iter().map(row).collect::<Result<Vec<_>, _>>()?;
                Value::real(interpolate(x.number()?, &rows).ok_or_else(wrong)?)
            }
            (
                "min" | "max" | "abs" | "int" | "round" | "floor" | "ceil" | "digits" | "zdigits" | "is_nil" | "size"
                | "empty" | "repeat" | "random" | "one_of" | "interpolate_table",
                _,
            ) => Err(wrong()),
            _ => Err(Fault::UnknownFunction(name.chars().take(60).collect())),
        }
    }

    /// Whether the whole text matches. A dot matches a line break too.
    pub(super) fn matches(&mut self, text: &Value, pattern: &Value) -> Result<bool, Fault> {
        let (Value::Pattern(pattern), text) = (pattern, text.text()?) else {
            return Err(Fault::Needs("a regular expression"));
        };
        // Only a counted repeat has more states than characters.
        let states = if pattern.contains('{') { MAX_PATTERN / 16 } else { pattern.len() + 8 };
        self.spend(states.saturating_mul(text.len() + 32))?;
        let mut builder = regex_lite::RegexBuilder::new(&format!("^(?:{pattern})$"));
        let regex = builder.dot_matches_new_line(true).size_limit(MAX_PATTERN).build();
        Ok(regex.map_err(|_| Fault::Pattern)?.is_match(&text))
    }
}

/// Linear between the rows, and level beyond them. None if there are none, or they do not rise.
fn interpolate(x: f64, rows: &[[f64; 2]]) -> Option<f64> {
    if !rows.is_sorted_by(|a, b| a[0] <= b[0]) {
        return None;
    }
    Some(match rows.iter().position(|row| x < row[0]) {
        None => rows.last()?[1],
        Some(0) => rows[0][1],
        Some(next) => {
            let ([x0, y0], [x1, y1]) = (rows[next - 1], rows[next]);
            y0 + (y1 - y0) * (x - x0) / (x1 - x0)
        }
    })
}
