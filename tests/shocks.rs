//! The paper's steady benchmarks, as they are shipped.

mod common;

use common::{Sandbox, assert_close, assert_within, max_difference, order, set};

#[test]
fn the_scramjet_converges_to_one_answer_on_any_number_of_ranks() {
    let sandbox = Sandbox::new();
    let runs = [1, 2, 3].map(|ranks| sandbox.solve_shipped("scramjet", ranks, &[]));
    for run in &runs {
        assert_within(run.number("residual"), ..=1e-10);
        assert_within(run.iterations() as f64, ..=20.0);
        assert_within(max_difference(&run.field("density"), &runs[0].field("density")), ..=2e-9);

        // The inlet is 7 high, and the stream has a momentum of 3.
        assert_close(run.number("boundaries/outlet/mass_flow") / 21.0, 1.0, 1e-9);
        // SU2 7.3.1 finds this force on the same mesh, in `scripts/benchmark`.
        assert_close(run.number("boundaries/wall/force/0"), 7.442, 0.02);
        assert_within(run.number("ranges/density/min"), 0.998..);
        assert_within(run.number("ranges/density/max"), 5.2..);
    }
}

#[test]
fn the_reflected_shock_is_sharp_and_does_not_overshoot() {
    let sandbox = Sandbox::new();
    let results = sandbox.solve_shipped("reflected-shock", 2, &[]);
    assert_within(results.number("residual"), ..=1e-10);
    assert_within(results.number("errors/density_l1"), ..=0.039);
    // The inflow is imposed weakly, and dips beside the corner where its data jump.
    for (point, density) in results.points().iter().zip(results.field("density")) {
        assert_within(density, if point[0].hypot(point[1] - 1.0) < 0.1 { 0.99.. } else { 0.998.. });
    }
    assert_within(results.number("ranges/density/max"), 2.68..=2.695);
}

#[test]
fn the_published_scheme_converges_on_the_reflected_shock() {
    let sandbox = Sandbox::new();
    for (q, error) in [("scheme.q=5", 0.227), ("scheme.q=10", 0.190)] {
        let keys = ["mesh.box.cells=[60,20]", "scheme={dissipation='rusanov', epsilon=1e-4, sigma=1e-2}", q];
        let results = sandbox.solve_shipped("reflected-shock", 2, &set(&keys));
        assert_within(results.number("residual"), ..=1e-10);
        assert_within(results.number("errors/density_l1"), ..=error);
    }
}

#[test]
fn the_compression_corner_converges_at_first_order() {
    let sandbox = Sandbox::new();
    let errors = ["mesh.box.cells=[32,32]", "mesh.box.cells=[64,64]"].map(|cells| {
        sandbox.solve_shipped("compression-corner", 1, &set(&[cells])).number("errors/density_l1")
    });
    assert_within(order(errors), 0.95..);
}
