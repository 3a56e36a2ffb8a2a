//! Values at the nodes: those of a state, or their changes in one direction.

use super::table_entries::TableEntries;
use crate::fem::Geometry;
use crate::numbers::{LANES, Lanes, Portable, Real, Row, Simd, each, each_lane, prefetch, prefetch_whole};
use crate::parallel::RigidMotion;
use bytemuck::{Pod, Zeroable};

/// About how far ahead in storage a node's neighbours lie, on a large plane mesh.
const PLANE_BAND: usize = 1024;

/// What an edge needs of a node besides its state, in one record that crosses ranks in one message: the sensors,
/// Roe's parameter vector z, and the lumped gradient of w.
///
/// The record is whole SIMD vectors and cache lines. In 3D, the fifth components of the gradient and z share a vector.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct NodeAuxiliary<const D: usize, const M: usize>([[Lanes; D]; 2]);

impl<const D: usize, const M: usize> NodeAuxiliary<D, M> {
    /// The place of z among the fifth components.
    pub const FIFTH_OF_Z: usize = LANES - 1;

    #[inline(always)]
    pub fn new<V: Simd>(sensors: Lanes, z: Row<V, M>, gradient: [Row<V, M>; D]) -> Self {
        let fifth_components = each_lane!(k => if k < D { gradient[k].fifth } else { z.fifth });
        NodeAuxiliary([
            each!(k => [sensors, z.head.store(), fifth_components][k]),
            each!(d => gradient[d].head.store()),
        ])
    }

    #[inline(always)]
    pub fn add<V: Simd>(&mut self, other: &Self) {
        for (total, more) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            *total = (V::load(total) + V::load(more)).store();
        }
    }

    #[inline(always)]
    pub fn add_viscosity(&mut self, more: f64) {
        self.0[0][0][3] += more;
    }

    /// For a turned ghost, after an exchange.
    pub fn turn(motion: &RigidMotion, node: &mut Self) {
        let mut gradient: [[f64; M]; D] = each!(d => node.gradient(d));
        motion.gradient(&mut gradient);
        let z = Row::<Portable, M>::read(&motion.state(&node.z()));
        *node = Self::new(*node.sensors(), z, gradient.each_ref().map(Row::read));
    }

    /// Asks for a node's sensors and the head of its z, which share a cache line.
    #[inline(always)]
    pub fn prefetch_sensors(nodes: &[Self], node: usize) {
        prefetch(bytemuck::cast_slice::<_, Lanes>(nodes), 2 * D * node);
    }

    #[inline(always)]
    pub fn set_sensors(&mut self, sensors: Lanes) {
        self.0[0][0] = sensors;
    }

    /// α, β, the shock detector that went into α, and the viscosity ν.
    #[inline(always)]
    pub fn sensors(&self) -> &Lanes {
        &self.0[0][0]
    }

    #[inline(always)]
    pub fn alpha(&self) -> f64 {
        self.sensors()[0]
    }

    #[inline(always)]
    pub fn detector(&self) -> f64 {
        self.sensors()[2]
    }

    #[inline(always)]
    pub fn viscosity(&self) -> f64 {
        self.sensors()[3]
    }

    /// Only a 3D state has a fifth component.
    #[inline(always)]
    pub fn fifth_components(&self) -> &Lanes {
        &self.0[0][D - 1]
    }

    #[inline(always)]
    pub fn z_row<V: Simd>(&self) -> Row<V, M> {
        Row { head: V::load(&self.0[0][1]), fifth: self.fifth_components()[Self::FIFTH_OF_Z] }
    }

    #[inline(always)]
    pub fn gradient_row<V: Simd>(&self, axis: usize) -> Row<V, M> {
        Row { head: V::load(&self.0[1][axis]), fifth: self.fifth_components()[axis] }
    }

    #[inline(always)]
    pub fn z(&self) -> [f64; M] {
        self.z_row::<Portable>().to_array()
    }

    #[inline(always)]
    pub fn gradient(&self, axis: usize) -> [f64; M] {
        self.gradient_row::<Portable>(axis).to_array()
    }
}

/// For each node, ghosts included.
pub struct NodalValues<const D: usize, const M: usize> {
    pub u: Vec<[f64; M]>,
    /// The variables that are diffused: (ρ, ρv, ρH) for `roe` in steady flow, and otherwise u.
    pub w: Vec<[f64; M]>,
    /// For each quantity that the detector watches.
    pub detected: Vec<Vec<f64>>,
    pub auxiliary: Vec<NodeAuxiliary<D, M>>,
    /// The equations, before scaling. Those of ghosts are incomplete.
    pub rows: Vec<[f64; M]>,
    /// Changes have theirs in the Jacobian's storage.
    pub entries: TableEntries,
}

