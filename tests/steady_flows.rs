//! The default scheme against theory, where meshes and flows are hard: thin cells, bow shocks,
//! slow flow, expansions and smooth supersonic flow in 3D.

mod common;

use common::{Grid, Results, Sandbox, assert_close, assert_within, max_difference, set};
use std::f64::consts::{FRAC_PI_2, PI};

/// A stream with a speed of sound of 1 and a pressure of 1, past `mesh`.
fn sandbox(mesh: &str, mach: f64, boundaries: &str) -> Sandbox {
    Sandbox::with_case(&format!(
        "mesh.file = '{mesh}'
        states.stream = {{ density = 1.4, pressure = 1, mach = {mach} }}
        initial.state = 'stream'
        output.pictures = false
        [boundary]
        {boundaries}"
    ))
}

fn on_grid(grid: &Grid, mach: f64, boundaries: &str) -> Sandbox {
    let sandbox = sandbox("grid.su2", mach, boundaries);
    sandbox.write("grid.su2", grid.su2());
    sandbox
}

/// Maps [0, 1] to itself, with cells that grow by a factor of about e^`growth` from first to last.
fn stretched(s: f64, growth: f64) -> f64 {
    (growth * s).exp_m1() / growth.exp_m1()
}

/// The greatest relative departure of the total enthalpy from the stream's.
fn enthalpy_error(results: &Results, mach: f64) -> f64 {
    let (density, pressure) = (results.field("density"), results.field("pressure"));
    let error = |(node, velocity): (usize, &[f64; 3])| {
        let kinetic = 0.5 * velocity.iter().map(|v| v * v).sum::<f64>();
        ((3.5 * pressure[node] / density[node] + kinetic) / (2.5 + 0.5 * mach * mach) - 1.0).abs()
    };
    results.velocity().iter().enumerate().map(error).fold(0.0, f64::max)
}

const HALF_CYLINDER: &str = "
    xmin.type = 'symmetry'
    xmax.type = 'symmetry'
    ymin.type = 'wall'
    ymax = { type = 'farfield', state = 'stream' }";

/// Above a cylinder of radius 1, out to 30.
fn half_cylinder(shape: &str, cells: [usize; 2], growth: f64) -> Grid {
    Grid::new(shape, &cells).mapped(|[x, y, z]| {
        let radius = 1.0 + 29.0 * stretched(y, growth);
        [-radius * (PI * x).cos(), radius * (PI * x).sin(), z]
    })
}

/// Potential flow has twice the stream's speed at the crest, no drag, and no separation.
#[track_caller]
fn assert_potential_flow(results: &Results, mach: f64, tolerance: f64) {
    let dynamic_pressure = 0.7 * mach * mach;
    assert_close((results.near("pressure", &[0.0, 1.0]) - 1.0) / dynamic_pressure / -3.0, 1.0, tolerance);
    assert_close(results.number("boundaries/ymin/force/0") / dynamic_pressure, 0.0, tolerance);
    assert_eq!(results.number("quality/reversed_wall_share"), 0.0);
}

#[test]
fn thin_wall_cells_keep_the_flow_attached() {
    let mut krylov = 0.0;
    for shape in ["quadrilateral", "triangle"] {
        // The first cell is 1e-5 high and 0.05 long.
        let sandbox = on_grid(&half_cylinder(shape, [64, 64], 13.5), 0.1, HALF_CYLINDER);
        let results = sandbox.solve(2, &[]);
        assert_potential_flow(&results, 0.1, 0.03);
        assert_within(results.iterations() as f64, ..=30.0);
        krylov += results.number("iterations/linear");
    }
    // Round-off alone moves the triangles' count between 140 and 520.
    assert_within(krylov, ..=800.0);
}

#[test]
fn the_pressure_coefficient_holds_at_mach_one_hundredth() {
    let sandbox = on_grid(&half_cylinder("quadrilateral", [64, 40], 3.5), 0.01, HALF_CYLINDER);
    let results = sandbox.solve(1, &[]);
    assert_potential_flow(&results, 0.01, 0.02);
    assert_close((results.number("ranges/pressure/max") - 1.0) / 0.7e-4, 1.0, 0.03);
}

