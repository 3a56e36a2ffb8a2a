//! Small meshes and fields for the tests of sampling, tables and pictures.

use crate::mesh::{AnyMesh, CellKind, Mesh, make_box};
use crate::parallel::{Layout, Part, World, distribute};
use crate::simulation::Fields;
use std::any::Any;

/// The unit square or cube, 3 blocks to a side, with its inner points shaken so that faces are warped.
pub fn unit_block<const D: usize>(kind: CellKind) -> Mesh<D> {
    let any: Box<dyn Any> = match make_box(&[0.0; D], &[1.0; D], &[3; D], Some(kind)).unwrap() {
        AnyMesh::Plane(mesh) => Box::new(mesh),
        AnyMesh::Solid(mesh) => Box::new(mesh),
    };
    let mut mesh: Mesh<D> = *any.downcast().unwrap();
    let inner = mesh.points.iter_mut().filter(|point| point.iter().all(|x| (0.3..0.7).contains(x)));
    for (index, x) in (0..).zip(inner.flatten()) {
        *x += 0.04 * f64::from(2 * index).sin();
    }
    mesh.faces.iter_mut().for_each(|face| face.boundary = 0);
    Mesh { boundary_names: vec!["wall".to_owned()], ..mesh }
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
        temperature: None,
    };
    (part, fields)
}
