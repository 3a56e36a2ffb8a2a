//! The walls' surface file, their sections, their loads along the span and the body, and their pressure in time.

mod common;

use common::{Grid, Results, Sandbox, assert_close, assert_within, max_difference, set};
use std::fs;

const SHARES: [&str; 6] = ["lift", "drag", "moment", "axial", "normal", "pitch"];

/// Gas slides along the floor y = 0, from x = 0 to 1 and z = 0 to 2, with a pressure coefficient of 1.
const FLOOR: &str = r#"
mesh.box = { lower = [0, 0, 0], upper = [1, 1, 2], cells = [4, 2, 4] }
states.gas = { density = 1, pressure = 2, mach = 0.5 }
states.reference = { density = 2, pressure = 1, velocity = [1, 0, 0] }
initial.state = "gas"
reference = { state = "reference", length = 1, area = 2, up = [0, 1, 0] }
[boundary]
xmin = { type = "farfield", state = "gas" }
xmax = { type = "farfield", state = "gas" }
ymin.type = "wall"
ymax = { type = "farfield", state = "gas" }
zmin.type = "symmetry"
zmax.type = "symmetry"
[output]
directory = "out"
pictures = false
sections = [
  { name = "mid", point = [0, 0, 0.7], normal = [0, 0, 1] },
  { name = "miss", point = [0, 0, 3], normal = [0, 0, 1] },
]
"#;

/// An uneven flow just after its start, over a floor and under a ceiling that does not count.
const UNEVEN: &str = r#"
mesh.file = "grid.su2"
states.gas = { density = 1, pressure = "2 + sin(3*x + 2*z)", velocity = [0.5, -0.2, 0.1] }
states.reference = { density = 2, pressure = 1, velocity = [1, 0.2, 0.1] }
initial.state = "gas"
time.end = 0.02
output.pictures = false
[reference]
state = "reference"
length = 0.7
area = 2
up = [0, 1, 0]
moment_centre = [0.3, 0.1, 0.2]
walls = ["ymin"]
[boundary]
xmin.type = "symmetry"
xmax.type = "symmetry"
ymin.type = "wall"
ymax.type = "wall"
zmin.type = "symmetry"
zmax.type = "symmetry"
"#;

/// A double wedge at Mach 2 and 3 degrees.
const WEDGE: &str = r#"
mesh.file = "wedge.geo"
states.air = { density = 1.4, pressure = 1, mach = 2, angle = 3 }
initial.state = "air"
reference.state = "air"
boundary = { wing.type = "wall", far = { type = "farfield", state = "air" } }
"#;

const WEDGE_OUTLINE: &str = r#"
Point(1) = {0, 0, 0, 0.03}; Point(2) = {0.5, 0.03, 0, 0.03}; Point(3) = {1, 0, 0, 0.03}; Point(4) = {0.5, -0.03, 0, 0.03};
Point(5) = {-0.3, -1, 0, 0.3}; Point(6) = {1.3, -1, 0, 0.3}; Point(7) = {1.3, 1, 0, 0.3}; Point(8) = {-0.3, 1, 0, 0.3};
For k In {1:4}
  Line(k) = {k, k % 4 + 1}; Line(k + 4) = {k + 4, k % 4 + 5};
EndFor
Curve Loop(1) = {5:8}; Curve Loop(2) = {1:4}; Plane Surface(1) = {1, 2};
"#;
const PLANE_GROUPS: &str = r#"Physical Surface("air") = {1}; Physical Curve("wing") = {1:4}; Physical Curve("far") = {5:8};
"#;
const SOLID_GROUPS: &str = r#"
made[] = Extrude {0, 0, 0.4} { Surface{1}; Layers{2}; Recombine; };
Physical Volume("air") = {made[1]}; Physical Surface("ends") = {1, made[0]};
Physical Surface("far") = {made[{2:5}]}; Physical Surface("wing") = {made[{6:9}]};
"#;

