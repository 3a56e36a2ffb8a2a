//! Classifies a cell by the sign of its Jacobian determinant.

use crate::mesh::CellKind;
use crate::numbers::{cofactor, inverse_map};
use std::array::from_fn;

/// The relative error of a coordinate that has been through a mesher and a text file.
const ROUND_OFF: f64 = 1e-14;

/// The two Gauss points of the unit interval.
const GAUSS: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orientation {
    Positive,
    Negative,
    Collapsed,
    Flat,
    Tangled,
}

/// The Jacobian is sampled at Gauss points, not at corners, to accept the slightly concave cells that
/// Gmsh's recombination produces. Quadrature on them is still valid.
pub fn orientation<const D: usize>(kind: CellKind, corners: &[u32], points: &[[f64; D]]) -> Orientation {
    let position = |corner: usize| points[corners[corner] as usize];
    if (1..corners.len()).any(|a| (0..a).any(|b| position(a) == position(b))) {
        return Orientation::Collapsed;
    }
    let cell_map = MultilinearMap::new(kind, position);
    let mut signs = gauss_points(corners.len()).map(|at| cell_map.sign(at));
    let first = signs.next().unwrap_or(Orientation::Flat);
    if signs.any(|sign| sign != first) || kind == CellKind::Quadrilateral && sides_cross(position) {
        return Orientation::Tangled;
    }
    first
}

/// The Jacobian's determinant at each Gauss point of a cell.
pub fn jacobians<const D: usize>(
    kind: CellKind,
    corners: &[u32],
    points: &[[f64; D]],
) -> impl Iterator<Item = f64> {
    let cell_map = MultilinearMap::new(kind, |corner| points[corners[corner] as usize]);
    gauss_points(corners.len()).map(move |at| inverse_map::<D>(from_fn(|axis| cell_map.tangent(axis, at))).1)
}

/// A simplex needs only one.
fn gauss_points<const D: usize>(corners: usize) -> impl Iterator<Item = [f64; D]> {
    (0..if corners == D + 1 { 1 } else { 1 << D }).map(|sample| from_fn(|axis| GAUSS[sample >> axis & 1]))
}

/// Detects a self-intersecting quadrilateral, which turns left twice and right twice. Sampling at the
/// Gauss points can miss one.
fn sides_cross<const D: usize>(position: impl Fn(usize) -> [f64; D]) -> bool {
    let turns: [f64; 4] = from_fn(|corner| {
        let [a, b, c] = from_fn(|step| position((corner + step) % 4));
        (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])
    });
    turns.iter().filter(|&&turn| turn > 0.0).count() == 2
        && turns.iter().filter(|&&turn| turn < 0.0).count() == 2
}

/// Any cell as the multilinear image of the unit square or cube, some of whose vertices coincide.
struct MultilinearMap<const D: usize> {
    /// Bit `k` of the index is the vertex's reference coordinate `k`.
    vertices: [[f64; D]; 8],
    /// The uncertainty of each coordinate.
    uncertainty: [f64; D],
}

impl<const D: usize> MultilinearMap<D> {
    fn new(kind: CellKind, position: impl Fn(usize) -> [f64; D]) -> Self {
        let corners = match kind {
            CellKind::Triangle => [0, 1, 2, 2, 0, 0, 0, 0],
            CellKind::Quadrilateral => [0, 1, 3, 2, 0, 0, 0, 0],
            CellKind::Tetrahedron => [0, 1, 2, 2, 3, 3, 3, 3],
            CellKind::Hexahedron => [0, 1, 3, 2, 4, 5, 7, 6],
            CellKind::Prism => [0, 1, 2, 2, 3, 4, 5, 5],
            CellKind::Pyramid => [0, 1, 3, 2, 4, 4, 4, 4],
        };
        let vertices = corners.map(position);
        let largest =
            |axis: usize| vertices[..1 << D].iter().map(|vertex| vertex[axis].abs()).fold(0.0, f64::max);
        MultilinearMap { uncertainty: from_fn(|axis| ROUND_OFF * largest(axis)), vertices }
    }

    /// The derivative of the map along one reference axis.
    fn tangent(&self, axis: usize, at: [f64; D]) -> [f64; D] {
        let mut tangent = [0.0; D];
        for from in (0..1 << D).filter(|vertex| vertex >> axis & 1 == 0) {
            let share = |other: usize| if from >> other & 1 == 1 { at[other] } else { 1.0 - at[other] };
            let weight: f64 = (0..D).filter(|&other| other != axis).map(share).product();
            let (start, end) = (self.vertices[from], self.vertices[from | 1 << axis]);
            tangent = from_fn(|k| tangent[k] + weight * (end[k] - start[k]));
        }
        tangent
    }

    /// The determinant counts as zero if round-off in the coordinates could change its sign. This test
    /// does not depend on the units or the aspect ratio.
    fn sign(&self, at: [f64; D]) -> Orientation {
        let rows: [[f64; D]; D] = from_fn(|axis| self.tangent(axis, at));
        let (mut determinant, mut error_bound) = (0.0, 0.0);
        for k in 0..D {
            determinant += rows[0][k] * cofactor(&rows, 0, k);
            error_bound += self.uncertainty[k] * (0..D).map(|row| cofactor(&rows, row, k).abs()).sum::<f64>();
        }
        if determinant.abs() <= error_bound {
            Orientation::Flat
        } else if determinant > 0.0 {
            Orientation::Positive
        } else {
            Orientation::Negative
        }
    }
}
