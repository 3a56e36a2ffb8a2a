//! Small distorted meshes of the unit box, periodic in every direction, for tests.

use crate::mesh::boxes::{name_walls, split};
use crate::mesh::faces::outer_faces;
use crate::mesh::{BoundaryFace, CellKind, Mesh};
use crate::numbers::{cross, dot};
use std::f64::consts::TAU;

/// Each kind alone, then all kinds of the dimension mixed (`None`).
pub fn fillings<const D: usize>() -> Vec<Option<CellKind>> {
    let kinds = if D == 2 { &CellKind::ALL[..2] } else { &CellKind::ALL[2..] };
    kinds.iter().copied().map(Some).chain([None]).collect()
}

/// Boundaries `2k` and `2k + 1` are the lower and upper sides along axis `k`.
pub fn sample<const D: usize>(counts: [usize; D], filling: Option<CellKind>) -> Mesh<D> {
    let lattice = |sizes: [usize; D]| (0..sizes.iter().product()).map(move |flat| split(flat, sizes));
    let place =
        |index: [usize; D], shift: f64| std::array::from_fn(|k| (index[k] as f64 + shift) / counts[k] as f64);
    let points: Vec<[f64; D]> = lattice(counts.map(|n| n + 1)).map(|index| place(index, 0.0)).collect();
    let mut mesh = Mesh { points: points.clone(), ..Mesh::default() };

    for index in lattice(counts) {
        let corner =
            |bits: usize| (0..D).rev().fold(0, |flat, k| flat * (counts[k] + 1) + index[k] + (bits >> k & 1));
        let cube = [0, 1, 3, 2, 4, 5, 7, 6].map(|bits| corner(bits) as u32);
        let mut push = |kind, corners: &[usize]| mesh.cells.push(kind, corners.iter().map(|&k| cube[k]));
        let odd_column = (index[0] + index[1]) % 2 == 1;
        let mixed = match (D, odd_column, index[D - 1] % 2 == 1) {
            (2, false, _) => CellKind::Quadrilateral,
            (2, true, _) => CellKind::Triangle,
            (_, false, false) => CellKind::Hexahedron,
            (_, true, false) => CellKind::Prism,
            (_, _, true) => CellKind::Pyramid,
        };
        match filling.unwrap_or(mixed) {
            kind @ (CellKind::Quadrilateral | CellKind::Hexahedron) => mesh.cells.push(kind, &cube[..1 << D]),
            kind @ CellKind::Triangle => [[0, 1, 2], [0, 2, 3]].iter().for_each(|half| push(kind, half)),
            kind @ CellKind::Prism => {
                [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]].iter().for_each(|half| push(kind, half))
            }
            kind => {
                let halved =
                    |side| kind == CellKind::Tetrahedron || filling.is_none() && odd_column && side < 2;
                fill_from_centre(&mut mesh, cube, place(index, 0.5), halved);
            }
        }
    }
    name_walls(&mut mesh, |point, axis, end| points.get(point).is_some_and(|x| x[axis] == end as f64));
    mesh.faces.sort_unstable_by_key(|face| (face.cell, face.side));
    for point in &mut mesh.points {
        let wave = (TAU * point.iter().sum::<f64>()).sin();
        *point = std::array::from_fn(|k| point[k] + 0.01 * (k + 1) as f64 * wave);
    }
    mesh
}

/// A pyramid on each side of the cube, or two tetrahedra where the side is `halved`.
fn fill_from_centre<const D: usize>(
    mesh: &mut Mesh<D>,
    cube: [u32; 8],
    centre: [f64; D],
    halved: impl Fn(usize) -> bool,
) {
    let apex = mesh.points.len() as u32;
    mesh.points.push(centre);
    for (side, face) in CellKind::Hexahedron.faces().iter().enumerate() {
        let lowest = (0..4).min_by_key(|&k| cube[face[k]]).unwrap();
        let [a, b, c, d] = [0, 3, 2, 1].map(|k| cube[face[(lowest + k) % 4]]);
        if halved(side) {
            mesh.cells.push(CellKind::Tetrahedron, [a, b, c, apex]);
            mesh.cells.push(CellKind::Tetrahedron, [a, c, d, apex]);
        } else {
            mesh.cells.push(CellKind::Pyramid, [a, b, c, d, apex]);
        }
    }
}

/// The cells and sides that no other cell shares, in order.
pub fn open_sides<const D: usize>(mesh: &Mesh<D>) -> Vec<(u32, u32)> {
    let outer = outer_faces(&mesh.cells, mesh.points.len()).expect("the cells fit together");
    let mut open: Vec<_> = outer.iter().map(|face| (face.cell, face.side)).collect();
    open.sort_unstable();
    open
}

/// The integral of x · n / D over a side: its share of the volume that it helps to enclose.
/// Exact on a warped quadrilateral too.
pub fn cone_volume<const D: usize>(mesh: &Mesh<D>, face: BoundaryFace) -> f64 {
    let points = Vec::from_iter(mesh.face_points(face).map(|point| mesh.position(point)));
    if D == 2 {
        return cross(&points[0], &points[1])[2] / 2.0;
    }
    let n = points.len();
    let determinant = |k: usize| dot(&points[k], &cross(&points[(k + 1) % n], &points[(k + 2) % n]));
    (0..n).map(determinant).sum::<f64>() / if n == 3 { 18.0 } else { 12.0 }
}

/// By the divergence theorem: negative if the cell is inside out.
pub fn volume<const D: usize>(mesh: &Mesh<D>, cell: u32) -> f64 {
    let sides = 0..mesh.cells.get(cell as usize).0.faces().len() as u32;
    sides.map(|side| cone_volume(mesh, BoundaryFace { cell, side, boundary: 0 })).sum()
}
