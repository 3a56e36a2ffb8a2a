//! The shock detector αᵢ: 1 at an extremum, and 0 for linear data.
//!
//! It is the differentiable detector of Badia, Bonilla, Mabuza and Shadid (arXiv:1911.06792). Its derivative
//! uses dual numbers for each scalar function, and a chain rule written by hand for the sums over the links.

use crate::fem::Ray;
use crate::gas::LocalGas;
use crate::numbers::{
    Batched, Dual, LANES, Lanes, Portable, Real, Row, Simd, add_scaled, dot, each, each_lane, prefetch,
    scaled, smooth_step, span,
};
use crate::scheme::equations::Equations;
use crate::scheme::given::settings::Dissipation;
use crate::scheme::nodal::NodalValues;
use crate::scheme::smooth::{abs_from_above, smooth_or, smooth_saturation};
use crate::tuning::detector::*;
use std::ops::Range;

/// The arrays that the detector needs at the node of each lane.
pub struct DetectorWorkspace([NodeDifferences; LANES]);

struct NodeDifferences {
    /// To each neighbour, times `factor`.
    differences: Vec<f64>,
    /// Second differences along each link and its ray. A derivative replaces each with its own by the ray's end.
    second_differences: Vec<f64>,
    /// Along each link, then along its ray. A derivative replaces each with that of its size.
    slopes: Vec<Lanes>,
    /// 1 over the quantity's scale for `roe`, and otherwise 1.
    factor: f64,
    /// The means of the squared second differences and of the squared one-sided ones, with their weight.
    roughness: f64,
    one_sided: f64,
}

impl DetectorWorkspace {
    pub fn new(most_links: usize) -> Self {
        DetectorWorkspace(std::array::from_fn(|_| NodeDifferences {
            differences: vec![0.0; most_links],
            second_differences: vec![0.0; most_links],
            slopes: vec![[0.0; LANES]; (2 * most_links).div_ceil(LANES)],
            factor: 1.0,
            roughness: 0.0,
            one_sided: 0.0,
        }))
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
    fn scale(&mut self, node: usize, links: Range<usize>, factor: f64) {
        self.by_neighbour[links].iter_mut().chain(&mut self.by_own[node]).for_each(|entry| *entry *= factor);
    }
}

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    /// The detector over all watched quantities, at `four` nodes in a row. It fills `rows` too, unless they are empty,
    /// from their `quantity_by_state`.
    #[inline(always)]
    pub(in crate::scheme) fn detect<V: Simd>(
        &self,
        nodal: &NodalValues<D, M>,
        four: [usize; LANES],
        workspace: &mut DetectorWorkspace,
        rows: &mut [DetectorRows<M>],
    ) -> Lanes {
        let (nodes, mut alphas) = (span(four), [0.0; LANES]);
        for quantity in 0..self.parameters.quantities.len() {
            let singles = self.detect_one::<V>(nodal, four, quantity, workspace, rows.get_mut(quantity));
            if quantity == 0 {
                alphas = singles;
                continue;
            }
            for ((node, alpha), single) in nodes.clone().zip(&mut alphas).zip(singles) {
                let [so_far, single] = Dual::variables(&[*alpha, single]);
                let joined =
                    self.parameters.settings.join_detectors(so_far, single, self.geometry().size[node]);
                for (other, rows) in rows.iter_mut().enumerate().take(quantity + 1) {
                    rows.scale(
                        node,
                        self.geometry().links(node),
                        joined.slope[usize::from(other == quantity)],
                    );
                }
                *alpha = joined.value;
            }
        }
        alphas
    }

