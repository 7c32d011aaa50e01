//! "Did you mean": the suggestion for a misspelt setting, key or function.

/// No name is longer. Comparing takes time for each character of what was typed.
const LONGEST_NAME: usize = 40;

/// The Jaro-Winkler similarity, from 0 to 1, up to which two names are different words.
const UNLIKE: f64 = 0.82;

/// The name that a misspelt one was most likely meant to be.
pub fn nearest_name(given: &str, names: impl Iterator<Item = &'static str>) -> Option<&'static str> {
    let given: String = given.chars().take(LONGEST_NAME).map(|c| c.to_ascii_lowercase()).collect();
    let likeness = names.map(|name| (strsim::jaro_winkler(&given, name), name));
    likeness.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > UNLIKE).map(|best| best.1)
}
