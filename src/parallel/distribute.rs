//! From the whole mesh on one rank to a part on each.

use super::periodic::Seams;
use super::piece::Piece;
use super::{Part, World, capacity, partition, refinement};
use crate::error::{Error, Result};
use crate::mesh::{self, Mesh};
use serde::{Deserialize, Serialize};

/// A mesh with fewer points than this for each rank cannot be cut evenly, so the root refines it
/// that far first. It never does the last level.
const POINTS_TO_BALANCE: usize = 100;

#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// Levels of uniform refinement.
    pub refine: u32,
    /// Names of boundaries that a translation maps onto each other.
    pub periodic: Vec<(String, String)>,
    /// The main direction of the flow, which cuts prefer to follow, or zero.
    pub stream: [f64; 3],
}

/// Shares out the mesh, which the root alone passes in. Collective, and all ranks return the same error.
pub fn distribute<const D: usize>(world: World, whole: Option<Mesh<D>>, layout: &Layout) -> Result<Part<D>> {
    if layout.refine > 0 {
        let size = world.first(whole.as_ref().map(|mesh| mesh::refined_size(mesh, layout.refine)));
        capacity::check(world, D, layout.refine, size.expect("the root has the mesh"))?;
    }
    let (whole, plan) =
        world.agree(whole.map(|mesh| prepare(mesh, world.size(), layout)).transpose())?.unzip();
    let Plan { seams, levels } = world.first(plan).expect("the root has the mesh");
    let mut piece = match whole {
        Some(whole) => deal(world, whole),
        None => Piece::receive(world, 0),
    };
    for level in 0..levels {
        piece = refinement::refine(world, piece, &seams, level == 0);
    }
    if layout.refine > 0 {
        world.agree(check_orientation(&piece.mesh, layout.refine))?;
    }
    piece.mesh.faces.retain(|face| !seams.contains(face));
    Ok(piece.into_part(world))
}

fn check_orientation<const D: usize>(mesh: &Mesh<D>, levels: u32) -> Result<()> {
    mesh::find_inverted(mesh).map_or(Ok(()), |place| {
        Err(Error::Input(format!(
            "mesh.refine = {levels} inverts a cell near {place:?}, where the mesh has a concave or \
             badly warped one: improve the mesh there, or lower mesh.refine"
        )))
    })
}

/// What is left for all ranks to do.
#[derive(Serialize, Deserialize)]
struct Plan {
    seams: Seams,
    levels: u32,
}

/// The root's work: it joins the periodic boundaries and chooses the owners.
fn prepare<const D: usize>(mesh: Mesh<D>, ranks: usize, layout: &Layout) -> Result<(Piece<D>, Plan)> {
    let mut whole = Piece::whole(mesh);
    let seams = Seams::find(&mut whole, &layout.periodic)?;
    let mut levels = layout.refine;
    if ranks > 1 {
        while levels > 1 && whole.labels.len() < POINTS_TO_BALANCE * ranks {
            whole = refinement::refine(World::SERIAL, whole, &seams, true);
            levels -= 1;
        }
        partition::assign_owners(&mut whole, ranks, levels, layout.stream)?;
    }
    Ok((whole, Plan { seams, levels }))
}

/// Sends each rank the cells that touch its nodes, one rank at a time, and keeps the root's.
fn deal<const D: usize>(world: World, whole: Piece<D>) -> Piece<D> {
    if world.size() == 1 {
        return whole;
    }
    let mut hands = vec![Vec::new(); world.size()];
    for (cell, (_, corners)) in whole.mesh.cells.iter().enumerate() {
        for &point in corners {
            let hand = &mut hands[whole.labels[point as usize].owner as usize];
            if hand.last() != Some(&(cell as u32)) {
                hand.push(cell as u32);
            }
        }
    }
    let mut places = vec![0; whole.labels.len()];
    for (rank, hand) in hands.iter().enumerate().skip(1) {
        whole.select(hand, &mut places).send(world, rank);
    }
    whole.select(&hands[0], &mut places)
}
