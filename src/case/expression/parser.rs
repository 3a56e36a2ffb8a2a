//! Parses text into a [`FormulaTerm`], by precedence climbing.

use super::term::{FUNCTIONS, FormulaTerm, Function, VARIABLES, compare, power, select};
use crate::case::suggest;
use std::cmp::Ordering;
use std::ops::Range;

/// The limits on length and depth bound the stack that parsing and evaluating take.
pub const MAX_LENGTH: usize = 4096;
pub const MAX_DEPTH: usize = 64;

#[derive(Debug)]
pub struct ParseError {
    pub span: Range<usize>,
    pub message: String,
}

/// From the loosest binding to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Lowest,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
}

fn infix(token: &str) -> Option<(Precedence, Function)> {
    Some(match token {
        "or" | "||" => (Precedence::Or, |[a, b, _]| select(a, 1.0, select(b, 1.0, 0.0))),
        "and" | "&&" => (Precedence::And, |[a, b, _]| select(a, select(b, 1.0, 0.0), 0.0)),
        "<" => (Precedence::Comparison, |[a, b, _]| compare(a, b, Ordering::is_lt)),
        "<=" => (Precedence::Comparison, |[a, b, _]| compare(a, b, Ordering::is_le)),
        ">" => (Precedence::Comparison, |[a, b, _]| compare(a, b, Ordering::is_gt)),
        ">=" => (Precedence::Comparison, |[a, b, _]| compare(a, b, Ordering::is_ge)),
        "==" => (Precedence::Comparison, |[a, b, _]| compare(a, b, Ordering::is_eq)),
        "!=" => (Precedence::Comparison, |[a, b, _]| compare(a, b, Ordering::is_ne)),
        "+" => (Precedence::Sum, |[a, b, _]| a + b),
        "-" => (Precedence::Sum, |[a, b, _]| a - b),
        "*" => (Precedence::Product, |[a, b, _]| a * b),
        "/" => (Precedence::Product, |[a, b, _]| a / b),
        "^" | "**" => (Precedence::Power, power),
        _ => return None,
    })
}

pub fn parse(text: &str) -> Result<FormulaTerm, ParseError> {
    let mut parser = Parser { text, token: 0..0, depth: 0 };
    if text.len() > MAX_LENGTH {
        return Err(
            parser.parse_error(format!("an expression may have {MAX_LENGTH} characters; shorten this one"))
        );
    }
    parser.advance();
    let term = parser.expression(Precedence::Lowest)?;
    parser.expect("")?;
    Ok(term)
}

