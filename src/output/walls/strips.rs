//! `body-loads.csv` and `span-loads.csv`, with their plots: the loads on equal strips of the walls that count.

use super::cut::Cut;
use super::facet::{WallFacet, Wrench};
use super::section::ADDITIVE;
use super::surface::WallSurface;
use crate::case::{Reference, Vector3};
use crate::error::Result;
use crate::numbers::{difference, dot, scaled};
use crate::output::folder::{BODY_LOADS, BODY_LOADS_PICTURE, SPAN_LOADS, SPAN_LOADS_PICTURE};
use crate::output::pictures::{Curve, Interval, LineStyle, Panel, Scale, draw_chart};
use crate::output::sampling::AXIS_NAMES;
use crate::output::tables::csv;
use std::path::Path;

const STRIPS: usize = 100;

/// Named columns, with a value for each strip.
struct Distribution {
    direction: Vector3,
    columns: Vec<(String, Vec<f64>)>,
}

pub fn write(surface: &WallSurface, reference: &Reference, directory: &Path, pictures: bool) -> Result<()> {
    let body = Distribution::along(surface, reference, reference.body.aft);
    csv::save(directory, BODY_LOADS, &body.table())?;
    if pictures {
        let panels = [
            ("axial_per_length", "Axial force / length"),
            ("normal_per_length", "Normal force / length"),
            ("pitch_per_length", "Pitching moment / length"),
        ];
        let panels = &panels[..if surface.is_axisymmetric { 1 } else { 3 }];
        body.draw(&directory.join(BODY_LOADS_PICTURE), "Load coefficients along the body", panels)?;
    }
    if surface.dimension == 3 {
        let span = Distribution::along_span(surface, reference);
        csv::save(directory, SPAN_LOADS, &span.table())?;
        if pictures {
            let panels = [
                ("lift_per_length", "Lift / length"),
                ("cl", "Lift on the local chord"),
                ("drag_per_length", "Drag / length"),
            ];
            span.draw(&directory.join(SPAN_LOADS_PICTURE), "Load coefficients along the span", &panels)?;
        }
    }
    Ok(())
}

impl Distribution {
    fn along(surface: &WallSurface, reference: &Reference, direction: Vector3) -> Self {
        let stations = Vec::from_iter(surface.points.iter().map(|point| dot(&point.position, &direction)));
        let counted = surface.points.iter().zip(&stations).filter(|(point, _)| surface.counts(point.wall));
        let edges = strip_edges(Interval::of(counted.map(|(_, &station)| station)), surface.tolerance());
        let loads = strip_loads(surface, reference, &stations, &edges);
        let shares = Vec::from_iter(loads.iter().map(|load| load.coefficients(reference, surface.dimension)));
        let each_strip =
            |value: fn(f64, f64) -> f64| edges.windows(2).map(move |ends| value(ends[0], ends[1]));
        let mut columns = vec![
            ("station".to_owned(), Vec::from_iter(each_strip(f64::midpoint))),
            ("from".to_owned(), Vec::from_iter(each_strip(|from, _| from))),
            ("to".to_owned(), Vec::from_iter(each_strip(|_, to| to))),
        ];
        let mut densities = Vec::new();
        for name in ADDITIVE.into_iter().filter(|&name| surface.dimension == 3 || name != "side_force") {
            let values = Vec::from_iter(shares.iter().filter_map(|share| share.get(name)));
            let widths = each_strip(|from, to| to - from);
            let density = values.iter().zip(widths).map(|(&value, width)| ratio(value, width));
            densities.push((format!("{name}_per_length"), density.collect()));
            columns.push((name.to_owned(), values));
        }
        columns.extend(densities);
        Distribution { direction, columns }
    }

