//! A subset of the mesh's cells with global ids and owners, which can be split, sent and refined.

use super::{Halo, NodeName, Part, World};
use crate::mesh::{BoundaryFace, CellKind, Cells, Mesh};
use crate::numbers::distinct;

/// The global data of a point, which is the same on every rank that holds it.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct PointLabel {
    pub id: u64,
    /// The lowest id among the point's periodic images.
    pub node: u64,
    pub owner: u64,
}

/// Points and cells are sorted by global id, and faces by cell.
#[derive(Debug, Default)]
pub struct Submesh<const D: usize> {
    pub mesh: Mesh<D>,
    pub labels: Vec<PointLabel>,
    pub cell_ids: Vec<u64>,
    pub total_points: u64,
    pub total_cells: u64,
}

impl<const D: usize> Submesh<D> {
    /// The whole mesh, all of it owned by the root.
    pub fn whole(mut mesh: Mesh<D>) -> Self {
        mesh.faces.sort_unstable_by_key(|face| (face.cell, face.side));
        let (total_points, total_cells) = (mesh.points.len() as u64, mesh.cells.len() as u64);
        let labels = (0..total_points).map(|id| PointLabel { id, node: id, owner: 0 }).collect();
        Submesh { mesh, labels, cell_ids: (0..total_cells).collect(), total_points, total_cells }
    }

    /// The local index of a point that this submesh holds.
    pub fn find_point(&self, id: u64) -> usize {
        if self.labels.len() as u64 == self.total_points {
            return id as usize;
        }
        self.labels.binary_search_by_key(&id, |label| label.id).expect("an owner holds its points")
    }

    /// A cell belongs to the owner of its first corner, which always holds the cell.
    pub fn cell_owner(&self, cell: usize) -> usize {
        self.labels[self.mesh.cells.get(cell).1[0] as usize].owner as usize
    }

    /// Extracts `cells`, which must be sorted, at a cost independent of the size of the rest.
    /// `local_indices` is scratch space, with an entry for each point.
    pub fn select(&self, cells: &[u32], local_indices: &mut [u32]) -> Self {
        let mut points = Vec::new();
        for &point in cells.iter().flat_map(|&cell| self.mesh.cells.get(cell as usize).1) {
            if points.get(local_indices[point as usize] as usize) != Some(&point) {
                local_indices[point as usize] = points.len() as u32;
                points.push(point);
            }
        }
        points.sort_unstable();
        for (local_index, &point) in points.iter().enumerate() {
            local_indices[point as usize] = local_index as u32;
        }

        let mut mesh = Mesh {
            points: points.iter().map(|&point| self.mesh.points[point as usize]).collect(),
            boundary_names: self.mesh.boundary_names.clone(),
            ..Mesh::default()
        };
        for (local_index, &cell) in cells.iter().enumerate() {
            let (kind, corners) = self.mesh.cells.get(cell as usize);
            mesh.cells.push(kind, corners.iter().map(|&point| local_indices[point as usize]));
            let faces = self.mesh.faces_of(cell);
            mesh.faces.extend(faces.map(|face| BoundaryFace { cell: local_index as u32, ..face }));
        }
        Submesh {
            mesh,
            labels: points.iter().map(|&point| self.labels[point as usize]).collect(),
            cell_ids: cells.iter().map(|&cell| self.cell_ids[cell as usize]).collect(),
            ..*self
        }
    }

    pub fn send(&self, world: World, rank: usize) {
        let Mesh { points, cells, faces, boundary_names } = &self.mesh;
        let kinds: Vec<u8> = cells.iter().map(|(kind, _)| kind as u8).collect();
        let corners: Vec<u32> = cells.iter().flat_map(|(_, corners)| corners).copied().collect();
        world.send(rank, points);
        world.send(rank, &kinds);
        world.send(rank, &corners);
        world.send(rank, faces);
        world.send(rank, &serde_json::to_vec(boundary_names).expect("text serialises"));
        world.send(rank, &self.labels);
        world.send(rank, &self.cell_ids);
        world.send(rank, &[self.total_points, self.total_cells]);
    }

    pub fn receive(world: World, rank: usize) -> Self {
        let points = world.receive(rank);
        let (kinds, corners) = (world.receive::<u8>(rank), world.receive::<u32>(rank));
        let mut cells = Cells::default();
        let mut corners = &corners[..];
        for kind in kinds.into_iter().map(|kind| CellKind::ALL[kind as usize]) {
            cells.push(kind, corners.split_off(..kind.corners()).expect("cells arrive whole"));
        }
        let faces = world.receive(rank);
        let boundary_names = serde_json::from_slice(&world.receive(rank)).expect("names arrive whole");
        let (labels, cell_ids, totals) = (world.receive(rank), world.receive(rank), world.receive(rank));
        let mesh = Mesh { points, cells, faces, boundary_names };
        Submesh { mesh, labels, cell_ids, total_points: totals[0], total_cells: totals[1] }
    }

    /// Numbers the nodes and links the ghosts to their owners. Collective.
    pub fn into_part(self, world: World) -> Part<D> {
        let is_owned = |label: &PointLabel| label.owner as usize == world.rank();
        let mut node_of_point = vec![0; self.labels.len()];
        let mut owned = 0;
        for (point, label) in self.labels.iter().enumerate().filter(|(_, label)| is_owned(label)) {
            if label.node == label.id {
                node_of_point[point] = owned;
                owned += 1;
            } else {
                node_of_point[point] = node_of_point[self.find_point(label.node)];
            }
        }

        let foreign = || self.labels.iter().enumerate().filter(|(_, label)| !is_owned(label));
        let ghosts = distinct(foreign().map(|(_, label)| (label.owner, label.node)));
        for (point, label) in foreign() {
            node_of_point[point] =
                owned + ghosts.partition_point(|&ghost| ghost < (label.owner, label.node)) as u32;
        }
        let ghosts = world.ask(ghosts.iter().map(|&(owner, node)| (owner as usize, node)), |node| {
            NodeName::own(world, node_of_point[self.find_point(node)])
        });

        Part {
            node_of_point,
            point_ids: self.labels.iter().map(|label| label.id).collect(),
            owns_cell: (0..self.cell_ids.len()).map(|cell| self.cell_owner(cell) == world.rank()).collect(),
            halo: Halo::new(world, owned as usize, &ghosts, None),
            owns_point: self.labels.iter().map(is_owned).collect(),
            closed: None,
            is_axisymmetric: false,
            total_nodes: world.sum(u64::from(owned)),
            total_points: self.total_points,
            total_cells: self.total_cells,
            cell_ids: self.cell_ids,
            mesh: self.mesh,
        }
    }
}
