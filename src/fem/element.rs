//! Shape functions and quadrature.
//!
//! Every cell is a square or a cube with some corners merged. Adding up the multilinear functions
//! of merged corners gives P1 on simplices and the usual spaces on prisms and pyramids.

use crate::mesh::{CellKind, Mesh};
use crate::numbers::{add_scaled, each, inverse_map};
use crate::parallel::Part;
use bytemuck::Zeroable;
use std::f64::consts::TAU;

pub const MOST_CORNERS: usize = 8;

/// The cell's corner at each corner of the cube, whose index has one bit for each axis.
fn cube_corners(kind: CellKind) -> &'static [usize] {
    match kind {
        CellKind::Triangle => &[0, 1, 2, 2],
        CellKind::Quadrilateral => &[0, 1, 3, 2],
        CellKind::Tetrahedron => &[0, 1, 2, 2, 3, 3, 3, 3],
        CellKind::Hexahedron => &[0, 1, 3, 2, 4, 5, 7, 6],
        CellKind::Prism => &[0, 1, 2, 2, 3, 4, 5, 5],
        CellKind::Pyramid => &[0, 1, 3, 2, 4, 4, 4, 4],
    }
}

/// Gauss points and weights on [0, 1].
pub(super) fn gauss(points: usize) -> Vec<(f64, f64)> {
    match points {
        2 => [-1.0, 1.0].map(|side| (0.5 + side * (1.0_f64 / 12.0).sqrt(), 0.5)).to_vec(),
        3 => [(-1.0, 5.0), (0.0, 8.0), (1.0, 5.0)]
            .map(|(side, w)| (0.5 + side * 0.15_f64.sqrt(), w / 18.0))
            .to_vec(),
        _ => unreachable!("only the rules of two and three points are used"),
    }
}

/// The shape functions at a quadrature point.
#[derive(Clone, Copy, Zeroable)]
pub struct QuadraturePoint<const D: usize> {
    /// Includes the Jacobian's determinant, once mapped to a cell, and the depth.
    pub weight: f64,
    /// The circumference in an axisymmetric mesh, and otherwise 1.
    pub depth: f64,
    pub position: [f64; D],
    pub shape: [f64; MOST_CORNERS],
    pub gradient: [[f64; D]; MOST_CORNERS],
}

impl<const D: usize> QuadraturePoint<D> {
    fn on_cube(corners: &[usize], position: [f64; D], weight: f64) -> Self {
        let mut sample = QuadraturePoint { weight, depth: 1.0, position, ..Self::zeroed() };
        for (bits, &corner) in corners.iter().enumerate() {
            let upper = |d: usize| bits >> d & 1 == 1;
            let factor = |d: usize| if upper(d) { position[d] } else { 1.0 - position[d] };
            sample.shape[corner] += (0..D).map(factor).product::<f64>();
            for d in 0..D {
                let others: f64 = (0..D).filter(|&e| e != d).map(factor).product();
                sample.gradient[corner][d] += if upper(d) { others } else { -others };
            }
        }
        sample
    }
}

/// A tensor Gauss rule for each kind of cell.
pub struct Quadrature<const D: usize> {
    rules: [Vec<QuadraturePoint<D>>; CellKind::ALL.len()],
    pub is_axisymmetric: bool,
}

impl<const D: usize> Quadrature<D> {
    /// Exact for the mass and convection matrices.
    pub fn for_matrices() -> Self {
        Self::new(D).with_short_rule_for_tetrahedra()
    }

    /// Exact for the convection matrix and the lumped mass, which are all that a steady state needs exactly.
    pub fn for_steady_flow() -> Self {
        Self::new(2).with_short_rule_for_tetrahedra()
    }

    /// Four points integrate any quadratic.
    fn with_short_rule_for_tetrahedra(mut self) -> Self {
        let (near, far) = ((5.0 + 3.0 * 5f64.sqrt()) / 20.0, (5.0 - 5f64.sqrt()) / 20.0);
        let sample = |corner: usize| QuadraturePoint {
            weight: 1.0 / 24.0,
            shape: each!(a => if a == corner { near } else { far * f64::from(a < 4) }),
            gradient: each!(a => each!(d => f64::from(a == d + 1) - f64::from(a == 0))),
            ..QuadraturePoint::on_cube(&[], [0.0; D], 0.0)
        };
        if D == 3 {
            self.rules[CellKind::Tetrahedron as usize] = (0..4).map(sample).collect();
        }
        self
    }

    /// For data and errors, which need not be polynomials.
    pub fn for_data() -> Self {
        Self::new(3)
    }

    fn new(points: usize) -> Self {
        let line = gauss(points);
        let rule = |corners: &[usize]| {
            let count = if corners.len() == 1 << D { points.pow(D as u32) } else { 0 };
            let sample = |index: usize| {
                let along: [_; D] = std::array::from_fn(|d| line[index / points.pow(d as u32) % points]);
                QuadraturePoint::on_cube(
                    corners,
                    along.map(|(x, _)| x),
                    along.iter().map(|(_, w)| w).product(),
                )
            };
            (0..count).map(sample).collect()
        };
        Quadrature { rules: CellKind::ALL.map(|kind| rule(cube_corners(kind))), is_axisymmetric: false }
    }

    /// For integrals over the whole revolution, if the part is axisymmetric.
    pub fn on(self, part: &Part<D>) -> Self {
        Quadrature { is_axisymmetric: part.is_axisymmetric, ..self }
    }

    pub fn samples<'a>(
        &'a self,
        mesh: &'a Mesh<D>,
        cell: usize,
    ) -> impl Iterator<Item = QuadraturePoint<D>> + 'a {
        let (kind, points) = mesh.cells.get(cell);
        // Relative to one corner, so that a mesh far from the origin loses no digits.
        let origin = mesh.points[points[0] as usize];
        self.rules[kind as usize].iter().map(move |reference| {
            let mut sample = QuadraturePoint { position: origin, ..*reference };
            let mut jacobian = [[0.0; D]; D];
            for (corner, &point) in points.iter().enumerate() {
                let x: [f64; D] = each!(d => mesh.points[point as usize][d] - origin[d]);
                add_scaled(&mut sample.position, reference.shape[corner], &x);
                for d in 0..D {
                    add_scaled(&mut jacobian[d], x[d], &reference.gradient[corner]);
                }
            }
            let (inverse, determinant) = inverse_map(jacobian);
            if D == 2 && self.is_axisymmetric {
                sample.depth = TAU * sample.position[1];
            }
            sample.weight *= determinant * sample.depth;
            for gradient in &mut sample.gradient[..points.len()] {
                let on_cube = std::mem::replace(gradient, [0.0; D]);
                for d in 0..D {
                    add_scaled(gradient, on_cube[d], &inverse[d]);
                }
            }
            sample
        })
    }
}
