//! Settings as PrusaSlicer writes them, which is the form that all others are brought to.
//!
//! Text has C's escapes. A list of numbers is parted by commas. A list of texts is parted by semicolons, and a text
//! in it may be in quotes. Nothing marks a list, so whoever reads a key must know what it holds.

use std::collections::BTreeMap;

use serde_json::Value as Json;

/// Keys and their values as they are written.
pub(crate) type Values = BTreeMap<String, String>;

/// A `key = value` line, which may be a comment.
pub(crate) fn entry(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.trim_start().trim_start_matches(';').split_once('=')?;
    let key = key.trim();
    let is_name = !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    is_name.then_some((key, value.trim()))
}

/// Every `key = value` and `; key = value` line. Of a key that comes twice, the last counts.
pub(crate) fn from_ini(text: &str) -> Values {
    from_lines(text.lines())
}

/// As [`from_ini`]. Maps are filled one entry at a time: each `collect` would add a sort, of 1 to 2 kB, to the wasm.
pub(crate) fn from_lines<'a>(lines: impl Iterator<Item = &'a str>) -> Values {
    let mut values = Values::new();
    values.extend(lines.filter_map(entry).map(|(key, value)| (key.to_owned(), value.to_owned())));
    values
}

/// The members of an object whose values are texts, numbers, switches or lists of those.
pub(crate) fn from_json(json: &Json) -> Values {
    let plain = |value: &Json| match value {
        Json::String(text) => Some(text.clone()),
        Json::Number(_) | Json::Bool(_) => Some(value.to_string()),
        _ => None,
    };
    let write = |value: &Json| match value {
        Json::Array(items) => Some(list(&items.iter().map(plain).collect::<Option<Vec<_>>>()?)),
        other => Some(escape(&plain(other)?)),
    };
    let (members, mut values) = (json.as_object().into_iter().flatten(), Values::new());
    values.extend(members.filter_map(|(key, value)| Some((key.clone(), write(value)?))));
    values
}

fn is_bare(item: &str) -> bool {
    !item.is_empty() && item.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-+%/#".contains(&byte))
}

/// Writes a list so that [`items`] gives it back.
pub(crate) fn list(items: &[String]) -> String {
    if items.iter().all(|item| is_bare(item)) {
        return items.join(",");
    }
    items.iter().map(|item| format!("\"{}\"", escape(item))).collect::<Vec<_>>().join(";")
}

pub(crate) fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r")
}

/// Reads text up to the first `end` that is not escaped.
fn unescape_to(chars: &mut std::str::Chars, end: Option<char>) -> String {
    let mut text = String::new();
    while let Some(c) = chars.next().filter(|&c| Some(c) != end) {
        text.extend(match c {
            '\\' => chars.next().map(|c| match c {
                'n' => '\n',
                'r' => '\r',
                other => other,
            }),
            other => Some(other),
        });
    }
    text
}

/// A value that is one text. If it is written as a list, its first.
pub(crate) fn text(value: &str) -> String {
    match value.strip_prefix('"') {
        Some(quoted) => unescape_to(&mut quoted.chars(), Some('"')),
        None => unescape_to(&mut value.chars(), None),
    }
}

/// A value that is a list. One that is not gives a list of one.
pub(crate) fn items(value: &str) -> Vec<String> {
    if !value.contains([';', '"']) {
        return value.split(',').map(|item| text(item.trim())).filter(|_| !value.is_empty()).collect();
    }
    let (mut items, mut rest) = (Vec::new(), Some(value));
    while let Some(next) = rest.map(str::trim_start) {
        let mut chars = next.strip_prefix('"').unwrap_or_default().chars();
        let quoted = next.starts_with('"').then(|| unescape_to(&mut chars, Some('"')));
        let tail = if quoted.is_some() { chars.as_str() } else { next };
        let (bare, after) = tail.split_once(';').map_or((tail, None), |(bare, after)| (bare, Some(after)));
        items.push(quoted.unwrap_or_else(|| bare.trim().to_owned()));
        rest = after;
    }
    items
}

/// A list of `XxY` points.
pub(crate) fn points(value: &str) -> Option<Vec<[f64; 2]>> {
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    let point = |text: &str| text.split_once(['x', 'X']).and_then(|(x, y)| Some([number(x)?, number(y)?]));
    items(value).join(",").split(',').filter(|item| !item.trim().is_empty()).map(point).collect()
}
