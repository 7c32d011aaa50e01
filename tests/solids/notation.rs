//! Reading equations as they are printed.

use isoslice::import::description::check;
use serde_json::{Value, json};

use super::{random, read, try_read, with};

fn equation(text: &str) -> Value {
    json!({ "solid": "equation", "equation": text })
}

/// The number that a text works out to, as the end of a curve's range.
fn value(text: &str) -> f64 {
    let line = json!({ "solid": "curve", "x": "t/50", "y": 0, "t": [-50, text], "thickness": 2, "parameters": { "a": 2, "b": -3 } });
    read(line).reading().unwrap().spans[0].to
}

#[test]
fn textbook_notation_has_its_textbook_meaning() {
    for (text, expected) in [
        ("2ab", -12.0),
        ("−a²", -4.0),
        ("a⁻¹ + ½", 1.0),
        ("a^2b", -12.0),
        ("9/4a²", 9.0),
        ("b²/2a", 2.25),
        ("||b| − 5| + |a||b|", 8.0),
        ("√4a + √(b²)", 7.0),
        ("sin²a + cos^2 a", 1.0),
        ("sin πa cos b + cos 60°", 0.5),
        ("sin⁻¹(1)/pi", 0.5),
        ("(−8)^(2/3) + (−8)^{1/3}", 2.0),
        ("a2 + b2", 13.0),
        ("log_2 8 + ln e^a", 5.0),
        ("\\frac{a}{b}\\cdot\\left(\\sqrt[3]{27}\\right) + \\frac12", -1.5),
        ("2 a 2 {\\displaystyle 2a^{2}.}", 8.0),
        ("{a + 1 \\over b - 1}", -0.75),
        ("𝑎 ⋅ sec 0", 2.0),
    ] {
        assert!((value(text) - expected).abs() < 1e-9, "{text} is {}", value(text));
    }
}

#[test]
fn letters_that_are_not_coordinates_become_parameters() {
    for (text, expected) in [
        ("x²/a² + y²/b² + z²/c² = 1", "a=1 b=1.4 c=2"),
        ("(R − √(x² + y²))² + z² = r², where r = 0.5", "R=3 r=0.5"),
        ("(x − x_0)² + (y − y₀)² = e^z", "x0=0 y0=0"),
        ("r = a cos kθ", "a=1 k=3"),
        ("{\\begin{aligned}x(\\theta)&=R\\cos \\theta \\\\y(\\theta)&=\\sin {\\theta }\\end{aligned}}", "R=1"),
        ("x = u, y = v, z = a u v", "a=1"),
        ("rho = 2 cos phi", ""),
        ("phi x² + y² = z", ""),
        ("x = r cos t\ny = r sin t\nz = t", "r=1"),
        ("x² + y² = z², 0 < z < h, h = 5", "h=5"),
        ("z = f(x, y), f(x, y) = A sin x", "A=1"),
    ] {
        let found = check(&equation(text));
        let letters: Vec<_> = found.parameters.iter().map(|p| format!("{}={}", p.name, p.value)).collect();
        assert_eq!((found.mistake, letters.join(" ")), (None, expected.to_owned()), "{text}");
    }
}

#[test]
fn a_mistake_is_named_and_placed() {
    for (text, words, marked) in [
        ("z = sqr(x)", "did you mean sqrt", "sqr"),
        ("z = (x + y", "never closed", "("),
        ("z = |x", "never closed", "|"),
        ("z = ±√x", "two equations", "±"),
        ("z = 0,5x", "decimals take a point", ","),
        ("z = \\int x", "not known", "\\int"),
        ("z = max(x)", "two or more", "max"),
        ("hello", "unknown name", "hello"),
        ("1 = 2", "no x, y or z", ""),
        ("z = sec(x, y)", "one value", "sec"),
        ("x = x", "equal at every point", ""),
        ("x ≤ x", "equal at every point", ""),
        ("(x + 1)² = x² + 2x + 1", "equal at every point", ""),
        ("sin²x + cos²x − 1 = 0", "equal at every point", ""),
        ("ln(xy) = ln x + ln y", "equal at every point", ""),
        ("x = u, y = v, z = uv, u² + v² < 1", "but not u² + v² < 1", ""),
        ("x = cos t, y = sin t, x + z = 1", "but not x + z = 1", ""),
        ("r = θ, 0 < r < 9", "such as 0 < θ < 2, but not 0 < r < 9", ""),
    ] {
        let error = check(&equation(text)).mistake.unwrap().error;
        let place: String = text.chars().take(error.end).skip(error.start).collect();
        assert!(error.message.contains(words) && place == marked, "{text}: {error}");
    }
}

#[test]
fn what_is_nearly_an_identity_or_a_point_is_neither() {
    for text in
        ["|x| = x", "x = x + 10^-6 y", "e^(−x²) = 0", "z = 1, x = z", "x² + y² = a, a ≥ 1", "x = a cos t, y = t, a > 0"]
    {
        assert_eq!(check(&equation(text)).mistake, None, "{text}");
    }
}

#[test]
fn a_point_heeds_every_clause() {
    let curve = |text: &str| read(with(equation(text), json!({ "size": 12, "thickness": 2, "stand": "none" })));
    for (text, range) in
        [("t > 0", [0.0, 1.0]), ("t ≥ 4", [4.0, 6.0]), ("3 > t", [-1.0, 3.0]), ("t > 2, t < 5", [2.0, 5.0])]
    {
        let line = curve(&format!("x = t, y = 0, {text}"));
        let span = &line.reading().unwrap().spans[0];
        assert_eq!([span.from, span.to], range, "{text}");
    }
    let written_out = curve("x = t, y = t², z = t² t").bounds();
    assert_eq!(curve("z = y x, y = x², x = t").bounds(), written_out);
    assert_eq!(curve("x = t, y = t², z = y x").bounds(), written_out);
}

#[test]
fn no_text_panics_or_grows_without_end() {
    let doubling: String = ('a'..='d')
        .chain('g'..='q')
        .collect::<Vec<_>>()
        .windows(2)
        .map(|w| format!(", {0} = {1} {1} {1}", w[0], w[1]))
        .collect();
    for text in ["(".repeat(500), "x+".repeat(1500) + "x", "sinc ".repeat(40) + "x", format!("z = a x{doubling}")] {
        assert!(try_read(&equation(&text)).unwrap_err().is_limit(), "{text}");
    }
    let pieces: Vec<&str> =
        "x y z r θ t f(x) 2 . ² ⁻ ^ _ ( ) { } | , = < ∈ - / √ sin log_2 \\frac \\sqrt[ \\ \\begin \n"
            .split(' ')
            .collect();
    let (mut next, mut sound) = (random(19), 0);
    for _ in 0..20_000 {
        let text: String =
            (0..1 + (next() * 9.0) as usize).map(|_| pieces[(next() * pieces.len() as f64) as usize]).collect();
        sound += usize::from(check(&equation(&text)).mistake.is_none());
    }
    assert!(sound > 100);
}
