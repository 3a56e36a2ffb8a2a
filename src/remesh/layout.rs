//! From a mesh of loose simplices to the solver's parts: global ids, an even load, and owners.

use super::shape::BoundaryShape;
use super::simplex_mesh::{NO_TAG, SimplexMesh, SimplexVertex, distinct_by};
use crate::mesh::{BoundaryFace, Mesh, simplex_kind};
use crate::numbers::each;
use crate::parallel::{Part, PointLabel, Submesh, World, sector_part};

/// The rank that answers for a node while no rank owns it.
fn home(world: World, node: u64) -> usize {
    (node % world.size() as u64) as usize
}

impl SimplexMesh {
    /// Gives the points and cells contiguous ids, and each node the lowest id of its images. Returns the number
    /// of nodes. Collective.
    pub fn number(&mut self) -> u64 {
        let (world, vertices) = (self.world, self.vertices());
        let at_home = || vertices.iter().map(|vertex| (home(world, vertex.node), *vertex));
        let known = distinct_by(world.deliver(at_home()).into_iter(), SimplexVertex::key);
        let first_point = world.offset(known.len() as u64);
        let ids = world.ask(at_home(), |vertex| {
            let image = known.partition_point(|other| other.key() < vertex.key());
            [image, known.partition_point(|other| other.node < vertex.node)]
                .map(|index| first_point + index as u64)
        });
        let ids: rustc_hash::FxHashMap<_, _> = vertices.iter().map(SimplexVertex::key).zip(ids).collect();
        for (id, cell) in (world.offset(self.cells.len() as u64)..).zip(&mut self.cells) {
            cell.id = id;
            for vertex in &mut cell.vertices {
                [vertex.point, vertex.node] = ids[&vertex.key()];
            }
        }
        world.sum(known.chunk_by(|a, b| a.node == b.node).count() as u64)
    }

    /// Moves the cells so that each rank has a compact region, with about as many nodes as any other. Collective.
    pub fn balance(&mut self) {
        if self.world.size() == 1 {
            return;
        }
        // By Euler's formula, a side on the boundary brings as many nodes as one triangle or 1.5 tetrahedra do.
        let weigh = |cell: usize| {
            let sides = self.cells[cell].patches.iter().filter(|&&patch| patch != NO_TAG).count();
            (1.0 + 0.5 * (self.dimension * sides) as f64, self.cells[cell].positions())
        };
        let ranks = self.partition(self.world.size(), 0, weigh).into_iter().map(|rank| rank as usize);
        self.cells = self.world.deliver(ranks.zip(std::mem::take(&mut self.cells)));
    }

    /// The solver's part of a numbered mesh. Collective.
    pub fn part<const D: usize>(&self, shape: &BoundaryShape) -> Part<D> {
        let world = self.world;
        let owners = node_owners(world, self.cells.iter().flat_map(|cell| &cell.vertices));
        let copies = self.cells.iter().flat_map(|cell| {
            let ranks = cell.vertices.map(|vertex| owners[&vertex.node]);
            (0..4).filter(move |&k| !ranks[..k].contains(&ranks[k])).map(move |k| (ranks, ranks[k], cell))
        });
        let owners_by_cell = world.deliver(copies.clone().map(|(ranks, rank, _)| (rank as usize, ranks)));
        let cells = world.deliver(copies.map(|(_, rank, cell)| (rank as usize, *cell)));
        let mut order: Vec<usize> = (0..cells.len()).collect();
        order.sort_unstable_by_key(|&cell| cells[cell].id);

        let owned_corners =
            cells.iter().zip(&owners_by_cell).flat_map(|(cell, ranks)| cell.vertices.iter().zip(ranks));
        let points = distinct_by(owned_corners, |(vertex, _)| vertex.point);
        let label = |&(vertex, &owner): &(&SimplexVertex, &u32)| PointLabel {
            id: vertex.point,
            node: vertex.node,
            owner: u64::from(owner),
        };
        let mut submesh = Submesh {
            mesh: Mesh {
                points: points.iter().map(|(vertex, _)| each!(k => vertex.position[k])).collect(),
                boundary_names: shape.boundary_names.clone(),
                ..Mesh::default()
            },
            labels: points.iter().map(label).collect(),
            cell_ids: order.iter().map(|&cell| cells[cell].id).collect(),
            total_points: world.max(points.last().map_or(0, |(vertex, _)| vertex.point + 1)),
            total_cells: world.sum(self.cells.len() as u64),
        };
        for (index, cell) in (0..).zip(order.iter().map(|&cell| &cells[cell])) {
            let corners = cell.vertices.map(|vertex| submesh.find_point(vertex.point) as u32);
            submesh.mesh.cells.push(simplex_kind(D), &corners[..=D]);
            let tagged = (0..).zip(cell.patches).filter(|&(_, patch)| patch != NO_TAG);
            let patches = tagged.map(|(side, patch)| (side, shape.patches[patch as usize]));
            let open = patches.filter(|(_, patch)| patch.period().is_none());
            submesh.mesh.faces.extend(open.map(|(side, patch)| BoundaryFace {
                cell: index,
                side,
                boundary: patch.boundary,
            }));
        }
        let Some(rotation) = shape.periods.rotation else { return submesh.into_part(world) };
        let turns = Vec::from_iter(points.iter().map(|(vertex, _)| shape.periods.turns(vertex.image)));
        sector_part(world, submesh, &turns, rotation)
    }
}

/// For the node of each vertex, one of the ranks that name it. They take turns, which keeps the load even.
fn node_owners<'a>(
    world: World,
    vertices: impl Iterator<Item = &'a SimplexVertex>,
) -> rustc_hash::FxHashMap<u64, u32> {
    let nodes = distinct_by(vertices.map(|vertex| vertex.node), |&node| node);
    let mut claims =
        world.deliver(nodes.iter().map(|&node| (home(world, node), [node, world.rank() as u64])));
    claims.sort_unstable();
    let owners = world.ask(nodes.iter().map(|&node| (home(world, node), node)), |node| {
        let start = claims.partition_point(|claim| claim[0] < node);
        let claimants = claims[start..].partition_point(|claim| claim[0] == node);
        claims[start + (node / world.size() as u64) as usize % claimants][1] as u32
    });
    nodes.into_iter().zip(owners).collect()
}
