//! The mass, convection and stiffness matrices of one cell.
//!
//! In a thin cell, Gauss quadrature gives the diagonal a cᵢⱼ that points across the cell, although its ends lie a
//! cell's length apart. Diffusion on that link grows with the aspect ratio. Nodal (Lobatto) quadrature couples
//! only the ends of the cell's edges, and is still exact for linear data.

use super::element::{MOST_CORNERS, Quadrature};
use crate::mesh::{CellKind, Mesh};
use crate::numbers::{
    add_scaled, difference, dot, each, from_eigen, inverse, inverse_map, linear_ramp, norm, symmetric_eigen,
};
use crate::tuning::explicit::SLIGHT_WARP;
use crate::tuning::thin_cells::{FLATTEST_CORNER, ISOTROPIC_WITHIN, NODAL_ASPECT};
use bytemuck::Zeroable;
use std::f64::consts::TAU;

/// A coefficient below this share of its cell's largest is round-off.
const ROUND_OFF: f64 = 1e-14;

type CornerVectors<const D: usize> = [[f64; D]; MOST_CORNERS];

#[derive(Zeroable)]
pub struct CellMatrices<const D: usize> {
    pub lumped_mass: [f64; MOST_CORNERS],
    pub m: [[f64; MOST_CORNERS]; MOST_CORNERS],
    pub c: [CornerVectors<D>; MOST_CORNERS],
    /// ∫ ∇φₐ·H ∇φᵦ off the diagonal, where the tensor H holds the cell's lengths over its size.
    pub k: [[f64; MOST_CORNERS]; MOST_CORNERS],
    /// ∫ φₐ φᵦ / r in an axisymmetric mesh.
    pub hoop: [[f64; 4]; 4],
    pub size: f64,
    /// The weight of nodal quadrature.
    pub nodal_share: f64,
    pub volume: f64,
    corners: usize,
}

impl<const D: usize> CellMatrices<D> {
    pub(super) fn zeroed(corners: usize) -> Self {
        CellMatrices { corners, ..Zeroable::zeroed() }
    }

    /// By Gauss quadrature, with no stiffness.
    pub fn exact(quadrature: &Quadrature<D>, mesh: &Mesh<D>, cell: usize) -> Self {
        Self::by_gauss(quadrature, mesh, cell, |_, _| ())
    }

    fn by_gauss(
        quadrature: &Quadrature<D>,
        mesh: &Mesh<D>,
        cell: usize,
        mut visit: impl FnMut(f64, &CornerVectors<D>),
    ) -> Self {
        let corners = mesh.cells.get(cell).1.len();
        let (mut m, mut c, mut volume) =
            ([[0.0; MOST_CORNERS]; MOST_CORNERS], [[[0.0; D]; MOST_CORNERS]; MOST_CORNERS], 0.0);
        let (mut hoop, mut extent) = ([[0.0; 4]; 4], 0.0);
        for sample in quadrature.samples(mesh, cell) {
            volume += sample.weight;
            extent += sample.weight / sample.depth;
            if D == 2 && quadrature.is_axisymmetric {
                let shape: [f64; 4] = each!(b => sample.shape[b]);
                (0..4).for_each(|a| {
                    add_scaled(&mut hoop[a], sample.weight / sample.position[1] * shape[a], &shape)
                });
            }
            visit(sample.weight, &sample.gradient);
            for a in 0..corners {
                let weight = sample.weight * sample.shape[a];
                for b in 0..corners {
                    m[a][b] += weight * sample.shape[b];
                    add_scaled(&mut c[a][b], weight, &sample.gradient[b]);
                }
            }
        }
        let (lumped_mass, size) = (m.map(|row| row.iter().sum()), extent.powf(1.0 / D as f64));
        CellMatrices { lumped_mass, m, c, hoop, size, volume, ..Self::zeroed(corners) }
    }

