use super::parser::{MAX_DEPTH, MAX_LENGTH, parse};
use crate::case::tests::seeded;
use proptest::prelude::*;
use std::f64::consts::PI;

/// The value at x = 3, y = 4, z = 5 and t = 0.5.
fn value(text: &str) -> f64 {
    parse(text)
        .unwrap_or_else(|parse_error| panic!("{text}: {}", parse_error.message))
        .evaluate(&[3.0, 4.0, 5.0, 0.5])
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("2^-1*x", 1.5),
        ("2^3**2", 512.0),
        ("1/2", 0.5),
        ("z - y - x", -2.0),
        ("24/y/x", 2.0),
        ("1 + 2*x - -t", 7.5),
        ("(1 + 2)*x", 9.0),
        ("25e-2+.5+1.E1", 10.75),
        ("x + 1 >= y", 1.0),
        ("x < y or y > z and t == 1", 1.0),
        ("not x > y and y > z", 0.0),
        ("!(x != 3) && (0 || t <= 0.5)", 1.0),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn functions_meet_their_identities() {
    for (text, expected) in [
        ("sin(x)^2 + cos(x)^2", 1.0),
        ("tan(atan(x)) + asin(t) + acos(t)", 3.0 + PI / 2.0),
        ("tanh(t)*cosh(t) - sinh(t)", 0.0),
        ("ln(exp(x)) + log(exp(1)) + log10(100)", 6.0),
        ("hypot(x, y) + sqrt(y) + pow(y, 1.5)", 15.0),
        ("atan2(1, -1)/pi", 0.75),
        ("mod(-x, z) + floor(-t) + 3*ceil(t)", 4.0),
        ("sign(-x)*abs(-y) + sign(0)", -4.0),
        ("max(x, y) - min(x, y)", 1.0),
        ("if(x > y, sqrt(-1), z)", 5.0),
    ] {
        assert!((value(text) - expected).abs() < 1e-14, "{text}");
    }
}

#[test]
fn a_condition_hides_no_nan() {
    for text in ["sqrt(-x) > 1", "max(sqrt(-x), 1)", "not ln(-x)", "1 and ln(-x)"] {
        assert!(value(text).is_nan(), "{text}");
    }
    assert_eq!(value("x < 0 and sqrt(-x) > 1"), 0.0);
}

#[test]
fn mistakes_are_pointed_at() {
    for (text, culprit, hint) in [
        ("2 pi", "pi", "`*`"),
        ("sine(x)", "sine", "did you mean `sin`"),
        ("X + 1", "X", "did you mean `x`"),
        ("0 < x <= 1", "<=", "and"),
        ("x = 1", "=", "`==`"),
        ("min(x)", "min", "min(a, b)"),
        ("1,5", ",", "point"),
        ("1 – x", "–", "retype"),
        ("(x", "", "never closed"),
        ("x*", "", "ends"),
        ("1.2.3", "1.2.3", "not a number"),
    ] {
        let parse_error = parse(text).expect_err(text);
        assert_eq!(&text[parse_error.span], culprit);
        assert!(parse_error.message.contains(hint), "{text}: {}", parse_error.message);
    }
}

#[test]
fn the_limits_keep_the_stack_safe() {
    let nested = |depth| format!("{}x{}", "(".repeat(depth), ")".repeat(depth));
    let sum = |terms| vec!["x"; terms].join("+");
    assert_eq!(value(&nested(MAX_DEPTH)), 3.0);
    assert_eq!(value(&sum(MAX_LENGTH / 2)), 1.5 * MAX_LENGTH as f64);
    for text in [nested(MAX_DEPTH + 1), "-".repeat(4000) + "x", "x^".repeat(2000) + "x", sum(MAX_LENGTH)] {
        assert!(parse(&text).unwrap_err().message.contains("an expression may"));
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn any_text_parses_or_is_pointed_at(text in "([-+*/^(),<>=!&|.e0-9xt é−]|sin|if|not ){0,12}") {
        if let Err(parse_error) = parse(&text) {
            prop_assert!(text.get(parse_error.span).is_some());
        }
    }
}