/// A Mach 2 shock leaves x = 0.305 at a speed of 2, and the end wall reflects it with a pressure of 15.
const REFLECTION: &str = r#"
mesh.box = { lower = [0, 0], upper = [1, 0.04], cells = [100, 4] }
states.air = { density = 1.4, pressure = 1, mach = 0 }
states.shocked = { density = "1.4*8/3", pressure = 4.5, velocity = [1.25, 0] }
initial = { state = "air", regions = [{ where = "x < 0.305", state = "shocked" }] }
time.end = 0.5
output = { directory = "out", pictures = false }
[boundary]
xmin = { type = "farfield", state = "shocked" }
xmax.type = "wall"
ymin.type = "symmetry"
ymax.type = "symmetry"
"#;
const IMPLICIT: [&str; 3] = ["time.method=bdf2", "time.step=0.001", "mesh.box.cells=[300, 1]"];
const SIDE_WALL: &str = "boundary.ymin.type=wall";
const HISTORY: [&str; 3] = ["peak_pressure", "impulse", "arrival_time"];

/// The override for sections at these values of z, which are named by their index.
fn sections_at(stations: impl IntoIterator<Item = f64>) -> String {
    let section = |(k, z)| format!("{{name='{k}', point=[0, 0, {z:?}], normal=[0, 0, 1]}}");
    format!("output.sections=[{}]", Vec::from_iter(stations.into_iter().enumerate().map(section)).join(","))
}

/// The rows whose `key` is `name`, with NaN for an empty cell.
fn column_of(results: &Results, file: &str, [key, name]: [&str; 2], column: &str) -> Vec<f64> {
    let cells = results.text_column(file, key).into_iter().zip(results.text_column(file, column));
    cells.filter(|(found, _)| found == name).map(|(_, cell)| cell.parse().unwrap_or(f64::NAN)).collect()
}

#[track_caller]
fn assert_strips_add_up(results: &Results, files: &[&str]) {
    for (file, name) in files.iter().flat_map(|file| SHARES.map(|name| (file, name))) {
        let total = results.number(&format!("coefficients/{name}"));
        assert_close(results.column(file, name).iter().sum(), total, 1e-12);
    }
}

/// Twice the area that a closed curve has on its left.
fn enclosed(x: &[f64], y: &[f64]) -> f64 {
    (0..x.len()).map(|k| x[k] * y[(k + 1) % x.len()] - x[(k + 1) % x.len()] * y[k]).sum()
}

#[test]
fn a_uniform_pressure_gives_each_section_and_strip_its_exact_load() {
    let sandbox = Sandbox::with_case(FLOOR);
    for shape in Grid::SOLID_SHAPES {
        // Both ends, a row of points, and between two rows.
        let keys = [&format!("mesh.box.shape={shape}"), &*sections_at([0.0, 2.0, 0.5, 0.7])];
        let results = sandbox.solve(2, &set(&keys));
        for section in ["0", "1", "2", "3"] {
            let exact =
                [("chord", 1.0), ("lift", -0.5), ("moment", 0.25), ("cl", -1.0), ("cd", 0.0), ("cm", 0.25)];
            for (name, value) in exact.into_iter().chain([("force/1", -2.0)]) {
                assert_close(results.number(&format!("sections/{section}/{name}")), value, 1e-12);
            }
            let x = column_of(&results, "sections.csv", ["section", section], "x_over_c");
            assert!(x.is_sorted_by(|a, b| a < b) && [x[0], x[x.len() - 1]] == [0.0, 1.0], "{shape}: {x:?}");
        }
        results.column("sections.csv", "cp").iter().for_each(|&cp| assert_close(cp, 1.0, 1e-12));
        for (file, name, value) in [
            ("span-loads.csv", "lift", -0.01),
            ("span-loads.csv", "cl", -1.0),
            ("body-loads.csv", "normal_per_length", -1.0),
        ] {
            assert_within(max_difference(&results.column(file, name), &[value; 100]), ..1e-12);
        }
        let [arms, moments] =
            ["station", "moment_per_length"].map(|name| results.column("body-loads.csv", name));
        assert_within(max_difference(&arms, &moments), ..1e-12);
    }
    let oblique = sandbox.solve(1, &set(&["output.sections=[{point=[0.5, 0, 1], normal=[-1, 0, -1]}]"]));
    assert_close(oblique.number("sections/section-1/chord"), 2.0_f64.sqrt(), 1e-12);
    assert_close(oblique.number("sections/section-1/cn"), -1.0, 1e-12);
}

