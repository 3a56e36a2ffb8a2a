//! What a run reports of its walls: their faces and points, sections through them, and the loads along them.

mod chains;
mod columns;
mod cut;
mod facet;
mod gather;
mod point_table;
mod pressure_history;
mod section;
mod section_table;
mod strips;
mod surface;

pub use pressure_history::PressureHistory;

use super::atomic::replace_file;
use super::fields::derived::NodalArray;
use super::fields::vtu;
use super::folder::SURFACE_GRID;
use crate::case::CaseSettings;
use crate::error::Result;
use crate::parallel::Part;
use crate::simulation::{CornerPressure, Fields, Sensitivity};
use section::WallSection;
use serde_json::{Map, Value};
use std::path::Path;
use surface::WallSurface;

/// This rank's share of a result.
pub struct WallResults<'a> {
    pub fields: &'a Fields,
    /// The solution's other fields.
    pub arrays: &'a [NodalArray],
    pub pressures: &'a [CornerPressure],
    pub sensitivities: &'a [Sensitivity],
    pub history: Option<&'a PressureHistory>,
}

#[derive(Default)]
pub struct WallReport {
    /// The summary's entry for each section that meets a wall.
    pub sections: Map<String, Value>,
    pub warnings: Vec<String>,
}

/// Collective. Only the root's report has any content.
pub fn write<const D: usize>(
    case: &CaseSettings,
    part: &Part<D>,
    results: &WallResults,
    directory: &Path,
) -> Result<WallReport> {
    let WallResults { fields, sensitivities, .. } = results;
    let shapes = sensitivities.iter().filter_map(|found| Some((&*found.objective, found.shape.as_ref()?)));
    let objectives = Vec::from_iter(shapes.clone().map(|(objective, _)| objective));
    let by_volume = shapes.map(|(objective, shape)| NodalArray {
        name: columns::by_volume(objective),
        width: 1,
        values: shape.by_volume.clone(),
    });
    let history = results.history.map(|history| history.arrays(&part.halo));
    let of_walls = Vec::from_iter(history.into_iter().flatten().chain(by_volume));
    let mut arrays = vec![
        ("density", 1, &fields.density[..]),
        ("velocity", 3, fields.velocity.as_flattened()),
        ("pressure", 1, &fields.pressure),
        ("mach", 1, &fields.mach),
    ];
    let others = results.arrays.iter().chain(&of_walls);
    arrays.extend(others.map(|array| (&*array.name, array.width, &array.values[..])));
    let surface = gather::gather(case, part, &arrays, results.pressures);
    Ok(part.halo.world().on_root(|| write_files(case, &surface, &objectives, directory))?.unwrap_or_default())
}

fn write_files(
    case: &CaseSettings,
    surface: &WallSurface,
    objectives: &[&str],
    directory: &Path,
) -> Result<WallReport> {
    let (mut report, mut sections) = (WallReport::default(), Vec::new());
    for plane in &case.output.sections {
        match WallSection::new(case, surface, plane) {
            Ok(section) => {
                report.sections.insert(plane.name.clone(), section.figures(case.reference.as_ref()));
                sections.push(section);
            }
            Err(warning) => report.warnings.push(warning),
        }
    }
    if surface.walls.is_empty() {
        return Ok(report);
    }
    let pictures = case.output.pictures;
    point_table::write(surface, objectives, directory, case)?;
    write_grid(surface, directory)?;
    if !case.output.sections.is_empty() {
        section_table::write(surface, &sections, directory, pictures)?;
    }
    if let Some(reference) = &case.reference {
        strips::write(surface, reference, directory, pictures)?;
    }
    Ok(report)
}

fn write_grid(surface: &WallSurface, directory: &Path) -> Result<()> {
    let points = Vec::from_iter(surface.points.iter().map(|point| point.position));
    let faces = surface.faces.iter().map(|face| (face.wall, &face.corners[..]));
    let names = surface.walls.iter().map(|wall| &*wall.name);
    replace_file(&directory.join(SURFACE_GRID), |file| {
        vtu::write_surface(file, &points, faces, names, &surface.arrays)
    })
}
