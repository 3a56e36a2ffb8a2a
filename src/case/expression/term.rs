//! The syntax tree of an expression, and the built-in variables and functions.

use std::cmp::Ordering;

pub const VARIABLES: [&str; 4] = ["x", "y", "z", "t"];
pub const TIME: usize = 3;

/// The arguments of a function; those that it does not take are 0.
type Arguments = [f64; 3];
pub type Function = fn(Arguments) -> f64;

/// The name, number of arguments and implementation of each function.
pub const FUNCTIONS: &[(&str, usize, Function)] = &[
    ("sin", 1, |[a, ..]| a.sin()),
    ("cos", 1, |[a, ..]| a.cos()),
    ("tan", 1, |[a, ..]| a.tan()),
    ("asin", 1, |[a, ..]| a.asin()),
    ("acos", 1, |[a, ..]| a.acos()),
    ("atan", 1, |[a, ..]| a.atan()),
    ("sinh", 1, |[a, ..]| a.sinh()),
    ("cosh", 1, |[a, ..]| a.cosh()),
    ("tanh", 1, |[a, ..]| a.tanh()),
    ("exp", 1, |[a, ..]| a.exp()),
    ("ln", 1, |[a, ..]| a.ln()),
    ("log", 1, |[a, ..]| a.ln()),
    ("log10", 1, |[a, ..]| a.log10()),
    ("sqrt", 1, |[a, ..]| a.sqrt()),
    ("abs", 1, |[a, ..]| a.abs()),
    ("sign", 1, |[a, ..]| if a == 0.0 { 0.0 } else { a.signum() }),
    ("floor", 1, |[a, ..]| a.floor()),
    ("ceil", 1, |[a, ..]| a.ceil()),
    ("atan2", 2, |[a, b, _]| a.atan2(b)),
    ("hypot", 2, |[a, b, _]| a.hypot(b)),
    ("pow", 2, power),
    ("mod", 2, |[a, b, _]| a.rem_euclid(b)),
    ("min", 2, |[a, b, _]| select(compare(a, b, Ordering::is_lt), a, b)),
    ("max", 2, |[a, b, _]| select(compare(a, b, Ordering::is_gt), a, b)),
    ("if", 3, |[condition, a, b]| select(condition, a, b)),
];

pub fn power([base, exponent, _]: Arguments) -> f64 {
    if exponent == 2.0 { base * base } else { base.powf(exponent) }
}

/// Returns 1 or 0. Like [`select`], it propagates NaN, so that a condition cannot hide one.
pub fn compare(a: f64, b: f64, holds: fn(Ordering) -> bool) -> f64 {
    a.partial_cmp(&b).map_or(f64::NAN, |order| f64::from(holds(order)))
}

pub fn select(condition: f64, if_true: f64, if_false: f64) -> f64 {
    match condition {
        0.0 => if_false,
        _ if condition.is_nan() => condition,
        _ => if_true,
    }
}

#[derive(Debug)]
pub enum FormulaTerm {
    Number(f64),
    /// An index into [`VARIABLES`].
    Variable(usize),
    Call(Function, Vec<FormulaTerm>),
}

impl FormulaTerm {
    /// Builds a call, with constant folding.
    pub fn call(function: Function, arguments: Vec<FormulaTerm>) -> FormulaTerm {
        let is_constant = arguments.iter().all(|argument| argument.constant().is_some());
        let call = FormulaTerm::Call(function, arguments);
        if is_constant { FormulaTerm::Number(call.evaluate(&[0.0; 4])) } else { call }
    }

    pub fn evaluate(&self, variables: &[f64; 4]) -> f64 {
        match self {
            FormulaTerm::Number(number) => *number,
            FormulaTerm::Variable(index) => variables[*index],
            FormulaTerm::Call(function, terms) => {
                let mut arguments = Arguments::default();
                for (argument, term) in arguments.iter_mut().zip(terms) {
                    *argument = term.evaluate(variables);
                }
                function(arguments)
            }
        }
    }

    pub fn constant(&self) -> Option<f64> {
        if let FormulaTerm::Number(number) = self { Some(*number) } else { None }
    }

    pub fn uses(&self, variable: usize) -> bool {
        match self {
            FormulaTerm::Number(_) => false,
            FormulaTerm::Variable(index) => *index == variable,
            FormulaTerm::Call(_, terms) => terms.iter().any(|term| term.uses(variable)),
        }
    }
}