impl<const D: usize, const M: usize> NodalValues<D, M> {
    pub fn zeroed(nodes: usize, quantities: usize) -> Self {
        NodalValues {
            u: vec![[0.0; M]; nodes],
            w: vec![[0.0; M]; nodes],
            detected: vec![vec![0.0; nodes]; quantities],
            auxiliary: vec![NodeAuxiliary::zeroed(); nodes],
            rows: vec![[0.0; M]; nodes],
            entries: TableEntries::default(),
        }
    }
}

/// Σⱼ cᵢⱼ·fⱼ and the lumped gradient Σⱼ cᵢⱼ wⱼ / mᵢ.
///
/// Summing `DIFFERENCES` keeps a uniform flow exact. The Jacobian does not need that, and is faster without.
///
/// `visit` gets each link's place in the row and its neighbour. The processor mispredicts the end of every such loop.
#[inline(always)]
pub fn divergence_and_gradient<V: Simd, const D: usize, const M: usize, const DIFFERENCES: bool>(
    geometry: &Geometry<D>,
    w: &[[f64; M]],
    flux: &[[[f64; M]; D]],
    node: usize,
    mut visit: impl FnMut(usize, usize),
) -> (Row<V, M>, [Row<V, M>; D]) {
    let (links, flux) = (geometry.links(node), &flux[..w.len()]);
    let (own, own_flux): (Row<V, M>, [Row<V, M>; D]) =
        (Row::read(&w[node]), each!(d => Row::read(&flux[node][d])));
    let (mut divergence, mut gradient) = (Row::zeroed(), [Row::zeroed(); D]);
    (0..2 * D - 2).for_each(|line| prefetch(&geometry.c_ij, links.start + 64 + line * 8 / D));
    let mut c_ii = [0.0; D];
    // In a plane the neighbours lie in a narrow band of the stream order, so it is enough to ask for its front.
    if D == 2 {
        prefetch(w, node + PLANE_BAND);
        prefetch(flux, node + PLANE_BAND);
    }
    let (neighbours, later) = (geometry.neighbours(node), geometry.neighbours_ahead(node));
    for (place, ((&j, c), &later)) in neighbours.iter().zip(&geometry.c_ij[links]).zip(later).enumerate() {
        if D == 3 {
            prefetch_whole(w, later as usize);
            prefetch_whole(flux, later as usize);
        }
        visit(place, j as usize);
        let (mut value, mut other): (_, [_; D]) =
            (Row::read(&w[j as usize]), each!(d => Row::read(&flux[j as usize][d])));
        if DIFFERENCES {
            (value, other) = (value - own, each!(d => other[d] - own_flux[d]));
        }
        gradient = each!(d => gradient[d].plus(c[d], value));
        divergence = divergence + combination(c, &other);
        c_ii = each!(d => c_ii[d] - c[d]);
    }
    if !DIFFERENCES {
        gradient = each!(d => gradient[d].plus(c_ii[d], own));
        divergence = divergence + combination(&c_ii, &own_flux);
    }
    let factor = 1.0 / geometry.mass[node];
    (divergence, each!(d => gradient[d].times(factor)))
}

/// Stores the flux along each axis, of a node in each lane.
#[inline(always)]
pub fn write_fluxes<V: Simd, const D: usize, const M: usize>(
    along: [[V; M]; D],
    flux: &mut [[[f64; M]; D]],
    nodes: [usize; LANES],
) {
    let rows: [_; D] = each!(d => Row::of_columns(along[d]));
    each_lane!(lane => flux[nodes[lane]] = each!(d => rows[d][lane].to_array()));
}

/// The sum of the `rows`, each times its weight.
#[inline(always)]
pub fn combination<V: Simd, const D: usize, const M: usize>(
    weights: &[f64; D],
    rows: &[Row<V, M>; D],
) -> Row<V, M> {
    let planar = rows[0].times(weights[0]).plus(weights[1], rows[1]);
    if D == 2 { planar } else { planar.plus(weights[D - 1], rows[D - 1]) }
}

/// The unit vector along an axis.
#[inline(always)]
pub fn axis<T: Real, const N: usize>(index: usize) -> [T; N] {
    each!(k => T::constant(f64::from(k == index)))
}
