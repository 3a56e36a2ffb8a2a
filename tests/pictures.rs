//! Pictures, tables and the `plot` command.

mod common;

use common::{Results, Sandbox, assert_close, cases, max_difference};
use std::io::Cursor;
use std::path::Path;

/// Gas slides along x, with a density that grows with y.
const LAYERS: &str = r#"
mesh.box = { lower = [0, 0, 0], upper = [2, 1, 1], cells = [4, 3, 2] }
states.layers = { density = "1 + y", pressure = 1, velocity = [3, 0, 0] }
initial.state = "layers"
output = { directory = "out", probes = [{ name = "p", point = [0.5, 0.4, 1] }] }

[boundary]
xmin = { type = "inflow", state = "layers" }
xmax = { type = "outflow" }
ymin = { type = "wall" }
ymax = { type = "symmetry" }
zmin = { type = "symmetry" }
zmax = { type = "symmetry" }
"#;

fn pixels(path: &Path) -> Vec<f64> {
    let mut reader = png::Decoder::new(Cursor::new(std::fs::read(path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut bytes).unwrap();
    bytes.into_iter().map(f64::from).collect()
}

/// Round-off may move a pixel to the next colour, and no further.
#[track_caller]
fn assert_alike(a: &[f64], b: &[f64]) {
    assert!(max_difference(a, b) <= 16.0);
}

#[test]
fn pictures_and_tables_are_the_same_on_any_number_of_ranks_and_from_plot() {
    let extras = "pictures = true\nlines = [{ from = [0, 0.3], to = [1, 0.3], points = 25 }]";
    let sandbox = Sandbox::with_case(&cases::STEADY.replace("pictures = false", extras));
    let [one, three] = [1, 3].map(|ranks| sandbox.solve(ranks, &[]));
    let picture = |results: &Results, name: &str| pixels(&results.folder.join(name));
    for name in ["mach.png", "density.png", "surface.png", "lines.png"] {
        assert_alike(&picture(&one, name), &picture(&three, name));
    }
    for (file, name) in [("surface.csv", "x"), ("surface.csv", "pressure"), ("lines.csv", "density")] {
        assert!(max_difference(&one.column(file, name), &three.column(file, name)) < 1e-9);
    }
    assert_eq!(three.column("surface.csv", "x").len(), 13);

    std::fs::remove_file(three.folder.join("mach.png")).unwrap();
    sandbox.run(1, &["plot", three.folder.to_str().unwrap()]).expect(0);
    assert_alike(&picture(&one, "mach.png"), &picture(&three, "mach.png"));
    sandbox.run(1, &["plot", three.folder.to_str().unwrap(), "--surface"]).expect_refusal(&["2D"]);
}

#[test]
fn a_solid_result_is_probed_sliced_and_shaded() {
    let sandbox = Sandbox::with_case(LAYERS);
    sandbox.run(2, &["case.toml"]).expect(0);
    let results = sandbox.results("out");
    let [below, above] = [1.0, 2.0].map(|thirds| results.near("density", &[0.5, thirds / 3.0, 1.0]));
    assert_close(results.column("probes.csv", "density")[0], 0.8 * below + 0.2 * above, 1e-12);
    assert_eq!(results.column("surface.csv", "y"), [0.0; 15]);

    let plot = |options: &[&str]| sandbox.run(1, &[&["plot", "out", "--field", "density"], options].concat());
    plot(&["--slice", "z=0.5"]).expect(0);
    assert_alike(&pixels(&sandbox.path("out/density-z0.5.png")), &pixels(&sandbox.path("out/density.png")));
    assert!(
        plot(&["--surface", "--inside", "--view", "-20,40"]).expect(0).stdout.contains("density-surface.png")
    );
    plot(&["--slice", "x=3"]).expect_refusal(&["x=3", "x from 0 to 2"]);
    plot(&["--window", "5,6,0,1"]).expect_refusal(&["--window shows nothing"]);
    plot(&["--surface", "--window", "0,1,0,1"]).expect_refusal(&["6 numbers"]);
}
