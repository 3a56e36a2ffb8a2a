//! PNG pictures of fields and curves.

mod animation;
mod axes;
mod canvas;
mod chart;
mod colour;
mod colour_bar;
mod contours;
mod framing;
mod history;
mod interval;
mod plot;
mod raster;
mod schlieren;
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

use std::cmp::Ordering;
use std::path::Path;

const SLICE_POSITIONS: usize = 100;
/// The share of the mesh's extent by which its cells' median must lie off the middle to move the slice.
const CROWDED: f64 = 0.15;
const DEFAULT_FIELDS: [Quantity; 2] = [Quantity::Mach, Quantity::Density];

/// The pictures that only some runs draw.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    pub mesh: bool,
    pub schlieren: bool,
}

/// Collective: draws `mach.png`, `density.png` and the extras; in 3D, of a slice through the middle.
pub fn draw_flow<const D: usize>(
    part: &Part<D>,
    fields: &Fields,
    directory: &Path,
    extras: Extras,
) -> Result<()> {
    let world = part.halo.world();
    let section = Section::new(
        world,
        &part.mesh,
        &part.owns_cell,
        middle_plane(world, &part.mesh, &part.owns_cell, fields),
    );
    let bounds = section.bounds();
    if bounds[0].is_empty() {
        // The middle of a mesh in several pieces may be empty.
        return Ok(());
    }
    let view = SectionView::new(&section, framing::default_window(world, bounds, &section.outline()));
    for quantity in DEFAULT_FIELDS.into_iter().chain(extras.schlieren.then_some(Quantity::Schlieren)) {
        let mut values =
            nodal_values(quantity, &part.mesh, fields, |point| part.node_of_point[point as usize] as usize);
        part.halo.exchange(&mut values);
        let values: Vec<f64> = part.node_of_point.iter().map(|&node| values[node as usize]).collect();
        let path = directory.join(format!("{}.png", quantity.name()));
        world.agree(
            view.draw(quantity, &values, None, contours::DEFAULT_CONTOURS)
                .map_or(Ok(()), |canvas| canvas.save(&path)),
        )?;
    }
    let mesh = extras.mesh.then(|| view.draw_mesh(&format!("{} nodes", part.total_nodes))).flatten();
    world.agree(mesh.map_or(Ok(()), |canvas| canvas.save(&directory.join(MESH_PICTURE))))
}

/// `node_of` gives each point's node. A ghost's gradient lacks the cells of other ranks.
fn nodal_values<const D: usize>(
    quantity: Quantity,
    mesh: &Mesh<D>,
    fields: &Fields,
    node_of: impl Fn(u32) -> usize,
) -> Vec<f64> {
    let values: Vec<f64> = (0..fields.density.len() as u32).map(|node| quantity.at(fields, node)).collect();
    if quantity == Quantity::Schlieren { schlieren::density_gradient(mesh, &values, node_of) } else { values }
}

/// Collective: the mid-plane with the least flow through it, preferring a normal along z, then y.
///
/// If the cells crowd to one side, as they do round a body on a plane of symmetry, it passes through their middle.
fn middle_plane<const D: usize>(world: World, mesh: &Mesh<D>, owns_cell: &[bool], fields: &Fields) -> Plane {
    if D == 2 {
        return Plane::XY;
    }
    let speeds = [0, 1, 2].map(|k| Interval::of(fields.velocity.iter().map(|velocity| velocity[k].abs())));
    let fastest = Interval::global_union(speeds, world).map(|interval| interval.high);
    // Without the floor, round-off would choose between two directions of no flow.
    let floor = 1e-3 * Interval::of(fastest).high;
    let axis =
        [1, 0].into_iter().fold(2, |best, k| if 2.0 * fastest[k] + floor < fastest[best] { k } else { best });
    let (extent, mut counts) = (mesh_bounds(world, mesh)[axis], [0_u64; SLICE_POSITIONS]);
    for ((_, points), _) in mesh.cells.iter().zip(owns_cell).filter(|(_, owned)| **owned) {
        let centre =
            points.iter().map(|&point| mesh.points[point as usize][axis]).sum::<f64>() / points.len() as f64;
        counts[((extent.fraction(centre) * SLICE_POSITIONS as f64) as usize).min(SLICE_POSITIONS - 1)] += 1;
    }
    world.sum_each(&mut counts);
    let below = |end: usize| counts[..end].iter().sum::<u64>();
    // The median may lie anywhere between two layers of cells.
    let halves = |end: &usize| (2 * below(*end)).cmp(&below(SLICE_POSITIONS));
    let [first, last] = [Ordering::is_lt, Ordering::is_le]
        .map(|is_before| (0..SLICE_POSITIONS).filter(|end| is_before(halves(end))).count());
    let share = (first + last) as f64 / (2 * SLICE_POSITIONS) as f64;
    let is_crowded = (share - 0.5).abs() > CROWDED && last < SLICE_POSITIONS;
    Plane { axis, position: if is_crowded { extent.low + share * extent.length() } else { extent.middle() } }
}