#[test]
fn the_undetermined_circulation_of_a_cylinder_does_not_stall_newton() {
    let sandbox =
        sandbox("cylinder.geo", 0.02, "wall.type = 'wall'\nfar = { type = 'farfield', state = 'stream' }");
    sandbox.write("cylinder.geo", CYLINDER);
    for angle in ["states.stream.angle=0", "states.stream.angle=7"] {
        assert_within(sandbox.solve(1, &["--set", angle]).iterations() as f64, ..=25.0);
    }
}

const CYLINDER: &str = r#"
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 20};
Disk(2) = {0, 0, 0, 0.5};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
wall() = Curve In BoundingBox{-1, -1, -1, 1, 1, 1};
far() = Curve{:};
far() -= wall();
Physical Curve("wall") = wall();
Physical Curve("far") = far();
Physical Surface("gas") = 3;
Field[1] = MathEval;
Field[1].F = "0.07*sqrt(x^2 + y^2)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
"#;

#[test]
fn a_bow_shock_on_plain_cells_gives_the_pitot_pressure_on_any_number_of_ranks() {
    let boundaries = "
        xmin.type = 'symmetry'
        xmax.type = 'outflow'
        ymin.type = 'wall'
        ymax = { type = 'inflow', state = 'stream' }";
    for (shape, mach) in [("triangle", 8.0_f64), ("quadrilateral", 20.0)] {
        let grid = Grid::new(shape, &[56, 32]).shaken(5).mapped(|[x, y, z]| {
            [-(1.0 + y) * (FRAC_PI_2 * x).cos(), (1.0 + 2.0 * y) * (FRAC_PI_2 * x).sin(), z]
        });
        let sandbox = on_grid(&grid, mach, boundaries);
        let [one, three] = [1, 3].map(|ranks| sandbox.solve(ranks, &[]));
        let square = mach * mach;
        let rayleigh = (1.2 * square).powf(3.5) * (6.0 / (7.0 * square - 1.0)).powf(2.5);
        assert_close(one.near("pressure", &[-1.0, 0.0]) / rayleigh, 1.0, 0.02);
        assert_within(one.number("ranges/pressure/min"), 0.98..);
        assert_within(enthalpy_error(&one, mach), ..1e-6);
        assert_within(max_difference(&one.field("density"), &three.field("density")), ..1e-6);
    }
}

const CORNER: &str = "
    xmin = { type = 'inflow', state = 'stream' }
    xmax.type = 'outflow'
    ymin.type = 'wall'
    ymax.type = 'symmetry'";

#[test]
fn a_strong_expansion_nears_the_prandtl_meyer_pressure_and_keeps_the_inflow_s_mass() {
    // The floor falls away by 45 degrees at the origin, where the cells are smallest.
    let grid = Grid::new("quadrilateral", &[80, 64]).mapped(|[x, y, z]| {
        let x = if x < 0.2 { -0.1 * stretched(1.0 - 5.0 * x, 2.0) } else { stretched(1.25 * x - 0.25, 3.0) };
        let height = stretched(y, 4.0);
        [x, 0.5 * height - (1.0 - height) * x.max(0.0), z]
    });
    let sandbox = on_grid(&grid, 3.0, CORNER);
    let results = sandbox.solve(1, &[]);
    assert_close(results.near("pressure", &[0.8, -0.8]) / 0.004454, 1.0, 0.25);
    assert_close(results.number("boundaries/xmax/mass_flow") / (1.4 * 3.0 * 0.5), 1.0, 1e-9);
}

#[test]
fn the_entropy_layer_behind_a_hypersonic_corner_is_warned_of() {
    let grid = Grid::new("quadrilateral", &[48, 32]).mapped(|[x, y, z]| {
        let x = 1.2 * x - 0.2;
        [x, 0.5 * y - (1.0 - y) * 0.466 * x.max(0.0), z]
    });
    let results = on_grid(&grid, 8.0, CORNER).solve(1, &[]);
    assert_within(results.number("quality/corner_entropy_layer"), 0.5..);
    assert!(results.summary["warnings"].to_string().contains("entropy"));
}

/// A quarter of the space round a cone of 10 degrees.
const CONE: &str = r#"
SetFactory("OpenCASCADE");
Box(1) = {-0.1, 0, 0, 1.1, 0.8, 0.8};
Cone(2) = {0, 0, 0, 1, 0, 0, 0, Tan(Pi/18)};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
e = 1e-3;
planes() = Surface In BoundingBox{-1, -e, -1, 2, e, 1};
planes() += Surface In BoundingBox{-1, -1, -e, 2, 1, e};
cone() = Surface In BoundingBox{-0.05, -0.3, -0.3, 2, 0.3, 0.3};
exit() = Surface In BoundingBox{1 - e, -1, -1, 2, 1, 1};
far() = Surface{:};
far() -= {planes(), cone(), exit()};
Physical Surface("planes") = planes();
Physical Surface("cone") = cone();
Physical Surface("exit") = exit();
Physical Surface("far") = far();
Physical Volume("gas") = 3;
Field[1] = MathEval;
Field[1].F = "0.018 + 0.1*sqrt(y^2 + z^2)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
"#;