    /// The derivatives of `roe`'s detector by the weights of each of the node's rays. `rows` are workspace too.
    pub(in crate::scheme) fn detector_by_rays(
        &self,
        nodal: &NodalValues<D, M>,
        node: usize,
        (workspace, rows): (&mut DetectorWorkspace, &mut DetectorRows<M>),
        by_weights: &mut Vec<[f64; D]>,
    ) {
        let rays = &self.geometry().rays[self.geometry().links(node)];
        by_weights.clear();
        by_weights.resize(rays.len(), [0.0; D]);
        let mut alpha = 0.0;
        for quantity in 0..self.parameters.quantities.len() {
            let single =
                self.detect_one::<Portable>(nodal, [node; LANES], quantity, workspace, Some(rows))[0];
            let workspace = &workspace.0[0];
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
        nodal: &NodalValues<D, M>,
        four: [usize; LANES],
        quantity: usize,
        DetectorWorkspace(workspace): &mut DetectorWorkspace,
        rows: Option<&mut DetectorRows<M>>,
    ) -> Lanes {
        let (geometry, settings) = (self.geometry(), &self.parameters.settings);
        let nodes = span(four);
        let epsilon = match self.is_relative() {
            true => [FLAT_DIFFERENCE.squared(); LANES],
            false => four
                .map(|node| settings.epsilon * (geometry.size[node] / settings.length.squared()).squared()),
        };
        for (node, work) in nodes.clone().zip(&mut *workspace) {
            self.take_differences(nodal, node, quantity, work);
        }
        let [mut jumps, mut variations] = [[V::zeroed(); LANES]; 2];
        for (lane, (node, work)) in nodes.clone().zip(&mut *workspace).enumerate() {
            let (mut jump, mut variation) = (V::zeroed(), V::zeroed());
            for lanes in &mut work.slopes[..(2 * geometry.links(node).len()).div_ceil(LANES)] {
                let slope = Dual::<V, 1>::variable(V::load(lanes), 0);
                let size = self.abs_from_below(slope, Dual::constant(epsilon[lane]));
                (jump, variation) = (jump + slope.value, variation + size.value);
                if rows.is_some() {
                    *lanes = size.slope[0].store();
                }
            }
            (jumps[lane], variations[lane]) = (jump, variation);
        }
        let gas = nodal.entries.local(self.parameters.gas, four, &Row::<V, M>::gather(&nodal.u, four));
        let gas = gas.relative(self.mesh_velocities(four));
        // At a boundary, no second difference cancels a smooth slope, which raises the fade instead unless it is large.
        let one_sided = V::load(&each_lane!(lane => workspace[lane].one_sided));
        let roughness = V::load(&each_lane!(lane => workspace[lane].roughness))
            + one_sided.squared() * ONE_SIDED_ROUGHNESS;
        let sums = [totals(jumps), totals(variations), roughness, self.fade_squared(&gas) + one_sided];
        let Some(rows) = rows else {
            return self.detector_of(sums, V::load(&epsilon)).store();
        };
        let Dual { value, slope } = self.detector_of(Dual::variables(&sums), Dual::load(&epsilon));
        for ((node, work), by_sums) in nodes.zip(workspace).zip(V::transposed(slope)) {
            self.fill_row(nodal, (node, quantity), by_sums.store(), work, rows);
        }
        value.store()
    }

    /// `roe` compares relative differences, which no unit or stretching of the mesh changes. The paper compares slopes.
    #[inline(always)]
    fn is_relative(&self) -> bool {
        self.parameters.settings.dissipation == Dissipation::Roe
    }

    #[inline(always)]
    fn weight(&self, ray: &Ray<D>) -> f64 {
        if self.is_relative() { 1.0 } else { f64::from(ray.inverse_length) }
    }

    #[inline(always)]
    fn take_differences(
        &self,
        nodal: &NodalValues<D, M>,
        node: usize,
        quantity: usize,
        work: &mut NodeDifferences,
    ) {
        let (links, values) = (self.geometry().links(node), &nodal.detected[quantity]);
        let (rays, count) = (&self.geometry().rays[links.clone()], links.len());
        (0..4).for_each(|pair| prefetch(&self.geometry().rays, links.start + 48 + 2 * pair));
        let (watched, own) = (self.parameters.quantities[quantity], values[node]);
        let scale = if watched.is_own_scale() {
            own
        } else {
            watched.with_scale(&self.gas_at(nodal, node, &nodal.u[node]))[1]
        };
        let factor = if self.is_relative() { 1.0 / scale } else { 1.0 };

        let differences = &mut work.differences[..count];
        let (mut squares, mut one_sided) = (0.0, 0.0);
        for (difference, &j) in differences.iter_mut().zip(&self.geometry().neighbour[links]) {
            *difference = (values[j as usize] - own) * factor;
        }
        let slopes = &mut work.slopes[..(2 * count).div_ceil(LANES)];
        if let Some(last) = slopes.last_mut() {
            *last = [0.0; LANES];
        }
        let pairs = &mut slopes.as_flattened_mut().as_chunks_mut().0[..count];
        let second_differences = &mut work.second_differences[..count];
        for (slot, ray) in rays.iter().enumerate() {
            let beyond = dot(&ray.weights, &each!(k => differences[ray.slots[k] as usize]));
            pairs[slot] = [differences[slot] * self.weight(ray), beyond * self.weight(ray)];
            second_differences[slot] = differences[slot] + beyond;
            if beyond == 0.0 && self.is_one_sided(ray) {
                one_sided += std::mem::take(&mut second_differences[slot]).squared();
            }
            squares += second_differences[slot].squared();
        }
        let share = 1.0 / count as f64;
        (work.factor, work.roughness, work.one_sided) =
            (factor, squares * share, ONE_SIDED_FADE * one_sided * share);
    }

    /// The chain rule, from the derivatives by the four sums.
    #[inline(always)]
    fn fill_row(
        &self,
        nodal: &NodalValues<D, M>,
        (node, quantity): (usize, usize),
        [by_jump, by_variation, by_roughness, by_fade]: Lanes,
        work: &mut NodeDifferences,
        rows: &mut DetectorRows<M>,
    ) {
        let (links, watched, factor) =
            (self.geometry().links(node), self.parameters.quantities[quantity], work.factor);
        let (rays, count) = (&self.geometry().rays[links.clone()], links.len());
        let (differences, second_differences) =
            (&work.differences[..count], &mut work.second_differences[..count]);
        let (row, share) = (&mut rows.by_neighbour[links], 2.0 / count as f64);
        let by_one_sided =
            (by_fade + 2.0 * ONE_SIDED_ROUGHNESS * work.one_sided * by_roughness) * ONE_SIDED_FADE * share;
        let pairs: &[[f64; 2]] = &work.slopes.as_flattened().as_chunks().0[..count];
        for (slot, (pair, ray)) in pairs.iter().zip(rays).enumerate() {
            let by_both = by_jump * self.weight(ray) + by_roughness * share * second_differences[slot];
            let [mut along, beyond]: [f64; 2] =
                each!(k => by_both + by_variation * pair[k] * self.weight(ray));
            if second_differences[slot] == 0.0 && self.is_one_sided(ray) {
                along += by_one_sided * differences[slot];
            }
            (row[slot], second_differences[slot]) = (along * factor, beyond);
        }
        for (ray, beyond) in rays.iter().zip(&*second_differences) {
            (0..D).for_each(|k| row[ray.slots[k] as usize] += beyond * factor * ray.weights[k]);
        }
        let by_scale: f64 = row.iter().zip(differences).map(|(entry, difference)| -entry * difference).sum();
        let (u, by_own) = (&nodal.u[node], &mut rows.by_own[node]);
        *by_own = scaled(&rows.quantity_by_state[node], -row.iter().sum::<f64>());
        if self.is_relative() && watched.is_own_scale() {
            add_scaled(by_own, by_scale, &rows.quantity_by_state[node]);
        } else if self.is_relative() {
            add_scaled(
                by_own,
                by_scale,
                &watched.with_scale(&self.gas_at(nodal, node, &Dual::variables(u)))[1].slope,
            );
        }
        if self.has_subsonic_fade(&self.gas_at(nodal, node, &self.seen_from(node, u))) {
            let gas = self.gas_at(nodal, node, &self.seen_from(node, &Dual::variables(u)));
            add_scaled(by_own, by_fade, &self.fade_squared(&gas).slope);
        }
    }

    #[inline(always)]
    fn is_one_sided(&self, ray: &Ray<D>) -> bool {
        ray.leaves_domain() && self.parameters.regime.is_steady_roe
    }

    /// A steady shock has supersonic gas ahead of it, so in subsonic gas only large ripples count.
    #[inline(always)]
    fn fade_squared<T: Real>(&self, gas: &LocalGas<T, D, M>) -> T {
        let fade = self.parameters.settings.fade;
        if !self.parameters.regime.is_steady_roe {
            return T::constant(fade.squared());
        }
        let subsonic = smooth_step(gas.mach_squared(), SONIC_RANGE).complement();
        ((subsonic * SUBSONIC_FADE + if D == 2 { 1.0 } else { FADE_3D }) * fade).squared()
    }

    /// Whether the fade varies with the state.
    #[inline(always)]
    fn has_subsonic_fade(&self, gas: &LocalGas<f64, D, M>) -> bool {
        self.parameters.regime.is_steady_roe && (SONIC_RANGE[0]..SONIC_RANGE[1]).contains(&gas.mach_squared())
    }

    fn is_differentiable(&self) -> bool {
        self.parameters.settings.dissipation == Dissipation::Roe || self.parameters.settings.differentiable
    }

    /// The paper's |x|₂, never above |x|.
    #[inline(always)]
    fn abs_from_below<T: Real>(&self, x: T, epsilon: T) -> T {
        if self.is_differentiable() {
            x.squared() * abs_from_above(x, epsilon).recip()
        } else {
            x.magnitude()
        }
    }

    /// From the sum of the slopes, the sum of their sizes, the mean squared second difference and the squared fade.
    #[inline(always)]
    fn detector_of<T: Real>(&self, [jump, variation, roughness, fade_squared]: [T; 4], epsilon: T) -> T {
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
        let ratio = (abs_from_above(jump, epsilon) + zeta) / (variation + zeta);
        let strict = smooth_saturation(ratio).pow(settings.q);
        if fade > 0.0 { strict * roughness / (roughness + fade_squared) } else { strict }
    }
}

/// The sum of each vector's lanes.
#[inline(always)]
fn totals<V: Simd>(vectors: [V; LANES]) -> V {
    let [a, b, c, d] = V::transposed(vectors);
    (a + b) + (c + d)
}
