use super::*;
use crate::numbers::{Dual, difference, norm, scaled, sum};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const AIR: Gas<3, 5> = Gas::new(GasModel::ideal(1.4));

fn states() -> impl Strategy<Value = [f64; 5]> {
    (0.1..5.0, [-3.0..3.0, -3.0..3.0, -3.0..3.0], 0.1..5.0).prop_map(|(rho, v, p)| AIR.state(rho, v, p))
}

fn directions() -> impl Strategy<Value = [f64; 3]> {
    [0.1..1.0, -1.0..1.0, -1.0..1.0].prop_map(|n| scaled(&n, 1.0 / norm(&n)))
}

fn roe_mean(a: &[f64; 5], b: &[f64; 5]) -> RoeState<f64, 3> {
    RoeState::of(&sum(&AIR.local(a).roe_vector(), &AIR.local(b).roe_vector()), None)
}

fn close(a: &[f64; 5], b: &[f64; 5]) -> bool {
    norm(&difference(a, b)) <= 1e-10 * (1.0 + norm(b))
}

#[test]
fn a_packed_condition_comes_back_whole() {
    let state = [1.0, 2.0, 3.0, 4.0, 50.0];
    let inlet = Condition::TotalInlet { pressure: 2.0, density: 3.0, direction: [0.6, 0.0, 0.8] };
    let outlet = Condition::PressureOutlet(Ambient { pressure: 0.7, density: 0.9 });
    for condition in [
        Condition::Inflow(state),
        Condition::Farfield(state),
        Condition::Outflow,
        Condition::ChokedOutflow,
        Condition::Wall,
        Condition::WallEdge(WallEdge { normal: [0.5, 0.0, -0.5], flatness: 0.7 }),
        Condition::Symmetry,
        outlet,
        inlet,
    ] {
        assert_eq!(Condition::unpacked(condition.packed()), condition);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn derivatives_by_hand_match_dual_numbers(u in states(), du in states(), n in directions()) {
        let (moving, z) = (Dual::moving(&u, &du), AIR.local(&u).roe_vector());
        let flux = AIR.flux(&moving, &n.map(Dual::fixed)).map(|f| f.slope[0]);
        prop_assert!(close(&AIR.flux_change(&RoeState::of(&z, None), &n, &du), &flux));
    }

    #[test]
    fn the_columns_of_a_matrix_are_its_products_with_the_axes(u in states(), n in directions(), column in 0..5_usize) {
        let (state, du) = (AIR.local(&u).roe_state(), std::array::from_fn(|k| f64::from(k == column)));
        let (matrix, dw) = (AIR.roe_matrix(&state, &n, 0.1, [1.3, 0.6]), AIR.enthalpy_form_change(&state, &du));
        let found = |matrix, keeps_enthalpy| AIR.columns(matrix, (&state, &n), keeps_enthalpy)[column];
        prop_assert!(close(&found(matrix, false), &AIR.dissipate(&matrix, (&state, &n), false, (&du, None))));
        prop_assert!(close(&found(matrix, true), &AIR.dissipate(&matrix, (&state, &n), true, (&dw, None))));
        prop_assert!(close(&found(RoeMatrix::flux_jacobian(&state, &n), false), &AIR.flux_change(&state, &n, &du)));
    }

    #[test]
    fn roe_mean_turns_the_jump_into_the_jump_of_flux(a in states(), b in states(), n in directions()) {
        let mean = roe_mean(&a, &b);
        let expected = difference(&AIR.flux(&b, &n), &AIR.flux(&a, &n));
        prop_assert!(close(&AIR.flux_change(&mean, &n, &difference(&b, &a)), &expected));
    }

    #[test]
    fn waves_square_to_the_square_of_the_flux_jacobian(u in states(), w in states(), n in directions()) {
        let state = AIR.local(&u).roe_state();
        let waves = AIR.roe_matrix(&state, &n, 0.0, [1.0; 2]);
        let once = AIR.dissipate(&waves, (&state, &n), false, (&w, None));
        let twice = AIR.dissipate(&waves, (&state, &n), false, (&once, None));
        prop_assert!(close(&twice, &AIR.flux_change(&state, &n, &AIR.flux_change(&state, &n, &w))));
    }

    #[test]
    fn a_state_that_meets_its_condition_passes_its_own_flux(rho in 0.1..5.0, p in 0.1..5.0, mach in 0.05..0.95, n in directions()) {
        let moving = |sign: f64| AIR.state(rho, scaled(&n, sign * mach * f64::sqrt(1.4 * p / rho)), p);
        let (leaving, entering) = (moving(1.0), moving(-1.0));
        let pressure = AIR.total_pressure(&entering);
        let inlet = Condition::TotalInlet { pressure, density: rho * (pressure / p).powf(1.0 / 1.4), direction: scaled(&n, -1.0) };
        let (outlet, reservoir) = (Ambient { pressure: p, density: 1.0 }, Ambient { pressure, density: rho * (pressure / p).powf(1.0 / 1.4) });
        let cases = [(Condition::PressureOutlet(outlet), leaving), (Condition::PressureOutlet(reservoir), entering), (Condition::Farfield(leaving), leaving), (inlet, entering), (Condition::Wall, moving(0.0))];
        for (condition, u) in cases {
            for keeps_enthalpy in [false, true] {
                let flux = AIR.boundary_flux(&condition, &u, &n, Upwinding { keeps_enthalpy, acoustic_scale: 0.5, velocity: None });
                prop_assert!(close(&flux, &AIR.flux(&u, &n)), "{condition:?}");
            }
        }
    }

    #[test]
    fn the_enthalpy_form_is_upwind_in_supersonic_flow(a in states(), b in states(), n in directions()) {
        let [a, b] = [a, b].map(|u| AIR.state(u[0], sum(&AIR.velocity(&u), &scaled(&n, 20.0)), AIR.pressure(&u)));
        let mean = roe_mean(&a, &b);
        let (matrix, jump) = (AIR.roe_matrix(&mean, &n, 0.0, [1.0; 2]), difference(&AIR.at(&b).enthalpy_form(), &AIR.at(&a).enthalpy_form()));
        prop_assert!(close(&AIR.dissipate(&matrix, (&mean, &n), true, (&jump, None)), &difference(&AIR.flux(&b, &n), &AIR.flux(&a, &n))));
    }

    #[test]
    fn the_change_of_the_enthalpy_form_is_its_derivative(u in states(), du in states()) {
        let slopes = AIR.at(&Dual::moving(&u, &du)).enthalpy_form().map(|entry| entry.slope[0]);
        prop_assert!(close(&AIR.enthalpy_form_change(&AIR.local(&u).roe_state(), &du), &slopes));
    }
}
