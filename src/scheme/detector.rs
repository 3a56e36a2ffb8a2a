//! The shock detector αᵢ: 1 at an extremum, and 0 for linear data.
//!
//! It is the differentiable detector of Badia, Bonilla, Mabuza and Shadid (arXiv:1911.06792). Its derivative
//! uses dual numbers for each scalar function, and a chain rule written by hand for the sums over the links.

use super::equations::Equations;
use super::nodal::NodalValues;
use super::settings::Dissipation;
use super::smooth::{abs_from_above, smooth_or, smooth_saturation, smooth_step};
use crate::fem::Ray;
use crate::numbers::{Dual, LANES, Lanes, Portable, Real, Simd, add_scaled, dot, each, prefetch, scaled};
use crate::tuning::detector::*;

/// The arrays that one node's detector needs.
pub struct DetectorWorkspace {
    /// To each neighbour, over the quantity's scale.
    differences: Vec<f64>,
    /// Second differences along each link and its ray. A derivative replaces each with its own by the ray's end.
    second_differences: Vec<f64>,
    /// Along each link, then along its ray.
    slopes: Vec<Lanes>,
}

impl DetectorWorkspace {
    pub fn new(most_links: usize) -> Self {
        DetectorWorkspace {
            differences: vec![0.0; most_links],
            second_differences: vec![0.0; most_links],
            slopes: vec![[0.0; LANES]; (2 * most_links).div_ceil(LANES)],
        }
    }
}

/// The derivatives of the detector by one quantity.
#[derive(Clone)]
pub struct DetectorRows<const M: usize> {
    /// By the quantity at the end of each link.
    pub by_neighbour: Vec<f64>,
    /// By each owned node's own state.
    pub by_own: Vec<[f64; M]>,
    /// The derivative of the quantity itself by the state, at ghosts too.
    pub quantity_by_state: Vec<[f64; M]>,
}

