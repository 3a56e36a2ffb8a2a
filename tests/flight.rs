//! Flight conditions, the six loads, stability derivatives and trim, against theory and invariants.

mod common;

use common::{Grid, Results, Sandbox, assert_close, assert_within, set};
use std::f64::consts::PI;

/// A supersonic stream over a floor with a lopsided hill, which bears all six loads.
const HILL: &str = r#"
mesh.file = "grid.su2"
states.air = { density = 1.4, pressure = 1, mach = 2, alpha = -3, beta = 2 }
initial.state = "air"
reference = { state = "air", length = 0.8, area = 0.7, span = 1.3, moment_centre = [0.3, 0.2, 0.1] }
solver.tolerance = 1e-13
output.pictures = false
[boundary]
zmin.type = "wall"
zmax = { type = "farfield", state = "air" }
xmin = { type = "farfield", state = "air" }
xmax.type = "outflow"
ymin = { type = "farfield", state = "air" }
ymax = { type = "farfield", state = "air" }
"#;

const PLATE: &str = r#"
mesh.box = { lower = [0, 0], upper = [1, 1], cells = [40, 40] }
states.air = { density = 1.4, pressure = 1, mach = 2 }
initial.state = "air"
reference.state = "air"
output.pictures = false
[boundary]
xmin = { type = "farfield", state = "air" }
xmax.type = "outflow"
ymin.type = "wall"
ymax = { type = "farfield", state = "air" }
"#;

const BODY_AXES: [&str; 6] = ["axial", "side", "normal", "roll", "pitch", "yaw"];

fn hill(shape: &str) -> Grid {
    Grid::new(shape, &[7, 6, 5])
        .shaken(1)
        .mapped(|[x, y, z]| [x, y, z + 0.12 * x * x * (1.0 + y) * (1.0 - z)])
}

fn coefficient(results: &Results, name: &str) -> f64 {
    results.number(&format!("coefficients/{name}"))
}

