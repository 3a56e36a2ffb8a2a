//! `surface.csv`, `surface.png` and `sensitivity.png`: the pressure on the walls, and the derivatives by their shape.

use super::columns;
use super::pressure_history::PressureHistory;
use super::surface::WallSurface;
use crate::case::CaseSettings;
use crate::error::Result;
use crate::output::folder::{SURFACE_PICTURE, SURFACE_TABLE};
use crate::output::pictures::{Curve, Interval, LineStyle, Panel, Scale, draw_chart};
use crate::output::sampling::AXIS_NAMES;
use crate::output::tables::{csv, header};
use std::path::Path;

/// More panels would be too low to read.
const MOST_PANELS: usize = 4;

/// The `objectives` are those that have derivatives by the shape.
pub fn write(
    surface: &WallSurface,
    objectives: &[&str],
    directory: &Path,
    case: &CaseSettings,
) -> Result<()> {
    csv::save(directory, SURFACE_TABLE, &table(surface, objectives, case.gas.model.table().is_some()))?;
    if case.output.pictures {
        draw_pressure(surface, directory)?;
        draw_sensitivity(surface, objectives, directory)?;
    }
    Ok(())
}

fn table(surface: &WallSurface, objectives: &[&str], is_hot: bool) -> String {
    let mut columns = columns::named(
        surface,
        &[&["pressure", "cp", "mach", "temperature"][..3 + usize::from(is_hot)], &PressureHistory::NAMES]
            .concat(),
    );
    columns.extend(objectives.iter().flat_map(|objective| columns::derivatives(surface, objective)));
    let mut table = header("boundary", surface.dimension, columns.iter().map(|column| &*column.title));
    let names = Vec::from_iter(surface.walls.iter().map(|wall| csv::text(&wall.name)));
    for (index, point) in surface.points.iter().enumerate() {
        let values = Vec::from_iter(columns.iter().map(|column| column.at(index)));
        csv::push_row(
            &mut table,
            &names[point.wall],
            point.position[..surface.dimension].iter().chain(&values),
        );
    }
    table
}

fn draw_pressure(surface: &WallSurface, directory: &Path) -> Result<()> {
    let (values, label, scale) = columns::plotted_pressure(surface);
    let panel = Panel { label, scale, curves: curves(surface, values) };
    draw_chart(
        &directory.join(SURFACE_PICTURE),
        "Pressure on the walls",
        AXIS_NAMES[plot_axis(surface)],
        &[panel],
    )
}

fn draw_sensitivity(surface: &WallSurface, objectives: &[&str], directory: &Path) -> Result<()> {
    if objectives.is_empty() {
        return Ok(());
    }
    let panel = |&label| {
        let by_volume = &surface.array(&columns::by_volume(label))?.values;
        // The derivative is unbounded at a sharp edge, and would flatten the rest of the plot.
        let mut sizes = Vec::from_iter(by_volume.iter().map(|value| value.abs()));
        sizes.sort_by(f64::total_cmp);
        let most = sizes.get(sizes.len() * 9 / 10).map_or(0.0, |typical| 3.0 * typical);
        let shown = by_volume.iter().map(|&value| if value.abs() <= most { value } else { f64::NAN });
        Some(Panel { label, scale: Scale::Linear, curves: curves(surface, &Vec::from_iter(shown)) })
    };
    let panels: Vec<Panel> = objectives.iter().take(MOST_PANELS).filter_map(panel).collect();
    let title = "Change for each unit of volume that a wall gains";
    draw_chart(&directory.join("sensitivity.png"), title, AXIS_NAMES[plot_axis(surface)], &panels)
}

fn curves(surface: &WallSurface, values: &[f64]) -> Vec<Curve> {
    let (axis, indices) = (plot_axis(surface), Vec::from_iter(0..surface.points.len()));
    let place = |&point: &usize| [surface.points[point].position[axis], values[point]];
    let follows = |&a: &usize, &b: &usize| surface.points[a].next == Some(b);
    let mut curves = Vec::new();
    for wall in indices.chunk_by(|&a, &b| surface.points[a].wall == surface.points[b].wall) {
        let (mut sides, mut is_body) = ([Vec::new(), Vec::new()], false);
        for stretch in wall.chunk_by(follows) {
            let is_loop = follows(&stretch[stretch.len() - 1], &stretch[0]);
            let points: Vec<_> = stretch.iter().chain(is_loop.then_some(&stretch[0])).map(place).collect();
            // A loop runs from its trailing edge along the lower side, and turns at its leading edge.
            let turn = (0..points.len())
                .min_by(|&a, &b| points[a][0].total_cmp(&points[b][0]))
                .filter(|_| is_loop && axis == 0);
            is_body |= turn.is_some();
            let turn = turn.unwrap_or(0);
            sides[0].extend(points[turn..].iter().chain([&[f64::NAN; 2]]));
            sides[1].extend(points[..=turn].iter().chain([&[f64::NAN; 2]]));
        }
        let name = &surface.walls[surface.points[wall[0]].wall].name;
        let style = if surface.dimension == 2 { LineStyle::LINE } else { LineStyle::DOTS };
        for (points, side) in sides.into_iter().zip(if is_body { &[", upper", ", lower"][..] } else { &[""] })
        {
            curves.push(Curve::nth(curves.len(), &format!("{name}{side}"), style, points));
        }
    }
    curves
}

/// The horizontal axis of the plot: x, unless the walls hardly extend along it.
fn plot_axis(surface: &WallSurface) -> usize {
    let lengths =
        [0, 1, 2].map(|k| Interval::of(surface.points.iter().map(|point| point.position[k])).length());
    [1, 2].into_iter().fold(0, |best, k| if lengths[k] > 10.0 * lengths[best] { k } else { best })
}
