//! Small meshes and fields for the tests of sampling, tables and pictures.

use crate::mesh::{CellKind, Cells, Mesh};
use crate::output::pictures::with_boundary;
use crate::parallel::{Layout, Part, World, distribute};
use crate::simulation::Fields;
use std::array::from_fn;

/// The unit square or cube, 3 blocks to a side, with its inner points shaken so that faces are warped.
pub fn unit_block<const D: usize>(kind: CellKind) -> Mesh<D> {
    let place = |point: usize| {
        let steps: [usize; D] = from_fn(|k| point >> (2 * k) & 3);
        let shake = if steps.iter().all(|step| step % 3 != 0) { 0.15 } else { 0.0 };
        from_fn(|k| (steps[k] as f64 + shake * ((point * 7 + k * 2) as f64).sin()) / 3.0)
    };
    let mut points: Vec<[f64; D]> = (0..1 << (2 * D)).map(place).collect();
    let mut cells = Cells::default();
    for origin in (0..points.len() as u32).filter(|point| (0..D).all(|k| point >> (2 * k) & 3 < 3)) {
        let mut block = [0, 1, 5, 4, 16, 17, 21, 20].map(|offset| origin + offset).to_vec();
        if kind == CellKind::Pyramid {
            let centre = from_fn(|k| block.iter().map(|&point| points[point as usize][k] / 8.0).sum());
            block.push(points.len() as u32);
            points.push(centre);
        }
        for piece in pieces(kind).chunks(kind.corners()) {
            cells.push(kind, &piece.iter().map(|&corner| block[corner]).collect::<Vec<_>>());
        }
    }
    Mesh { boundary_names: vec!["wall".to_owned()], ..with_boundary(points, cells) }
}

/// How a block splits; corner 8 is its centre.
fn pieces(kind: CellKind) -> Vec<usize> {
    match kind {
        CellKind::Triangle => vec![0, 1, 2, 0, 2, 3],
        CellKind::Quadrilateral | CellKind::Hexahedron => (0..kind.corners()).collect(),
        CellKind::Prism => vec![0, 1, 2, 4, 5, 6, 0, 2, 3, 4, 6, 7],
        CellKind::Tetrahedron => {
            [1, 2, 3, 7, 4, 5, 1].windows(2).flat_map(|two| [0, two[0], two[1], 6]).collect()
        }
        CellKind::Pyramid => {
            let faces = CellKind::Hexahedron.faces().iter();
            faces.flat_map(|face| face.iter().rev().copied().chain([8])).collect()
        }
    }
}

pub fn linear(point: &[f64]) -> f64 {
    2.0 + point.iter().zip([1.0, -0.5, 0.25]).map(|(x, slope)| x * slope).sum::<f64>()
}

/// The mesh on one rank, with `density`, a pressure of twice that, and a uniform flow along x.
pub fn part_with<const D: usize>(mesh: Mesh<D>, density: impl Fn(&[f64]) -> f64) -> (Part<D>, Fields) {
    let part = distribute(World::SERIAL, Some(mesh), &Layout::default()).unwrap();
    let mut values = vec![0.0; part.halo.nodes()];
    for (point, &node) in part.mesh.points.iter().zip(&part.node_of_point) {
        values[node as usize] = density(point);
    }
    let fields = Fields {
        velocity: vec![[3.0, 0.0, 0.0]; values.len()],
        pressure: values.iter().map(|density| 2.0 * density).collect(),
        mach: vec![0.7; values.len()],
        detector: vec![0.0; values.len()],
        density: values,
    };
    (part, fields)
}
