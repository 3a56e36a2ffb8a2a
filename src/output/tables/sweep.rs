//! `sweep.csv`, `sweep.png` and `polar.png`: the coefficients at each point of a sweep.

use super::csv;
use crate::error::Result;
use crate::output::atomic::move_file;
use crate::output::folder::{Folder, POLAR_PICTURE, SWEEP_COLUMNS, SWEEP_PICTURE, SWEEP_TABLE, free_name};
use crate::output::pictures::{Curve, LineStyle, Panel, Scale, draw_chart};
use serde_json::Value;
use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::fs;

const COEFFICIENTS: [&str; 3] = ["lift", "drag", "moment"];

pub struct SweepRow {
    /// The values of the varied keys, as the user wrote them.
    values: Vec<String>,
    pub folder: String,
    pub status: String,
    /// NaN unless the point is solved and its case has a reference.
    coefficients: [f64; 3],
    iterations: u64,
    warnings: usize,
}

impl SweepRow {
    pub fn pending(values: Vec<String>, folder: String) -> SweepRow {
        SweepRow {
            values,
            folder,
            status: "pending".into(),
            coefficients: [f64::NAN; 3],
            iterations: 0,
            warnings: 0,
        }
    }

    pub fn is_solved(&self) -> bool {
        matches!(&*self.status, "converged" | "finished")
    }

    pub fn fill(&mut self, summary: &Value) {
        self.status = summary["status"].as_str().unwrap_or_default().to_owned();
        if self.is_solved() {
            self.coefficients =
                COEFFICIENTS.map(|name| summary["coefficients"][name].as_f64().unwrap_or(f64::NAN));
        }
        self.iterations =
            ["picard", "newton"].iter().filter_map(|phase| summary["iterations"][phase].as_u64()).sum();
        self.warnings = summary["warnings"].as_array().map_or(0, Vec::len);
    }
}

impl Display for SweepRow {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} after {} iterations", self.status, self.iterations)?;
        let mut known = COEFFICIENTS.iter().zip(self.coefficients).filter(|(_, value)| !value.is_nan());
        known.try_for_each(|(name, value)| write!(out, ", {name} {value:.5}"))
    }
}

/// For the root alone.
pub fn write_sweep(folder: &mut Folder, keys: &[&str], rows: &[SweepRow], draws: bool) -> Result<()> {
    let cell = |text: &str| if text.parse::<f64>().is_ok() { text.to_owned() } else { csv::text(text) };
    let mut table = keys.iter().map(|key| cell(key) + ",").collect::<String>() + SWEEP_COLUMNS + "\n";
    for row in rows {
        let start: String = row.values.iter().map(|value| cell(value) + ",").collect();
        csv::push_row(&mut table, &(start + &row.status), &row.coefficients);
        table.pop();
        table += &format!(",{},{},{}\n", row.iterations, row.warnings, csv::text(&row.folder));
    }
    folder.make_room(SWEEP_TABLE)?;
    keep_other_table(folder, rows)?;
    csv::save(folder.path(), SWEEP_TABLE, &table)?;
    let has_coefficients = rows.iter().any(|row| !row.coefficients[0].is_nan());
    if draws && has_coefficients { draw(folder, keys, rows) } else { Ok(()) }
}

/// Renames the table of another sweep, if that lists a solved point which this one does not.
fn keep_other_table(folder: &mut Folder, rows: &[SweepRow]) -> Result<()> {
    let path = folder.file(SWEEP_TABLE);
    let (table, own) = (
        fs::read_to_string(&path).unwrap_or_default(),
        BTreeSet::from_iter(rows.iter().map(|row| csv::text(&row.folder))),
    );
    let is_listed = |line: &str| line.match_indices(',').any(|(at, _)| own.contains(&line[at + 1..]));
    let is_solved = |line: &&str| line.contains(",converged,") || line.contains(",finished,");
    if !table.lines().filter(is_solved).all(is_listed) {
        let kept = free_name(&path, "earlier");
        move_file(&path, &kept)?;
        folder
            .notes
            .push(format!("the table of an earlier sweep over other values is now {}", kept.display()));
    }
    Ok(())
}

/// Against the first key, with a curve for each combination of the others.
fn draw(folder: &mut Folder, keys: &[&str], rows: &[SweepRow]) -> Result<()> {
    let is_numeric = rows.iter().all(|row| row.values[0].parse::<f64>().is_ok());
    let others = rows.iter().take_while(|row| row.values[0] == rows[0].values[0]).count();
    let curves = |place: &dyn Fn(f64, [f64; 3]) -> [f64; 2]| {
        let curve = |index: usize| {
            let along = (1..).zip(rows[index..].iter().step_by(others));
            let position = |number: i32, row: &SweepRow| {
                row.values[0].parse().ok().filter(|_| is_numeric).unwrap_or(f64::from(number))
            };
            let mut points: Vec<_> =
                along.map(|(number, row)| (position(number, row), row.coefficients)).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            let words = keys.iter().zip(&rows[index].values).skip(1);
            let name: Vec<_> = words
                .map(|(key, value)| format!("{} {value}", key.rsplit('.').next().unwrap_or(key)))
                .collect();
            Curve::nth(
                index,
                &name.join(", "),
                LineStyle::LINE_AND_DOTS,
                points.into_iter().map(|(x, found)| place(x, found)).collect(),
            )
        };
        (0..others).map(curve).collect()
    };
    let panel = |label, place: &dyn Fn(f64, [f64; 3]) -> [f64; 2]| Panel {
        label,
        scale: Scale::Linear,
        curves: curves(place),
    };
    [SWEEP_PICTURE, POLAR_PICTURE].iter().try_for_each(|name| folder.make_room(name))?;
    let panels = [0, 1, 2].map(|k| panel(COEFFICIENTS[k], &|x, found| [x, found[k]]));
    let axis = if is_numeric { keys[0].to_owned() } else { format!("{}, by its place in the list", keys[0]) };
    draw_chart(&folder.file(SWEEP_PICTURE), "Coefficients", &axis, &panels)?;
    draw_chart(
        &folder.file(POLAR_PICTURE),
        "Polar",
        "drag",
        &[panel("lift", &|_, [lift, drag, _]| [drag, lift])],
    )
}