    /// By a quadrature that turns nodal as the cell gets thin. `gradients` is workspace.
    pub fn adapted(
        quadrature: &Quadrature<D>,
        mesh: &Mesh<D>,
        cell: usize,
        has_stiffness: bool,
        gradients: &mut Vec<(f64, CornerVectors<D>)>,
    ) -> Self {
        gradients.clear();
        let mut matrices = Self::by_gauss(quadrature, mesh, cell, |weight, gradient| {
            gradients.extend(has_stiffness.then_some((weight, *gradient)));
        });
        let kind = mesh.cells.get(cell).0;
        if kind == CellKind::Tetrahedron && has_stiffness {
            // A tetrahedron's gradients are constant.
            gradients.truncate(1);
            gradients[0].0 = matrices.volume;
        }
        let gauss_points = gradients.len();
        let integrals = matrices.gradient_integrals();
        let (lengths, axes) = principal_lengths(kind, &integrals[..matrices.corners], matrices.volume);
        let aspect =
            lengths.into_iter().fold(0.0, f64::max) / lengths.into_iter().fold(f64::INFINITY, f64::min);
        if aspect > NODAL_ASPECT[0] {
            gradients.extend(corner_gradients(quadrature, mesh, cell));
            matrices.turn_nodal(&gradients[gauss_points..], &integrals, linear_ramp(aspect, NODAL_ASPECT));
        }
        if has_stiffness {
            let (tensor, nodal_share) = (rounded_tensor(lengths, &axes, matrices.size), matrices.nodal_share);
            for (index, (weight, gradient)) in gradients.iter().enumerate() {
                let share = if index < gauss_points { 1.0 - nodal_share } else { nodal_share };
                if share > 0.0 {
                    matrices.add_stiffness(share * weight, gradient, &tensor);
                }
            }
        }
        matrices
    }

    /// By nodal quadrature unless the cell is much warped, with no stiffness. `gradients` is workspace.
    pub fn nodal(
        quadrature: &Quadrature<D>,
        mesh: &Mesh<D>,
        cell: usize,
        gradients: &mut Vec<(f64, CornerVectors<D>)>,
    ) -> Self {
        let mut matrices = Self::exact(quadrature, mesh, cell);
        gradients.clear();
        gradients.extend(corner_gradients(quadrature, mesh, cell));
        matrices.turn_nodal(gradients, &matrices.gradient_integrals(), 1.0);
        let is_gauss = matrices.nodal_share == 0.0;
        if is_gauss || matrices.confine_to_edges(mesh.cells.get(cell).0) {
            matrices
        } else {
            Self::exact(quadrature, mesh, cell)
        }
    }

    /// In a slightly warped cell, reroutes what couples the ends of diagonals along the edges, which conserves.
    /// A hexahedron then has 12 pairs to compute rather than 28. False if the cell is too warped for that.
    fn confine_to_edges(&mut self, kind: CellKind) -> bool {
        let mut is_edge = [[false; MOST_CORNERS]; MOST_CORNERS];
        for [a, b] in kind.edges() {
            (is_edge[a][b], is_edge[b][a]) = (true, true);
        }
        let corners = self.corners;
        let pairs = |on_edge: bool| {
            let all = (0..corners).flat_map(move |a| (0..corners).map(move |b| (a, b)));
            all.filter(move |&(a, b)| a != b && is_edge[a][b] == on_edge)
        };
        let (mut c, mut lost) = (self.c, [[0.0; D]; MOST_CORNERS]);
        for (a, b) in pairs(false) {
            add_scaled(&mut lost[a], 1.0, &difference(&self.c[a][b], &self.c[b][a]));
            c[a][b] = [0.0; D];
        }
        let largest = |on_edge| pairs(on_edge).map(|(a, b)| norm(&self.c[a][b])).fold(0.0, f64::max);
        let smallest = pairs(true).map(|(a, b)| norm(&self.c[a][b])).fold(f64::INFINITY, f64::min);
        if largest(false) > (SLIGHT_WARP * smallest).max(ROUND_OFF * largest(true)) {
            return false;
        }
        if largest(false) > ROUND_OFF * largest(true) {
            // The flow along the edges with these sources. The constant term makes their Laplacian regular.
            let mut laplacian: [[f64; MOST_CORNERS]; MOST_CORNERS] =
                each!(a => each!(b => f64::from(a == b && a >= corners || a.max(b) < corners)));
            for (a, b) in pairs(true) {
                (laplacian[a][a], laplacian[a][b]) = (laplacian[a][a] + 1.0, 0.0);
            }
            let potential = inverse(laplacian)
                .0
                .map(|row| -> [f64; D] { each!(d => dot(&row, &lost.map(|lost| lost[d]))) });
            pairs(true)
                .for_each(|(a, b)| add_scaled(&mut c[a][b], 0.5, &difference(&potential[a], &potential[b])));
        }
        self.c = c;
        true
    }

