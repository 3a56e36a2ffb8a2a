//! The plots of a sweep. Each is drawn only if the case has its figures.

use super::figures::{FigureOrigin, SweepFigure};
use super::row::{MAIN_COEFFICIENTS, SweepRow, columns_of};
use crate::error::Result;
use crate::output::folder::{Folder, SWEEP_PICTURES, remove_if_ours};
use crate::output::pictures::{Curve, LineStyle, Panel, Scale, draw_chart};
use std::collections::{HashMap, HashSet};

/// The table holds what a picture has no room for.
const MOST_PANELS: usize = 12;
const BODY_FIGURES: [&str; 8] =
    ["axial", "normal", "pitch", "centre_of_pressure", "side", "roll", "yaw", "friction_drag"];
/// Those that decide whether a vehicle is stable and damped.
const MAIN_DERIVATIVES: [&str; 9] = [
    "normal_alpha",
    "moment_alpha",
    "neutral_point",
    "moment_q",
    "side_beta",
    "roll_beta",
    "yaw_beta",
    "roll_p",
    "yaw_r",
];
const RECOVERY: &str = "total_pressure_recovery";

struct SweepChart {
    title: &'static str,
    x_label: String,
    /// The label and the curves of each.
    panels: Vec<(String, Vec<Curve>)>,
}

/// The rows of a sweep, seen as curves.
struct SweepCurves<'a> {
    keys: &'a [&'a str],
    rows: &'a [SweepRow],
    columns: Vec<&'a SweepFigure>,
}

/// Also removes the plots of an earlier sweep that this one does not have. For the root alone.
pub fn draw_sweep(folder: &mut Folder, keys: &[&str], rows: &[SweepRow]) -> Result<()> {
    let curves = SweepCurves { keys, rows, columns: columns_of(rows) };
    for (name, chart) in SWEEP_PICTURES.into_iter().zip(curves.charts()) {
        if chart.panels.is_empty() {
            remove_if_ours(folder.path(), name)?;
        } else {
            folder.make_room(name)?;
            let (labels, curves): (Vec<_>, Vec<_>) = chart.panels.into_iter().unzip();
            let panels = labels.iter().zip(curves).map(|(label, curves)| Panel {
                label,
                scale: Scale::Linear,
                curves,
            });
            draw_chart(&folder.file(name), chart.title, &chart.x_label, &Vec::from_iter(panels))?;
        }
    }
    Ok(())
}

impl<'a> SweepCurves<'a> {
    /// In the order of [`SWEEP_PICTURES`].
    fn charts(&self) -> [SweepChart; 7] {
        use FigureOrigin::*;
        let is_among = |names: &[&str], figure: &SweepFigure| names.contains(&figure.name.as_str());
        let is_of = |boundary: &str, names: &[&str], figure: &SweepFigure| {
            names.iter().any(|name| figure.name == format!("{boundary}_{name}"))
        };
        let walls = self.columns.iter().filter_map(|figure| match &figure.origin {
            Wall(name) => Some(name),
            _ => None,
        });
        let has_shares = HashSet::<&String>::from_iter(walls).len() > 1;
        [
            self.against_key("Coefficients", |figure| match figure.origin {
                Vehicle => is_among(&MAIN_COEFFICIENTS, figure) || is_among(&["thrust", "torque"], figure),
                OffBody | Trim | ErrorEstimate => true,
                _ => false,
            }),
            self.polar(),
            self.against_key("In body axes", |figure| {
                let is_somewhere =
                    |row: &SweepRow| row.figure(&figure.name).is_some_and(|value| value != 0.0);
                is_among(&BODY_FIGURES, figure) && self.rows.iter().any(is_somewhere)
            }),
            self.against_key("Each wall's share", |figure| {
                has_shares && matches!(&figure.origin, Wall(name) if is_of(name, &MAIN_COEFFICIENTS, figure))
            }),
            self.against_key("Inlets and outlets", |figure| match &figure.origin {
                Opening(name, kind) if kind.ends_with("inlet") || self.exits().contains(&name.as_str()) => {
                    is_of(name, &["mass_flow", "mach", RECOVERY], figure)
                }
                _ => false,
            }),
            self.against_key("Derivatives", |figure| {
                figure.origin == Gradient || is_among(&MAIN_DERIVATIVES, figure)
            }),
            self.recovery(),
        ]
    }

