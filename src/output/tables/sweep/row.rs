//! What a sweep knows of one point.

use super::figures::{SweepFigure, figures_of};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::HashSet;
use std::fmt::{self, Display};

/// The figures that have a column in every table.
pub const MAIN_COEFFICIENTS: [&str; 3] = ["lift", "drag", "moment"];

#[derive(Clone, Serialize, Deserialize)]
pub struct SweepRow {
    /// The values of the varied keys, as the user wrote them.
    pub(super) values: Vec<String>,
    pub folder: String,
    pub status: String,
    /// Empty unless the point is solved.
    pub(super) figures: Vec<SweepFigure>,
    pub(super) iterations: u64,
    pub(super) warnings: usize,
}

impl SweepRow {
    pub fn pending(values: Vec<String>, folder: String) -> SweepRow {
        SweepRow { values, folder, status: "pending".into(), figures: Vec::new(), iterations: 0, warnings: 0 }
    }

    pub fn is_solved(&self) -> bool {
        matches!(&*self.status, "converged" | "finished")
    }

    pub fn has_failed(&self) -> bool {
        self.status == "not-converged"
    }

    pub fn fill(&mut self, summary: &Value) {
        self.status = summary["status"].as_str().unwrap_or_default().to_owned();
        self.figures = if self.is_solved() { figures_of(summary) } else { Vec::new() };
        self.iterations =
            ["picard", "newton"].iter().filter_map(|phase| summary["iterations"][phase].as_u64()).sum();
        self.warnings = summary["warnings"].as_array().map_or(0, Vec::len);
    }

    pub(super) fn figure(&self, name: &str) -> Option<f64> {
        self.figures.iter().find(|figure| figure.name == name).map(|figure| figure.value)
    }
}

/// One figure of each name in the rows. One that the first rows lack still goes to its usual place.
pub fn columns_of(rows: &[SweepRow]) -> Vec<&SweepFigure> {
    let (mut columns, mut known) = (Vec::<&SweepFigure>::new(), HashSet::new());
    for SweepRow { figures, .. } in rows {
        for (index, figure) in figures.iter().enumerate().filter(|(_, figure)| known.insert(&figure.name)) {
            let previous = figures[..index].last().map(|previous| &previous.name);
            let place = columns.iter().position(|column| Some(&column.name) == previous);
            columns.insert(place.map_or(0, |place| place + 1), figure);
        }
    }
    columns
}

impl Display for SweepRow {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} after {} iterations", self.status, self.iterations)?;
        let names = MAIN_COEFFICIENTS.into_iter().chain(["thrust"]);
        let mut known = names.filter_map(|name| Some((name, self.figure(name)?)));
        known.try_for_each(|(name, value)| write!(out, ", {name} {value:.5}"))?;
        // The warnings of points that are solved side by side come mixed.
        match self.warnings {
            0 => Ok(()),
            1 => write!(out, "; 1 warning"),
            count => write!(out, "; {count} warnings"),
        }
    }
}
