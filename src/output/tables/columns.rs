//! The columns of the tables, and their header rows.

use crate::output::sampling::{AXIS_NAMES, Quantity};

/// What probes and lines report. Only a hot gas `has_temperature`.
pub fn sampled(dimension: usize, has_temperature: bool) -> Vec<Quantity> {
    let velocity = [Quantity::VelocityX, Quantity::VelocityY, Quantity::VelocityZ];
    let scalars =
        &[Quantity::Pressure, Quantity::Mach, Quantity::Temperature][..2 + usize::from(has_temperature)];
    [&[Quantity::Density], &velocity[..dimension], scalars].concat()
}

/// The first row of a table: `start`, the coordinates, then `quantities`.
pub fn header<'a>(start: &str, dimension: usize, quantities: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<&str> = AXIS_NAMES[..dimension].iter().copied().chain(quantities).collect();
    format!("{start},{}\n", names.join(","))
}

pub fn sampled_header(start: &str, dimension: usize, quantities: &[Quantity]) -> String {
    header(start, dimension, quantities.iter().map(|quantity| quantity.name()))
}
