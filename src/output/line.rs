//! Reading a line of custom code: its command, its numbers, and the temperatures that it hands to a macro.

/// What a macro's argument for the nozzle's temperature has in its name.
pub const NOZZLE_NAMES: [&str; 3] = ["EXTRUDER", "HOTEND", "NOZZLE"];

/// A smaller number in such an argument is a tool or a diameter.
const LEAST_TEMPERATURE: f64 = 20.0;

/// A line without its comment, in upper case, as its command and the rest. A macro's name is its command.
pub fn split(line: &str) -> (String, String) {
    let code = line.split(';').next().unwrap_or("").trim().to_ascii_uppercase();
    let numbered = |text: &str, letters: &[char]| {
        let digits = text.strip_prefix(letters)?;
        let count = digits.find(|c: char| !c.is_ascii_digit() && c != '.' && c != '-').unwrap_or(digits.len());
        (count > 0).then_some(count + 1)
    };
    let code = code[numbered(&code, &['N']).unwrap_or(0)..].trim_start();
    match numbered(code, &['G', 'M', 'T']) {
        Some(end) => {
            let number = code[1..end].trim_start_matches('0');
            (format!("{}{}", &code[..1], if number.is_empty() { "0" } else { number }), code[end..].to_owned())
        }
        None => {
            let (name, rest) = code.split_once(char::is_whitespace).unwrap_or((code, ""));
            (name.to_owned(), rest.to_owned())
        }
    }
}

/// The numbers after a command, by their letters.
pub struct Words([Option<f64>; 26]);

impl Words {
    /// None if there is anything but letters with plain decimals, or a letter comes twice.
    pub fn read(text: &str) -> Option<Self> {
        let (mut words, mut rest) = ([None; 26], text.trim_start());
        while let Some(letter) = rest.bytes().next() {
            let word = words.get_mut(usize::from(letter.checked_sub(b'A')?))?;
            let end = rest[1..].find(|c: char| c.is_ascii_alphabetic()).map_or(rest.len(), |end| end + 1);
            if word.replace(rest[1..end].trim().parse::<f64>().ok().filter(|value| value.is_finite())?).is_some() {
                return None;
            }
            rest = &rest[end..];
        }
        Some(Self(words))
    }

    pub fn get(&self, letter: u8) -> Option<f64> {
        self.0[usize::from(letter - b'A')]
    }
}

/// Whether a command is a macro. Anycubic's Klipper starts a print with one that has a number for a name.
pub fn is_named(command: &str) -> bool {
    let numbered = command.strip_prefix(['G', 'M', 'T']).is_some_and(|number| number.parse::<f64>().is_ok());
    !command.is_empty() && (!numbered || command == "G9111")
}

/// The temperature that a macro is handed in an argument whose name holds one of `names`.
pub fn argument(rest: &str, names: &[&str]) -> Option<f64> {
    let pairs = || rest.split_whitespace().filter_map(|pair| pair.split_once('='));
    let about = |text: &str| names.iter().any(|name| text.contains(name));
    let heater = pairs().any(|(key, value)| key == "HEATER" && about(value));
    let wanted = |key: &str| if heater { key == "TARGET" } else { about(key) };
    pairs()
        .filter(|pair| wanted(pair.0))
        .filter_map(|pair| pair.1.parse().ok())
        .reduce(f64::max)
        .filter(|&number| heater || number >= LEAST_TEMPERATURE)
}

/// Whether the code says anything about the nozzle's temperature.
pub fn heats_nozzle(code: &str) -> bool {
    code.lines().map(split).any(|(command, rest)| match command.as_str() {
        "M104" | "M109" | "M568" => true,
        "G10" => rest.contains('P') && rest.contains('S'),
        name => is_named(name) && argument(&rest, &NOZZLE_NAMES).is_some(),
    })
}

/// Whether the code says anything about the bed's temperature, or calls a macro that may.
pub fn heats_bed(code: &str) -> bool {
    code.lines()
        .map(split)
        .any(|(command, _)| matches!(command.as_str(), "M140" | "M190" | "M98") || is_named(&command))
}
