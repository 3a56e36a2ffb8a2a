//! PNG pictures of fields and curves.

mod axes;
mod canvas;
mod chart;
mod colour;
mod colour_bar;
mod framing;
mod history;
mod interval;
mod plot;
mod raster;
mod section;
mod section_view;
mod solution_file;
mod surface_view;
#[cfg(test)]
mod tests;

pub(super) use chart::{Curve, LineStyle, Panel, Scale, draw_chart};
pub use history::draw_history;
pub(super) use interval::Interval;
pub use plot::{PlotOptions, plot};

use super::folder::MESH_PICTURE;
use super::sampling::Quantity;
use crate::error::Result;
use crate::mesh::Mesh;
use crate::parallel::{Part, World};
use crate::simulation::Fields;
use section::{Plane, Section, mesh_bounds};
use section_view::SectionView;

use std::path::Path;

const DEFAULT_FIELDS: [Quantity; 2] = [Quantity::Mach, Quantity::Density];

/// Collective: draws `mach.png`, `density.png` and, if asked, `mesh.png`; in 3D, of a slice through the middle.
pub fn draw_flow<const D: usize>(
    part: &Part<D>,
    fields: &Fields,
    directory: &Path,
    with_mesh: bool,
) -> Result<()> {
    let world = part.halo.world();
    let section = Section::new(world, &part.mesh, &part.owns_cell, middle_plane(world, &part.mesh, fields));
    let bounds = section.bounds();
    if bounds[0].is_empty() {
        // The middle of a mesh in several pieces may be empty.
        return Ok(());
    }
    let view = SectionView::new(&section, framing::default_window(world, bounds, &section.outline()));
    for quantity in DEFAULT_FIELDS {
        let values: Vec<f64> = part.node_of_point.iter().map(|&node| quantity.at(fields, node)).collect();
        let path = directory.join(format!("{}.png", quantity.name()));
        world.agree(view.draw(quantity, &values, None).map_or(Ok(()), |canvas| canvas.save(&path)))?;
    }
    let mesh = with_mesh.then(|| view.draw_mesh(&format!("{} nodes", part.total_nodes))).flatten();
    world.agree(mesh.map_or(Ok(()), |canvas| canvas.save(&directory.join(MESH_PICTURE))))
}

/// Collective: the mid-plane with the least flow through it, preferring a normal along z, then y.
fn middle_plane<const D: usize>(world: World, mesh: &Mesh<D>, fields: &Fields) -> Plane {
    if D == 2 {
        return Plane::XY;
    }
    let speeds = [0, 1, 2].map(|k| Interval::of(fields.velocity.iter().map(|velocity| velocity[k].abs())));
    let fastest = Interval::global_union(speeds, world).map(|interval| interval.high);
    // Without the floor, round-off would choose between two directions of no flow.
    let floor = 1e-3 * Interval::of(fastest).high;
    let axis =
        [1, 0].into_iter().fold(2, |best, k| if 2.0 * fastest[k] + floor < fastest[best] { k } else { best });
    Plane { axis, position: mesh_bounds(world, mesh)[axis].middle() }
}
