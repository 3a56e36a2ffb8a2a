//! `euler-mpi sweep`, against separate runs.

mod common;

use common::cases::STEADY;
use common::{Results, Sandbox, assert_close, assert_within, set};

fn wedge() -> Sandbox {
    Sandbox::with_case(&format!("reference.state = 'stream'\n{}", STEADY.replace("pictures = false", "")))
}

/// A column of the table, whose last alone has quoted cells.
fn column(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let text = std::fs::read_to_string(sandbox.path("out/sweep.csv")).unwrap();
    let index = text.split(',').position(|title| title == name).unwrap();
    text.lines().skip(1).map(|line| line.split(',').nth(index).unwrap().to_owned()).collect()
}

fn point(sandbox: &Sandbox, name: &str) -> Results {
    sandbox.results(&format!("out/{name}"))
}

const ANGLES: [&str; 4] = ["sweep", "case.toml", "--vary", "states.stream.angle=-10,-9,-8"];

#[test]
fn every_combination_gives_the_forces_of_a_separate_run_from_its_neighbour() {
    let sandbox = wedge();
    sandbox.write_tree("out", &[("sweep.csv".to_owned(), b"mine".to_vec())].into());
    sandbox.run(2, &[&ANGLES[..], &["--vary", "states.stream.mach=2,2.1"]].concat()).expect(0);
    assert_eq!(column(&sandbox, "states.stream.angle"), ["-10", "-10", "-9", "-9", "-8", "-8"]);
    assert_eq!(column(&sandbox, "status"), ["converged"; 6]);
    let alone = sandbox.solve(1, &set(&["states.stream.angle=-8", "states.stream.mach=2.1"]));
    for name in ["lift", "drag", "moment"] {
        assert_close(
            column(&sandbox, name)[5].parse().unwrap(),
            alone.number(&format!("coefficients/{name}")),
            1e-8,
        );
    }
    let warm = point(&sandbox, "states.stream.angle=-8,states.stream.mach=2.1");
    assert!(warm.number("iterations/picard") == 0.0 && alone.number("iterations/picard") > 0.0);
    assert_within(warm.history("residual")[0], ..alone.history("residual")[0]);
    assert!(
        ["sweep.png", "polar.png", "sweep.aside-1.csv"]
            .iter()
            .all(|name| sandbox.path("out").join(name).is_file())
    );
}

#[test]
fn an_interrupted_sweep_goes_on_and_an_edited_case_is_solved_anew() {
    let sandbox = wedge();
    sandbox.run(1, &[&ANGLES[..], &["--max-time", "1ms"]].concat()).expect(4);
    assert_eq!(column(&sandbox, "status"), ["stopped", "pending", "pending"]);
    sandbox.run(2, &ANGLES).expect(0);
    assert_eq!(point(&sandbox, "states.stream.angle=-10").summary["resumed"], true);

    let (lift, iterations) = (column(&sandbox, "lift"), column(&sandbox, "iterations"));
    sandbox.run(2, &ANGLES).expect(0);
    assert_eq!((&lift, &iterations), (&column(&sandbox, "lift"), &column(&sandbox, "iterations")));
    sandbox.run(1, &[&ANGLES[..], &set(&["states.stream.mach=3"])].concat()).expect(0);
    assert_eq!(point(&sandbox, "states.stream.angle=-9").summary["resumed"], false);
    assert!(column(&sandbox, "lift").iter().zip(&lift).all(|(new, old)| new != old));
}

#[test]
fn a_failed_point_is_reported_and_the_rest_are_solved() {
    let sandbox = Sandbox::with_case(STEADY);
    let exit = sandbox
        .run(
            2,
            &[
                "sweep",
                "case.toml",
                "--vary",
                "solver.max_iterations=1,50",
                "--vary",
                "states.stream.density=1,x-0.5",
            ],
        )
        .expect(3);
    assert_eq!(column(&sandbox, "status"), ["not-converged", "error", "converged", "error"]);
    assert!(exit.stderr.contains("point 1 of 4") && exit.stderr.contains("`density`"), "{}", exit.stderr);
}

#[test]
fn a_sweep_may_change_the_mesh() {
    let sandbox = wedge();
    sandbox.run(2, &["sweep", "case.toml", "--vary", "mesh.refine=0,1"]).expect(0);
    assert_eq!(
        ["0", "1"].map(|level| point(&sandbox, &format!("mesh.refine={level}")).number("nodes")),
        [169.0, 625.0]
    );
}

#[test]
fn a_mistake_in_any_value_is_refused_before_the_first_solve() {
    let sandbox = wedge();
    sandbox.run(2, &["sweep", "case.toml", "--vary", "gas.gamma=1.4,0.5"]).expect_refusal(&["gamma", "0.5"]);
    sandbox.run(1, &["sweep", "case.toml", "--vary", "gas.gama=1.4"]).expect_refusal(&["gamma"]);
    sandbox.run(1, &[&ANGLES[..], &ANGLES[2..]].concat()).expect_refusal(&["twice"]);
    assert!(!sandbox.path("out").exists());
}
