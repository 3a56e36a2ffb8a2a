//! Formats positions and numbers for error messages.

use crate::mesh::centroid;

pub fn format_centroid<const D: usize>(points: &[[f64; D]], corners: &[u32]) -> String {
    format!("({})", centroid(points, corners).map(format_number).join(", "))
}

/// A number rounded to seven digits.
pub fn format_number(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    format!("{rounded:?}").trim_end_matches(".0").to_owned()
}
