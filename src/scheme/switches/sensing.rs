//! The sensors at the few nodes where they are on, and their derivatives. A node takes each SIMD lane.

use super::sensors::SensedGradients;
use crate::numbers::{Batched, Dual, LANES, Lanes, Portable, Real, Row, Simd, dot, each};
use crate::scheme::equations::Equations;
use crate::scheme::nodal::NodalValues;
use bytemuck::Zeroable;

/// The derivatives of a node's four switches, which take the lanes.
#[derive(Clone, Copy, Zeroable)]
pub struct SwitchSlopes<const D: usize, const M: usize> {
    /// With the gradient of w fixed.
    by_state: [Lanes; M],
    by_pressure_gradient: [Lanes; D],
    by_mass_dilatation: Lanes,
    pub by_detector: Lanes,
    pub by_mixing_length: Lanes,
}

impl<const D: usize, const M: usize> SwitchSlopes<D, M> {
    /// The last input is the mixing length.
    const INPUTS: usize = M + D + 3;

    #[inline(always)]
    fn by_input(&mut self, input: usize) -> &mut Lanes {
        match input.checked_sub(M + D) {
            None if input < M => &mut self.by_state[input],
            None => &mut self.by_pressure_gradient[input - M],
            Some(0) => &mut self.by_mass_dilatation,
            Some(1) => &mut self.by_detector,
            Some(_) => &mut self.by_mixing_length,
        }
    }

    /// The change of the switches, from those of the state, the gradients, the detector and the mixing length.
    #[inline(always)]
    pub fn change<V: Simd>(
        &self,
        du: &[f64; M],
        gradients: &SensedGradients<f64, D>,
        [detector, mixing_length]: [f64; 2],
    ) -> Lanes {
        let mut change =
            V::load(&self.by_detector) * detector + V::load(&self.by_mixing_length) * mixing_length;
        change = V::load(&self.by_mass_dilatation).mul_add(V::constant(gradients.mass_dilatation), change);
        for (slope, &input) in self.by_state.iter().zip(du) {
            change = V::load(slope).mul_add(V::constant(input), change);
        }
        for (slope, &input) in self.by_pressure_gradient.iter().zip(&gradients.pressure) {
            change = V::load(slope).mul_add(V::constant(input), change);
        }
        change.store()
    }

    /// The transpose of [`Self::change`], but for the mixing length.
    pub fn pull_back(&self, by_switches: &Lanes) -> ([f64; M], SensedGradients<f64, D>, f64) {
        let by = |slopes: &Lanes| dot(slopes, by_switches);
        let gradients = SensedGradients {
            mass_dilatation: by(&self.by_mass_dilatation),
            pressure: self.by_pressure_gradient.each_ref().map(by),
        };
        (self.by_state.each_ref().map(by), gradients, by(&self.by_detector))
    }
}

/// What the sensors and switches read of up to four nodes. The last node fills any spare lanes.
struct NodeBatch<V, const D: usize, const M: usize> {
    nodes: [usize; LANES],
    u: [V; M],
    gradient: [[V; M]; D],
    detector: V,
}

