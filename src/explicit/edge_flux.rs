//! The limited flux on a batch of edges.

use super::graph::{EdgeGroup, FluxBatch};
use super::limiter::{BarBounds, high_order_share};
use super::nodal::{ADMITTANCE, DENSITY_POWER, ENERGY_RATIO, LEAST_ENTROPY, NodeGas, NodeSlopes, SOUND};
use super::reconstruction::{WaveBasis, reconstruct, reconstruct_ratios};
use super::riemann::{RiemannSide, into_frame, out_of_frame};
use crate::gas::Gas;
use crate::numbers::{LANES, Lanes, Row, Simd, difference, dot, each, sum};
use crate::tuning::explicit::*;

/// What the edges and boundaries add up at each node.
pub struct NodeSums<const M: usize> {
    /// The net flux out.
    pub outflow: Vec<[f64; M]>,
    /// Σ λ |n|: a step of length τ gives the node's bar states the weight τ/mᵢ times this.
    pub weight: Vec<f64>,
    /// The greatest share of the low-order flux on any of its edges.
    pub low_order: Vec<f64>,
}

#[inline(always)]
pub fn add_edge_fluxes<V: Simd, const D: usize, const M: usize, const HOT: bool>(
    gas: Gas<D, M>,
    edges: &EdgeGroup<D>,
    gases: &[NodeGas<M>],
    slopes: &[NodeSlopes<M>],
    sums: &mut NodeSums<M>,
) {
    let nodes = gases.len();
    let (slopes, outflow, weights) =
        (&slopes[..nodes], &mut sums.outflow[..nodes], &mut sums.weight[..nodes]);
    for (index, batch) in edges.batches.iter().enumerate() {
        let (flux, speed, share) =
            limited_flux::<V, D, M, HOT>(gas, batch, edges.symmetric.get(index), gases, slopes);
        let area = V::load(&batch.area);
        let (flux, weight) = (Row::<V, M>::of_columns(each!(k => flux[k] * area)), (speed * area).store());
        for lane in 0..LANES {
            let [i, j] = [batch.nodes[0][lane] as usize, batch.nodes[1][lane] as usize];
            (Row::read(&outflow[i]) + flux[lane]).write(&mut outflow[i]);
            (Row::read(&outflow[j]) - flux[lane]).write(&mut outflow[j]);
            weights[i] += weight[lane];
            weights[j] += weight[lane];
        }
        if share.complement().any_positive() {
            for ends in &batch.nodes {
                for (&node, low) in ends.iter().zip(share.complement().store()) {
                    sums.low_order[node as usize] = sums.low_order[node as usize].max(low);
                }
            }
        }
    }
}

/// One row of a record at each end of each edge.
macro_rules! at_ends {
    ($batch:expr, |$node:ident, $lane:pat_param| $row:expr) => {
        each!(end => Row::<V, M>::columns(each!(lane => {
            let ($node, $lane) = ($batch.nodes[end][lane] as usize, lane);
            $row
        })))
    };
}