struct Parser<'a> {
    text: &'a str,
    /// The next token; empty at the end.
    token: Range<usize>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        &self.text[self.token.clone()]
    }

    fn advance(&mut self) {
        let rest = self.text[self.token.end..].trim_start();
        let start = self.text.len() - rest.len();
        self.token = start..start + token_length(rest);
    }

    fn parse_error(&self, message: impl Into<String>) -> ParseError {
        ParseError { span: self.token.clone(), message: message.into() }
    }

    /// Consumes the token that must follow a complete operand.
    fn expect(&mut self, wanted: &str) -> Result<(), ParseError> {
        let message = match self.peek() {
            found if found == wanted => {
                self.advance();
                return Ok(());
            }
            "" => "a `(` is never closed; add `)`".into(),
            ")" => "this `)` closes nothing".into(),
            "," => "unexpected `,`; write decimals with a point".into(),
            found if !found.is_ascii() => format!("`{found}` is not a plain ASCII sign; retype it"),
            "=" => "compare with `==`, `<=` or `>=`".into(),
            found if found.starts_with(|first: char| first.is_alphanumeric() || first == '(') => {
                format!(
                    "an operator is missing before `{found}`; write products with `*`, and leave units out"
                )
            }
            found => format!("unexpected `{found}`"),
        };
        Err(self.parse_error(message))
    }

    /// Parses an operand and the following operators whose precedence is above `floor`.
    fn expression(&mut self, floor: Precedence) -> Result<FormulaTerm, ParseError> {
        if self.depth > MAX_DEPTH {
            return Err(
                self.parse_error(format!("an expression may nest {MAX_DEPTH} deep; flatten this one"))
            );
        }
        self.depth += 1;
        let mut left = self.operand()?;
        let mut previous = Precedence::Lowest;
        while let Some((level, function)) = infix(self.peek()).filter(|&(level, _)| level > floor) {
            if level == Precedence::Comparison && previous == Precedence::Comparison {
                return Err(self.parse_error("comparisons do not chain; write `0 < x and x < 1`"));
            }
            self.advance();
            // Exponentiation is right-associative.
            let right =
                self.expression(if level == Precedence::Power { Precedence::Product } else { level })?;
            left = FormulaTerm::call(function, vec![left, right]);
            previous = level;
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<FormulaTerm, ParseError> {
        let (token, span) = (self.peek(), self.token.clone());
        let refuse = |message: String| ParseError { span: span.clone(), message };
        self.advance();
        match token {
            "+" => self.expression(Precedence::Product),
            "-" => Ok(FormulaTerm::call(|[a, ..]| -a, vec![self.expression(Precedence::Product)?])),
            "not" | "!" => {
                Ok(FormulaTerm::call(|[a, ..]| select(a, 0.0, 1.0), vec![self.expression(Precedence::And)?]))
            }
            "(" => {
                let inner = self.expression(Precedence::Lowest)?;
                self.expect(")").map(|()| inner)
            }
            "pi" => Ok(FormulaTerm::Number(std::f64::consts::PI)),
            "" => Err(refuse("the expression ends where a value should follow".into())),
            _ if token.starts_with(starts_number) => token
                .parse()
                .map(FormulaTerm::Number)
                .map_err(|_| refuse(format!("`{token}` is not a number"))),
            _ if token.starts_with(char::is_alphabetic) => self.name(token, span),
            _ if !token.is_ascii() => Err(refuse(format!("`{token}` is not a plain ASCII sign; retype it"))),
            _ => Err(refuse(format!("a number, a name or `(` should stand here, not `{token}`"))),
        }
    }

    fn name(&mut self, name: &str, span: Range<usize>) -> Result<FormulaTerm, ParseError> {
        let refuse = |message| Err(ParseError { span: span.clone(), message });
        if let Some(index) = VARIABLES.iter().position(|&variable| variable == name) {
            return Ok(FormulaTerm::Variable(index));
        }
        let is_call = self.peek() == "(";
        let Some(&(_, count, function)) = FUNCTIONS.iter().find(|(known, ..)| *known == name) else {
            let (kind, known): (_, Vec<_>) = if is_call {
                ("function", FUNCTIONS.iter().map(|(known, ..)| *known).collect())
            } else {
                ("name", VARIABLES.into_iter().chain(["pi"]).collect())
            };
            return refuse(format!("unknown {kind} `{name}`{}", suggest::hint(name, &known, "You may use")));
        };
        let mut arguments = Vec::new();
        if is_call {
            while arguments.is_empty() || self.peek() == "," {
                self.advance();
                arguments.push(self.expression(Precedence::Lowest)?);
            }
            self.expect(")")?;
        }
        if arguments.len() != count {
            return refuse(format!("write this as {name}({})", ["a", "b", "c"][..count].join(", ")));
        }
        Ok(FormulaTerm::call(function, arguments))
    }
}

fn starts_number(letter: char) -> bool {
    letter.is_ascii_digit() || letter == '.'
}

fn token_length(text: &str) -> usize {
    let run =
        |from: usize, belongs: fn(char) -> bool| text.len() - text[from..].trim_start_matches(belongs).len();
    match text.chars().next() {
        None => 0,
        Some(first) if starts_number(first) => {
            let mantissa = run(0, starts_number);
            match text.as_bytes()[mantissa..] {
                [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
                    run(mantissa + 2, starts_number)
                }
                _ => mantissa,
            }
        }
        Some(first) if first.is_alphabetic() => run(0, |letter| letter.is_alphanumeric() || letter == '_'),
        Some(_) if text.get(..2).is_some_and(|pair| infix(pair).is_some()) => 2,
        Some(first) => first.len_utf8(),
    }
}
