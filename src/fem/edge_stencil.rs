//! Operators that couple only the ends of a cell's edges, for the regular hexahedra and prisms of steady flow.
//!
//! A node among hexahedra then has 6 links and not 26. These cells are products of segments and triangles, so each
//! shape function is a product of factors ξ. An edge changes one factor, and takes that factor's whole share of the
//! gradient: cₐᵦ = ∫ φₐ ∇ξᵦ. The sums of the rows and of the columns are those of Gauss's rule, so the scheme still
//! conserves, and the cell fits any neighbour. It is exact for linear data if the cell is affine.
//!
//! The stiffness takes nodal quadrature, and so couples the diagonals of the faces too. Without them it is no true
//! Laplacian in a skewed cell, and a bow shock gains several per cent of total pressure.

use super::cell_matrices::{CellMatrices, corner_gradients, viscous_tensor};
use super::element::{MOST_CORNERS, Quadrature, QuadraturePoint};
use crate::mesh::{CellKind, Mesh};
use crate::numbers::{add_scaled, difference, scaled};
use crate::tuning::thin_cells::REGULAR_CORNERS;

/// Each corner's vertex in each factor.
fn factors(kind: CellKind) -> &'static [[usize; 3]] {
    match kind {
        CellKind::Hexahedron => {
            &[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]
        }
        CellKind::Prism => &[[0, 0, 0], [1, 0, 0], [2, 0, 0], [0, 1, 0], [1, 1, 0], [2, 1, 0]],
        _ => &[],
    }
}

/// The factor along which an edge joins two corners, if one does.
pub fn edge_factor(kind: CellKind, a: usize, b: usize) -> Option<usize> {
    let (a, b) = (factors(kind).get(a)?, factors(kind).get(b)?);
    let mut changed = (0..3).filter(|&factor| a[factor] != b[factor]);
    changed.next().filter(|_| changed.next().is_none())
}

/// The corners at the far ends of the faces' diagonals from `corner`.
pub fn diagonal_corners(kind: CellKind, corner: usize) -> impl Iterator<Item = usize> {
    let opposite = move |face: &&[usize]| Some(face[(face.iter().position(|&it| it == corner)? + 2) % 4]);
    kind.faces().iter().filter(|face| face.len() == 4).filter_map(opposite)
}

/// Whether the cell is a hexahedron or a prism whose corners span about equal volumes.
pub fn is_regular<const D: usize>(quadrature: &Quadrature<D>, mesh: &Mesh<D>, cell: usize) -> bool {
    let count = factors(mesh.cells.get(cell).0).len();
    let (mut least, mut most) = (f64::INFINITY, 0.0_f64);
    for (volume, _) in corner_gradients(quadrature, mesh, cell).take(count) {
        (least, most) = (least.min(volume), most.max(volume));
    }
    count > 0 && most < REGULAR_CORNERS * least
}

impl<const D: usize> CellMatrices<D> {
    /// The matrices of a regular cell, which link only along its edges.
    pub fn on_edges(quadrature: &Quadrature<D>, mesh: &Mesh<D>, cell: usize) -> Self {
        let kind = mesh.cells.get(cell).0;
        let (mut matrices, mut integrals) = (Self::zeroed(kind.corners()), [[0.0; D]; MOST_CORNERS]);
        // For each sample, its weight, its shape functions, and the gradient of each factor's functions.
        let mut samples = [(0.0, [0.0; MOST_CORNERS], [[[0.0; D]; 3]; 3]); MOST_CORNERS];
        for (kept, sample) in samples.iter_mut().zip(quadrature.samples(mesh, cell)) {
            let QuadraturePoint { weight, shape, gradient, .. } = sample;
            (kept.0, kept.1) = (weight, shape);
            for (corner, vertices) in factors(kind).iter().enumerate() {
                add_scaled(&mut integrals[corner], weight, &gradient[corner]);
                (0..3).for_each(|factor| {
                    add_scaled(&mut kept.2[factor][vertices[factor]], 1.0, &gradient[corner])
                });
            }
            add_scaled(&mut matrices.lumped_mass, weight, &shape);
            matrices.volume += weight;
        }
        (matrices.size, matrices.nodal_share) = (matrices.volume.cbrt(), 1.0);
        let tensor = viscous_tensor(kind, &integrals, matrices.volume, matrices.size);
        for (weight, gradient) in corner_gradients(quadrature, mesh, cell) {
            matrices.add_stiffness(weight, &gradient, &tensor);
        }

        for [a, b] in kind.edges() {
            let factor = edge_factor(kind, a, b).expect("an edge changes one factor");
            let (mut forward, mut backward, mut mass) = ([0.0; D], [0.0; D], 0.0);
            for (weight, shape, gradients) in &samples {
                let [from, to] = [a, b].map(|corner| &gradients[factor][factors(kind)[corner][factor]]);
                add_scaled(&mut forward, weight * shape[a], to);
                add_scaled(&mut backward, weight * shape[b], from);
                mass += weight * shape[a] * shape[b];
            }
            if kind == CellKind::Hexahedron || factor == 1 {
                // Along a segment the symmetric part vanishes in an affine cell, and would cost a second edge.
                forward = scaled(&difference(&forward, &backward), 0.5);
                backward = scaled(&forward, -1.0);
            }
            (matrices.c[a][b], matrices.c[b][a]) = (forward, backward);
            (matrices.m[a][b], matrices.m[b][a]) = (mass, mass);
        }
        matrices
    }
}
