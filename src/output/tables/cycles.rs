//! `adaptation.csv` and `adaptation.png`: how the figures settle from mesh to mesh.

use super::csv;
use crate::error::Result;
use crate::output::folder::{ADAPTATION_PICTURE, ADAPTATION_TABLE};
use crate::output::pictures::{Curve, LineStyle, Panel, Scale, draw_chart};
use crate::simulation::Cycle;
use std::path::Path;

/// The figures to draw, with their labels. Of each list, the first that the run has is taken.
const PANELS: [&[(&str, &str, Scale)]; 3] = [
    &[("lift", "lift", Scale::Linear), ("wall_force_y", "wall force y", Scale::Linear)],
    &[("drag", "drag", Scale::Linear), ("wall_force_x", "wall force x", Scale::Linear)],
    &[
        ("error_estimate", "estimated error", Scale::Logarithmic),
        ("density_l1", "density error", Scale::Logarithmic),
        ("max_density", "peak density", Scale::Linear),
    ],
];

/// The columns are the figures of the last cycle. For the root alone.
pub fn write_cycles(cycles: &[Cycle], directory: &Path, draws: bool) -> Result<()> {
    let names: Vec<&str> =
        cycles.last().iter().flat_map(|cycle| &cycle.figures).map(|(name, _)| &**name).collect();
    let figure = |cycle: &Cycle, name: &str| cycle.figure(name).unwrap_or(f64::NAN);
    let mut table = format!(
        "cycle,nodes,iterations,{}\n",
        Vec::from_iter(names.iter().map(|name| csv::text(name))).join(",")
    );
    for (number, cycle) in cycles.iter().enumerate() {
        let values: Vec<f64> = names.iter().map(|name| figure(cycle, name)).collect();
        csv::push_row(&mut table, &format!("{number},{},{}", cycle.nodes, cycle.iterations), &values);
    }
    csv::save(directory, ADAPTATION_TABLE, &table)?;
    if !draws {
        return Ok(());
    }

    let panel = |label, scale, value: &dyn Fn(&Cycle) -> f64| {
        let points = (0..).zip(cycles).map(|(number, cycle)| [f64::from(number), value(cycle)]).collect();
        Panel { label, scale, curves: vec![Curve::nth(0, "", LineStyle::LINE_AND_DOTS, points)] }
    };
    let chosen = PANELS.iter().filter_map(|choices| choices.iter().find(|(name, ..)| names.contains(name)));
    let mut panels: Vec<Panel> =
        chosen.map(|&(name, label, scale)| panel(label, scale, &|cycle| figure(cycle, name))).collect();
    panels.push(panel("nodes", Scale::Count, &|cycle| cycle.nodes as f64));
    draw_chart(&directory.join(ADAPTATION_PICTURE), "Adaptation", "cycle", &panels)
}
