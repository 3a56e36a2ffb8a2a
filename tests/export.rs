//! The order of a cell's corners, and the `export` command. `scripts/check_vtk.py` tries VTK's own readers.

mod common;

use base64::Engine;
use common::cases::{STEADY, TRANSIENT};
use common::{Results, Sandbox, assert_close, max_difference};
use std::fs;

const PRISMS: &str = r#"
mesh.box = { lower = [0, 0, 0], upper = [3, 2, 1], cells = [3, 2, 2], shape = "prism" }
states.stream = { density = "1 + 0.1*y + 0.2*z", pressure = 0.5, velocity = [3, 0, 0] }
initial.state = "stream"
output = { directory = "out", pictures = false }

[boundary]
xmin = { type = "inflow", state = "stream" }
xmax = { type = "outflow" }
ymin.type = "wall"
ymax.type = "wall"
zmin.type = "wall"
zmax.type = "wall"
"#;

fn vtu_array<T: bytemuck::Pod>(sandbox: &Sandbox, file: &str, name: &str) -> Vec<T> {
    let text = fs::read_to_string(sandbox.path(file)).unwrap();
    let encoded = text.split_once(&format!("Name=\"{name}\"")).unwrap().1.split(['>', '<']).nth(1).unwrap();
    let bytes = base64::engine::general_purpose::STANDARD.decode(encoded).unwrap();
    let (length, values) = bytes.split_first_chunk().unwrap();
    assert_eq!(u64::from_ne_bytes(*length), values.len() as u64);
    bytemuck::pod_collect_to_vec(values)
}

/// Expects 24 right prisms that fill the box, whose first triangles face inward (1) or outward (-1).
#[track_caller]
fn assert_prisms_face(sign: f64, results: &Results, connectivity: &[i64]) {
    let points = results.points();
    assert_eq!(connectivity.len(), 6 * 24);
    for corners in connectivity.chunks(6) {
        let edge = |from: usize, to: usize| {
            [0, 1, 2].map(|k| points[corners[to] as usize][k] - points[corners[from] as usize][k])
        };
        let (a, b, c) = (edge(0, 1), edge(0, 2), edge(0, 3));
        let term = |k: usize| c[k] * (a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
        assert_close((0..3).map(term).sum::<f64>() / 2.0, sign * 6.0 / 24.0, 1e-14);
        assert_eq!([edge(1, 4), edge(2, 5)], [c, c]);
    }
}

#[test]
fn prisms_are_written_as_vtk_9_6_orders_them_unless_a_later_one_is_named() {
    let sandbox = Sandbox::with_case(PRISMS);
    sandbox.run(2, &["case.toml"]).expect(0);
    let results = sandbox.results("out");
    assert_prisms_face(-1.0, &results, &results.dataset("Connectivity"));
    for (options, sign) in [("", -1.0), ("--vtk 9.3.1", -1.0), ("--vtk 9.7", 1.0), ("--vtk 10.0", 1.0)] {
        sandbox.run(1, &format!("export out {options}").split_whitespace().collect::<Vec<_>>()).expect(0);
        assert_prisms_face(sign, &results, &vtu_array(&sandbox, "out/solution.vtu", "connectivity"));
    }
    sandbox.run(1, &["export", "out", "--vtk", "new"]).expect_refusal(&["such as 9.7"]);
}

#[test]
fn a_solution_with_the_earlier_order_of_prisms_gives_the_same_export_and_pictures() {
    let sandbox = Sandbox::with_case(PRISMS);
    sandbox.run(1, &["case.toml"]).expect(0);
    let derived_files = || {
        for args in [&["export", "out"][..], &["plot", "out"], &["plot", "out", "--surface", "--inside"]] {
            sandbox.run(1, args).expect(0);
        }
        ["solution.vtu", "density.png", "density-surface.png"]
            .map(|name| fs::read(sandbox.path("out").join(name)).unwrap())
    };
    let expected = derived_files();

    let results = sandbox.results("out");
    let mut connectivity: Vec<i64> = results.dataset("Connectivity");
    connectivity.chunks_mut(3).for_each(|triangle| triangle.swap(1, 2));
    assert_prisms_face(1.0, &results, &connectivity);
    let file = common::edit_hdf5(&sandbox.path("out/solution.vtkhdf"));
    file.dataset("VTKHDF/Connectivity").unwrap().write_raw(&connectivity).unwrap();
    file.close().unwrap();
    assert!(derived_files() == expected);
}

#[test]
fn a_transient_run_is_exported_whole_with_its_times() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    sandbox.run(1, &["case.toml"]).expect(0);
    assert_eq!(sandbox.run(2, &["export", "out"]).expect(0).stdout.matches("wrote").count(), 6);
    let series = fs::read_to_string(sandbox.path("out/snapshots.pvd")).unwrap();
    let entries = series.lines().filter(|line| line.starts_with("<DataSet"));
    let (times, files): (Vec<f64>, Vec<&str>) = entries
        .map(|line| line.split('"').collect::<Vec<_>>())
        .map(|parts| (parts[1].parse::<f64>().unwrap(), parts[3]))
        .unzip();
    assert!(max_difference(&times, &[0.0, 0.03, 0.06, 0.08]) < 1e-12);
    let results = sandbox.results("out");
    for file in files.into_iter().chain(["solution.vtu"]) {
        let (vtu, vtkhdf) = (format!("out/{file}"), file.replace(".vtu", ".vtkhdf"));
        assert_eq!(vtu_array::<[f64; 3]>(&sandbox, &vtu, "Points"), results.points());
        for name in ["density", "velocity", "pressure", "mach", "detector"] {
            let stored: Vec<f64> = results.dataset_of(&vtkhdf, &format!("PointData/{name}"));
            assert_eq!(vtu_array::<f64>(&sandbox, &vtu, name), stored);
        }
    }

    fs::remove_file(sandbox.path("out/solution.vtkhdf")).unwrap();
    assert_eq!(sandbox.run(1, &["export", "out"]).expect(0).stdout.matches("wrote").count(), 5);
}

#[test]
fn export_refuses_damaged_results_and_never_replaces_a_file_of_the_user() {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.run(1, &["export", "out"]).expect_refusal(&["out/solution.vtkhdf"]);
    sandbox.run(1, &["case.toml"]).expect(0);
    let index = "out/snapshots.vtkhdf.series";
    for (name, text, phrase) in [
        ("out/solution.vtu", "mine", "rename it"),
        (index, "{", "line 1"),
        (index, r#"{ "files": [{ "name": "gone.vtkhdf", "time": 0 }] }"#, "gone.vtkhdf"),
        (index, r#"{ "files": [{ "name": "../case.toml", "time": 0 }] }"#, "../case.toml"),
        ("out/solution.vtkhdf", "text", "HDF5"),
    ] {
        sandbox.write(name, text);
        let before = sandbox.contents("out");
        sandbox.run(1, &["export", "out"]).expect_refusal(&[name, phrase]);
        assert!(sandbox.contents("out") == before, "{name}");
        fs::remove_file(sandbox.path(name)).unwrap();
    }
}
