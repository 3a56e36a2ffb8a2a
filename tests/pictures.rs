//! Pictures, tables and the `plot` command.

mod common;

use common::{Results, Sandbox, assert_close, assert_within, cases, max_difference};
use std::io::Cursor;
use std::ops::Range;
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

/// A plate with its root on the plane z = 0, or a whole rocket off the middle of its domain.
const BODIES: &str = r#"
SetFactory("OpenCASCADE");
DefineConstant[ rocket = 0 ];
If (rocket)
  Cone(1) = {0, 2, 1, 4, 0, 0, 0.05, 0.5};
  Box(2) = {-14, -14, -14, 31, 28, 28};
Else
  Box(1) = {0, -0.05, 0, 1, 0.1, 3};
  Box(2) = {-14, -14, 0, 31, 28, 14};
EndIf
BooleanDifference(3) = {Volume{2}; Delete;}{Volume{1}; Delete;};
body() = Surface In BoundingBox{-5, -5, -5, 5, 5, 5};
far() = Surface{:};
far() -= body();
Physical Surface("body, whole") = body();
Physical Surface("far") = far();
Physical Volume("gas") = 3;
Mesh.MeshSizeMax = 7;
MeshSize{ PointsOf{ Surface{body()}; } } = 0.3;
"#;

/// A few explicit steps, in a stream that climbs along z.
const ROUND_A_BODY: &str = r#"
mesh.file = "bodies.geo"
states.stream = { density = 1.4, pressure = 1, velocity = [2, 0, 0.1] }
initial.state = "stream"
boundary."body, whole".type = "wall"
boundary.far = { type = "farfield", state = "stream" }
time.end = 0.02
output.directory = "out"
"#;

/// A uniform stream that climbs one unit in two.
const SLANTED: &str = r#"
mesh.box = { lower = [0, 0], upper = [2, 1], cells = [4, 3] }
states.stream = { density = 1.4, pressure = 1, velocity = [4, 2] }
initial.state = "stream"
reference.state = "stream"
output.directory = "out"

[boundary]
xmin = { type = "inflow", state = "stream" }
ymin = { type = "inflow", state = "stream" }
xmax = { type = "outflow" }
ymax = { type = "outflow" }
"#;

const WHITE: [u8; 3] = [255; 3];