/// The flux through a unit area, the bound on the wave speed, and the share of the high-order flux.
#[inline(always)]
fn limited_flux<V: Simd, const D: usize, const M: usize, const HOT: bool>(
    gas: Gas<D, M>,
    batch: &FluxBatch<D>,
    symmetric: Option<&[Lanes; D]>,
    gases: &[NodeGas<M>],
    slopes: &[NodeSlopes<M>],
) -> ([V; M], V, V) {
    let frame: [[V; D]; D] = each!(axis => V::load_all(&batch.frame[axis]));
    let w: [[V; M]; 2] = at_ends!(batch, |node, _| Row::read(&gases[node].0[0]));
    let w: [[V; M]; 2] = each!(end => into_frame(&frame, &w[end]));
    let derived: [[V; M]; 2] = at_ends!(batch, |node, _| Row::read(&gases[node].0[1]));
    let sound = [derived[0][SOUND], derived[1][SOUND]];
    let side =
        |end: usize| RiemannSide { w: w[end], sound: sound[end], admittance: derived[end][ADMITTANCE] };
    let bounds = gas.wave_speed_bounds(&[side(0), side(1)]);
    let speed = (bounds[0] - w[0][1]).at_least(bounds[1] + w[1][1]);
    let per_speed = speed.recip();

    let basis = WaveBasis::new((w[0][0] + w[1][0]) * 0.5, (sound[0] + sound[1]) * 0.5);
    let predicted: [[V; M]; 2] =
        at_ends!(batch, |node, lane| slopes[node].doubled_change(&batch.offset[lane]));
    let middle = reconstruct(&basis, &w, &each!(end => into_frame(&frame, &predicted[end])));
    let speeds = [
        (middle[0][1] - sound[0]).at_most(middle[1][1] - sound[1]),
        (middle[0][1] + sound[0]).at_least(middle[1][1] + sound[1]),
    ];
    let own_ratios = [derived[0][ENERGY_RATIO], derived[1][ENERGY_RATIO]];
    let ratios = [HOT.then_some(own_ratios[0]), HOT.then_some(own_ratios[1])];
    let middle_ratios = if HOT { reconstruct_ratios(&w, &middle, own_ratios) } else { [None; 2] };
    let mut high = gas.hllc_flux(&middle, middle_ratios, speeds);
    if let Some(symmetric) = symmetric {
        // The rest of Galerkin's flux, on the part of the jump that the limiter takes for smooth.
        let along = V::load_all(symmetric);
        let [first, second]: [[V; M]; 2] = each!(end => difference(&gas.at_primitive(&middle[end], middle_ratios[end]).flux(&along), &gas.at_primitive(&w[end], ratios[end]).flux(&along)));
        high = sum(&high, &difference(&first, &second));
    }

    let (bar, excess) = bar_state(gas, (&w, ratios), speed, per_speed, &high);
    let least: [[V; M]; 2] = at_ends!(batch, |node, _| Row::read(slopes[node].least()));
    let greatest: [[V; M]; 2] = at_ends!(batch, |node, _| Row::read(slopes[node].greatest()));
    let jump = difference(&w[1], &w[0]);
    let velocity_jump: [V; D] = each!(d => jump[1 + d]);
    // In smooth flow the high-order bar states pass the strict bounds by terms of these sizes.
    let total_jump =
        velocity_jump[1..].iter().fold(jump[1].magnitude(), |total, jump| total + jump.magnitude());
    let density_slack = total_jump.mul_add(per_speed, V::constant(LEAST_SLACK)) * basis.density;
    let mixing = (jump[M - 1] * basis.admittance).squared() + dot(&velocity_jump, &velocity_jump);
    let entropy_slack =
        (mixing * basis.slowness.squared() * ENTROPY_SLACK).at_most(V::constant(MOST_ENTROPY_SLACK));
    // An expansion cools the gas below all its neighbours, by less than the share by which it thins it.
    let (bar_energy, cooling) = match HOT {
        true => (
            gas.internal_energy(&bar) / bar[0],
            (total_jump * per_speed).at_most(V::constant(MOST_DENSITY_SLACK)),
        ),
        false => (V::zeroed(), V::zeroed()),
    };
    let bounds = each!(end => {
        let entropy = least[end][LEAST_ENTROPY];
        let entropy = if HOT { entropy.at_most(bar_energy) * cooling.complement() } else { entropy };
        let (low, high) = (least[end][0].at_most(bar[0]), greatest[end][0].at_least(bar[0]));
        BarBounds {
            density: [
                (low - density_slack.at_most(low * MOST_DENSITY_SLACK)).at_least(bar[0] * ROUND_OFF_MARGIN),
                high + density_slack.at_most(high * MOST_DENSITY_SLACK),
            ],
            entropy: entropy * (entropy_slack + LEAST_SLACK).complement(),
            own: [w[end][0], derived[end][DENSITY_POWER]],
        }
    });

    // HLLC lets a carbuncle grow on the edges that lie within a shock's front, so they take the low-order flux.
    let range = (greatest[0][M - 1] - least[0][M - 1]).at_least(greatest[1][M - 1] - least[1][M - 1]);
    let along = predicted[0][M - 1]
        .magnitude()
        .at_least(predicted[1][M - 1].magnitude())
        .at_least(jump[M - 1].magnitude());
    let across =
        (range - along * FRONT_ANISOTROPY) * gas.model.inverse_pressure(basis.admittance * basis.slowness);
    let in_front = ((across - FRONT_STRENGTH[0]) * (FRONT_STRENGTH[1] - FRONT_STRENGTH[0]).recip())
        .at_least(V::zeroed())
        .at_most(V::constant(1.0));

    let share = high_order_share::<V, D, M, HOT>(
        gas,
        &bar,
        &each!(k => excess[k] * per_speed),
        &bounds,
        in_front.complement(),
    );
    (out_of_frame(&frame, &each!(k => excess[k].mul_add(share.complement(), high[k]))), speed, share)
}

/// The mean of the Riemann fan between ±`speed`, and the excess of the low-order flux, which is Rusanov's, over `high`.
#[inline(always)]
fn bar_state<V: Simd, const D: usize, const M: usize>(
    gas: Gas<D, M>,
    (w, ratios): (&[[V; M]; 2], [Option<V>; 2]),
    speed: V,
    per_speed: V,
    high: &[V; M],
) -> ([V; M], [V; M]) {
    let u: [[V; M]; 2] = each!(end => gas.at_primitive(&w[end], ratios[end]).u);
    let flux: [[V; M]; 2] = each!(end => {
        let (velocity, pressure) = (w[end][1], w[end][M - 1]);
        each!(k => match k {
            1 => u[end][k].mul_add(velocity, pressure),
            _ if k == M - 1 => (u[end][k] + pressure) * velocity,
            _ => u[end][k] * velocity,
        })
    });
    let bar = each!(k => (flux[0][k] - flux[1][k]).mul_add(per_speed, u[0][k] + u[1][k]) * 0.5);
    (bar, each!(k => (u[0][k] - u[1][k]).mul_add(speed, flux[0][k] + flux[1][k]) * 0.5 - high[k]))
}
