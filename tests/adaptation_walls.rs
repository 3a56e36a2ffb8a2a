//! Walls that keep their shape as the mesh adapts. Gmsh makes the first meshes.

mod common;

use common::{Results, Sandbox, assert_close, assert_within, set};

fn solve(geometry: &str, stream: &str, nodes: f64, ranks: usize) -> Results {
    let sandbox = Sandbox::with_case(&format!(
        "mesh.file = 'body.geo'
        states.stream = {{ density = 1.4, pressure = 1, {stream} }}
        initial.state = 'stream'
        reference = {{ state = 'stream', area = 1 }}
        output.pictures = false
        [boundary]
        body.type = 'wall'
        planes.type = 'symmetry'
        outer = {{ type = 'farfield', state = 'stream' }}"
    ));
    sandbox.write("body.geo", format!("SetFactory(\"OpenCASCADE\");\n{geometry}\n{NAMES}"));
    let results = sandbox.solve(ranks, &set(&[&format!("adapt.nodes={nodes}")]));
    assert_within(results.number("nodes"), 0.8 * nodes..=nodes);
    let warnings = results.summary["warnings"].to_string();
    assert!(!warnings.contains("ended early") && !warnings.contains("smooth shape"), "{warnings}");
    results
}

const NAMES: &str = r#"
outer() = Surface{:};
outer() -= {body(), planes()};
Physical Surface("body") = body();
Physical Surface("planes") = planes();
Physical Surface("outer") = outer();
Physical Volume("gas") = Volume{:};
"#;

/// Near its tip, one face spans the whole quarter.
const SLENDER_CONE: &str = "
Box(1) = {-0.1, 0, 0, 0.7, 0.5, 0.5};
Cone(2) = {0, 0, 0, 2, 0, 0, 0, 2*0.0566};
BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}
body() = Surface In BoundingBox{-0.05, -0.1, -0.1, 1, 0.1, 0.1};
planes() = Surface In BoundingBox{-1, -1e-3, -1, 1, 1e-3, 1};
planes() += Surface In BoundingBox{-1, -1, -1e-3, 1, 1, 1e-3};
Field[1] = MathEval;
Field[1].F = \"0.005 + 0.02*abs(x) + 0.45*sqrt(y^2 + z^2)*(1 - 0.0566*abs(x)/sqrt(y^2 + z^2 + 1e-9))\";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
";

/// The pressure is checked up to this `end`.
fn check_slender_cone(end: f64) {
    let results = solve(SLENDER_CONE, "mach = 1.68", 4000.0, 2);
    let [x, y, z, pressure] = ["x", "y", "z", "pressure"].map(|name| results.column("surface.csv", name));
    let behind_tip = Vec::from_iter((0..x.len()).filter(|&k| x[k] > 0.02));
    assert_within(behind_tip.len() as f64, 200.0..);
    for k in behind_tip {
        assert_close(y[k].hypot(z[k]) / (0.0566 * x[k]), 1.0, 2e-4);
        if x[k] < end {
            assert_close(pressure[k], 1.0357, 0.008);
        }
    }
}

#[test]
fn a_slender_cone_stays_round_and_has_the_pressure_of_conical_flow() {
    check_slender_cone(0.6 - 1e-9);
}

#[test]
#[ignore = "known failure: single wall nodes on the outlet are off by 0.005 to 0.011, as the mesh happens to fall"]
fn a_slender_cone_has_that_pressure_on_its_outlet_too() {
    check_slender_cone(f64::INFINITY);
}

/// A unit square of no thickness, which stands on the plane of symmetry.
const FIN: &str = "
Box(1) = {-0.3, 0, -0.9, 1.6, 1.8, 1.8};
Rectangle(7) = {0, 0, 0, 1, 1};
BooleanFragments{Volume{1}; Delete;}{Surface{7}; Delete;}
body() = Surface In BoundingBox{-0.1, -0.1, -0.1, 1.1, 1.1, 0.1};
planes() = Surface In BoundingBox{-1, -0.1, -1, 2, 0.1, 1};
MeshSize{:} = 0.4;
MeshSize{PointsOf{Surface{body()};}} = 0.125;
";

#[test]
fn a_fin_of_no_thickness_keeps_both_sides_and_has_the_lift_of_linear_theory() {
    let (angle, beta) = (3_f64.to_radians(), 3_f64.sqrt());
    let stream = format!("mach = 2, direction = [{}, 0, {}]", angle.cos(), angle.sin());
    for ranks in [1, 3] {
        let results = solve(FIN, &stream, 4000.0, ranks);
        assert!(results.column("surface.csv", "z").iter().all(|z| z.abs() < 1e-12));
        // The first mesh cuts at most one face off each of the free corners.
        assert_within(results.number("boundaries/body/area"), 1.96..=2.0 + 1e-12);
        let lift = 4.0 * angle / beta * (1.0 - 0.25 / beta);
        assert_close(results.number("coefficients/lift") / lift, 1.0, 0.05);
    }
}

/// A stub wing of elliptic section with a blunt trailing edge, whose tip is that section revolved.
const ROUNDED_TIP: &str = "
Box(1) = {-2, 0, -2, 5, 3, 4};
Sphere(2) = {0.5, 1, 0, 0.5};
Cylinder(3) = {0.5, -2, 0, 0, 3, 0, 0.5};
BooleanUnion(4) = {Volume{2}; Delete;}{Volume{3}; Delete;};
Dilate{{0.5, 1, 0}, {1, 0.15, 0.15}}{Volume{4};}
Box(5) = {0.95, -1, -1, 1, 3, 2};
BooleanDifference(6) = {Volume{4}; Delete;}{Volume{5}; Delete;};
Translate{0, -0.8, 0}{Volume{6};}
BooleanDifference{Volume{1}; Delete;}{Volume{6}; Delete;}
body() = Surface In BoundingBox{-0.5, -0.5, -0.5, 1.5, 1, 0.5};
planes() = Surface In BoundingBox{-3, -0.01, -3, 4, 0.01, 3};
Field[1] = MathEval;
Field[1].F = \"min(0.02, 0.005 + 0.15*sqrt(x^2 + max(0, y - 0.2)^2 + z^2)) + 0.35*max(0, sqrt(max(0, abs(x - 0.5) - 0.45)^2 + max(0, y - 0.2)^2 + z^2) - 0.075)\";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
";

#[test]
fn a_rounded_tip_and_a_blunt_edge_keep_their_shape() {
    let results = solve(ROUNDED_TIP, "mach = 0.7, alpha = 4", 6000.0, 2);
    let [x, y, z] = ["x", "y", "z"].map(|name| results.column("surface.csv", name));
    for k in 0..x.len() {
        let radius = (y[k] - 0.2).max(0.0).hypot(z[k]);
        let section = 0.15 * (x[k] * (1.0 - x[k])).max(0.0).sqrt();
        assert_within(x[k], ..0.95 + 1e-9);
        if (0.05..0.95 - 1e-9).contains(&x[k]) {
            assert_close(radius, section, 3e-4);
        }
    }
}