impl<V: Simd, const D: usize, const M: usize> NodeBatch<V, D, M> {
    #[inline(always)]
    fn new(nodes: &[u32], nodal: &NodalValues<D, M>) -> Self {
        let nodes: [usize; LANES] = each!(lane => nodes[lane.min(nodes.len() - 1)] as usize);
        NodeBatch {
            nodes,
            u: Row::gather(&nodal.u, nodes),
            gradient: each!(d => Row::columns(each!(lane => nodal.auxiliary[nodes[lane]].gradient_row(d)))),
            detector: V::load(&each!(lane => nodal.auxiliary[nodes[lane]].detector())),
        }
    }
}

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    #[inline(always)]
    fn mixing_length(&self) -> f64 {
        self.parameters.mixing.map_or(0.0, |mixing| mixing.length)
    }

    /// Brings the sensors into the switches of `nodes`, and keeps only those nodes at which any is on.
    #[inline(always)]
    pub(in crate::scheme) fn sense<V: Simd>(&self, nodes: &mut Vec<u32>, nodal: &mut NodalValues<D, M>) {
        let (count, mut kept) = (nodes.len(), 0);
        for first in (0..count).step_by(LANES) {
            let batch = NodeBatch::<V, D, M>::new(&nodes[first..], nodal);
            let gas = nodal.entries.local(self.parameters.gas, batch.nodes, &batch.u);
            let gradients = self.sensed_gradients(&gas.roe_state(), &batch.gradient);
            let sensors = self.sensors(batch.nodes, &gas, &gradients, V::constant(self.mixing_length()));
            let (switches, total) = (V::transposed(self.switches(batch.detector, sensors)), sensors.total());
            for lane in (0..LANES.min(count - first)).filter(|&lane| total[lane] > 0.0) {
                nodal.auxiliary[batch.nodes[lane]].set_sensors(switches[lane].store());
                nodes[kept] = batch.nodes[lane] as u32;
                kept += 1;
            }
        }
        nodes.truncate(kept);
    }

    /// The derivatives of a weighted sum of one node's switches by its cells' size and extent, in steady flow.
    pub(in crate::scheme) fn switches_by_shape(
        &self,
        node: usize,
        nodal: &NodalValues<D, M>,
        weights: &Lanes,
    ) -> (f64, [[f64; D]; D]) {
        let batch = NodeBatch::<Portable, D, M>::new(&[node as u32], nodal);
        let (u, gradient) = (batch.u.map(Dual::fixed), batch.gradient.map(|along| along.map(Dual::fixed)));
        let local = nodal.entries.local(self.parameters.gas, batch.nodes, &u);
        let gradients = self.sensed_gradients(&local.roe_state(), &gradient);
        // Each lane has an input of its own: the size, then a row of the extent.
        let moving = |value: f64, lane: usize| Dual::<Portable, 1> {
            value: Portable::constant(value),
            slope: [Portable::load(&each!(k => f64::from(k == lane)))],
        };
        let extent = &self.discretisation.shapes[node].extent;
        let (gas, size) =
            ((&local, self.mesh_velocities(batch.nodes)), moving(self.geometry().size[node], 0));
        let rows: [Lanes; D] = each!(row => {
            let extent = each!(r => each!(c => moving(extent[r][c], if r == row { 1 + c } else { LANES })));
            let sensors = self.steady_sensors(gas, &gradients, Dual::constant(self.mixing_length()), size, &extent);
            let switches = self.switches(Dual::fixed(batch.detector), sensors);
            dot(&switches.map(|switch| switch.slope[0]), &weights.map(Portable::constant)).store()
        });
        (rows[0][0], rows.map(|row| each!(c => row[1 + c])))
    }

    /// For up to four `nodes`.
    #[inline(always)]
    pub(in crate::scheme) fn switch_slopes<V: Simd>(
        &self,
        nodes: &[u32],
        nodal: &NodalValues<D, M>,
    ) -> [SwitchSlopes<D, M>; LANES] {
        let batch = NodeBatch::<V, D, M>::new(nodes, nodal);
        let gradient = each!(d => each!(k => Dual::fixed(batch.gradient[d][k])));
        let mut slopes = [SwitchSlopes::zeroed(); LANES];
        // One input at a time: the compiler lifts the values out of the loop.
        for input in 0..SwitchSlopes::<D, M>::INPUTS - usize::from(self.parameters.active_mixing().is_none())
        {
            let rate = |k: usize| [f64::from(k == input); LANES];
            let u = each!(k => Dual { value: batch.u[k], slope: [V::load(&rate(k))] });
            let gas = nodal.entries.local(self.parameters.gas, batch.nodes, &u);
            let mut gradients = self.sensed_gradients(&gas.roe_state(), &gradient);
            for (d, along) in gradients.pressure.iter_mut().enumerate() {
                along.slope[0] = along.slope[0] + V::load(&rate(M + d));
            }
            gradients.mass_dilatation.slope[0] = gradients.mass_dilatation.slope[0] + V::load(&rate(M + D));
            let detector = Dual { value: batch.detector, slope: [V::load(&rate(M + D + 1))] };
            let length =
                Dual { value: V::constant(self.mixing_length()), slope: [V::load(&rate(M + D + 2))] };
            let switches = self.switches(detector, self.sensors(batch.nodes, &gas, &gradients, length));
            for (slopes, column) in slopes.iter_mut().zip(V::transposed(each!(k => switches[k].slope[0]))) {
                *slopes.by_input(input) = column.store();
            }
        }
        slopes
    }
}
