//! Bases and their edges: the mixing viscosity, and the pressure that the walls bear.

mod common;

use common::{Results, Sandbox, assert_close, assert_within, cases, max_difference, set};

#[test]
fn the_jacobian_and_its_transpose_are_exact_in_separated_gas() {
    // The check is made at the initial state, so that has slow gas behind the base.
    let slow =
        "states.wake={density=1.3, pressure='0.78 + 0.03*x + 0.1*y', velocity=['0.2*y + 0.05*(x - 4)', 0]}";
    let wake = "initial.regions=[{where='min(x - 3.99, 0.7 - y) > 0', state='wake'}]";
    for (ranks, mach) in [(1, "states.air.mach=0.6"), (3, "states.air.mach=2")] {
        Sandbox::with_projectile().assert_exact_jacobian(ranks, &[mach, slow, wake]);
    }
}

#[test]
fn the_summary_says_that_the_mixing_viscosity_acted_and_a_key_turns_it_off() {
    let sandbox = Sandbox::with_projectile();
    let is_estimate = |results: &Results| results.summary["warnings"].to_string().contains("are estimates");
    let (mixed, plain) = (sandbox.solve(1, &[]), sandbox.solve(1, &set(&["scheme.mixing=false"])));
    assert!(mixed.summary["mixing"]["acted"] == true && is_estimate(&mixed));
    assert!(plain.summary["mixing"]["acted"] == false && !is_estimate(&plain));
    // The base's pull comes from mixing, so it is less without.
    assert_within(plain.number("boundaries/base/drag") / mixed.number("boundaries/base/drag"), ..0.9);
}

#[test]
fn attached_flow_has_no_mixing_viscosity_and_neither_has_the_published_scheme() {
    let sandbox = Sandbox::with_case(cases::STEADY);
    let [mixed, plain] =
        ["scheme.mixing=true", "scheme.mixing=false"].map(|key| sandbox.solve(1, &set(&[key])));
    assert_eq!(mixed.number("mixing/length"), 0.0);
    assert_eq!(mixed.field("density"), plain.field("density"));
    assert!(sandbox.solve(1, &set(&["scheme.dissipation=rusanov"])).summary["mixing"].is_null());
}

#[test]
fn a_base_has_one_answer_from_any_start_and_on_any_number_of_ranks() {
    let sandbox = Sandbox::with_projectile();
    let elsewhere = ["states.start={density=1, pressure=1.3, mach=0.2}", "initial.state=start"];
    let (usual, other) = (sandbox.solve(1, &[]), sandbox.solve(3, &set(&elsewhere)));
    assert_within(max_difference(&usual.field("pressure"), &other.field("pressure")), ..1e-6);
}

#[test]
fn the_written_pressure_of_a_wall_with_an_edge_integrates_to_its_force() {
    for mach in ["states.air.mach=0.6", "states.air.mach=2"] {
        let results = Sandbox::with_projectile().solve(2, &set(&[mach]));
        let on_base = results.points().into_iter().zip(results.field("pressure"));
        let mut base = Vec::from_iter(
            on_base.filter(|([x, y, _], _)| *x == 4.0 && *y <= 0.5).map(|(x, p)| (x[1], p - 1.0)),
        );
        base.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Simpson's rule is exact for a linear pressure times the radius.
        let ring = |&[(r, p), (s, q)]: &[(f64, f64); 2]| (s - r) / 6.0 * (r * p + (r + s) * (p + q) + s * q);
        let suction = -std::f64::consts::TAU * base.array_windows().map(ring).sum::<f64>();
        let dynamic_pressure = 0.7 * mach.rsplit('=').next().unwrap().parse::<f64>().unwrap().powi(2);
        let drag = suction / (dynamic_pressure * 0.25 * std::f64::consts::PI);
        assert_close(drag / results.number("boundaries/base/drag"), 1.0, 1e-6);
    }
}