#[test]
fn sections_and_strips_of_a_warped_wall_give_its_totals_on_any_number_of_ranks() {
    const COUNT: u32 = 400;
    let sections = sections_at((0..COUNT).map(|k| (f64::from(k) + 0.5) / f64::from(COUNT)));
    for shape in ["hexahedron", "tetrahedron"] {
        let warp = |[x, y, z]: [f64; 3]| [x + 0.3 * z, y + 0.1 * (4.0 * x * z).sin(), z];
        let sandbox = Sandbox::on_grid(UNEVEN, &Grid::new(shape, &[5, 2, 4]).shaken(3).mapped(warp));
        let [one, three] = [1, 3].map(|ranks| sandbox.solve(ranks, &["--set", &sections]));
        assert_strips_add_up(&three, &["span-loads.csv", "body-loads.csv"]);
        for name in SHARES {
            let sum: f64 = (0..COUNT).map(|k| three.number(&format!("sections/{k}/{name}"))).sum();
            assert_close(sum / f64::from(COUNT), three.number(&format!("coefficients/{name}")), 1e-5);
        }
        assert_eq!(one.text_column("sections.csv", "x"), three.text_column("sections.csv", "x"));
        for (file, name) in [("sections.csv", "cp"), ("span-loads.csv", "lift"), ("surface.csv", "impulse")] {
            assert_within(max_difference(&one.column(file, name), &three.column(file, name)), ..1e-12);
        }
        let [one, three] =
            [one, three].map(|run| fs::read_to_string(run.folder.join("surface.vtu")).unwrap());
        assert_eq!(one.split_once("<PointData>").unwrap().0, three.split_once("<PointData>").unwrap().0);
    }
}

#[test]
fn strips_add_up_across_periodic_sides_and_round_an_axis() {
    let sector =
        Grid::new("hexahedron", &[3, 3, 4]).mapped(|[x, y, z]| [x, (1.0 + y) * z.cos(), (1.0 + y) * z.sin()]);
    let boundaries = "boundary={xmin.type='symmetry', xmax.type='symmetry', ymin.type='wall', ymax.type='wall', \
                      zmin={type='periodic', partner='zmax'}}";
    for grid in [sector, Grid::new("prism", &[3, 3, 4])] {
        let results = Sandbox::on_grid(UNEVEN, &grid).solve(3, &["--set", boundaries]);
        assert_strips_add_up(&results, &["span-loads.csv", "body-loads.csv"]);
        assert!(results.column("surface.csv", "peak_pressure").iter().all(|&peak| peak > 0.9));
    }

    let station = "output.sections=[{name='cone', point=[1.03, 0], normal=[1, 0]}]";
    let results = Sandbox::with_projectile().solve(2, &set(&["time.end=0.2", station]));
    assert_strips_add_up(&results, &["body-loads.csv"]);
    assert!(!results.folder.join("span-loads.csv").exists());
    // The cone's slope is a quarter, and the reference area is π/4.
    let [radius, cp] = ["y", "cp"].map(|name| results.column("sections.csv", name)[0]);
    assert_close(radius, 1.03 / 4.0, 1e-12);
    assert_close(results.number("sections/cone/axial") / (2.0 * radius * cp), 1.0, 0.01);
}

#[test]
fn a_double_wedge_is_walked_once_round_and_has_the_lift_of_theory() {
    let sandbox = Sandbox::with_case(WEDGE);
    sandbox.write("wedge.geo", [WEDGE_OUTLINE, PLANE_GROUPS].concat());
    let plane = sandbox.solve(2, &[]);
    assert_strips_add_up(&plane, &["body-loads.csv"]);
    let [x, y] = ["x", "y"].map(|name| plane.column("surface.csv", name));
    assert_close(enclosed(&x, &y), -0.06, 1e-12);
    assert!(x[0] == 1.0 && y[1] < 0.0);

    sandbox.write("wedge.geo", [WEDGE_OUTLINE, SOLID_GROUPS].concat());
    let reference = "reference={state='air', length=1, area=0.4, up=[0, 1, 0]}";
    let solid =
        sandbox.solve(2, &set(&["boundary.ends.type=symmetry", reference, &sections_at([0.13, 0.2])]));
    assert_strips_add_up(&solid, &["span-loads.csv", "body-loads.csv"]);
    for section in ["0", "1"] {
        let [x, y] = ["x", "y"].map(|name| column_of(&solid, "sections.csv", ["section", section], name));
        assert_close(enclosed(&x, &y), -0.06, 1e-12);
        assert!(x[0] == 1.0 && y[1] < 0.0 && x[x.len() - 1] == 1.0);
        let cl = solid.number(&format!("sections/{section}/cl"));
        assert_close(cl, solid.number("coefficients/lift"), 1e-6);
        // By Ackeret's theory.
        assert_close(cl / (4.0 * 3.0_f64.to_radians() / 3.0_f64.sqrt()), 1.0, 0.03);
    }
    for picture in ["surface", "sections", "span-loads", "body-loads"] {
        assert!(fs::read(solid.folder.join(format!("{picture}.png"))).unwrap().starts_with(b"\x89PNG"));
    }
}

