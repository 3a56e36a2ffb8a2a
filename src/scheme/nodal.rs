//! Values at the nodes: those of a state, or their changes in one direction.

use crate::fem::Geometry;
use crate::numbers::{Real, Row, Simd, each, prefetch};
use crate::parallel::RigidMotion;
use bytemuck::{Pod, Zeroable};

/// How far ahead the values of neighbours are prefetched.
const LINKS_AHEAD: usize = 40;

/// What an edge needs of a node besides its state, in one record that crosses ranks in one message.
///
/// Its `M = D + 2` rows are the sensors, Roe's parameter vector and the lumped gradient of w.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct NodeAuxiliary<const M: usize>([[f64; M]; M]);

impl<const M: usize> NodeAuxiliary<M> {
    /// `sensors` holds α, β, the shock detector that went into α, and the viscosity ε.
    #[inline(always)]
    pub fn set<V: Simd, const D: usize>(&mut self, sensors: [f64; 4], z: [f64; M], gradient: [Row<V, M>; D]) {
        self.set_sensors(sensors);
        self.0[1] = z;
        for (gradient, row) in gradient.iter().zip(&mut self.0[2..]) {
            gradient.write(row);
        }
    }

    /// Adds to the same parts.
    #[inline(always)]
    pub fn add<V: Simd, const D: usize>(
        &mut self,
        sensors: Row<V, M>,
        z: Row<V, M>,
        gradient: [Row<V, M>; D],
    ) {
        let more: [Row<V, M>; M] =
            each!(k => if k == 0 { sensors } else if k == 1 { z } else { gradient[k - 2] });
        for (row, more) in self.0.iter_mut().zip(more) {
            (Row::read(row) + more).write(row);
        }
    }

    #[inline(always)]
    pub fn add_viscosity(&mut self, more: f64) {
        self.0[0][3] += more;
    }

    /// For a turned ghost, after an exchange.
    pub fn turn(motion: &RigidMotion, NodeAuxiliary(rows): &mut Self) {
        rows[1] = motion.state(&rows[1]);
        motion.gradient(&mut rows[2..]);
    }

    #[inline(always)]
    pub fn set_sensors(&mut self, sensors: [f64; 4]) {
        self.0[0][..4].copy_from_slice(&sensors);
    }

    #[inline(always)]
    pub fn sensors(&self) -> &[f64; M] {
        &self.0[0]
    }

    #[inline(always)]
    pub fn alpha(&self) -> f64 {
        self.0[0][0]
    }

    #[inline(always)]
    pub fn detector(&self) -> f64 {
        self.0[0][2]
    }

    #[inline(always)]
    pub fn viscosity(&self) -> f64 {
        self.0[0][3]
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

/// For each node, ghosts included.
pub struct NodalValues<const M: usize> {
    pub u: Vec<[f64; M]>,
    /// The variables that are diffused: (ρ, ρv, ρH) for `roe` in steady flow, and otherwise u.
    pub w: Vec<[f64; M]>,
    /// For each quantity that the detector watches.
    pub detected: Vec<Vec<f64>>,
    pub auxiliary: Vec<NodeAuxiliary<M>>,
    /// The equations, before scaling. Those of ghosts are incomplete.
    pub rows: Vec<[f64; M]>,
}

impl<const M: usize> NodalValues<M> {
    pub fn zeroed(nodes: usize, quantities: usize) -> Self {
        NodalValues {
            u: vec![[0.0; M]; nodes],
            w: vec![[0.0; M]; nodes],
            detected: vec![vec![0.0; nodes]; quantities],
            auxiliary: vec![NodeAuxiliary::zeroed(); nodes],
            rows: vec![[0.0; M]; nodes],
        }
    }
}

/// Σⱼ cᵢⱼ·fⱼ and the lumped gradient Σⱼ cᵢⱼ wⱼ / mᵢ.
///
/// Summing `DIFFERENCES` keeps a uniform flow exact. The Jacobian does not need that, and is faster without.
#[inline(always)]
pub fn divergence_and_gradient<V: Simd, const D: usize, const M: usize, const DIFFERENCES: bool>(
    geometry: &Geometry<D>,
    w: &[[f64; M]],
    flux: &[[[f64; M]; D]],
    node: usize,
) -> (Row<V, M>, [Row<V, M>; D]) {
    let (links, flux) = (geometry.links(node), &flux[..w.len()]);
    let (own, own_flux): (Row<V, M>, [Row<V, M>; D]) =
        (Row::read(&w[node]), each!(d => Row::read(&flux[node][d])));
    let [mut divergence, mut gradient] = [[Row::zeroed(); D]; 2];
    (0..2 * D - 1).for_each(|line| prefetch(&geometry.c_ij, links.start + 64 + line * 8 / D));
    // The neighbours of an unstructured mesh come in no order that the processor could foresee.
    for &later in
        geometry.neighbour.get(links.start + LINKS_AHEAD..links.end + LINKS_AHEAD).unwrap_or_default()
    {
        prefetch(w, later as usize);
        prefetch(flux, later as usize);
    }
    let mut c_ii = [0.0; D];
    for (&j, c) in geometry.neighbour[links.clone()].iter().zip(&geometry.c_ij[links]) {
        let (mut value, mut other): (_, [_; D]) =
            (Row::read(&w[j as usize]), each!(d => Row::read(&flux[j as usize][d])));
        if DIFFERENCES {
            (value, other) = (value - own, each!(d => other[d] - own_flux[d]));
        }
        gradient = each!(d => gradient[d].plus(c[d], value));
        divergence = each!(d => divergence[d].plus(c[d], other[d]));
        c_ii = each!(d => c_ii[d] - c[d]);
    }
    if !DIFFERENCES {
        gradient = each!(d => gradient[d].plus(c_ii[d], own));
        divergence = each!(d => divergence[d].plus(c_ii[d], own_flux[d]));
    }
    let factor = 1.0 / geometry.mass[node];
    let planar = divergence[0] + divergence[1];
    (if D == 2 { planar } else { planar + divergence[D - 1] }, each!(d => gradient[d].times(factor)))
}

/// The unit vector along an axis.
#[inline(always)]
pub fn axis<T: Real, const N: usize>(index: usize) -> [T; N] {
    each!(k => T::constant(f64::from(k == index)))
}