#[test]
fn a_cone_on_tetrahedra_converges_to_the_taylor_maccoll_pressure() {
    let boundaries = "
        planes.type = 'symmetry'
        cone.type = 'wall'
        exit.type = 'outflow'
        far = { type = 'farfield', state = 'stream' }";
    let sandbox = sandbox("cone.geo", 2.0, boundaries);
    sandbox.write("cone.geo", CONE);
    let results = sandbox.solve(2, &[]);
    let offset = 0.7 * (PI / 18.0).tan() / 2.0_f64.sqrt();
    assert_close(results.near("pressure", &[0.7, offset, offset]), 1.2925, 0.015);
    assert_within(results.iterations() as f64, ..=20.0);
}

/// Without the multigrid cycle, the iterations triple.
#[test]
fn multigrid_keeps_the_krylov_iterations_low_and_gives_one_answer_on_any_ranks() {
    let solve = |(cells, ranks)| {
        on_grid(&half_cylinder("triangle", cells, 3.5), 0.3, HALF_CYLINDER).solve(ranks, &[])
    };
    let on_own_mesh = |results: &Results| {
        let (levels, counts) = (results.history("level"), results.history("linear_iterations"));
        levels.iter().zip(counts).filter(|(level, _)| **level == 0.0).map(|(_, count)| count).sum::<f64>()
    };
    let [coarse, fine, shared] = [([48, 40], 1), ([192, 160], 1), ([192, 160], 3)].map(solve);
    assert_within(on_own_mesh(&fine) / on_own_mesh(&coarse), ..2.0);
    assert_within(max_difference(&fine.field("density"), &shared.field("density")), ..1e-7);
}

/// Whole runs take different paths on different ranks, so this compares one linear system: that of a step near the answer.
#[test]
fn a_subsonic_linear_solve_takes_no_more_iterations_on_more_ranks() {
    let sandbox = on_grid(&half_cylinder("triangle", [192, 160], 3.5), 0.3, HALF_CYLINDER);
    sandbox.run(1, &["case.toml", "--output", "out"]).expect(0);
    let [one, three] = [1, 3].map(|ranks| {
        let keys = set(&["initial.from=out", "states.stream.mach=0.301"]);
        let results =
            sandbox.solve(ranks, &[&keys[..], &["--", "-ksp_rtol", "1e-4", "-ksp_max_it", "120"]].concat());
        results.history("linear_iterations")[1]
    });
    assert_within(one, 10.0..35.0);
    assert_within(three / one, ..1.2);
}

/// The grid lines fan out from an elliptic nose, so the viscosity needs the diagonals of the cells' faces.
/// Without them the pressure is 1% too high.
#[test]
fn a_bow_shock_on_skewed_hexahedra_gives_the_pitot_pressure() {
    let grid = Grid::new("hexahedron", &[32, 40, 2]).mapped(|[x, y, z]| {
        let (angle, out) = (FRAC_PI_2 * x, stretched(y, 1.5));
        [-(2.0 + 1.6 * out) * angle.cos(), (1.0 + 7.0 * out) * angle.sin(), 0.2 * z]
    });
    let boundaries = "xmin.type = 'symmetry'
        xmax.type = 'outflow'
        ymin.type = 'wall'
        ymax = { type = 'farfield', state = 'stream' }
        zmin.type = 'symmetry'
        zmax.type = 'symmetry'";
    let sandbox = on_grid(&grid, 2.0, boundaries);
    sandbox.assert_exact_jacobian(3, &[]);
    let [one, three] = [1, 3].map(|ranks| sandbox.solve(ranks, &[]));
    assert_within(one.near("pressure", &[-2.0, 0.0, 0.1]) / 5.6404, 0.988..1.002);
    assert_within(max_difference(&one.field("density"), &three.field("density")), ..1e-7);
    assert_eq!(one.summary["warnings"], serde_json::json!([]));
}
