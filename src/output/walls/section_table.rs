//! `sections.csv` and `sections.png`: the values along each section's curves.

use super::columns;
use super::cut::CutPoint;
use super::pressure_history::PressureHistory;
use super::section::WallSection;
use super::surface::WallSurface;
use crate::error::Result;
use crate::output::folder::{SECTIONS_PICTURE, SECTIONS_TABLE};
use crate::output::pictures::{Curve, LineStyle, Panel, draw_chart};
use crate::output::tables::{csv, header};
use std::path::Path;

const VALUES: [&str; 7] = ["pressure", "cp", "density", "velocity", "total_pressure", "temperature", "mach"];

pub fn write(
    surface: &WallSurface,
    sections: &[WallSection],
    directory: &Path,
    pictures: bool,
) -> Result<()> {
    csv::save(directory, SECTIONS_TABLE, &table(surface, sections))?;
    if pictures { draw(surface, sections, directory) } else { Ok(()) }
}

fn table(surface: &WallSurface, sections: &[WallSection]) -> String {
    let columns = columns::named(surface, &[&VALUES[..], &PressureHistory::NAMES].concat());
    let titles = ["x_over_c"].into_iter().chain(columns.iter().map(|column| &*column.title));
    let mut table = header("section,curve,boundary", surface.dimension, titles);
    for section in sections {
        let name = csv::text(&section.plane.name);
        for (number, curve) in (1..).zip(&section.curves) {
            for point in curve {
                let start = format!("{name},{number},{}", csv::text(&surface.walls[point.wall].name));
                let mut numbers = point.position[..surface.dimension].to_vec();
                numbers.push(section.x_over_c(point));
                numbers.extend(columns.iter().map(|column| point.value(|end| column.at(end))));
                csv::push_row(&mut table, &start, &numbers);
            }
        }
    }
    table
}

fn draw(surface: &WallSurface, sections: &[WallSection], directory: &Path) -> Result<()> {
    let (values, label, scale) = columns::plotted_pressure(surface);
    let mut curves = Vec::new();
    for (index, section) in sections.iter().enumerate() {
        let place = |point: &CutPoint| [section.x_over_c(point), point.value(|end| values[end])];
        let is_shown = |point: &CutPoint| surface.counts(point.wall) || !section.counts;
        let name = &section.plane.name;
        if surface.dimension == 2 {
            let points = section.curves.iter().flatten().filter(|point| is_shown(point)).map(place);
            curves.push(Curve::nth(index, name, LineStyle::DOTS, points.collect()));
            continue;
        }
        let [mut upper, mut lower] = [Vec::new(), Vec::new()];
        let segments = section.curves.iter().flat_map(|curve| curve.windows(2));
        for ends in segments.filter(|ends| ends.iter().all(is_shown)) {
            let [from, to] = [&ends[0], &ends[1]].map(place);
            // With the gas on its left, a curve runs aft along an upper side.
            if to[0] >= from[0] { &mut upper } else { &mut lower }.extend([from, to, [f64::NAN; 2]]);
        }
        curves.push(Curve::nth(index, name, LineStyle::LINE, upper));
        curves.push(Curve::nth(index, "", LineStyle::THIN, lower));
    }
    let title = if surface.dimension == 3 { "Sections, with thin lines for lower sides" } else { "Sections" };
    draw_chart(&directory.join(SECTIONS_PICTURE), title, "x/c", &[Panel { label, scale, curves }])
}
