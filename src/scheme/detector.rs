//! The shock detector αᵢ: 1 at an extremum, and 0 for linear data.

use super::diffusion::{level_off, magnitude_from_above};
use super::{Component, Dissipation, Scheme};
use crate::fem::Ray;
use crate::gas::Gas;
use crate::numbers::{Dual, LANES, Lanes, Real, Simd, dot, each, prefetch};

/// The `roe` detector's √ε: relative differences below it count as flat.
const THRESHOLD: f64 = 1e-3;
/// Its ζ, which only keeps 0/0 away.
const GUARD: f64 = 1e-12;

/// One scalar that the detector watches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Density,
    Momentum(usize),
    Energy,
    Pressure,
    InternalEnergy,
}

impl Quantity {
    /// Its value, and a positive scale for its differences.
    #[inline(always)]
    pub fn with_scale<T: Real, const D: usize, const M: usize>(self, gas: Gas<D, M>, u: &[T; M]) -> [T; 2] {
        match self {
            Quantity::Density => [u[0]; 2],
            Quantity::Momentum(axis) => [u[1 + axis], (u[0] * u[M - 1]).sqrt()],
            Quantity::Energy => [u[M - 1]; 2],
            Quantity::Pressure => [gas.pressure(u); 2],
            Quantity::InternalEnergy => [gas.pressure(u) / u[0] * (1.0 / (gas.gamma - 1.0)); 2],
        }
    }
}

pub struct Detector {
    pub quantities: Vec<Quantity>,
}

impl Detector {
    pub fn new<const D: usize>(components: &[Component]) -> Self {
        let quantities = components.iter().flat_map(|component| match component {
            Component::Density => vec![Quantity::Density],
            Component::Momentum => (0..D).map(Quantity::Momentum).collect(),
            Component::Energy => vec![Quantity::Energy],
            Component::Pressure => vec![Quantity::Pressure],
            Component::InternalEnergy => vec![Quantity::InternalEnergy],
        });
        Detector { quantities: quantities.collect() }
    }
}

/// Room for one node's work.
#[derive(Default)]
pub struct Scratch {
    /// To each neighbour, over the quantity's scale.
    differences: Vec<f64>,
    /// Second differences along each link and its ray.
    bends: Vec<f64>,
    /// Along each link, then along its ray.
    slopes: Vec<Lanes>,
}

impl Scratch {
    pub fn new(most_links: usize) -> Self {
        Scratch {
            differences: vec![0.0; most_links],
            bends: vec![0.0; most_links],
            slopes: vec![[0.0; LANES]; (2 * most_links).div_ceil(LANES)],
        }
    }
}

/// The derivatives of the detector by one quantity.
#[derive(Clone)]
pub struct DetectorRows {
    /// By the quantity at the end of each link.
    pub by_neighbour: Vec<f64>,
    /// By the quantity and by its scale at each node itself.
    pub by_own: Vec<[f64; 2]>,
}

impl DetectorRows {
    fn scale(&mut self, node: usize, links: std::ops::Range<usize>, factor: f64) {
        self.by_neighbour[links].iter_mut().chain(&mut self.by_own[node]).for_each(|entry| *entry *= factor);
    }
}

impl<const D: usize, const M: usize> Scheme<D, M> {
    /// The detector over all watched quantities. It fills `rows` too, unless they are empty.
    #[inline(always)]
    pub(super) fn detect<V: Simd>(
        &self,
        node: usize,
        scratch: &mut Scratch,
        rows: &mut [DetectorRows],
    ) -> f64 {
        let mut alpha = 0.0;
        for quantity in 0..self.detector.quantities.len() {
            let single = self.detect_one::<V>(node, quantity, scratch, rows.get_mut(quantity));
            if quantity == 0 {
                alpha = single;
                continue;
            }
            let [so_far, single] = Dual::variables(&[alpha, single]);
            let joined = self.settings.join_detectors(so_far, single, self.geometry.size[node]);
            for (other, rows) in rows.iter_mut().enumerate().take(quantity + 1) {
                rows.scale(node, self.geometry.links(node), joined.slope[usize::from(other == quantity)]);
            }
            alpha = joined.value;
        }
        alpha
    }

