//! Formulas in x, y, z and t.

mod parser;
mod term;
#[cfg(test)]
mod tests;

use super::Place;
use crate::error::{Error, Result};
use std::sync::Arc;
use term::FormulaTerm;

/// The valid range of a setting. Infinity and NaN are always invalid.
#[derive(Clone, Copy, Debug)]
pub enum Bound {
    Finite,
    Above(f64),
    /// Positive, as a pressure or temperature is. The text says how to make a relative one absolute.
    Absolute(&'static str),
    AtLeast(f64),
    /// Both ends are included.
    Between(f64, f64),
}

impl Bound {
    pub const POSITIVE: Bound = Bound::Above(0.0);
    pub const PRESSURE: Bound = Bound::Absolute("add the ambient pressure to a gauge pressure");
    pub const TEMPERATURE: Bound = Bound::Absolute("add 273.15 to degrees Celsius");
    pub const NOT_NEGATIVE: Bound = Bound::AtLeast(0.0);

    /// The requirement that `value` violates, if any, in words.
    fn violated_requirement(self, value: f64) -> Option<String> {
        match self {
            _ if !value.is_finite() => Some("a finite number".into()),
            Bound::Above(0.0) | Bound::Absolute(_) if value <= 0.0 => Some("positive".into()),
            Bound::Above(low) if value <= low => Some(format!("above {low}")),
            Bound::AtLeast(low) if value < low => Some(format!("at least {low}")),
            Bound::Between(low, high) if value < low || value > high => Some(format!("from {low} to {high}")),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Expression {
    term: Arc<FormulaTerm>,
    bound: Bound,
    name: Arc<str>,
    place: Place,
}

impl Expression {
    pub(super) fn parse(text: &str, name: Arc<str>, place: Place, bound: Bound) -> Result<Expression> {
        let term = parser::parse(text).map_err(|parse_error| {
            place.within(text, parse_error.span).error(format!("in `{name}`: {}", parse_error.message))
        })?;
        Expression { term: term.into(), bound, name, place }.checked()
    }

    pub(super) fn number(value: f64, name: Arc<str>, place: Place, bound: Bound) -> Result<Expression> {
        Expression { term: FormulaTerm::Number(value).into(), bound, name, place }.checked()
    }

    pub(super) fn zero(place: &Place) -> Expression {
        Expression {
            term: FormulaTerm::Number(0.0).into(),
            bound: Bound::Finite,
            name: "".into(),
            place: place.clone(),
        }
    }

    fn checked(self) -> Result<Expression> {
        match (self.constant().and_then(|value| self.range_error(value)), self.bound) {
            (Some(error), Bound::Absolute(cure)) => {
                Err(self.place.error(format!("{error}. It is absolute: {cure}")))
            }
            (Some(error), _) => Err(self.place.error(error)),
            (None, _) => Ok(self),
        }
    }

    fn range_error(&self, value: f64) -> Option<String> {
        self.bound
            .violated_requirement(value)
            .map(|wanted| format!("`{}` must be {wanted}, but is {value:?}", self.name))
    }

    pub fn at(&self, x: [f64; 3], t: f64) -> Result<f64> {
        let value = self.term.evaluate(&[x[0], x[1], x[2], t]);
        match self.range_error(value) {
            Some(range_error) => Err(self.place.error(format!("{range_error} {}", describe_point(x, t)))),
            None => Ok(value),
        }
    }

    /// An error that points at the formula, for its value at this point and time.
    pub fn error_at(&self, problem: &str, x: [f64; 3], t: f64) -> Error {
        self.place.error(format!("{problem} {}", describe_point(x, t)))
    }

    pub fn constant(&self) -> Option<f64> {
        self.term.constant()
    }

    pub fn varies_in_space(&self) -> bool {
        (0..term::TIME).any(|axis| self.term.uses(axis))
    }

    pub fn varies_in_time(&self) -> bool {
        self.term.uses(term::TIME)
    }
}

pub fn describe_point([x, y, z]: [f64; 3], t: f64) -> String {
    let rounded = |value: f64| format!("{value:.5e}").parse().unwrap_or(value);
    let mut text = format!("at x = {}, y = {}", rounded(x), rounded(y));
    for (name, value) in [("z", z), ("t", t)].into_iter().filter(|&(_, value)| value != 0.0) {
        text += &format!(", {name} = {}", rounded(value));
    }
    text
}
