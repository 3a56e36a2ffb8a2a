//! The picture of a run's convergence.

use super::chart::{Curve, LineStyle, Panel, Scale, draw_chart};
use super::colour::{CURVES, GREY};
use crate::error::{Error, Result};
use crate::output::folder::HISTORY;
use std::path::Path;
use std::{fs, io};

pub const PICTURE: &str = "convergence.png";

#[derive(Clone, Copy, Debug, PartialEq)]
struct HistoryRow {
    iteration: f64,
    step: u64,
    time: f64,
    stage: IterationKind,
    residual: f64,
    galerkin_residual: f64,
    increment: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum IterationKind {
    Coarse,
    Picard,
    Newton,
}

/// Draws `convergence.png` from the folder's `history.csv`, which may be empty or absent.
///
/// The Galerkin residual never falls far, which looks like a stall, so it shows only if the run `is_published`.
pub fn draw_history(directory: &Path, is_published: bool) -> Result<()> {
    let table = directory.join(HISTORY);
    let bytes = match fs::read(&table) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        read => read.map_err(|error| Error::Failure(format!("cannot read {}: {error}", table.display())))?,
    };
    let rows = parse(&String::from_utf8_lossy(&bytes));
    let picture = directory.join(PICTURE);
    if rows.iter().any(|row| row.step > 0) {
        draw_chart(&picture, "Convergence of each time step", "time", &transient(&rows))
    } else {
        draw_chart(&picture, "Convergence", "nonlinear iteration", &[steady(&rows, is_published)])
    }
}

/// Skips what it cannot read, such as the half row that a killed run leaves.
fn parse(text: &str) -> Vec<HistoryRow> {
    let mut lines = text.lines();
    let header: Vec<&str> = lines.next().unwrap_or_default().split(',').collect();
    let row = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        let cell = |name: &str| cells.get(header.iter().position(|&column| column == name)?).copied();
        let number = |name: &str| Some(cell(name)?.parse().unwrap_or(f64::NAN));
        let stage = match (cell("level")?, cell("phase")?) {
            ("0", "picard") => IterationKind::Picard,
            ("0", _) => IterationKind::Newton,
            _ => IterationKind::Coarse,
        };
        (cells.len() == header.len()).then_some(HistoryRow {
            iteration: number("iteration")?,
            step: cell("step")?.parse().ok()?,
            time: number("time")?,
            stage,
            residual: number("residual")?,
            galerkin_residual: number("galerkin_residual")?,
            increment: number("increment")?,
        })
    };
    lines.filter_map(row).collect()
}

fn steady(rows: &[HistoryRow], is_published: bool) -> Panel<'static> {
    let curve = |name: &str, colour, style, value: &dyn Fn(&HistoryRow) -> f64| {
        let points = rows.iter().map(|row| [row.iteration, value(row)]).collect();
        Curve { name: name.to_owned(), colour, style, points }
    };
    let dotted_line = if rows.len() <= 150 {
        LineStyle::LINE_AND_DOTS
    } else {
        LineStyle { dot: 3.0, ..LineStyle::LINE_AND_DOTS }
    };
    let stage = |name, colour, stage| {
        curve(name, colour, dotted_line, &|row| if row.stage == stage { row.residual } else { f64::NAN })
    };
    let mut curves = vec![
        curve("Galerkin residual", CURVES[4], LineStyle::THIN, &|row| {
            if is_published { row.galerkin_residual } else { f64::NAN }
        }),
        curve("increment", CURVES[2], LineStyle::THIN, &|row| row.increment),
        // Joins the stages.
        curve("", GREY, LineStyle::THIN, &|row| row.residual),
        stage("residual, coarse mesh", GREY, IterationKind::Coarse),
        stage("residual, Picard", CURVES[1], IterationKind::Picard),
        stage("residual, Newton", CURVES[0], IterationKind::Newton),
    ];
    curves.retain(|curve| curve.points.iter().any(|point| point[1] > 0.0));
    Panel { label: "relative norm", scale: Scale::Logarithmic, curves }
}

fn transient(rows: &[HistoryRow]) -> [Panel<'static>; 2] {
    let (mut residuals, mut counts) = (Vec::new(), Vec::new());
    for step in rows.chunk_by(|a, b| a.step == b.step) {
        // If the step was retried, the last row belongs to the accepted attempt.
        let last = step[step.len() - 1];
        residuals.push([last.time, last.residual]);
        counts.push([last.time, step.len() as f64]);
    }
    let style = if counts.len() <= 100 { LineStyle::LINE_AND_DOTS } else { LineStyle::LINE };
    let panel = |label, scale, points| Panel { label, scale, curves: vec![Curve::nth(0, "", style, points)] };
    [panel("final residual", Scale::Logarithmic, residuals), panel("iterations", Scale::Count, counts)]
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEADER: &str = "iteration,step,time,level,phase,residual,galerkin_residual,increment,seconds\n";

    #[test]
    fn a_retried_step_counts_all_its_iterations_at_its_final_time() {
        let rows =
            "1,1,0.2,0,picard,0.5,1,1,0\n2,1,0.1,0,newton,1e-9,1,1,0\n3,2,0.3,0,newton,1e-8,1,1,0\n4,3,0.";
        let [residuals, counts] = transient(&parse(&format!("{HEADER}{rows}")));
        assert_eq!(residuals.curves[0].points, [[0.1, 1e-9], [0.3, 1e-8]]);
        assert_eq!(counts.curves[0].points, [[0.1, 2.0], [0.3, 1.0]]);
    }

    #[test]
    fn any_history_can_be_drawn() {
        let folder = tempfile::tempdir().unwrap();
        for rows in
            ["", "1,0,0,0,newton,0,0,0,0\n", "1,0,0,1,picard,NaN,inf,1e308,0\n1e308,0,0,0,x,1e-320,,,\n"]
        {
            fs::write(folder.path().join(HISTORY), format!("{HEADER}{rows}")).unwrap();
            draw_history(folder.path(), true).unwrap();
            assert!(fs::read(folder.path().join(PICTURE)).unwrap().starts_with(b"\x89PNG"));
        }
    }
}