#[test]
fn a_reflected_shock_leaves_its_peak_impulse_and_arrival_time() {
    let sandbox = Sandbox::with_case(REFLECTION);
    for keys in [&[][..], &IMPLICIT] {
        let results = sandbox.solve(1, &set(keys));
        let on_end = |name| results.column("surface.csv", name);
        let exact = [(15.0, 0.15), (14.0 * (0.5 - 0.3475), 0.02), (0.3475, 0.003)];
        for (name, (value, tolerance)) in HISTORY.into_iter().zip(exact) {
            on_end(name).iter().for_each(|&found| assert_close(found, value, tolerance));
        }
        let [times, forces] = ["time", "xmax_force_x"].map(|name| results.column("forces.csv", name));
        let step =
            |k: usize| (times[k] - times[k - 1]) * (f64::midpoint(forces[k - 1], forces[k]) / 0.04 - 1.0);
        let impulses = on_end("impulse");
        let mean = impulses.windows(2).map(|ends| f64::midpoint(ends[0], ends[1])).sum::<f64>()
            / (impulses.len() - 1) as f64;
        assert_close(mean, (1..times.len()).map(step).sum(), 1e-12);

        let results = sandbox.solve(1, &set(&[keys, &[SIDE_WALL]].concat()));
        let on_side = |name| column_of(&results, "surface.csv", ["boundary", "ymin"], name);
        // Near the end the reflected shock is the stronger, but the incident one comes first.
        for (x, arrival) in
            on_side("x").into_iter().zip(on_side("arrival_time")).filter(|&(x, _)| (0.4..0.95).contains(&x))
        {
            assert_close(arrival, (x - 0.305) / 2.0, 0.003);
        }
    }
    let early = sandbox.solve(1, &set(&["time.end=0.1"]));
    let on_end = |name| column_of(&early, "surface.csv", ["boundary", "xmax"], name)[0];
    assert!(on_end("arrival_time").is_nan());
    assert_within(on_end("impulse").abs() + (on_end("peak_pressure") - 1.0).abs(), ..1e-12);
}

#[test]
fn a_resume_on_other_ranks_keeps_the_walls_record() {
    let explicit = [SIDE_WALL, "output.interval=0.345"];
    // The ranks change the solver's path, so only converged steps are the same on all.
    let implicit = [
        SIDE_WALL,
        "time={end=0.5, step=0.005, method='bdf2'}",
        "mesh.box.cells=[100, 1]",
        "solver={tolerance=1e-11, adapt_tolerance=false}",
    ];
    for (keys, tolerance) in [(&explicit[..], 1e-11), (&implicit, 1e-8)] {
        let sandbox = Sandbox::with_case(REFLECTION);
        let run = |ranks, more: &[&str]| {
            sandbox.run(ranks, &[&["case.toml"], &set(keys)[..], more].concat()).expect(0)
        };
        // The shock is then halfway up the end wall's pressure.
        run(3, &["--set", "time.end=0.345"]);
        assert_eq!(run(2, &["--resume"]).stderr, "");
        let (resumed, unbroken) = (sandbox.results("out"), sandbox.solve(1, &set(keys)));
        for (wall, name) in ["xmax", "ymin"].into_iter().flat_map(|wall| HISTORY.map(|name| (wall, name))) {
            let values = |results| {
                let values = column_of(results, "surface.csv", ["boundary", wall], name);
                Vec::from_iter(values.into_iter().map(|value| value.max(-1.0)))
            };
            assert_within(max_difference(&values(&resumed), &values(&unbroken)), ..tolerance);
        }
    }
}

