//! The columns of the tables, and their header rows.

use crate::output::sampling::{AXIS_NAMES, Quantity};

/// What probes and lines report.
pub fn sampled(dimension: usize) -> Vec<Quantity> {
    let velocity = [Quantity::VelocityX, Quantity::VelocityY, Quantity::VelocityZ];
    [&[Quantity::Density], &velocity[..dimension], &[Quantity::Pressure, Quantity::Mach]].concat()
}

/// The first row of a table: `start`, the coordinates, then `quantities`.
pub fn header<'a>(start: &str, dimension: usize, quantities: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<&str> = AXIS_NAMES[..dimension].iter().copied().chain(quantities).collect();
    format!("{start},{}\n", names.join(","))
}

pub fn sampled_header(start: &str, dimension: usize) -> String {
    header(start, dimension, sampled(dimension).into_iter().map(Quantity::name))
}
