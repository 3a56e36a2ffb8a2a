//! One level of parallel uniform refinement, with global ids that do not depend on the partition.

use super::curved_walls::{CurvedWalls, move_onto_walls};
use super::periodic::PeriodicBoundaries;
use super::submesh::{PointLabel, Submesh};
use super::{BlockDistribution, World};
use crate::mesh::{self, Refined};

/// Refines the cells that touch this rank's nodes, and keeps the children that do. Collective.
///
/// `first` marks the first level after partitioning.
pub fn refine<const D: usize>(
    world: World,
    coarse: Submesh<D>,
    (periodicity, walls): (&PeriodicBoundaries, Option<&dyn CurvedWalls>),
    first: bool,
) -> Submesh<D> {
    let refined = mesh::refine(&coarse.mesh);
    let (cell_ids, total_cells) = number_cells(world, &coarse, &refined);
    let (point_ids, total_points) = number_points(world, &coarse, &refined, &cell_ids);

    let Refined { mesh, parents, .. } = refined;
    let parents_of = |point: usize| parents[point].points(&coarse.mesh.cells).map(|parent| parent as usize);
    let label = |(point, id)| PointLabel {
        id,
        node: id,
        owner: inherited_owner(parents_of(point).map(|parent| coarse.labels[parent].owner), first),
    };
    let labels = point_ids.into_iter().enumerate().map(label).collect();
    let mut fine = Submesh { mesh, labels, cell_ids, total_points, total_cells };
    periodicity.join_refined(world, &mut fine, |point| {
        parents_of(point as usize)
            .map(|parent| (coarse.labels[parent].node, coarse.mesh.points[parent]))
            .collect()
    });
    if let Some(walls) = walls {
        let mut may_move = Vec::from_iter((0..parents.len()).map(|point| parents_of(point).count() > 1));
        // A periodic point must stay an exact image of its partner.
        for &face in fine.mesh.faces.iter().filter(|face| periodicity.contains(face)) {
            fine.mesh.face_points(face).for_each(|point| may_move[point as usize] = false);
        }
        move_onto_walls(world, &mut fine, walls, &may_move);
    }
    drop((coarse, parents));
    trim_ghost_layer(world, fine)
}

/// The owner of a new point: the owner of one of its parents, since that rank holds all the cells
/// around it.
///
/// On an interface, one rank gets the midpoints at the first level and the other at all later levels.
/// The interface then stays halfway along the coarse edges, as the partition's weights assume. Which
/// rank comes first varies between pairs, so that no rank gains nodes on all its interfaces.
fn inherited_owner(owners: impl Iterator<Item = u64>, first: bool) -> u64 {
    let (lowest, highest) =
        owners.fold((u64::MAX, 0), |(low, high), owner| (low.min(owner), high.max(owner)));
    if (lowest + highest).is_multiple_of(2) == first { lowest } else { highest }
}

/// Numbers the children of all parents in one sequence, in the order of the parents' ids.
/// Takes the ids and child counts of the parents that this rank owns; returns the first child's id
/// for each of the `wanted` parents, and the total.
fn first_ids(
    world: World,
    parents: u64,
    counts: impl Iterator<Item = (u64, u64)>,
    wanted: impl Iterator<Item = u64>,
) -> (Vec<u64>, u64) {
    let blocks = BlockDistribution::new(world, parents);
    let mut block = blocks.collect(counts);
    let in_block = block.iter().sum();
    let mut next = world.offset(in_block);
    for entry in &mut block {
        next += std::mem::replace(entry, next);
    }
    (blocks.fetch(&block, wanted), world.sum(in_block))
}

fn number_cells<const D: usize>(world: World, coarse: &Submesh<D>, refined: &Refined<D>) -> (Vec<u64>, u64) {
    let children = |cell: usize| u64::from(refined.first_children[cell + 1] - refined.first_children[cell]);
    let owned = (0..coarse.cell_ids.len()).filter(|&cell| coarse.cell_owner(cell) == world.rank());
    let counts = owned.map(|cell| (coarse.cell_ids[cell], children(cell)));
    let (firsts, total) = first_ids(world, coarse.total_cells, counts, coarse.cell_ids.iter().copied());
    (firsts.into_iter().enumerate().flat_map(|(cell, first)| first..first + children(cell)).collect(), total)
}

/// A fine point is numbered by the owner of its lowest parent, its *anchor*. Only that rank is
/// guaranteed to hold all the points with that anchor.
fn number_points<const D: usize>(
    world: World,
    coarse: &Submesh<D>,
    refined: &Refined<D>,
    cell_ids: &[u64],
) -> (Vec<u64>, u64) {
    let lowest_parent = |parents: &mesh::Parents| parents.points(&coarse.mesh.cells).fold(u32::MAX, u32::min);
    let anchors: Vec<u32> = refined.parents.iter().map(lowest_parent).collect();
    let anchor_groups = || anchors.chunk_by(|a, b| a == b).zip(&coarse.labels);
    let owned = anchor_groups().filter(|(_, anchor)| anchor.owner as usize == world.rank());
    let counts = owned.map(|(group, anchor)| (anchor.id, group.len() as u64));
    let (firsts, total) =
        first_ids(world, coarse.total_points, counts, coarse.labels.iter().map(|label| label.id));
    let mut ids: Vec<u64> = anchor_groups()
        .zip(firsts)
        .flat_map(|((group, _), first)| first..first + group.len() as u64)
        .collect();

    // If another rank owns the anchor, request the id by cell and corner, since both ranks hold the
    // cell.
    let cells = &refined.mesh.cells;
    let mut asked = vec![false; ids.len()];
    let (mut points, mut queries) = (Vec::new(), Vec::new());
    for ((_, corners), &cell_id) in cells.iter().zip(cell_ids) {
        for (corner, &point) in corners.iter().enumerate() {
            let owner = coarse.labels[anchors[point as usize] as usize].owner as usize;
            if owner != world.rank() && !std::mem::replace(&mut asked[point as usize], true) {
                points.push(point);
                queries.push((owner, [cell_id, corner as u64]));
            }
        }
    }
    let answers = world.ask(queries, |[cell_id, corner]| {
        let cell = cell_ids.binary_search(&cell_id).expect("an owner holds the cells around its points");
        ids[cells.get(cell).1[corner as usize] as usize]
    });
    points.into_iter().zip(answers).for_each(|(point, id)| ids[point as usize] = id);
    (ids, total)
}

/// Cuts the ghost layer back to one cell.
fn trim_ghost_layer<const D: usize>(world: World, submesh: Submesh<D>) -> Submesh<D> {
    let is_owned = |&point: &u32| submesh.labels[point as usize].owner as usize == world.rank();
    let cells = 0..submesh.cell_ids.len() as u32;
    let kept: Vec<u32> =
        cells.filter(|&cell| submesh.mesh.cells.get(cell as usize).1.iter().any(is_owned)).collect();
    if kept.len() == submesh.cell_ids.len() {
        submesh
    } else {
        submesh.select(&kept, &mut vec![0; submesh.labels.len()])
    }
}
