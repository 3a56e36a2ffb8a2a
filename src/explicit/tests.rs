use super::riemann::RiemannSide;
use super::{EdgeGraph, ExplicitDerivative};
use crate::fem::tests::{boxes, seeded};
use crate::fem::{Assembly, Formulation, Patch};
use crate::gas::{Condition, Gas, GasModel, join};
use crate::numbers::{add_scaled, each};
use crate::scheme::{Conditions, NodeSource};
use proptest::collection::vec;
use proptest::prelude::*;

/// Distorted meshes of every kind of cell.
fn graphs<const D: usize>(blocks: usize, periodic: usize) -> impl Iterator<Item = EdgeGraph<D>> {
    boxes::<D>(blocks, periodic).map(|(part, Assembly { geometry, .. })| {
        EdgeGraph::new(Assembly::new(&part, geometry.order, Formulation::Explicit), &part)
    })
}

/// Density and pressure span `decades` each, and the Mach number reaches 30. The numbers lie in ±1.
fn state_of<const D: usize, const M: usize>(gas: Gas<D, M>, decades: f64, numbers: &[f64]) -> [f64; M] {
    // Half of the values lie at the ends of the range.
    let [density, pressure] =
        [0, 1].map(|k| 10_f64.powf(0.5 * decades * (2.0 * numbers[k]).clamp(-1.0, 1.0)));
    gas.state(density, each!(d => 30.0 * numbers[2 + d].powi(3) * (pressure / density).sqrt()), pressure)
}

fn entropy<const D: usize, const M: usize>(gas: Gas<D, M>, u: &[f64; M]) -> f64 {
    gas.pressure(u) / u[0].powf(gas.model.stiffness(1.0, 1.0))
}

/// The longest steps from a rough state, each checked by `check`, which gets the state before and after.
fn take_steps<const D: usize, const M: usize>(
    (graph, gas, conditions): (&EdgeGraph<D>, Gas<D, M>, &Conditions<D, M>),
    (decades, numbers): (f64, &[f64]),
    check: impl Fn(&[[f64; M]], &[[f64; M]]),
) {
    let nodes = numbers.chunks(5).cycle().take(graph.geometry().owned());
    let mut state: Vec<_> = nodes.map(|numbers| state_of(gas, decades, numbers)).collect();
    let mut derivative = ExplicitDerivative::new(graph, gas);
    for _ in 0..20 {
        let (before, length) = (state.clone(), derivative.evaluate(&state, conditions));
        derivative.advance(&mut state, 0.999 * length);
        assert!(length > 0.0 && state.iter().all(|u| u[0] > 0.0 && gas.pressure(u) > 0.0));
        check(&before, &state);
    }
}

fn closed_domain_keeps_its_bounds<const D: usize, const M: usize>(
    gamma: f64,
    periodic: usize,
    rough: (f64, &[f64]),
) {
    let gas = Gas::<D, M>::new(GasModel::ideal(gamma));
    for graph in graphs::<D>(3, periodic) {
        let geometry = graph.geometry();
        let conditions =
            Conditions::new(gas, geometry, vec![Condition::Wall; geometry.patches.len()], Vec::new());
        let totals = |state: &[[f64; M]]| {
            let mut totals = [0.0; M];
            state.iter().zip(&geometry.mass).for_each(|(u, &mass)| add_scaled(&mut totals, mass, u));
            totals
        };
        take_steps((&graph, gas, &conditions), rough, |before, after| {
            for k in [0, M - 1] {
                assert!((totals(after)[k] / totals(before)[k] - 1.0).abs() < 1e-14);
            }
            for (node, u) in after.iter().enumerate() {
                let around = geometry.neighbours(node).iter().map(|&j| j as usize).chain([node]);
                let least = around.map(|j| entropy(gas, &before[j])).fold(f64::INFINITY, f64::min);
                assert!(entropy(gas, u) > 0.979 * least, "{:e} against {least:e}", entropy(gas, u));
            }
        });
    }
}

fn open_domain_stays_positive<const D: usize, const M: usize>(gamma: f64, rough: (f64, &[f64])) {
    let (gas, (decades, numbers)) = (Gas::<D, M>::new(GasModel::ideal(gamma)), rough);
    for graph in graphs::<D>(3, 0) {
        let geometry = graph.geometry();
        let condition = |(index, patch): (usize, &Patch<D>)| {
            let outside = state_of(gas, decades, &numbers[index % 100..]);
            let (pressure, direction) = (gas.pressure(&outside), patch.unit_normal().map(|n| -n));
            match index % 4 {
                0 => Condition::Farfield(outside),
                1 => Condition::PressureOutlet(crate::gas::Ambient { pressure, density: pressure }),
                2 => Condition::TotalInlet { pressure, density: outside[0], direction },
                _ => Condition::Outflow,
            }
        };
        let source = |node: usize| {
            let at =
                |k: usize| 10_f64.powf(decades * numbers[(7 * node + k) % 100]) * numbers[(node + k) % 90];
            let for_density = join::<f64, D, M>(0.0, each!(d => at(5 + d)), 0.0);
            NodeSource { fixed: join::<f64, D, M>(0.0, each!(d => at(d)), at(4).abs() - 1e-6), for_density }
        };
        let boundaries = geometry.patches.iter().enumerate().map(condition).collect();
        for sources in [Vec::new(), (0..geometry.owned()).map(source).collect()] {
            let conditions = Conditions::new(gas, geometry, Vec::clone(&boundaries), sources);
            take_steps((&graph, gas, &conditions), rough, |_, _| ());
        }
    }
}