    fn against_key(&self, title: &'static str, is_shown: impl Fn(&SweepFigure) -> bool) -> SweepChart {
        let along = self.first_varied(|_| true);
        let shown = self.columns.iter().filter(|figure| is_shown(figure)).take(MOST_PANELS);
        let panels = shown.map(|figure| self.panel(along, None, &figure.name)).collect();
        let suffix = if self.is_numeric(along) { "" } else { ", by its place in the list" };
        SweepChart { title, x_label: format!("{}{suffix}", self.keys[along]), panels }
    }

    fn polar(&self) -> SweepChart {
        let along = self.first_varied(|key| key.ends_with(".alpha") || key.ends_with(".angle"));
        let panel = self.column("lift").map(|lift| self.panel(along, Some("drag"), lift));
        SweepChart { title: "Polar", x_label: "drag".into(), panels: Vec::from_iter(panel) }
    }

    /// An intake's characteristic: each curve runs along the key that throttles the outlet.
    fn recovery(&self) -> SweepChart {
        let panel = |exit: &str| {
            let along = self.first_varied(|key| key.starts_with(&format!("boundary.{exit}.")));
            let recovery = self.column(&format!("{exit}_{RECOVERY}"))?;
            Some(self.panel(along, Some(&format!("{exit}_mass_flow")), recovery))
        };
        let panels = self.exits().into_iter().filter_map(panel).take(MOST_PANELS).collect();
        SweepChart { title: "Total pressure recovery", x_label: "mass flow".into(), panels }
    }

    /// The outlets, or else the outflows, in which a supersonic intake ends.
    fn exits(&self) -> Vec<&'a str> {
        let of_type = |ending: &str| {
            let mut names = Vec::from_iter(self.columns.iter().filter_map(|figure| match &figure.origin {
                FigureOrigin::Opening(name, kind) if kind.ends_with(ending) => Some(name.as_str()),
                _ => None,
            }));
            names.dedup();
            (!names.is_empty()).then_some(names)
        };
        of_type("outlet").or_else(|| of_type("outflow")).unwrap_or_default()
    }

    fn column(&self, name: &str) -> Option<&'a str> {
        self.columns.iter().find(|figure| figure.name == name).map(|figure| figure.name.as_str())
    }

    /// The index of the first key with several values, among the preferred ones if there is such a key.
    fn first_varied(&self, is_preferred: impl Fn(&str) -> bool) -> usize {
        let varied = || (0..self.keys.len()).filter(|&key| self.varies(key));
        varied().find(|&key| is_preferred(self.keys[key])).or_else(|| varied().next()).unwrap_or(0)
    }

    fn varies(&self, key: usize) -> bool {
        self.rows.iter().any(|row| row.values[key] != self.rows[0].values[key])
    }

    fn is_numeric(&self, key: usize) -> bool {
        self.rows.iter().all(|row| row.values[key].parse::<f64>().is_ok())
    }

    /// The figure `y` against the figure `x`, or else against the key `along`. It has a curve for each combination
    /// of the other keys.
    fn panel(&self, along: usize, x: Option<&str>, y: &str) -> (String, Vec<Curve>) {
        let others = Vec::from_iter((0..self.keys.len()).filter(|&key| key != along && self.varies(key)));
        let (is_numeric, mut places) = (self.is_numeric(along), HashMap::new());
        let mut lines = Vec::<(String, Vec<(f64, &SweepRow)>)>::new();
        for row in self.rows {
            let word = |&key: &usize| {
                format!("{} {}", self.keys[key].rsplit('.').next().unwrap_or_default(), row.values[key])
            };
            let name = Vec::from_iter(others.iter().map(word)).join(", ");
            let place = *places.entry(name.clone()).or_insert(lines.len());
            lines.extend((place == lines.len()).then(|| (name, Vec::new())));
            let (number, line) = (row.values[along].parse().ok().filter(|_| is_numeric), &mut lines[place].1);
            line.push((number.unwrap_or(line.len() as f64 + 1.0), row));
        }
        let curves = lines.into_iter().enumerate().map(|(index, (name, mut line))| {
            line.sort_by(|a, b| a.0.total_cmp(&b.0));
            let points = line.into_iter().map(|(position, row)| {
                [x.map_or(Some(position), |x| row.figure(x)), row.figure(y)].map(|at| at.unwrap_or(f64::NAN))
            });
            Curve::nth(index, &name, LineStyle::LINE_AND_DOTS, points.collect())
        });
        (y.replace(RECOVERY, "recovery"), curves.collect())
    }
}