impl<const M: usize> DetectorRows<M> {
    fn scale(&mut self, node: usize, links: std::ops::Range<usize>, factor: f64) {
        self.by_neighbour[links].iter_mut().chain(&mut self.by_own[node]).for_each(|entry| *entry *= factor);
    }
}

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    /// The detector over all watched quantities. It fills `rows` too, unless they are empty,
    /// from their `quantity_by_state`.
    #[inline(always)]
    pub(super) fn detect<V: Simd>(
        &self,
        nodal: &NodalValues<M>,
        node: usize,
        workspace: &mut DetectorWorkspace,
        rows: &mut [DetectorRows<M>],
    ) -> f64 {
        let mut alpha = 0.0;
        for quantity in 0..self.parameters.quantities.len() {
            let single = self.detect_one::<V>(nodal, node, quantity, workspace, rows.get_mut(quantity));
            if quantity == 0 {
                alpha = single;
                continue;
            }
            let [so_far, single] = Dual::variables(&[alpha, single]);
            let joined = self.parameters.settings.join_detectors(so_far, single, self.geometry().size[node]);
            for (other, rows) in rows.iter_mut().enumerate().take(quantity + 1) {
                rows.scale(node, self.geometry().links(node), joined.slope[usize::from(other == quantity)]);
            }
            alpha = joined.value;
        }
        alpha
    }

    /// The derivatives of `roe`'s detector by the weights of each of the node's rays. `rows` are workspace too.
    pub(super) fn detector_by_rays(
        &self,
        nodal: &NodalValues<M>,
        node: usize,
        (workspace, rows): (&mut DetectorWorkspace, &mut DetectorRows<M>),
        by_weights: &mut Vec<[f64; D]>,
    ) {
        let rays = &self.geometry().rays[self.geometry().links(node)];
        by_weights.clear();
        by_weights.resize(rays.len(), [0.0; D]);
        let mut alpha = 0.0;
        for quantity in 0..self.parameters.quantities.len() {
            let single = self.detect_one::<Portable>(nodal, node, quantity, workspace, Some(rows));
            let [so_far, single] = Dual::variables(&[alpha, single]);
            let Dual { value, slope } = smooth_or(so_far, single);
            for ((total, ray), by_end) in by_weights.iter_mut().zip(rays).zip(&workspace.second_differences) {
                *total = each!(k => slope[0] * total[k] + slope[1] * by_end * workspace.differences[ray.slots[k] as usize]);
            }
            alpha = value;
        }
    }

    #[inline(always)]
    fn detect_one<V: Simd>(
        &self,
        nodal: &NodalValues<M>,
        node: usize,
        quantity: usize,
        workspace: &mut DetectorWorkspace,
        rows: Option<&mut DetectorRows<M>>,
    ) -> f64 {
        let (links, values) = (self.geometry().links(node), &nodal.detected[quantity]);
        let (rays, count) = (&self.geometry().rays[links.clone()], links.len());
        (0..4).for_each(|pair| prefetch(&self.geometry().rays, links.start + 48 + 2 * pair));
        // `roe` compares relative differences, which no unit or stretching of the mesh changes.
        // The paper compares slopes.
        let relative = self.parameters.settings.dissipation == Dissipation::Roe;
        let (watched, own) = (self.parameters.quantities[quantity], values[node]);
        let scale = if watched.is_own_scale() {
            own
        } else {
            watched.with_scale(self.parameters.gas, &nodal.u[node])[1]
        };
        let factor = if relative { 1.0 / scale } else { 1.0 };
        let h = self.geometry().size[node];
        let weight = |ray: &Ray<D>| if relative { 1.0 } else { f64::from(ray.inverse_length) };
        let epsilon = match relative {
            true => FLAT_DIFFERENCE.squared(),
            false => {
                self.parameters.settings.epsilon * (h / self.parameters.settings.length.squared()).squared()
            }
        };

        let differences = &mut workspace.differences[..count];
        let (mut squares, mut one_sided) = (0.0, 0.0);
        for (difference, &j) in differences.iter_mut().zip(&self.geometry().neighbour[links.clone()]) {
            *difference = (values[j as usize] - own) * factor;
        }
        let slopes = &mut workspace.slopes[..(2 * count).div_ceil(LANES)];
        if let Some(last) = slopes.last_mut() {
            *last = [0.0; LANES];
        }
        let (pairs, second_differences) = (
            &mut slopes.as_flattened_mut().as_chunks_mut().0[..count],
            &mut workspace.second_differences[..count],
        );
        for (slot, ray) in rays.iter().enumerate() {
            let beyond = dot(&ray.weights, &each!(k => differences[ray.slots[k] as usize]));
            pairs[slot] = [differences[slot] * weight(ray), beyond * weight(ray)];
            second_differences[slot] = differences[slot] + beyond;
            if self.is_one_sided(ray) {
                one_sided += std::mem::take(&mut second_differences[slot]).squared();
            }
            squares += second_differences[slot].squared();
        }

        let (mut jump, mut variation) = (V::zeroed(), V::zeroed());
        for lanes in slopes.iter_mut() {
            let slope = Dual::<V, 1>::variable(V::load(lanes), 0);
            let size = self.abs_from_below(slope, epsilon);
            (jump, variation) = (jump + slope.value, variation + size.value);
            if rows.is_some() {
                *lanes = size.slope[0].store();
            }
        }
        // At a boundary, a smooth slope has no second difference to cancel it. It raises the fade instead, unless it is large.
        let one_sided_weight = ONE_SIDED_FADE / count as f64;
        let one_sided = one_sided_weight * one_sided;
        let roughness = squares / count as f64 + ONE_SIDED_ROUGHNESS * one_sided.squared();
        let fade_squared = self.fade_squared(&nodal.u[node]) + one_sided;
        let sums = [jump.store().iter().sum(), variation.store().iter().sum(), roughness, fade_squared];
        let Some(rows) = rows else {
            return self.detector_of(sums, epsilon);
        };

        let Dual { value, slope: [by_jump, by_variation, by_roughness, by_fade] } =
            self.detector_of(Dual::variables(&sums), epsilon);
        let row = &mut rows.by_neighbour[links];
        row.fill(0.0);
        for (slot, (pair, ray)) in slopes.as_flattened().as_chunks::<2>().0.iter().zip(rays).enumerate() {
            let by_both =
                by_jump * weight(ray) + by_roughness * 2.0 / count as f64 * second_differences[slot];
            let [along, beyond]: [f64; 2] =
                each!(k => (by_both + by_variation * pair[k] * weight(ray)) * factor);
            row[slot] += along;
            second_differences[slot] = by_both + by_variation * pair[1] * weight(ray);
            if self.is_one_sided(ray) {
                let by_one_sided = by_fade + 2.0 * ONE_SIDED_ROUGHNESS * one_sided * by_roughness;
                row[slot] += by_one_sided * 2.0 * one_sided_weight * differences[slot] * factor;
            }
            for k in 0..D {
                row[ray.slots[k] as usize] += beyond * ray.weights[k];
            }
        }
        let by_scale: f64 =
            row.iter().zip(&*differences).map(|(entry, difference)| -entry * difference).sum();
        let (u, by_own) = (&nodal.u[node], &mut rows.by_own[node]);
        *by_own = scaled(&rows.quantity_by_state[node], -row.iter().sum::<f64>());
        if relative && watched.is_own_scale() {
            add_scaled(by_own, by_scale, &rows.quantity_by_state[node]);
        } else if relative {
            add_scaled(
                by_own,
                by_scale,
                &watched.with_scale(self.parameters.gas, &Dual::variables(u))[1].slope,
            );
        }
        if self.has_subsonic_fade(u) {
            add_scaled(by_own, by_fade, &self.fade_squared(&Dual::variables(u)).slope);
        }
        value
    }

    #[inline(always)]
    fn is_one_sided(&self, ray: &Ray<D>) -> bool {
        ray.leaves_domain() && self.parameters.regime.is_steady
    }

    /// A steady shock has supersonic gas ahead of it, so in subsonic gas only large ripples count.
    #[inline(always)]
    fn fade_squared<T: Real>(&self, u: &[T; M]) -> T {
        let fade = self.parameters.settings.fade;
        if !self.parameters.regime.is_steady {
            return T::constant(fade.squared());
        }
        let subsonic = smooth_step(self.parameters.gas.mach_squared(u), SONIC_RANGE).complement();
        ((subsonic * SUBSONIC_FADE + if D == 2 { 1.0 } else { SOLID_FADE }) * fade).squared()
    }

    /// Whether the fade varies with the state.
    #[inline(always)]
    fn has_subsonic_fade(&self, u: &[f64; M]) -> bool {
        self.parameters.regime.is_steady
            && (SONIC_RANGE[0]..SONIC_RANGE[1]).contains(&self.parameters.gas.mach_squared(u))
    }

    fn is_differentiable(&self) -> bool {
        self.parameters.settings.dissipation == Dissipation::Roe || self.parameters.settings.differentiable
    }

    /// The paper's |x|₂, never above |x|.
    #[inline(always)]
    fn abs_from_below<T: Real>(&self, x: T, epsilon: f64) -> T {
        if self.is_differentiable() {
            x.squared() / abs_from_above(x, T::constant(epsilon))
        } else {
            x.magnitude()
        }
    }

    /// From the sum of the slopes, the sum of their sizes, the mean squared second difference and the squared fade.
    #[inline(always)]
    fn detector_of<T: Real>(&self, [jump, variation, roughness, fade_squared]: [T; 4], epsilon: f64) -> T {
        let settings = &self.parameters.settings;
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
        let ratio = (abs_from_above(jump, T::constant(epsilon)) + zeta) / (variation + zeta);
        let strict = smooth_saturation(ratio).pow(settings.q);
        if fade > 0.0 { strict * roughness / (roughness + fade_squared) } else { strict }
    }
}
