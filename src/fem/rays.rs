//! The detector's symmetric points.

use crate::numbers::{Real, add_scaled, dot, each, inverse_map, norm};
use crate::tuning::{detector, sequencing};

/// How far a ray may miss a facet, so that it still runs along a wall given to few digits.
const SLACK: f64 = 1e-4;
/// A smaller share of the weights is 0 but for round-off.
const KINK: f64 = 1e-9;

/// The continuation of a link beyond its node, to the outer boundary of the node's cells.
///
/// With dₖ = uₖ − uᵢ on the node's links, the sum of each weight times the d of its slot is (u_sym − uᵢ) |r| / |r_sym|.
/// For linear data it cancels the link's own d. The weights are 0 where the ray leaves the domain.
#[derive(Clone, Copy, Debug)]
pub struct Ray<const D: usize> {
    pub weights: [f64; D],
    pub slots: [u16; D],
    /// 1 / |r|. It only weighs the ray against the others, so single precision is enough.
    pub inverse_length: f32,
}

impl<const D: usize> Ray<D> {
    #[inline(always)]
    pub fn leaves_domain(&self) -> bool {
        self.weights == [0.0; D]
    }

    /// From derivatives by the weights of the link in `slot`, adds those by the offsets of its node's links.
    pub fn pull_back(
        &self,
        slot: usize,
        offsets: &[[f64; D]],
        by_weights: &[f64; D],
        by_offsets: &mut [[f64; D]],
    ) {
        let (offset, slots) = (&offsets[slot], self.slots.map(usize::from));
        if self.leaves_domain() {
            return;
        } else if slots[0] == slots[1] {
            let (opposite, by_logarithm) = (&offsets[slots[0]], by_weights[0] * self.weights[0]);
            add_scaled(&mut by_offsets[slot], by_logarithm / dot(offset, offset), offset);
            return add_scaled(&mut by_offsets[slots[0]], -by_logarithm / dot(opposite, opposite), opposite);
        }
        let (Facet { components, .. }, mut by_gap) = (Facet::new(slots, offsets), [0.0; D]);
        let (weights, kink) =
            (components.map(|row| -dot(&row, offset)), KINK * self.weights.iter().sum::<f64>());
        for k in 0..D {
            // A weight stops at 0, and there it has the mean of its two slopes.
            let share = 0.5 * (f64::from(weights[k] > kink) + f64::from(weights[k] > -kink));
            add_scaled(&mut by_gap, -share * by_weights[k], &components[k]);
        }
        add_scaled(&mut by_offsets[slot], 1.0, &by_gap);
        (0..D).for_each(|k| add_scaled(&mut by_offsets[slots[k]], weights[k], &by_gap));
    }
}

/// A segment or triangle of the rim of a node's cells, as seen from the node.
pub struct Facet<const D: usize> {
    slots: [usize; D],
    /// Gives a vector's components along the offsets of the facet's corners.
    components: [[f64; D]; D],
}

impl<const D: usize> Facet<D> {
    pub fn new(slots: [usize; D], offsets: &[[f64; D]]) -> Self {
        Facet { slots, components: inverse_map(each!(d => each!(k => offsets[slots[k]][d]))).0 }
    }

    fn weights_opposite(&self, offset: &[f64; D]) -> Option<[f64; D]> {
        let weights: [f64; D] = each!(k => -dot(&self.components[k], offset));
        let total: f64 = weights.iter().sum();
        // A facet in line with the node, as in a flat corner, has no finite weights.
        let least = weights.into_iter().fold(f64::INFINITY, Real::at_most);
        let hit = (least >= -SLACK * total) & (total > 0.0) & (total < 1e9);
        hit.then(|| weights.map(|weight| weight.max(0.0)))
    }
}

/// With `may_approximate`, a ray along a curved wall or a thin curved layer ends on the opposite neighbour.
///
/// The exact one would leave the domain, or magnify the differences across the layer.
pub fn cast_rays<'a, const D: usize>(
    offsets: &'a [[f64; D]],
    facets: &'a [Facet<D>],
    may_approximate: bool,
) -> impl Iterator<Item = Ray<D>> + 'a {
    offsets.iter().map(move |offset| {
        let hit = facets.iter().find_map(|facet| Some((facet.weights_opposite(offset)?, facet.slots)));
        let (weights, slots) = hit.unwrap_or(([0.0; D], [0; D]));
        let exact = Ray {
            weights,
            slots: slots.map(|slot| slot as u16),
            inverse_length: (1.0 / norm(offset)) as f32,
        };
        let is_poor = exact.leaves_domain() || weights.iter().sum::<f64>() > detector::MOST_RAY_WEIGHT;
        let approximate = (may_approximate && is_poor)
            .then(|| opposite_neighbour(offsets, offset, detector::OPPOSITE_COSINE));
        let ray = approximate.filter(|ray| !ray.leaves_domain()).unwrap_or(exact);
        if runs_along_thin_wall(&ray, offsets) {
            Ray { weights: [0.0; D], slots: [0; D], ..ray }
        } else {
            ray
        }
    })
}

/// A ray along a thin wall, from its rim, ends on both of its sides, and only the numbering would choose one.
fn runs_along_thin_wall<const D: usize>(ray: &Ray<D>, offsets: &[[f64; D]]) -> bool {
    let least = SLACK * ray.weights.iter().sum::<f64>();
    let has_twin = |slot: usize| offsets.iter().filter(|&offset| *offset == offsets[slot]).count() > 1;
    let mut ends = (0..D).filter(|&k| ray.weights[k] > least).map(|k| usize::from(ray.slots[k]));
    ends.clone().next().is_some() && ends.all(has_twin)
}

/// Rays for a coarse grid, which has no cells.
pub fn approximate_rays<const D: usize>(offsets: &[[f64; D]]) -> impl Iterator<Item = Ray<D>> {
    offsets.iter().map(|offset| opposite_neighbour(offsets, offset, sequencing::OPPOSITE_COSINE))
}

/// The ray that ends on the neighbour most nearly opposite to `offset`, if that is so to within `least_cosine`.
fn opposite_neighbour<const D: usize>(offsets: &[[f64; D]], offset: &[f64; D], least_cosine: f64) -> Ray<D> {
    let length = norm(offset);
    let cosines = offsets.iter().map(|other| -dot(offset, other) / (length * norm(other)));
    let (slot, cosine) = cosines.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    let weight = if cosine > least_cosine { length / norm(&offsets[slot]) } else { 0.0 };
    Ray {
        weights: each!(k => if k == 0 { weight } else { 0.0 }),
        slots: [slot as u16; D],
        inverse_length: (1.0 / length) as f32,
    }
}
