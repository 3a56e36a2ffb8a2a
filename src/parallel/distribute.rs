//! From the whole mesh on one rank to a part on each.

use super::piece::Piece;
use super::{Part, World, partition};
use crate::error::Result;
use crate::mesh::Mesh;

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
    let prepared = whole.map(|mesh| {
        let mut whole = Piece::whole(mesh);
        if world.size() > 1 {
            partition::assign_owners(&mut whole, world.size(), 0, layout)?;
        }
        Ok(whole)
    });
    let piece = match world.agree(prepared.transpose())? {
        Some(whole) => deal(world, whole),
        None => Piece::receive(world, 0),
    };
    Ok(piece.into_part(world))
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