    /// ∫ ∇φᵦ for each corner.
    fn gradient_integrals(&self) -> CornerVectors<D> {
        let mut integrals = [[0.0; D]; MOST_CORNERS];
        for row in &self.c[..self.corners] {
            (0..self.corners).for_each(|b| add_scaled(&mut integrals[b], 1.0, &row[b]));
        }
        integrals
    }

    /// Blends in up to this `share` of the rule with the weights and gradients `nodal`, if the cell has such a rule.
    fn turn_nodal(&mut self, nodal: &[(f64, CornerVectors<D>)], integrals: &CornerVectors<D>, share: f64) {
        let (count, weights) = (nodal.len() as f64, || nodal.iter().map(|corner| corner.0));
        if nodal.is_empty() || !weights().all(|weight| weight > 0.0) {
            return;
        }
        let flattest = weights().fold(f64::INFINITY, f64::min) * count / self.volume;
        let share = share * linear_ramp(flattest, [0.0, FLATTEST_CORNER]);
        // In a warped solid the rule misses a little of ∫ ∇φᵦ and of the volume. Spreading that keeps conservation.
        let missing_volume = (self.volume - weights().sum::<f64>()) / count;
        for b in 0..nodal.len() {
            let mut missing = integrals[b];
            nodal.iter().for_each(|(weight, gradient)| add_scaled(&mut missing, -weight, &gradient[b]));
            for (row, (weight, gradient)) in self.c.iter_mut().zip(nodal) {
                row[b] = each!(d => (1.0 - share) * row[b][d] + share * (weight * gradient[b][d] + missing[d] / count));
            }
            self.lumped_mass[b] = (1.0 - share) * self.lumped_mass[b] + share * (nodal[b].0 + missing_volume);
        }
        if D == 2 {
            // The diagonals' hoop weights move to the sides, which keeps the first moments of a parallelogram.
            let moved = 0.5 * share * (self.hoop[0][2] + self.hoop[1][3]);
            for (a, row) in self.hoop.iter_mut().enumerate() {
                let diagonal = share * row[(a + 2) % 4];
                for (step, change) in
                    [diagonal - 2.0 * moved, moved, -diagonal, moved].into_iter().enumerate()
                {
                    row[(a + step) % 4] += change;
                }
            }
        }
        self.nodal_share = share;
    }

    pub(super) fn add_stiffness(&mut self, weight: f64, gradient: &CornerVectors<D>, tensor: &[[f64; D]; D]) {
        for a in 1..self.corners {
            let flux: [f64; D] = each!(d => weight * dot(&tensor[d], &gradient[a]));
            for (b, other) in gradient[..a].iter().enumerate() {
                self.k[a][b] += dot(&flux, other);
                self.k[b][a] = self.k[a][b];
            }
        }
    }
}

