//! Splits cells into triangles or tetrahedra, with no new point.

use super::faces::{face_key, outer_faces};
use super::{BoundaryFace, CellKind, Mesh};
use crate::numbers::{difference, each, inverse};
use std::collections::BTreeMap;

/// Directions along which to order the points. None is likely to be normal to an edge.
pub const SPLIT_DIRECTIONS: [[f64; 3]; 4] = [
    [0.811_732, 0.519_417, 0.267_043],
    [-0.327_919, 0.846_571, 0.419_253],
    [0.473_117, -0.238_741, 0.848_039],
    [-0.701_377, -0.291_659, 0.650_383],
];

pub fn simplex_kind(dimension: usize) -> CellKind {
    if dimension == 2 { CellKind::Triangle } else { CellKind::Tetrahedron }
}

/// Visits the simplices of a cell, each as `kind.dimension() + 1` corners with the cell's orientation.
///
/// It joins the lowest corner to the faces that do not hold it, and splits each of those from its own lowest
/// corner. Neighbours that use one `height` therefore split their common face alike.
pub fn split_cell(
    kind: CellKind,
    corners: &[u32],
    height: impl Fn(u32) -> f64,
    mut visit: impl FnMut(&[u32]),
) {
    let lowest = |list: &[u32]| {
        let order = |k: &usize, l: &usize| {
            height(list[*k]).total_cmp(&height(list[*l])).then(list[*k].cmp(&list[*l]))
        };
        (0..list.len()).min_by(order).unwrap_or(0)
    };
    let apex = lowest(corners);
    for face in kind.faces().iter().filter(|face| !face.contains(&apex)) {
        let points: [u32; 4] = each!(k => corners[face[k % face.len()]]);
        if face.len() == 2 {
            visit(&[corners[apex], points[0], points[1]]);
            continue;
        }
        let first = lowest(&points[..face.len()]);
        let after = |steps: usize| points[(first + steps) % face.len()];
        (1..face.len() - 1).for_each(|k| visit(&[corners[apex], after(0), after(k), after(k + 1)]));
    }
}

/// The mesh as simplices, or the place of a cell that is too warped to split. It may be a part of a mesh.
///
/// The `height` of each point decides the diagonals. One along a direction is unchanged by a translation, so periodic
/// sides still match. So do the two faces of a thin cell, which other diagonals would make cross.
pub fn split_by_height<const D: usize>(
    mesh: &Mesh<D>,
    height: impl Fn(u32) -> f64 + Copy,
) -> Result<Mesh<D>, [f64; D]> {
    if mesh.cells.iter().all(|(kind, _)| kind == simplex_kind(D)) {
        return Ok(mesh.clone());
    }
    let position = |point: u32| &mesh.points[point as usize];
    let measure = |simplex: &[u32]| {
        inverse::<D>(each!(k => difference(position(simplex[k + 1]), position(simplex[0])))).1
    };
    let mut split =
        Mesh { points: mesh.points.clone(), boundary_names: mesh.boundary_names.clone(), ..Mesh::default() };
    for (kind, corners) in mesh.cells.iter() {
        let (first, mut add) =
            (split.cells.len(), |simplex: &[u32]| split.cells.push(simplex_kind(D), simplex));
        if kind == CellKind::Quadrilateral {
            // An edge needs no diagonal, so each quadrilateral is free to take its better one.
            let smaller = |k: usize| {
                let [a, b, c, d] = each!(l => corners[(k + l) % 4]);
                measure(&[a, b, c]).min(measure(&[a, c, d]))
            };
            let apex = corners[usize::from(smaller(1) > 1.01 * smaller(0))];
            split_cell(kind, corners, |point| f64::from(point != apex), &mut add);
        } else {
            split_cell(kind, corners, height, &mut add);
        }
        if !(first..split.cells.len()).all(|cell| measure(split.cells.get(cell).1) > 0.0) {
            return Err(*position(corners[0]));
        }
    }

    let mut boundaries = BTreeMap::new();
    for &face in &mesh.faces {
        let points: Vec<u32> = mesh.face_points(face).collect();
        for first in 0..points.len() {
            let part: [u32; D] = each!(k => points[(first + k) % points.len()]);
            boundaries.insert(face_key(&part).0, face.boundary);
        }
    }
    let outer = outer_faces(&split.cells, split.points.len()).map_err(|_| mesh.points[0])?;
    split.faces.extend(outer.into_iter().filter_map(|face| {
        Some(BoundaryFace { cell: face.cell, side: face.side, boundary: *boundaries.get(&face.key)? })
    }));
    Ok(split)
}

#[cfg(test)]
pub fn split_into_simplices<const D: usize>(mesh: Mesh<D>) -> Result<Mesh<D>, [f64; D]> {
    split_by_height(&mesh, |point| crate::numbers::dot(&mesh.position(point), &SPLIT_DIRECTIONS[0]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::samples::volume;
    use crate::mesh::{AnyMesh, make_box};

    #[test]
    fn every_kind_of_cell_splits_into_a_conforming_mesh_of_the_same_volume() {
        for kind in [CellKind::Hexahedron, CellKind::Prism, CellKind::Pyramid] {
            let Ok(AnyMesh::Solid(mesh)) = make_box(&[0.0; 3], &[3.0, 2.0, 1e-6], &[3, 2, 2], Some(kind))
            else {
                panic!("a box of three dimensions");
            };
            let split = split_into_simplices(mesh).unwrap();
            let total: f64 = (0..split.cells.len() as u32).map(|cell| volume(&split, cell)).sum();
            assert!((total / 6e-6 - 1.0).abs() < 1e-12, "{kind:?}");
            assert_eq!(split.faces.len(), 4 * (3 * 2 + 3 * 2 + 2 * 2), "{kind:?}");
        }
    }
}
