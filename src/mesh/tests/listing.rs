//! The content of a mesh file, for tests to alter before it is written.

use super::read_bytes;
use super::writers::Format;
use crate::error::Result;
use crate::mesh::raw::ElementShape;
use crate::mesh::samples::sample;
use crate::mesh::{CellKind, LoadedMesh, Mesh};
use crate::numbers::in_space;

#[derive(Clone)]
pub struct Item {
    pub shape: ElementShape,
    pub nodes: Vec<u64>,
    pub groups: Vec<i32>,
}

impl Item {
    pub fn sides(&self) -> Vec<Vec<u64>> {
        let ElementShape::Cell(kind) = self.shape else { return Vec::new() };
        kind.faces().iter().map(|face| face.iter().map(|&corner| self.nodes[corner]).collect()).collect()
    }
}

#[derive(Clone)]
pub struct Listing {
    pub dimension: usize,
    pub nodes: Vec<(u64, [f64; 3])>,
    pub items: Vec<Item>,
    /// The names of the groups of faces, whose tags count from 1.
    pub names: Vec<String>,
}

impl Listing {
    pub fn of<const D: usize>(mesh: &Mesh<D>) -> Self {
        let tag = |point: u32| u64::from(point) + 1;
        let cells = mesh.cells.iter().map(|(kind, points)| Item {
            shape: ElementShape::Cell(kind),
            nodes: points.iter().copied().map(tag).collect(),
            groups: vec![1],
        });
        let faces = mesh.faces.iter().map(|&face| Item {
            shape: ElementShape::of_side(mesh.face_points(face).len()).unwrap(),
            nodes: mesh.face_points(face).map(tag).collect(),
            groups: vec![face.boundary as i32 + 1],
        });
        Listing {
            dimension: D,
            nodes: (1..).zip(mesh.points.iter().map(in_space)).collect(),
            items: cells.chain(faces).collect(),
            names: mesh.boundary_names.clone(),
        }
    }

    /// A 2D and a 3D mesh that hold every kind of cell between them.
    pub fn mixed() -> [Self; 2] {
        [Listing::of(&sample([3, 2], None)), Listing::of(&sample([2, 1, 2], None))]
    }

    /// Cells with no groups, on nodes that count from 1.
    pub fn bare<const D: usize>(points: &[[f64; D]], kind: CellKind, cells: &[&[u64]]) -> Self {
        let shape = ElementShape::Cell(kind);
        let item = |nodes: &&[u64]| Item { shape, nodes: nodes.to_vec(), groups: Vec::new() };
        Listing {
            dimension: kind.dimension(),
            nodes: (1..).zip(points.iter().map(in_space)).collect(),
            items: cells.iter().map(item).collect(),
            names: Vec::new(),
        }
    }

    pub fn moved(mut self, to: impl Fn([f64; 3]) -> [f64; 3]) -> Self {
        self.nodes.iter_mut().for_each(|(_, position)| *position = to(*position));
        self
    }

    pub fn of_dimension(&self, dimension: usize) -> impl Iterator<Item = &Item> + Clone {
        self.items.iter().filter(move |item| item.shape.dimension() == dimension)
    }

    /// The faces of the group with this number.
    pub fn group(&self, number: i32) -> impl Iterator<Item = &Item> + Clone {
        self.of_dimension(self.dimension - 1).filter(move |item| item.groups.contains(&number))
    }

    pub fn read(&self) -> Result<LoadedMesh> {
        read_bytes(Format::TEXT_2.write(self))
    }
}
