//! The files that a run writes.

mod common;

use common::cases::{STEADY, TRANSIENT};
use common::{Sandbox, assert_close, assert_within, max_difference, set};
use serde_json::Value;
use std::fs;

#[test]
fn the_solution_stands_in_one_order_on_any_number_of_ranks() {
    let sandbox = Sandbox::with_case(STEADY);
    let options = ["--set", "mesh.box.cells=[5,4]", "--set", "mesh.refine=1"];
    let (one, three) = (sandbox.solve(1, &options), sandbox.solve(3, &options));
    assert_eq!(one.points(), three.points());
    assert_eq!(three.dataset::<i64>("NumberOfPoints"), [11 * 9]);
    assert_eq!(three.dataset::<u8>("Types"), [9; 80]);
    assert_eq!(three.dataset::<i64>("Offsets"), (0..=80).map(|cell| 4 * cell).collect::<Vec<_>>());
    assert_eq!(one.dataset::<i64>("Connectivity"), three.dataset::<i64>("Connectivity"));
    for field in ["density", "velocity", "pressure", "mach", "detector"] {
        assert!(max_difference(&one.field(field), &three.field(field)) < 1e-9, "{field}");
    }
    let points = three.points();
    for corners in three.dataset::<usize>("Connectivity").chunks(4) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|corner| points[corners[corner]]);
        let area = 0.5 * ((c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0]));
        assert_close(area, 1.0 / 80.0, 1e-14);
    }
}

#[test]
fn a_mesh_with_fewer_nodes_than_ranks_is_solved_written_and_resumed() {
    let sandbox = Sandbox::with_case(&STEADY.replace("[12, 12]", "[1, 1]").replace("pictures = false", ""));
    let alone = sandbox.solve(1, &[]);
    sandbox.run(5, &["case.toml", "--max-time", "0s"]).expect(4);
    sandbox.run(6, &["case.toml", "--resume"]).expect(0);
    assert!(max_difference(&alone.field("density"), &sandbox.results("out").field("density")) < 1e-8);
}

#[test]
fn the_summary_history_log_and_pictures_tell_one_story() {
    let sandbox = Sandbox::with_case(&STEADY.replace("pictures = false", ""));
    let stdout = sandbox.run(2, &["case.toml"]).expect(0).stdout;
    let results = sandbox.results("out");
    assert_eq!(results.status(), "converged");
    assert_eq!(["ranks", "nodes", "cells"].map(|key| results.number(key)), [2.0, 169.0, 144.0]);
    assert_eq!(
        results.history("iteration"),
        (1..=results.iterations()).map(|n| n as f64).collect::<Vec<_>>()
    );
    assert_eq!(results.history("linear_iterations").iter().sum::<f64>(), results.number("iterations/linear"));
    assert_eq!(
        results.field("density").into_iter().reduce(f64::max),
        Some(results.number("ranges/density/max"))
    );
    assert!(results.number("peak_memory_mb/max_other") > 1.0);
    assert_eq!(results.summary["settings"]["scheme"]["dissipation"], "roe");

    assert_eq!(stdout, fs::read_to_string(sandbox.path("out/run.log")).unwrap());
    assert!(!stdout.contains(['\r', '\x1b']));
    fs::remove_file(sandbox.path("out/mach.png")).unwrap();
    sandbox.run(1, &["plot", "out"]).expect(0);
    for picture in ["mach", "density", "convergence"] {
        assert!(fs::read(sandbox.path(&format!("out/{picture}.png"))).unwrap().starts_with(b"\x89PNG"));
    }
}

#[test]
fn a_uniform_stream_exerts_its_pressure_and_has_no_coefficients() {
    let sandbox = Sandbox::with_case(&STEADY.replace("angle = -10", "angle = 0"));
    let results =
        sandbox.solve(2, &["--set", "reference.state=stream", "--set", "boundary.ymax={type=\"symmetry\"}"]);
    assert_close(results.number("boundaries/xmin/mass_flow"), -2.0, 1e-12);
    assert_close(results.number("boundaries/ymin/force/1"), -1.0 / 1.4, 1e-12);
    assert_close(results.number("boundaries/xmax/total_pressure_recovery"), 1.0, 1e-12);
    for coefficient in ["lift", "drag", "moment"] {
        assert_close(results.number(&format!("coefficients/{coefficient}")), 0.0, 1e-12);
    }
    assert!(results.summary["boundaries"]["ymax"].get("force").is_none());
}

#[test]
fn a_run_that_does_not_converge_says_so_even_when_quiet() {
    let sandbox = Sandbox::with_case(STEADY);
    let exit = sandbox.run(2, &["case.toml", "--quiet", "--set", "solver.max_iterations=2"]).expect(3);
    assert_eq!((exit.stdout.as_str(), exit.stderr.contains("not converged")), ("", true));
    let results = sandbox.results("out");
    assert_eq!(results.status(), "not-converged");
    assert!(results.field("density").iter().all(|&density| density > 0.0));
}

#[test]
fn snapshots_form_a_series_that_a_fresh_run_replaces() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    for (end, times) in [("0.08", &[0.0, 0.03, 0.06, 0.08][..]), ("0.03", &[0.0, 0.03])] {
        sandbox.run(2, &["case.toml", "--set", &format!("time.end={end}")]).expect(0);
        let index: Value =
            serde_json::from_slice(&fs::read(sandbox.path("out/snapshots.vtkhdf.series")).unwrap()).unwrap();
        let files = index["files"].as_array().unwrap();
        let listed: Vec<f64> = files.iter().map(|file| file["time"].as_f64().unwrap()).collect();
        assert!(max_difference(&listed, times) < 1e-12);
        assert_eq!(sandbox.contents("out/snapshots").len(), times.len());
        let (results, last) = (sandbox.results("out"), files[files.len() - 1]["name"].as_str().unwrap());
        assert_eq!(results.dataset_of::<f64>(last, "PointData/density"), results.field("density"));
    }
}

#[test]
fn the_solution_has_the_derived_fields_that_its_case_defines() {
    let sandbox = Sandbox::with_case(STEADY);
    let results = sandbox.solve(2, &set(&["gas.gas_constant=287", "reference.state=stream"]));
    let upstream = |name| results.near(name, &[0.0, 1.0]);
    assert_close(upstream("total_pressure") * 1.4, 1.8_f64.powf(3.5), 1e-6);
    assert_close(upstream("temperature") * 287.0 * 1.4, 1.0, 1e-6);
    // Behind the oblique shock, the pressure is 1.70658 times the stream's.
    assert_close(results.near("cp", &[1.0, 0.0]), 0.70658 / 2.8, 0.01);
    let log = std::fs::read_to_string(results.folder.join("run.log")).unwrap();
    assert!(log.contains(&format!("xmax {:.6e} out", results.number("boundaries/xmax/mass_flow"))), "{log}");
}

#[test]
fn a_scaled_mesh_gives_the_same_flow_and_scaled_forces() {
    let sandbox = Sandbox::with_case(STEADY);
    let [plain, small] = ["mesh.scale=1", "mesh.scale=0.001"].map(|scale| sandbox.solve(1, &set(&[scale])));
    assert_within(max_difference(&plain.field("density"), &small.field("density")), ..1e-8);
    let force = "boundaries/ymin/force/1";
    assert_close(small.number(force) / plain.number(force), 0.001, 1e-11);
}
