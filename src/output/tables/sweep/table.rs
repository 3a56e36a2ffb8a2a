//! `sweep.csv`: the figures at each point of a sweep.

use super::row::{MAIN_COEFFICIENTS, SweepRow, columns_of};
use crate::error::Result;
use crate::output::atomic::move_file;
use crate::output::folder::{Folder, SWEEP_COLUMNS, SWEEP_TABLE, free_name};
use crate::output::tables::csv;
use std::collections::{BTreeSet, HashMap};
use std::fs;

/// For one rank at a time.
pub fn write_sweep(folder: &mut Folder, keys: &[&str], rows: &[SweepRow]) -> Result<()> {
    let cell = |text: &str| if text.parse::<f64>().is_ok() { text.to_owned() } else { csv::text(text) };
    let names = columns_of(rows).into_iter().map(|column| column.name.as_str());
    let further = Vec::from_iter(names.filter(|name| !MAIN_COEFFICIENTS.contains(name)));
    let mut table = keys.iter().map(|key| cell(key) + ",").collect::<String>() + SWEEP_COLUMNS;
    table.extend(further.iter().map(|name| format!(",{}", csv::text(name))));
    table.push('\n');
    for row in rows {
        let values: HashMap<_, _> = row.figures.iter().map(|figure| (&*figure.name, &figure.value)).collect();
        let value = |name: &&str| values.get(*name).copied().unwrap_or(&f64::NAN);
        let start: String = row.values.iter().map(|value| cell(value) + ",").collect();
        csv::push_row(&mut table, &(start + &row.status), MAIN_COEFFICIENTS.iter().map(value));
        table.pop();
        let counts = format!(",{},{},{}", row.iterations, row.warnings, csv::text(&row.folder));
        csv::push_row(&mut table, &counts, further.iter().map(value));
    }
    folder.make_room(SWEEP_TABLE)?;
    keep_other_table(folder, rows)?;
    csv::save(folder.path(), SWEEP_TABLE, &table)
}

/// Renames the table of another sweep, if that lists a solved point which this one does not.
fn keep_other_table(folder: &mut Folder, rows: &[SweepRow]) -> Result<()> {
    let path = folder.file(SWEEP_TABLE);
    let table = fs::read_to_string(&path).unwrap_or_default();
    let own = BTreeSet::from_iter(rows.iter().map(|row| csv::text(&row.folder)));
    let column = |title| cells(table.lines().next()?).position(|cell| cell == title);
    let Some((status, name)) = column("status").zip(column("folder")) else { return Ok(()) };
    let is_solved = |line: &&str| matches!(cells(line).nth(status), Some("converged" | "finished"));
    let is_listed = |line| cells(line).nth(name).is_some_and(|name| own.contains(name));
    if !table.lines().filter(is_solved).all(is_listed) {
        let kept = free_name(&path, "earlier");
        move_file(&path, &kept)?;
        folder
            .notes
            .push(format!("the table of an earlier sweep over other values is now {}", kept.display()));
    }
    Ok(())
}

/// With their quotes.
fn cells(line: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    line.split(move |letter| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    })
}
