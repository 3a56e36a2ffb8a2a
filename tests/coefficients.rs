//! The axes and the moment arms of the force coefficients.

mod common;

use common::{Grid, Results, Sandbox, assert_close, set};

/// Gas slides along the floor y = 0, from x = 0 to 1, with a pressure coefficient of 1.
const FLOOR: &str = r#"
mesh.box = { lower = [0, 0, 0], upper = [1, 1, 2], cells = [4, 2, 3] }
states.gas = { density = 1, pressure = 2, mach = 0.5 }
states.reference = { density = 2, pressure = 1, velocity = [1, 0, 0] }
initial.state = "gas"
reference = { state = "reference", length = 1, area = 2 }
output.pictures = false
[boundary]
xmin = { type = "farfield", state = "gas" }
xmax = { type = "farfield", state = "gas" }
ymin.type = "wall"
ymax = { type = "farfield", state = "gas" }
zmin.type = "symmetry"
zmax.type = "symmetry"
"#;

/// The same floor in 2D.
fn plane_floor() -> String {
    let solid = FLOOR[..FLOOR.find("zmin").unwrap()].replace("area = 2", "area = 1");
    solid.replace("0, 0]", "0]").replace("1, 2]", "1]").replace("2, 3]", "2]")
}

#[track_caller]
fn assert_coefficients(results: &Results, expected: &[(&str, f64)]) {
    for table in ["coefficients", "boundaries/ymin"] {
        for (name, value) in expected {
            assert_close(results.number(&format!("{table}/{name}")), *value, 1e-12);
        }
    }
}

fn warnings(case: &str, keys: &[&str]) -> String {
    Sandbox::with_case(case).run(2, &[&["check", "case.toml"], &set(keys)[..]].concat()).expect(0).stderr
}

#[test]
fn lift_side_force_and_moment_follow_up() {
    let sandbox = Sandbox::with_case(FLOOR);
    for (keys, [lift, side_force, moment]) in [
        (&[][..], [0.0, -1.0, 0.0]),
        (&["reference.up=[0, 0, 1]"], [0.0, -1.0, 0.0]),
        (&["reference.up=[0, 1, 0]"], [-1.0, 0.0, 0.5]),
        (&["reference.up=[7, -2, 0]"], [1.0, 0.0, -0.5]),
        (&["reference.up=[0, 3, 4]"], [-0.6, -0.8, 0.3]),
    ] {
        let expected = [("lift", lift), ("drag", 0.0), ("side_force", side_force), ("moment", moment)];
        assert_coefficients(&sandbox.solve(1, &set(keys)), &expected);
    }
    for (up, phrase) in [("[0, 0, 0]", "zero"), ("[-2, 0, 0]", "across"), ("[0, 1]", "3D")] {
        sandbox
            .run(1, &["check", "case.toml", "--set", &format!("reference.up={up}")])
            .expect_refusal(&[phrase]);
    }

    let sandbox = Sandbox::with_case(&plane_floor());
    let results = sandbox.solve(1, &[]);
    assert_coefficients(&results, &[("lift", -1.0), ("moment", 0.5)]);
    assert!(results.summary["coefficients"].get("side_force").is_none());
    assert_coefficients(
        &sandbox.solve(1, &set(&["reference.up=[0, -1]"])),
        &[("lift", 1.0), ("moment", -0.5)],
    );
}

#[test]
fn axes_that_cannot_be_meant_bring_a_warning() {
    let turned = "states.reference={density=1, pressure=1, mach=2, angle=-5}";
    for (keys, cause) in [
        (&[turned][..], "turned toward y"),
        (&[], "no wall faces that way"),
        (&[turned, "reference.up=[0, 0, 1]"], "no wall faces that way"),
        (&["boundary.zmax.type=wall"], "symmetry plane"),
        (&["states.reference.velocity=[0.1, 0, 1]"], "runs along z"),
    ] {
        let warning = warnings(FLOOR, keys);
        assert!(warning.contains(cause) && warning.contains("set up = [0, 1, 0]"), "{keys:?}: {warning}");
    }
    assert!(warnings(FLOOR, &[]).starts_with("warning: case.toml:6: lift is taken toward +z"));
    let leftward = warnings(&plane_floor(), &["states.reference.velocity=[-1, 0]"]);
    assert!(leftward.contains("toward -y") && leftward.contains("up = [0, 1]"), "{leftward}");

    let z_is_up = ["boundary.ymin.type=symmetry", "boundary.zmin.type=wall", "boundary.zmax.type=outflow"];
    let climbing = [&z_is_up[..], &["states.reference.velocity=[1, 0, 0.1]"]].concat();
    let slipping = [&z_is_up[..], &[turned, "reference.up=[0, 0, 1]"]].concat();
    for keys in [&[turned, "reference.up=[0, 1, 0]"][..], &z_is_up, &climbing, &slipping] {
        assert_eq!(warnings(FLOOR, keys), "", "{keys:?}");
    }
}

#[test]
fn a_wall_that_meets_a_periodic_boundary_has_its_whole_moment() {
    let periodic = |axis: &str| format!("{axis}min={{type='periodic', partner='{axis}max'}}");
    let rest = "ymin.type='wall', ymax={type='farfield', state='gas'}";
    let sandbox = Sandbox::with_case(&plane_floor());
    for (ranks, cells) in [(1, "mesh.box.cells=[4, 2]"), (1, "mesh.box.cells=[1, 2]"), (3, "mesh.refine=1")] {
        let results =
            sandbox.solve(ranks, &set(&[&format!("boundary={{{}, {rest}}}", periodic("x")), cells]));
        assert_coefficients(&results, &[("lift", -1.0), ("moment", 0.5)]);
    }

    // With the stream along z, the moment arm is too. The floor's corner node has four images.
    let sandbox = Sandbox::with_case(FLOOR);
    let boundaries = format!("boundary={{{}, {}, {rest}}}", periodic("x"), periodic("z"));
    for shape in Grid::SOLID_SHAPES {
        sandbox.write(
            "floor.su2",
            Grid::new(shape, &[3, 2, 3]).shaken(1).mapped(|[x, y, z]| [x, y, 2.0 * z]).su2(),
        );
        for (velocity, moment) in [("[1, 0, 0]", 0.5), ("[0, 0, 1]", 1.0)] {
            let stream = format!("states.reference.velocity={velocity}");
            let keys = ["mesh.file=floor.su2", &boundaries, "reference.up=[0, 1, 0]", &stream];
            assert_coefficients(&sandbox.solve(2, &set(&keys)), &[("lift", -1.0), ("moment", moment)]);
        }
    }
}