/// H of the stiffness matrix, from ∫ ∇φᵦ.
pub(super) fn viscous_tensor<const D: usize>(
    kind: CellKind,
    integrals: &CornerVectors<D>,
    volume: f64,
    size: f64,
) -> [[f64; D]; D] {
    let (lengths, axes) = principal_lengths(kind, &integrals[..kind.corners()], volume);
    rounded_tensor(lengths, &axes, size)
}

/// Were ordinary cells anisotropic, the tensor would jump from cell to cell, and leave streaks behind shocks.
fn rounded_tensor<const D: usize>(lengths: [f64; D], axes: &[[f64; D]; D], size: f64) -> [[f64; D]; D] {
    let mean = lengths.iter().product::<f64>().powf(1.0 / D as f64);
    from_eigen(
        lengths.map(|length| mean.clamp(length / ISOTROPIC_WITHIN, length * ISOTROPIC_WITHIN) / size),
        axes,
    )
}

/// The cell's lengths along its principal axes, and those axes, from the mean gradients of its shape functions.
fn principal_lengths<const D: usize>(
    kind: CellKind,
    integrals: &[[f64; D]],
    volume: f64,
) -> ([f64; D], [[f64; D]; D]) {
    // Σ ∇φ ⊗ ∇φ of a regular cell with unit edges is about this times the identity.
    let regular = match kind {
        CellKind::Triangle | CellKind::Tetrahedron => 2.0,
        CellKind::Quadrilateral | CellKind::Prism | CellKind::Pyramid => 1.0,
        CellKind::Hexahedron => 0.5,
    };
    let (values, axes) =
        symmetric_eigen::<D>(each!(r => each!(c => integrals.iter().map(|g| g[r] * g[c]).sum())));
    let least = f64::EPSILON * values.iter().sum::<f64>();
    (values.map(|value| volume * (regular / value.max(least)).sqrt()), axes)
}

/// The weight and the gradients at each corner. Simplices need none, and the apex of a pyramid has none.
pub(super) fn corner_gradients<const D: usize>(
    quadrature: &Quadrature<D>,
    mesh: &Mesh<D>,
    cell: usize,
) -> impl Iterator<Item = (f64, CornerVectors<D>)> {
    let (kind, points) = mesh.cells.get(cell);
    // The other ends of each corner's edges, right-handed, and the corner's share of the box that they span.
    let (edges, share): (&[&[usize]], f64) = match kind {
        CellKind::Quadrilateral => (&[&[1, 3], &[2, 0], &[3, 1], &[0, 2]], 1.0 / 4.0),
        CellKind::Hexahedron => (
            &[&[1, 3, 4], &[2, 0, 5], &[3, 1, 6], &[0, 2, 7], &[7, 5, 0], &[4, 6, 1], &[5, 7, 2], &[6, 4, 3]],
            1.0 / 8.0,
        ),
        CellKind::Prism => {
            (&[&[1, 2, 3], &[2, 0, 4], &[0, 1, 5], &[5, 4, 0], &[3, 5, 1], &[4, 3, 2]], 1.0 / 12.0)
        }
        CellKind::Triangle | CellKind::Tetrahedron | CellKind::Pyramid => (&[], 0.0),
    };
    let x = |corner: usize| mesh.points[points[corner] as usize];
    edges.iter().enumerate().map(move |(corner, ends)| {
        let (rows, determinant) = inverse_map::<D>(each!(d => each!(e => x(ends[e])[d] - x(corner)[d])));
        let mut gradient = [[0.0; D]; MOST_CORNERS];
        for (&end, row) in ends.iter().zip(rows) {
            gradient[end] = row;
            add_scaled(&mut gradient[corner], -1.0, &row);
        }
        // With this mean of the radius, the rule is exact for ∫ r ∇φ.
        let radius =
            || (0..4).map(|step| [4.0, 2.0, 1.0, 2.0][step] / 9.0 * x((corner + step) % 4)[1]).sum::<f64>();
        (
            determinant * share * if D == 2 && quadrature.is_axisymmetric { TAU * radius() } else { 1.0 },
            gradient,
        )
    })
}
