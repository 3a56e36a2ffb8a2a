//! An adaptation that is refused, stopped or resumed.

mod common;

use common::cases::{STEADY, TRANSIENT};
use common::{Grid, Sandbox, assert_close, assert_within, set};
use std::fs;

fn adapting() -> Sandbox {
    Sandbox::with_case(&format!("{STEADY}\n[adapt]\nnodes = 800\n"))
}

#[test]
fn what_cannot_adapt_is_refused_with_the_cure() {
    let transient = Sandbox::with_case(&format!("{TRANSIENT}\n[adapt]\nnodes = 800\n"));
    transient.run(1, &["case.toml"]).expect_refusal(&["case.toml:", "only for steady flow"]);
    let sandbox = adapting();
    sandbox.run(1, &["case.toml", "--set", "adapt.nodes=3"]).expect_refusal(&["200"]);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_run_that_stops_after_every_iteration_ends_on_other_ranks() {
    let sandbox = adapting();
    let unbroken = sandbox.solve(1, &[]);
    let one_more = ["case.toml", "--resume", "--max-time", "0.001s"];
    let stops = (0..200).position(|run| sandbox.run(1 + run % 3, &one_more).status != Some(4)).unwrap();
    let results = sandbox.results("out");
    assert_eq!(results.status(), "converged");
    assert_eq!(
        results.history("iteration"),
        (1..=results.iterations()).map(|k| k as f64).collect::<Vec<_>>()
    );
    assert_within(stops as f64, 10.0..);
    assert_close(results.number("boundaries/ymin/force/1"), unbroken.number("boundaries/ymin/force/1"), 2e-3);

    // A finished run stays as it is, unless it is given more nodes.
    sandbox.run(2, &["case.toml", "--resume"]).expect(0);
    assert_eq!(
        sandbox.results("out").summary["adaptation"].as_array().unwrap().len(),
        results.column("adaptation.csv", "cycle").len()
    );
    assert_eq!(sandbox.results("out").iterations(), results.iterations());
    sandbox.run(2, &["case.toml", "--resume", "--set", "adapt.nodes=1200"]).expect(0);
    assert_within(sandbox.results("out").number("nodes"), 900.0..=1200.0);
}

#[test]
fn an_unfit_checkpoint_is_refused_with_the_reason() {
    let sandbox = adapting();
    sandbox.write("fixed.toml", STEADY);
    sandbox.run(1, &["fixed.toml"]).expect(0);
    sandbox.run(1, &["case.toml", "--resume"]).expect_refusal(&["no [adapt] table", "initial.from"]);
    sandbox.run(1, &["case.toml"]).expect(0);
    sandbox.run(1, &["fixed.toml", "--resume"]).expect_refusal(&["is of an adaptation"]);
    sandbox
        .run(2, &["case.toml", "--resume", "--set", "mesh.box.cells=[9,9]"])
        .expect_refusal(&["another mesh"]);
    let periodic = set(&[
        "boundary={xmin={type='inflow',state='stream'}, xmax.type='outflow', ymin={type='periodic',partner='ymax'}}",
    ]);
    sandbox.run(2, &[&["case.toml", "--resume"][..], &periodic].concat()).expect_refusal(&["periodic sides"]);

    let file = common::edit_hdf5(&sandbox.path("out/checkpoint.h5"));
    let mut cells: Vec<f64> = file.dataset("mesh/cells").unwrap().read_raw().unwrap();
    cells[0] = 1e9;
    file.dataset("mesh/cells").unwrap().write_raw(&cells).unwrap();
    file.close().unwrap();
    sandbox.run(2, &["case.toml", "--resume"]).expect_refusal(&["damaged in mesh/cells"]);
    sandbox
        .run(2, &["fixed.toml", "-o", "seeded", "--set", "initial.from=out"])
        .expect_refusal(&["do not fit"]);
}

#[test]
fn a_mesh_that_a_case_names_stays_in_its_folder() {
    let sandbox = adapting();
    sandbox.run(1, &["case.toml"]).expect(0);
    let (mesh, own) = (fs::read(sandbox.path("out/mesh.msh")).unwrap(), set(&["mesh={file='out/mesh.msh'}"]));
    sandbox.run(1, &[&["case.toml"], &own[..]].concat()).expect_refusal(&["would replace this one"]);
    sandbox.write("fixed.toml", STEADY);
    for _ in 0..2 {
        sandbox.run(1, &[&["fixed.toml"], &own[..]].concat()).expect(0);
        assert!(fs::read(sandbox.path("out/mesh.msh")).unwrap() == mesh);
    }
}

#[test]
fn an_adapted_mesh_is_scaled_once() {
    let sandbox = adapting();
    sandbox.run(1, &["case.toml", "--set", "mesh.scale=0.3048"]).expect(0);
    sandbox.run(1, &["convert", "out/mesh.msh", "mesh.eulermesh"]).expect(0);
    sandbox.write("case.toml", STEADY);
    for (ranks, file) in [(1, "mesh.file=out/mesh.msh"), (2, "mesh.file=mesh.eulermesh")] {
        for (scale, length, warnings) in [("0.3048", 0.3048, 0), ("1", 0.3048, 0), ("2", 0.6096, 1)] {
            let results = sandbox.solve(ranks, &set(&[file, &format!("mesh.scale={scale}")]));
            assert_close(results.number("boundaries/ymin/area"), length, 1e-12);
            assert_eq!(results.summary["warnings"].to_string().matches("scales it again").count(), warnings);
        }
    }
}

#[test]
fn a_converted_mesh_adapts_from_slices_and_resumes_from_the_whole() {
    let sandbox = adapting();
    sandbox.write("grid.su2", Grid::new("quadrilateral", &[20, 20]).shaken(3).su2());
    sandbox.run(1, &["convert", "grid.su2"]).expect(0);
    let whole = sandbox.solve(1, &set(&["mesh={file='grid.su2'}"]));
    let converted = ["case.toml", "--set", "mesh={file='grid.eulermesh'}"];
    sandbox.run(3, &converted).expect(0);
    let sliced = sandbox.results("out");
    assert_close(sliced.number("adaptation/0/wall_force_y"), whole.number("adaptation/0/wall_force_y"), 1e-3);
    assert_close(sliced.number("boundaries/ymin/force/1"), whole.number("boundaries/ymin/force/1"), 1e-3);
    sandbox.run(1, &[&converted[..], &["--resume", "--set", "adapt.nodes=1200"]].concat()).expect(0);
    assert_within(sandbox.results("out").number("nodes"), 1000.0..=1200.0);
}

#[test]
fn a_stop_between_meshes_loses_no_cycle() {
    let (sandbox, keys) = (adapting(), ["case.toml", "--resume", "--set", "adapt.nodes=20000"]);
    let mut job = sandbox.start(1, &keys);
    job.wait_until(|| sandbox.path("out/checkpoint.h5").exists());
    job.signal(libc::SIGTERM);
    job.wait().expect(4);
    assert_eq!(sandbox.results("out").status(), "stopped");
    sandbox.run(2, &keys).expect(0);
    let nodes = sandbox.results("out").column("adaptation.csv", "nodes");
    assert_eq!(nodes[0], 169.0);
    assert_within(nodes[nodes.len() - 1], 18_000.0..=20_000.0);
}

#[test]
fn too_few_nodes_for_the_geometry_leave_the_first_mesh_converged_and_say_so() {
    let sandbox = adapting();
    let teeth = |[x, y, z]: [f64; 3]| [x, y + (1.0 - y) * 2e-3 * ((400.0 * x).round() % 2.0), z];
    sandbox.write("grid.su2", Grid::new("quadrilateral", &[400, 3]).mapped(teeth).su2());
    let results = sandbox.solve(2, &set(&["mesh={file='grid.su2'}", "adapt.nodes=200"]));
    let warnings = results.summary["warnings"].to_string();
    assert!(warnings.contains("ended early") && warnings.contains("raise adapt.nodes"), "{warnings}");
    assert_eq!((results.status(), results.number("nodes")), ("converged", 1604.0));
}