    /// With each strip's chord, and its lift on that chord.
    fn along_span(surface: &WallSurface, reference: &Reference) -> Self {
        // The stations are then the mesh's own coordinates, whichever way the right wing points.
        let side = reference.body.side;
        let direction = scaled(&side, side[nearest_axis(&side)].signum());
        let mut span = Self::along(surface, reference, direction);
        let chord = |&station: &f64| {
            let cut = Cut::new(surface, &scaled(&direction, station), &direction);
            let extent =
                Interval::of(cut.counted_points().map(|point| dot(&point.position, &reference.body.aft)));
            extent.length().max(0.0)
        };
        let chords = Vec::from_iter(span.column("station").iter().map(chord));
        let lifts = span.column("lift_per_length").iter().zip(&chords);
        let cl = lifts.map(|(lift, &chord)| ratio(lift * reference.area, chord)).collect();
        span.columns.extend([("chord".to_owned(), chords), ("cl".to_owned(), cl)]);
        span
    }

    fn column(&self, name: &str) -> &[f64] {
        &self.columns.iter().find(|(title, _)| title == name).expect("the column was made").1
    }

    fn table(&self) -> String {
        let titles = Vec::from_iter(self.columns.iter().map(|(title, _)| &**title));
        let mut table = format!("strip,{}\n", titles.join(","));
        for strip in 0..self.column("station").len() {
            csv::push_row(
                &mut table,
                &(strip + 1).to_string(),
                self.columns.iter().map(|(_, values)| &values[strip]),
            );
        }
        table
    }

    /// Each of the `panels` is a column and its label.
    fn draw(&self, path: &Path, title: &str, panels: &[(&str, &str)]) -> Result<()> {
        let curve = |name| {
            let points = self.column("station").iter().zip(self.column(name)).map(|(&x, &y)| [x, y]);
            Curve::nth(0, "", LineStyle::LINE, points.collect())
        };
        let panels = panels.iter().map(|&(name, label)| Panel {
            label,
            scale: Scale::Linear,
            curves: vec![curve(name)],
        });
        let axis = nearest_axis(&self.direction);
        let label = if self.direction[axis] == 1.0 { AXIS_NAMES[axis] } else { "station" };
        draw_chart(path, title, label, &Vec::from_iter(panels))
    }
}

/// Walls that lie in one plane across the direction make one strip, of no width.
fn strip_edges(extent: Interval, tolerance: f64) -> Vec<f64> {
    if extent.is_empty() {
        Vec::new()
    } else if extent.length() <= tolerance {
        vec![extent.middle(); 2]
    } else {
        let inner = (0..STRIPS).map(|k| extent.low + extent.length() * k as f64 / STRIPS as f64);
        inner.chain([extent.high]).collect()
    }
}

/// Clips each face at the `edges`. The surface's points are at these `stations`.
fn strip_loads(surface: &WallSurface, reference: &Reference, stations: &[f64], edges: &[f64]) -> Vec<Wrench> {
    let mut loads = vec![Wrench::default(); edges.len().saturating_sub(1)];
    let strip_of = |station: f64| edges[1..edges.len() - 1].partition_point(|&edge| edge < station);
    let faces = surface.faces.iter().filter(|face| surface.counts(face.wall));
    for facet in faces.flat_map(|face| WallFacet::all_of(surface, face)) {
        let corners = facet.corners.map(|point| stations[point]);
        let Interval { low, high } = Interval::of(corners);
        let (last, mut before) = (strip_of(high), [0.0; 3]);
        for strip in strip_of(low)..=last {
            let through = if strip == last {
                facet.whole()
            } else {
                facet.below(corners.map(|x| x - edges[strip + 1]))
            };
            let part = difference(&through, &before);
            facet.add_load(&mut loads[strip], &part, reference.state.pressure, &reference.moment_centre);
            before = through;
        }
    }
    loads
}

fn nearest_axis(direction: &Vector3) -> usize {
    (1..3).fold(0, |best, k| if direction[k].abs() > direction[best].abs() { k } else { best })
}

/// NaN, which leaves a cell empty, over a length of 0.
fn ratio(value: f64, length: f64) -> f64 {
    if length > 0.0 { value / length } else { f64::NAN }
}
