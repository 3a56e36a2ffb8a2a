//! Formats positions and numbers for error messages.

use std::array::from_fn;

pub fn format_centroid<const D: usize>(points: &[[f64; D]], corners: &[u32]) -> String {
    let mean = |axis: usize| {
        corners.iter().map(|&corner| points[corner as usize][axis]).sum::<f64>() / corners.len() as f64
    };
    format!("({})", from_fn::<_, D, _>(|axis| format_number(mean(axis))).join(", "))
}

/// A number rounded to seven digits.
pub fn format_number(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    format!("{rounded:?}").trim_end_matches(".0").to_owned()
}