/// With the velocity and the pressure uniform, and the density linear, the derivative is exact.
fn linear_data_is_carried_exactly<const D: usize, const M: usize>() {
    let (gas, velocity, slope) =
        (Gas::<D, M>::new(GasModel::ideal(1.4)), [0.7, -0.4, 0.2], [0.03, 0.02, -0.01]);
    for graph in graphs::<D>(5, 0) {
        let geometry = graph.geometry();
        let at = |x: &[f64; D]| {
            gas.state(1.0 + (0..D).map(|d| slope[d] * x[d]).sum::<f64>(), each!(d => velocity[d]), 1.0)
        };
        let boundaries = geometry
            .patches
            .iter()
            .map(|patch| Condition::Farfield(at(&geometry.position[patch.node as usize])));
        let conditions = Conditions::new(gas, geometry, boundaries.collect(), Vec::new());
        let before: Vec<_> = geometry.position.iter().map(at).collect();
        let (mut derivative, mut after) = (ExplicitDerivative::new(&graph, gas), before.clone());
        derivative.evaluate(&before, &conditions);
        derivative.advance(&mut after, 1.0);
        let exact: f64 = (0..D).map(|d| -slope[d] * velocity[d]).sum();
        // On the boundary the density has its extrema, which are limited.
        let is_deep =
            |&node: &usize| geometry.neighbours(node).iter().all(|&j| geometry.is_interior(j as usize));
        assert!((0..geometry.owned()).any(|node| is_deep(&node)));
        for node in (0..geometry.owned()).filter(is_deep) {
            assert!(
                ((after[node][0] - before[node][0]) / exact - 1.0).abs() < 1e-9,
                "{:?}",
                after[node][0] - before[node][0]
            );
        }
    }
}

#[test]
fn a_linear_density_is_carried_exactly_on_distorted_cells() {
    linear_data_is_carried_exactly::<2, 4>();
    linear_data_is_carried_exactly::<3, 5>();
}

fn roughness() -> impl Strategy<Value = (f64, f64, Vec<f64>)> {
    let decades = prop_oneof![Just(0.1), Just(2.0), Just(12.0), Just(12.0)];
    (prop_oneof![Just(1.4), Just(5.0 / 3.0), 1.05..3.0], decades, vec(-1.0..1.0, 5 * 97))
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn rough_states_stay_positive_and_keep_their_totals_and_least_entropy((gamma, decades, numbers) in roughness()) {
        for periodic in [0, 1] {
            closed_domain_keeps_its_bounds::<2, 4>(gamma, periodic, (decades, &numbers));
            closed_domain_keeps_its_bounds::<3, 5>(gamma, periodic, (decades, &numbers));
        }
    }

    #[test]
    fn rough_boundaries_and_sources_leave_the_gas_positive((gamma, decades, numbers) in roughness()) {
        open_domain_stays_positive::<2, 4>(gamma, (decades, &numbers));
        open_domain_stays_positive::<3, 5>(gamma, (decades, &numbers));
    }

    #[test]
    fn the_mean_of_a_riemann_fan_is_admissible((gamma, decades, numbers) in roughness()) {
        let gas = Gas::<2, 4>::new(GasModel::ideal(gamma));
        for pair in numbers.windows(8) {
            let u = [0, 4].map(|first| state_of(gas, decades, &pair[first..]));
            let sides = u.map(|u| {
                let (w, sound) = (join::<f64, 2, 4>(u[0], gas.velocity(&u), gas.pressure(&u)), gas.sound_speed(&u));
                RiemannSide { w, sound, admittance: 1.0 / (u[0] * sound) }
            });
            let bounds = gas.wave_speed_bounds(&sides);
            let speed = (bounds[0] - sides[0].w[1]).max(bounds[1] + sides[1].w[1]);
            let flux = u.map(|u| gas.flux(&u, &[1.0, 0.0]));
            let mean: [f64; 4] = each!(k => 0.5 * (u[0][k] + u[1][k] - (flux[1][k] - flux[0][k]) / speed));
            prop_assert!(mean[0] > 0.0);
            prop_assert!(entropy(gas, &mean) >= (1.0 - 1e-6) * entropy(gas, &u[0]).min(entropy(gas, &u[1])));
        }
    }
}
