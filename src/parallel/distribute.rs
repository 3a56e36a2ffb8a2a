//! Partitions a mesh, distributes it, and refines it in parallel.

use super::curved_walls::CurvedWalls;
use super::partition::GraphPartitioner;
use super::periodic::PeriodicBoundaries;
use super::slices::submesh_from_slices;
use super::submesh::Submesh;
use super::{Part, World, partition, refinement, sector};
use crate::error::{Error, Result};
use crate::mesh::converted::MeshSlice;
use crate::mesh::{self, Mesh, MeshOutline};
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// A mesh with fewer points per rank cannot be partitioned evenly, so the root refines it first. The
/// last level is always refined in parallel.
pub const MIN_POINTS_PER_RANK: usize = 100;

#[derive(Clone, Default)]
pub struct Layout {
    /// Levels of uniform refinement.
    pub refine: u32,
    /// Names of boundaries that a translation or a rotation maps onto each other.
    pub periodic: Vec<(String, String)>,
    /// The main flow direction, or zero. Partition boundaries are preferably aligned with it.
    pub stream: [f64; 3],
    /// Where refinement puts the new points of the boundary, if not on its flat faces.
    pub walls: Option<Rc<dyn CurvedWalls>>,
}

/// Distributes the mesh, which only the root passes in. Collective, and all ranks return the same
/// error. The refinement must have passed [`check_capacity`](super::check_capacity).
pub fn distribute<const D: usize>(world: World, whole: Option<Mesh<D>>, layout: &Layout) -> Result<Part<D>> {
    let (whole, plan) =
        world.agree(whole.map(|mesh| prepare(mesh, world.size(), layout)).transpose())?.unzip();
    let plan = world.first(plan).expect("the root has the mesh");
    let submesh = match whole {
        Some(whole) => scatter(world, whole),
        None => Submesh::receive(world, 0),
    };
    refined_part(world, submesh, plan, layout)
}

/// [`distribute`] for a mesh of which each rank passes in a slice, in the order of the ranks.
pub fn distribute_slices<const D: usize>(
    world: World,
    (slice, outline): (MeshSlice<D>, &MeshOutline),
    layout: &Layout,
    partitioner: GraphPartitioner,
) -> Result<Part<D>> {
    let (submesh, periodicity) =
        submesh_from_slices(world, (slice, outline), (&layout.periodic, layout.stream), partitioner)?;
    refined_part(world, submesh, RefinementPlan { periodicity, levels: layout.refine }, layout)
}

fn refined_part<const D: usize>(
    world: World,
    mut submesh: Submesh<D>,
    RefinementPlan { periodicity, levels }: RefinementPlan,
    layout: &Layout,
) -> Result<Part<D>> {
    for level in 0..levels {
        submesh = refinement::refine(world, submesh, (&periodicity, layout.walls.as_deref()), level == 0);
    }
    if layout.refine > 0 {
        world.agree(check_orientation(&submesh.mesh, layout.refine))?;
    }
    if let Some(rotation) = periodicity.rotation() {
        return Ok(sector::into_part(world, submesh, &periodicity, rotation));
    }
    submesh.mesh.faces.retain(|face| !periodicity.contains(face));
    Ok(submesh.into_part(world))
}

fn check_orientation<const D: usize>(mesh: &Mesh<D>, levels: u32) -> Result<()> {
    mesh::find_inverted(mesh).map_or(Ok(()), |place| {
        Err(Error::Input(format!(
            "mesh.refine = {levels} inverts a cell near {place:?}, where the mesh has a concave or \
             badly warped one: improve the mesh there, or lower mesh.refine"
        )))
    })
}

/// The refinement that remains to be done in parallel.
#[derive(Serialize, Deserialize)]
struct RefinementPlan {
    periodicity: PeriodicBoundaries,
    levels: u32,
}

/// Runs on the root: matches the periodic boundaries and partitions the mesh.
fn prepare<const D: usize>(
    mesh: Mesh<D>,
    ranks: usize,
    layout: &Layout,
) -> Result<(Submesh<D>, RefinementPlan)> {
    let mut whole = Submesh::whole(mesh);
    let periodicity = PeriodicBoundaries::find(&mut whole, &layout.periodic)?;
    let mut levels = layout.refine;
    if ranks > 1 {
        while levels > 1 && whole.labels.len() < MIN_POINTS_PER_RANK * ranks {
            whole = refinement::refine(World::SERIAL, whole, (&periodicity, layout.walls.as_deref()), true);
            levels -= 1;
        }
        partition::assign_owners(&mut whole, ranks, levels, layout.stream)?;
    }
    Ok((whole, RefinementPlan { periodicity, levels }))
}

/// Sends each rank the cells that touch its nodes, one rank at a time, and keeps the root's.
fn scatter<const D: usize>(world: World, whole: Submesh<D>) -> Submesh<D> {
    if world.size() == 1 {
        return whole;
    }
    let mut cells_by_rank = vec![Vec::new(); world.size()];
    for (cell, (_, corners)) in whole.mesh.cells.iter().enumerate() {
        for &point in corners {
            let rank_cells = &mut cells_by_rank[whole.labels[point as usize].owner as usize];
            if rank_cells.last() != Some(&(cell as u32)) {
                rank_cells.push(cell as u32);
            }
        }
    }
    let mut local_indices = vec![0; whole.labels.len()];
    for (rank, rank_cells) in cells_by_rank.iter().enumerate().skip(1) {
        whole.select(rank_cells, &mut local_indices).send(world, rank);
    }
    whole.select(&cells_by_rank[0], &mut local_indices)
}
