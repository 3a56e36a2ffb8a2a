//! `lines.csv` and `lines.png`: the flow along straight lines.

use super::columns::{sampled, sampled_header};
use super::{ExactSolution, TableSettings, csv};
use crate::case::Line;
use crate::error::Result;
use crate::numbers::{difference, norm};
use crate::output::pictures::{Curve, LineStyle, Panel, Scale, draw_chart};
use crate::output::sampling::{Quantity, Sampler};
use crate::parallel::Part;
use crate::simulation::Fields;
use std::array::from_fn;
use std::path::Path;

const EXACT_POINTS: usize = 2001;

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
    let (sampler, quantities) = (Sampler::new(part, &points), sampled(D, fields.temperature.is_some()));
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
        csv::save(directory, "lines.csv", &table(&profiles, &quantities))?;
        if settings.pictures {
            draw(&profiles, &quantities, settings.exact.as_ref(), directory)
        } else {
            Ok(())
        }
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

fn table<const D: usize>(profiles: &[Profile<D>], quantities: &[Quantity]) -> String {
    let mut table = sampled_header("line,distance", D, quantities);
    for profile in profiles {
        let name = csv::text(&profile.line.name);
        for (distance, point, row) in profile.samples() {
            csv::push_row(&mut table, &name, [distance].iter().chain(point).chain(row));
        }
    }
    table
}

fn draw<const D: usize>(
    profiles: &[Profile<D>],
    quantities: &[Quantity],
    exact: Option<&ExactSolution>,
    directory: &Path,
) -> Result<()> {
    let panel = |(column, quantity): (usize, Quantity)| {
        let curve = |(index, profile): (usize, &Profile<D>)| {
            let points = profile.samples().map(|(distance, _, row)| [distance, row[column]]).collect();
            Curve::nth(index, &profile.line.name, LineStyle::LINE, points)
        };
        let mut curves: Vec<Curve> = profiles.iter().enumerate().map(curve).collect();
        if let Some(exact) = exact {
            let name = |index: usize| if index == 0 { "exact" } else { "" };
            let of_line = |(index, profile): (usize, &Profile<D>)| {
                Curve::reference(name(index), exact_points(exact, profile, quantity))
            };
            curves.extend(profiles.iter().enumerate().map(of_line));
        }
        Panel { label: quantity.title(), scale: Scale::Linear, curves }
    };
    let is_scalar = |(_, quantity): &(_, _)| {
        !matches!(quantity, Quantity::VelocityX | Quantity::VelocityY | Quantity::VelocityZ)
    };
    let panels: Vec<Panel> = quantities.iter().copied().enumerate().filter(is_scalar).map(panel).collect();
    draw_chart(&directory.join("lines.png"), "Sampled lines", "distance along the line", &panels)
}

/// Samples a line finely enough to show its jumps as such, with gaps where it leaves the mesh.
fn exact_points<const D: usize>(
    exact: &ExactSolution,
    profile: &Profile<D>,
    quantity: Quantity,
) -> Vec<[f64; 2]> {
    let (line, is_inside) =
        (profile.line, profile.samples().map(|(.., row)| !row[0].is_nan()).collect::<Vec<_>>());
    let points = points_along::<3>(&Line { points: EXACT_POINTS, ..line.clone() }).collect::<Vec<_>>();
    let at = |(index, point): (usize, [f64; 3])| {
        let nearest = (index * (line.points - 1) + EXACT_POINTS / 2) / (EXACT_POINTS - 1);
        let state =
            exact.field.at(point, exact.time).ok().filter(|_| is_inside[nearest.min(line.points - 1)]);
        let value = state.map_or(f64::NAN, |state| match quantity {
            Quantity::Density => state.density,
            Quantity::Pressure => state.pressure,
            Quantity::Temperature => {
                state.temperature(exact.gas.model) / exact.gas.gas_constant.unwrap_or(f64::NAN)
            }
            _ => state.mach(exact.gas.model),
        });
        [norm(&difference(&point, &line.from)), value]
    };
    points.into_iter().enumerate().map(at).collect()
}