#[test]
fn a_checkpoint_without_a_record_starts_one_and_every_later_run_says_so() {
    let sandbox = Sandbox::with_case(REFLECTION);
    sandbox.run(1, &["case.toml", "--set", "time.end=0.2"]).expect(0);
    common::edit_hdf5(&sandbox.path("out/checkpoint.h5")).unlink("walls").unwrap();
    for end in ["time.end=0.2", "time.end=0.5"] {
        let stderr = sandbox.run(2, &["case.toml", "--resume", "--set", end]).expect(0).stderr;
        assert!(stderr.contains("count only from t = 0.2,"), "{stderr}");
    }
    let peaks = column_of(&sandbox.results("out"), "surface.csv", ["boundary", "xmax"], "peak_pressure");
    assert_close(peaks[0], 15.0, 0.15);
}

#[test]
fn a_bad_section_is_refused_and_one_that_misses_is_named() {
    let sandbox = Sandbox::with_case(FLOOR);
    let stderr = sandbox.run(2, &["case.toml"]).expect(0).stderr;
    assert!(
        stderr.contains("case.toml:19: section `miss` cuts no wall") && stderr.contains("between 0 and 2"),
        "{stderr}"
    );
    assert_eq!(
        Vec::from_iter(sandbox.results("out").summary["sections"].as_object().unwrap().keys()),
        ["mid"]
    );
    let stderr = sandbox.run(1, &["case.toml", "--set", "boundary.ymin.type=symmetry"]).expect(0).stderr;
    assert!(stderr.contains("case.toml:18: section `mid` cuts no wall"), "{stderr}");

    for (from, to, phrase) in [
        ("normal = [0, 0, 1]", "normal = [0, 0, 0]", "other than zero"),
        ("normal = [0, 0, 1]", "normal = [0, 1]", "give it 3"),
        ("normal = [0, 0, 1]", "nromal = [0, 0, 1]", "`normal`"),
        ("point = [0, 0, 0.7], ", "", "point = [0, 0.5, 0]"),
    ] {
        sandbox.write("bad.toml", FLOOR.replacen(from, to, 1));
        sandbox.run(1, &["check", "bad.toml"]).expect_refusal(&["bad.toml:18", phrase]);
    }
}

#[test]
fn the_folder_knows_the_walls_files_from_the_users() {
    let tables = ["surface.vtu", "sections.csv", "span-loads.csv", "body-loads.csv"];
    let names = [&tables[..], &["sections.png", "span-loads.png", "body-loads.png"]].concat();
    let sandbox = Sandbox::with_case(&(FLOOR.replace("pictures = false", "") + "[time]\nend = 0.1"));
    sandbox.write_tree("out", &names.iter().map(|name| (name.to_string(), b"mine".to_vec())).collect());
    for _ in 0..2 {
        sandbox.run(1, &["case.toml"]).expect(0);
    }
    let files = sandbox.tree("out");
    assert_eq!(files.values().filter(|bytes| *bytes == b"mine").count(), names.len());
    assert_eq!(files.keys().filter(|name| name.contains("aside")).count(), names.len());
    assert!(names.iter().all(|name| files.contains_key(&format!("earlier-runs/1/{name}"))));

    let later = set(&["time.end=0.2", "output.sections=[]"]);
    sandbox.run(1, &[&["case.toml", "--resume"], &later[..]].concat()).expect(0);
    assert!(!sandbox.path("out/sections.csv").exists() && !sandbox.path("out/sections.png").exists());
}

#[test]
fn a_sweep_writes_its_points_again_for_other_sections() {
    let sandbox = Sandbox::with_case(FLOOR);
    for z in [0.3, 1.1] {
        let sections = sections_at([z]);
        sandbox
            .run(1, &["sweep", "case.toml", "--vary", "states.gas.mach=0.5,0.6", "--set", &sections])
            .expect(0);
        assert_eq!(sandbox.results("out/states.gas.mach=0.6").number("sections/0/station"), z);
    }
}
