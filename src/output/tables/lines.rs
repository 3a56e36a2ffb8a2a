//! `lines.csv` and `lines.png`: the flow along straight lines.

use super::columns::{sampled, sampled_header};
use super::{TableSettings, csv};
use crate::case::Line;
use crate::error::Result;
use crate::numbers::{difference, norm};
use crate::output::pictures::{Curve, LineStyle, Panel, Scale, draw_chart};
use crate::output::sampling::{Quantity, Sampler};
use crate::parallel::Part;
use crate::simulation::Fields;
use std::array::from_fn;
use std::path::Path;

/// A line with its samples.
struct Profile<'a, const D: usize> {
    line: &'a Line,
    points: &'a [[f64; D]],
    /// A row of the sampled quantities for each point.
    rows: &'a [f64],
}

pub fn write<const D: usize>(
    part: &Part<D>,
    fields: &Fields,
    settings: &TableSettings,
    directory: &Path,
) -> Result<Vec<String>> {
    if settings.lines.is_empty() {
        return Ok(Vec::new());
    }
    let points: Vec<[f64; D]> = settings.lines.iter().flat_map(points_along).collect();
    let (sampler, quantities) = (Sampler::new(part, &points), sampled(D));
    let rows = sampler.sample(fields, &quantities);

    let (mut profiles, mut warnings, mut end) = (Vec::new(), Vec::new(), 0);
    for line in &settings.lines {
        let start = end;
        end += line.points;
        let outside = sampler.found()[start..end].iter().filter(|found| !**found).count();
        if outside > 0 {
            warnings.push(format!(
                "{outside} of the {} points of line {:?} lie outside the mesh; their values are left empty",
                line.points, line.name
            ));
        }
        let rows = &rows[start * quantities.len()..end * quantities.len()];
        profiles.push(Profile { line, points: &points[start..end], rows });
    }
    part.halo.world().on_root(|| {
        csv::save(directory, "lines.csv", &table(&profiles))?;
        if settings.pictures { draw(&profiles, directory) } else { Ok(()) }
    })?;
    Ok(warnings)
}

fn points_along<const D: usize>(line: &Line) -> impl Iterator<Item = [f64; D]> {
    let last = line.points - 1;
    let between =
        move |index, k: usize| line.from[k] + (line.to[k] - line.from[k]) * index as f64 / last as f64;
    (0..last).map(move |index| from_fn(|k| between(index, k))).chain([from_fn(|k| line.to[k])])
}

impl<const D: usize> Profile<'_, D> {
    /// The distance from the start, the place and the values of each point.
    fn samples(&self) -> impl Iterator<Item = (f64, &[f64; D], &[f64])> {
        let distance = |point| norm(&difference(point, &from_fn(|k| self.line.from[k])));
        let rows = self.rows.chunks(self.rows.len() / self.points.len());
        self.points.iter().zip(rows).map(move |(point, row)| (distance(point), point, row))
    }
}

fn table<const D: usize>(profiles: &[Profile<D>]) -> String {
    let mut table = sampled_header("line,distance", D);
    for profile in profiles {
        let name = csv::text(&profile.line.name);
        for (distance, point, row) in profile.samples() {
            csv::push_row(&mut table, &name, [distance].iter().chain(point).chain(row));
        }
    }
    table
}

fn draw<const D: usize>(profiles: &[Profile<D>], directory: &Path) -> Result<()> {
    let panel = |(column, quantity): (usize, Quantity)| {
        let curve = |(index, profile): (usize, &Profile<D>)| {
            let points = profile.samples().map(|(distance, _, row)| [distance, row[column]]).collect();
            Curve::nth(index, &profile.line.name, LineStyle::LINE, points)
        };
        let curves = profiles.iter().enumerate().map(curve).collect();
        Panel { label: quantity.title(), scale: Scale::Linear, curves }
    };
    let is_scalar =
        |(_, quantity): &(_, _)| matches!(quantity, Quantity::Density | Quantity::Pressure | Quantity::Mach);
    let panels: Vec<Panel> = sampled(D).into_iter().enumerate().filter(is_scalar).map(panel).collect();
    draw_chart(&directory.join("lines.png"), "Sampled lines", "distance along the line", &panels)
}
