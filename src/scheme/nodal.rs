//! Values at the nodes: those of a state, or their changes in one direction.

use crate::fem::Geometry;
use crate::numbers::{add_scaled, difference, each, scaled};
use bytemuck::{Pod, Zeroable};

/// What an edge needs of a node besides its state, in one record that crosses ranks in one message.
///
/// Its `M = D + 2` rows are the sensors, Roe's parameter vector and the lumped gradient.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Around<const M: usize>([[f64; M]; M]);

impl<const M: usize> Around<M> {
    /// `sensors` holds α, then the strain sensor β, then the bare detector that went into α.
    #[inline(always)]
    pub fn new<const D: usize>(sensors: [f64; 3], z: [f64; M], gradient: &[[f64; M]; D]) -> Self {
        Around(each!(row => match row {
            0 => each!(k => if k < 3 { sensors[k] } else { 0.0 }),
            1 => z,
            _ => gradient[row - 2],
        }))
    }

    #[inline(always)]
    pub fn alpha(&self) -> f64 {
        self.0[0][0]
    }

    #[inline(always)]
    pub fn beta(&self) -> f64 {
        self.0[0][1]
    }

    #[inline(always)]
    pub fn bare_detector(&self) -> f64 {
        self.0[0][2]
    }

    #[inline(always)]
    pub fn z(&self) -> &[f64; M] {
        &self.0[1]
    }

    #[inline(always)]
    pub fn gradient(&self, axis: usize) -> &[f64; M] {
        &self.0[2 + axis]
    }
}

pub struct Nodal<const D: usize, const M: usize> {
    pub u: Vec<[f64; M]>,
    pub flux: Vec<[[f64; M]; D]>,
    /// For each quantity that the detector watches.
    pub watched: Vec<Vec<f64>>,
    pub around: Vec<Around<M>>,
    /// The equations, before scaling. Those of ghosts are incomplete.
    pub rows: Vec<[f64; M]>,
}

impl<const D: usize, const M: usize> Nodal<D, M> {
    pub fn new(nodes: usize, quantities: usize) -> Self {
        Nodal {
            u: vec![[0.0; M]; nodes],
            flux: vec![[[0.0; M]; D]; nodes],
            watched: vec![vec![0.0; nodes]; quantities],
            around: vec![Around::zeroed(); nodes],
            rows: vec![[0.0; M]; nodes],
        }
    }

    /// Σⱼ cᵢⱼ·fⱼ and the lumped gradient Σⱼ cᵢⱼ uⱼ / mᵢ. Differences keep a uniform flow exact.
    #[inline(always)]
    pub fn divergence_and_gradient(&self, geometry: &Geometry<D>, node: usize) -> ([f64; M], [[f64; M]; D]) {
        let (u, flux, links) = (&self.u[node], &self.flux[node], geometry.links(node));
        let (mut divergence, mut gradient) = ([[0.0; M]; D], [[0.0; M]; D]);
        for (&j, c) in geometry.neighbour[links.clone()].iter().zip(&geometry.c_ij[links]) {
            let (jump, other) = (difference(&self.u[j as usize], u), &self.flux[j as usize]);
            for d in 0..D {
                add_scaled(&mut gradient[d], c[d], &jump);
                add_scaled(&mut divergence[d], c[d], &difference(&other[d], &flux[d]));
            }
        }
        let factor = 1.0 / geometry.mass[node];
        (each!(k => (0..D).map(|d| divergence[d][k]).sum()), each!(d => scaled(&gradient[d], factor)))
    }
}

/// The unit vector along an axis.
#[inline(always)]
pub fn axis<T: crate::numbers::Real, const N: usize>(index: usize) -> [T; N] {
    each!(k => T::constant(f64::from(k == index)))
}