fn rows(path: &Path) -> Vec<Vec<[u8; 3]>> {
    let mut reader = png::Decoder::new(Cursor::new(std::fs::read(path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let row_length = reader.next_frame(&mut bytes).unwrap().line_size;
    bytes.chunks(row_length).map(|row| row.as_chunks().0.to_vec()).collect()
}

fn pixels(path: &Path) -> Vec<f64> {
    rows(path).concat().concat().into_iter().map(f64::from).collect()
}

/// Text, lines and the background are grey or nearly so.
fn is_coloured(pixel: &[u8; 3]) -> bool {
    pixel.iter().max().unwrap() - pixel.iter().min().unwrap() > 20
}

/// The columns of a row that show the flow. The colour bar and its labels take up less than the last 160.
fn flow_columns(row: &[[u8; 3]]) -> Option<Range<usize>> {
    let row = &row[..row.len() - 160];
    Some(row.iter().position(is_coloured)?..row.iter().rposition(is_coloured)?)
}

/// The greatest share of a slice's width that lies in a body.
fn body_share(path: &Path) -> f64 {
    let share = |row: &Vec<[u8; 3]>| {
        let flow = &row[flow_columns(row)?];
        Some(flow.iter().filter(|&&pixel| pixel == WHITE).count() as f64 / flow.len() as f64)
    };
    rows(path).iter().filter_map(share).fold(0.0, f64::max)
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

    assert!(
        plot(&["--walls", "--view", "20,40", "--up", "y"]).expect(0).stdout.contains("density-walls.png")
    );
    std::fs::remove_file(sandbox.path("out/surface.csv")).unwrap();
    plot(&["--walls"]).expect_refusal(&["surface.csv", "--surface"]);
    plot(&["--surface"]).expect(0);
}

/// The default pictures must cut the body by the plane `slice` and frame it, on any number of ranks.
fn check_body(parameter: &str, slice: &str) {
    let sandbox = Sandbox::with_case(ROUND_A_BODY);
    sandbox.write("bodies.geo", BODIES);
    for (ranks, folder) in [(1, "out"), (3, "three")] {
        sandbox.run(ranks, &["case.toml", "--set", parameter, "--output", folder]).expect(0);
    }
    let picture = |name: &str| pixels(&sandbox.path(name));
    for name in ["density.png", "pressure-walls.png"] {
        assert_alike(&picture(&format!("out/{name}")), &picture(&format!("three/{name}")));
    }
    assert_within(body_share(&sandbox.path("out/density.png")), 0.33..0.7);
    let walls = rows(&sandbox.path("out/pressure-walls.png"));
    let drawn = walls.iter().filter_map(|row| flow_columns(row)).map(|columns| columns.len()).sum::<usize>();
    assert_within(drawn as f64 / walls.concat().len() as f64, 0.15..0.8);

    std::fs::remove_file(sandbox.path("three/pressure-walls.png")).unwrap();
    let plot = |options: &[&str]| sandbox.run(1, &[&["plot", "three"], options].concat()).expect(0);
    plot(&["--walls"]);
    plot(&["--surface", "--field", "pressure"]);
    for name in ["three/pressure-walls.png", "three/pressure-surface.png"] {
        assert_alike(&picture("out/pressure-walls.png"), &picture(name));
    }
    plot(&["--slice", slice]);
    assert_alike(
        &picture("out/density.png"),
        &picture(&format!("three/density-{}.png", slice.replace('=', ""))),
    );
    plot(&["--whole"]);
    assert_within(body_share(&sandbox.path("three/density.png")), 0.0..0.2);
}

#[test]
fn a_wing_is_framed_and_cut_at_mid_span() {
    check_body("mesh.parameters.rocket=0", "z=1.5");
}

#[test]
fn a_rocket_is_framed_and_cut_in_the_plane_of_its_incidence() {
    check_body("mesh.parameters.rocket=1", "y=2");
}

#[test]
fn streamlines_of_a_uniform_stream_have_its_slope() {
    let sandbox = Sandbox::with_case(SLANTED);
    sandbox.run(1, &["case.toml"]).expect(0);
    sandbox.run(1, &["plot", "out", "--field", "mach", "--streamlines", "12"]).expect(0);
    let rows = rows(&sandbox.path("out/mach-streamlines.png"));
    let is_line = |row: usize, column: usize| rows[row][column].iter().all(|&channel| channel > 200);
    // A patch well inside the picture, and the same one further along the stream. Arrows do not repeat.
    let on_lines = (400..600).flat_map(|row| (300..600).map(move |column| (row, column)));
    let on_lines = Vec::from_iter(on_lines.filter(|&(row, column)| is_line(row, column)));
    let followed = on_lines.iter().filter(|&&(row, column)| is_line(row - 200, column + 400)).count();
    assert_within(on_lines.len() as f64, 500.0..3000.0);
    assert_within(followed as f64 / on_lines.len() as f64, 0.9..=1.0);
}

#[test]
fn any_stored_array_is_drawn() {
    let sandbox = Sandbox::with_case(SLANTED);
    sandbox.run(1, &["case.toml"]).expect(0);
    let points = sandbox.results("out").points();
    let file = common::edit_hdf5(&sandbox.path("out/solution.vtkhdf"));
    let store = |name: &str, width: usize, values: Vec<f64>| {
        let dataset = file.new_dataset::<f64>().shape([points.len(), width]);
        dataset.create(&*format!("VTKHDF/PointData/{name}")).unwrap().write_raw(&values).unwrap();
    };
    store("drag_adjoint_momentum", 3, points.iter().flat_map(|[x, ..]| [3.0 * x, 0.0, -4.0 * x]).collect());
    store("my-own", 1, points.iter().map(|[x, ..]| 5.0 * x).collect());
    store("sinking", 1, points.iter().map(|[x, ..]| -4.0 * x).collect());
    drop(file);

    let plot = |fields: &str| sandbox.run(1, &["plot", "out", "--field", fields]);
    // The second time, no picture is taken for the user's and moved aside.
    for _ in 0..2 {
        let fields = "cp,total_pressure,drag_adjoint_momentum,drag_adjoint_momentum_z,my-own,sinking";
        assert!(plot(fields).expect(0).stderr.is_empty());
    }
    let below_title = |name: &str| -> Vec<f64> {
        let rows = rows(&sandbox.path(&format!("out/{name}.png")));
        rows[60..].concat().concat().into_iter().map(f64::from).collect()
    };
    assert_alike(&below_title("drag_adjoint_momentum"), &below_title("array_my_own"));
    assert_alike(&below_title("drag_adjoint_momentum_z"), &below_title("array_sinking"));
    plot("mach,entropy").expect_refusal(&[
        "`entropy`",
        "schlieren",
        "cp",
        "drag_adjoint_momentum_y",
        "my-own",
    ]);
}