    #[inline(always)]
    fn detect_one<V: Simd>(
        &self,
        node: usize,
        quantity: usize,
        scratch: &mut Scratch,
        rows: Option<&mut DetectorRows>,
    ) -> f64 {
        let (links, values) = (self.geometry.links(node), &self.now.watched[quantity]);
        let (rays, count) = (&self.geometry.rays[links.clone()], links.len());
        (0..4).for_each(|pair| prefetch(&self.geometry.rays, links.start + 48 + 2 * pair));
        // `roe` compares relative differences, which no unit or stretching of the mesh changes.
        // The paper compares slopes.
        let relative = self.settings.dissipation == Dissipation::Roe;
        let [own, scale] = self.detector.quantities[quantity].with_scale(self.gas, &self.now.u[node]);
        let factor = if relative { 1.0 / scale } else { 1.0 };
        let h = self.geometry.size[node];
        let weight = |ray: &Ray<D>| if relative { 1.0 } else { f64::from(ray.nearness) };
        let epsilon = match relative {
            true => THRESHOLD.squared(),
            false => self.settings.epsilon * (h / self.settings.length.squared()).squared(),
        };

        let differences = &mut scratch.differences[..count];
        let mut squares = 0.0;
        for (difference, &j) in differences.iter_mut().zip(&self.geometry.neighbour[links.clone()]) {
            *difference = (values[j as usize] - own) * factor;
        }
        let slopes = &mut scratch.slopes[..(2 * count).div_ceil(LANES)];
        if let Some(last) = slopes.last_mut() {
            *last = [0.0; LANES];
        }
        let (pairs, bends) =
            (&mut slopes.as_flattened_mut().as_chunks_mut().0[..count], &mut scratch.bends[..count]);
        for (slot, ray) in rays.iter().enumerate() {
            let beyond = dot(&ray.weights, &each!(k => differences[ray.slots[k] as usize]));
            pairs[slot] = [differences[slot] * weight(ray), beyond * weight(ray)];
            bends[slot] = differences[slot] + beyond;
            squares += bends[slot].squared();
        }

        let (mut jump, mut variation) = (V::zeroed(), V::zeroed());
        for lanes in slopes.iter_mut() {
            let slope = Dual::<V, 1>::variable(V::load(lanes), 0);
            let size = self.magnitude_from_below(slope, epsilon);
            (jump, variation) = (jump + slope.value, variation + size.value);
            if rows.is_some() {
                *lanes = size.slope[0].store();
            }
        }
        let sums = [jump.store().iter().sum(), variation.store().iter().sum(), squares / count as f64];
        let Some(rows) = rows else {
            return self.detector_of(sums, epsilon);
        };

        let Dual { value, slope: [by_jump, by_variation, by_roughness] } =
            self.detector_of(Dual::variables(&sums), epsilon);
        let row = &mut rows.by_neighbour[links];
        row.fill(0.0);
        for (slot, (pair, ray)) in slopes.as_flattened().as_chunks::<2>().0.iter().zip(rays).enumerate() {
            let by_both = by_jump * weight(ray) + by_roughness * 2.0 / count as f64 * bends[slot];
            let [along, beyond]: [f64; 2] =
                each!(k => (by_both + by_variation * pair[k] * weight(ray)) * factor);
            row[slot] += along;
            for k in 0..D {
                row[ray.slots[k] as usize] += beyond * ray.weights[k];
            }
        }
        let by_scale: f64 =
            row.iter().zip(&*differences).map(|(entry, difference)| -entry * difference).sum();
        rows.by_own[node] = [-row.iter().sum::<f64>(), if relative { by_scale } else { 0.0 }];
        value
    }

    fn is_differentiable(&self) -> bool {
        self.settings.dissipation == Dissipation::Roe || self.settings.differentiable
    }

    /// The paper's |x|₂, never above |x|.
    #[inline(always)]
    fn magnitude_from_below<T: Real>(&self, x: T, epsilon: f64) -> T {
        if self.is_differentiable() {
            x.squared() / magnitude_from_above(x, T::constant(epsilon))
        } else {
            x.magnitude()
        }
    }

    /// From the sum of the slopes, the sum of their sizes and the mean squared second difference.
    #[inline(always)]
    fn detector_of<T: Real>(&self, [jump, variation, roughness]: [T; 3], epsilon: f64) -> T {
        let settings = &self.settings;
        if !self.is_differentiable() {
            return variation.if_positive(
                (jump.magnitude() / variation).at_most(T::constant(1.0)).pow(settings.q),
                T::zeroed(),
            );
        }
        let (zeta, fade) = match settings.dissipation {
            Dissipation::Roe => (GUARD, settings.fade),
            Dissipation::Rusanov => (settings.zeta / settings.length, 0.0),
        };
        let ratio = (magnitude_from_above(jump, T::constant(epsilon)) + zeta) / (variation + zeta);
        let strict = level_off(ratio).pow(settings.q);
        if fade > 0.0 { strict * roughness / (roughness + fade.squared()) } else { strict }
    }
}