#[test]
fn an_altitude_gives_the_standard_atmosphere_and_angles_give_the_wind() {
    let open = HILL.replace(r#"zmin.type = "wall""#, r#"zmin = { type = "farfield", state = "air" }"#);
    let keys = ["states.air.altitude=11000", "states.air.alpha=30", "states.air.beta=10"];
    let results = Sandbox::on_grid(&open, &Grid::new("hexahedron", &[2; 3])).solve(1, &set(&keys));
    assert_close(results.field("pressure")[0], 22632.06, 0.05);
    assert_close(results.field("density")[0], 0.363918, 1e-6);
    let ([alpha, beta], speed) = ([30.0, 10.0].map(f64::to_radians), 2.0 * 295.0696);
    let wind = [alpha.cos() * beta.cos(), -beta.sin(), alpha.sin() * beta.cos()];
    (0..3).for_each(|d| assert_close(results.velocity()[0][d], speed * wind[d], 1e-3));
}

#[test]
fn alpha_turns_a_plane_stream_as_angle_does() {
    let [by_angle, by_alpha] = ["states.air.angle=-7", "states.air.alpha=-7"]
        .map(|key| Sandbox::with_case(PLATE).solve(1, &set(&[key])));
    assert_eq!(by_angle.summary["coefficients"], by_alpha.summary["coefficients"]);
    assert!(by_alpha.summary["coefficients"].get("roll").is_none());
}

#[test]
fn turning_the_mesh_and_the_stream_together_changes_no_coefficient() {
    let turn = |[x, y, z]: [f64; 3]| {
        [2.0 * x - y + 2.0 * z, 2.0 * x + 2.0 * y - z, 2.0 * y - x + 2.0 * z].map(|v| v / 3.0)
    };
    let keys = [("axis", [1.0, 0.0, 0.0]), ("up", [0.0, 0.0, 1.0]), ("moment_centre", [0.3, 0.2, 0.1])]
        .map(|(key, vector)| format!("reference.{key}={:?}", turn(vector)));
    for shape in ["tetrahedron", "hexahedron"] {
        let plain = Sandbox::on_grid(HILL, &hill(shape)).solve(1, &[]);
        let turned = Sandbox::on_grid(HILL, &hill(shape).mapped(turn))
            .solve(2, &set(&keys.each_ref().map(|key| &**key)));
        for name in BODY_AXES.iter().chain(&["lift", "drag", "side_force", "moment", "wind_roll", "wind_yaw"])
        {
            assert_within(coefficient(&plain, name).abs(), 1e-3..);
            assert_close(coefficient(&turned, name), coefficient(&plain, name), 1e-8);
        }
        let centre = turned.number("boundaries/zmin/centre_of_pressure");
        assert_close(centre, 0.3 - 0.8 * coefficient(&plain, "pitch") / coefficient(&plain, "normal"), 1e-8);
    }
}

#[test]
fn every_stability_derivative_agrees_with_differences() {
    let (step, sandbox) = (1e-6, Sandbox::on_grid(HILL, &hill("hexahedron")));
    let base = sandbox.solve(3, &set(&["gradient.stability=true"]));
    let start = format!("initial.from={:?}", base.folder);
    let frame = |rotation: [f64; 3]| format!("frame={{rotation={rotation:?}, centre=[0.3, 0.2, 0.1]}}");
    // The speed is 2, and the roll and yaw axes point forward and down.
    let motion = |name: &str, size: f64| match name {
        "alpha" => format!("states.air.alpha={}", size.to_degrees() - 3.0),
        "beta" => format!("states.air.beta={}", size.to_degrees() + 2.0),
        "p" => frame([-4.0 * size / 1.3, 0.0, 0.0]),
        "q" => frame([0.0, 4.0 * size / 0.8, 0.0]),
        _ => frame([0.0, 0.0, -4.0 * size / 1.3]),
    };
    for by in ["alpha", "beta", "p", "q", "r"] {
        let [ahead, behind] = [step, -step].map(|size| sandbox.solve(1, &set(&[&start, &motion(by, size)])));
        for name in BODY_AXES.iter().chain(&["lift", "drag", "side_force", "moment"]) {
            let expected = (coefficient(&ahead, name) - coefficient(&behind, name)) / (2.0 * step);
            assert_close(
                base.number(&format!("stability/{name}_{by}")),
                expected,
                1e-7 + 1e-5 * expected.abs(),
            );
        }
    }
}

#[test]
fn a_pitching_plate_has_the_derivatives_of_linear_theory() {
    let results = Sandbox::with_case(PLATE).solve(2, &set(&["gradient.stability=true"]));
    // One side of a plate that pitches about its leading edge has cp = -2 (α + 2 q x) / √(M² - 1).
    let slope = 2.0 / 3.0_f64.sqrt();
    for (name, factor) in
        [("normal_alpha", 1.0), ("moment_alpha", -0.5), ("normal_q", 1.0), ("moment_q", -2.0 / 3.0)]
    {
        assert_close(results.number(&format!("stability/{name}")) / (slope * factor), 1.0, 0.015);
    }
    assert_close(results.number("stability/neutral_point"), 0.5, 0.01);
    assert!(results.summary["stability"].get("roll_p").is_none());
}

#[test]
fn a_half_model_reports_what_its_symmetry_allows() {
    let keys = ["states.air.beta=0", "boundary.ymin={type='symmetry'}", "gradient.stability=true"];
    let half = Sandbox::on_grid(HILL, &hill("tetrahedron")).solve(2, &set(&keys));
    assert_eq!(["side", "roll", "yaw"].map(|name| coefficient(&half, name)), [0.0; 3]);
    assert_within(half.number("boundaries/zmin/roll").abs(), 1e-3..);
    let names: Vec<_> = half.summary["stability"].as_object().unwrap().keys().collect();
    let is_allowed = |name: &str| name.ends_with("_alpha") || name.ends_with("_q") || name == "neutral_point";
    assert!(
        names.iter().all(|name| is_allowed(name) && !name.starts_with("roll")) && names.len() == 13,
        "{names:?}"
    );
}

#[test]
fn only_the_listed_walls_count_and_friction_stands_apart() {
    let sandbox = Sandbox::with_projectile();
    let keys = ["states.air.mach=2", "reference.walls=['body']", "reference.reynolds=2.5e6"];
    let results = sandbox.solve(2, &set(&keys));
    assert_eq!(coefficient(&results, "drag"), results.number("boundaries/body/drag"));
    assert_close(results.number("boundaries/base/friction_drag"), 0.0, 1e-12);
    // The cone and the cylinder have 3π along the stream, and are about 3.3 long by their variance. At Mach 2 and a
    // Reynolds number of 8e6, van Driest's friction coefficient is 0.0023.
    assert_close(coefficient(&results, "friction_drag") / (0.0023 * 3.0 * PI / (0.25 * PI)), 1.0, 0.03);
}

#[test]
fn the_basic_finner_agrees_with_free_flight() {
    let results = Sandbox::new().solve_shipped("rocket", 2, &[]);
    // Dupuis and Hathaway, DREV-TM-9703, Table IX.
    for (name, measured, tolerance) in [
        ("normal_alpha", 10.52, 0.05),
        ("moment_alpha", -18.9, 0.2),
        ("moment_q", -306.5, 0.1),
        ("roll_p", -18.31, 0.1),
    ] {
        assert_close(results.number(&format!("stability/{name}")) / measured, 1.0, tolerance);
    }
    assert_close((coefficient(&results, "axial") + coefficient(&results, "friction_drag")) / 0.484, 1.0, 0.1);
    // Four fins make pitch and yaw alike.
    assert_close(results.number("stability/yaw_r") / results.number("stability/moment_q"), 1.0, 0.02);
}

#[test]
fn a_trim_meets_its_targets_and_resumes_where_it_was() {
    let sandbox = Sandbox::on_grid(HILL, &hill("tetrahedron"));
    let gradient = "gradient={of='drag', by='states.air.mach'}";
    let wanted = sandbox.solve(1, &set(&["states.air.alpha=-6", "states.air.mach=2.4", gradient]));
    let [lift, moment] = ["lift", "moment"].map(|name| coefficient(&wanted, name));
    let trim = &*format!("trim={{lift={lift}, moment={moment}, by=['states.air.alpha', 'states.air.mach']}}");
    let trimmed = sandbox.solve(2, &set(&[trim, gradient]));
    assert_close(coefficient(&trimmed, "lift"), lift, 1e-6);
    assert_close(coefficient(&trimmed, "moment"), moment, 1e-6);
    assert_close(trimmed.number("trim/states.air.alpha"), -6.0, 1e-3);
    assert_close(trimmed.number("trim/states.air.mach"), 2.4, 1e-3);
    // The gradients and the tables refer to the trimmed stream.
    let [slope, wanted_slope] =
        [&trimmed, &wanted].map(|results| results.number("gradients/drag/states.air.mach"));
    assert_close(slope / wanted_slope, 1.0, 1e-3);
    let [cp, wanted_cp] = [&trimmed, &wanted].map(|results| results.column("surface.csv", "cp"));
    assert_within(common::max_difference(&cp, &wanted_cp), ..1e-4);

    let start = ["case.toml", "--output", "out", "--set", trim];
    let most = format!("solver.max_iterations={}", trimmed.iterations() - 2);
    sandbox.run(2, &[&start[..], &["--set", &most]].concat()).expect(3);
    sandbox.run(3, &[&start[..], &["--resume"]].concat()).expect(0);
    assert_close(coefficient(&sandbox.results("out"), "lift"), lift, 1e-6);
    assert!(sandbox.results("out").iterations() < trimmed.iterations() + 6);
}

#[test]
fn an_aerofoil_is_trimmed_on_its_adapted_mesh() {
    let keys = ["adapt.nodes=2500", "trim={lift=0.45, by='states.freestream.angle'}"];
    let results = Sandbox::new().solve_shipped("aerofoil", 2, &set(&keys));
    assert_close(coefficient(&results, "lift"), 0.45, 1e-6);
    assert_within(results.number("trim/states.freestream.angle"), 1.4..1.9);
}

#[test]
fn a_target_out_of_reach_is_no_success() {
    let sandbox = Sandbox::on_grid(HILL, &hill("tetrahedron"));
    for (trim, reason) in [
        ("trim={lift=0.3, by='reference.span'}", "does not depend"),
        ("trim={lift=0.3, by='reference.area'}", "target of [trim] is not met"),
    ] {
        let exit = sandbox.run(2, &["case.toml", "--set", trim]).expect(3);
        assert!(exit.stderr.contains(reason), "{}", exit.stderr);
    }
}

#[test]
fn bad_flight_conditions_are_refused() {
    let sandbox = Sandbox::on_grid(HILL, &Grid::new("hexahedron", &[2; 3]));
    for (keys, phrase) in [
        (&["states.air.altitude=1e5"][..], "from -5000 to 84852"),
        (&["states.air={altitude=0, pressure=1, mach=2}"], "`altitude` or `pressure`"),
        (&["states.air={altitude=0, mach=2, angle=1, alpha=2}"], "`angle` or `alpha`"),
        (&["states.air={altitude=0, velocity=[1, 0, 0], beta=2}"], "goes with `mach`"),
        (&["reference.up=[1, 0, 0]"], "give the body's `axis`"),
        (&["reference.axis=[0, 1, 0]", "reference.up=[0, 2, 0]"], "across `axis`"),
        (&["reference.walls=['zmn']"], "did you mean `zmin`"),
        (&["trim={by='states.air.alpha'}"], "a target is missing"),
        (&["trim={lift=1, drag=1, by='states.air.alpha'}"], "one key for each target"),
        (&["trim={lfit=1, by='states.air.alpha'}"], "did you mean `lift`"),
        (&["gradient.stability=true", "frame.rotation=[1, 0, 0]"], "straight flight"),
        (
            &["gradient.stability=true", "states.b={altitude=0, mach=1}", "reference.state=b"],
            "the state of [reference]",
        ),
        (&["gradient.of=torque"], "[frame]"),
        (&["gradient.of=thrust"], "exhaust"),
    ] {
        sandbox.run(1, &[&["case.toml"], &set(keys)[..]].concat()).expect_refusal(&[phrase]);
    }
    for (key, phrase) in [("gradient.of=roll", "a 3D mesh"), ("states.air.beta=1", "the mesh is 2D")] {
        Sandbox::with_projectile().run(2, &["case.toml", "--set", key]).expect_refusal(&[phrase]);
    }
}
