//! A sector that is periodic by rotation gives the flow of the whole ring.

mod common;

use common::{Grid, Results, Sandbox, assert_close, assert_within, set};
use std::f64::consts::TAU;

const SECTORS: usize = 5;

/// Swirling gas runs inward between two circles, or along the z axis between two cylinders, with a pattern that
/// repeats five times. The grid's y runs round the axis.
const COMMON: &str = r#"
mesh.file = "grid.su2"
gas.gas_constant = 1
states.gas = { density = 1.4, pressure = 1, mach = 0 }
initial.state = "gas"
output.pictures = false
[boundary]
"#;

const PLANE: &str = r#"
xmin = { type = "pressure-outlet", pressure = "0.9 + 0.01*cos(5*atan2(y, x))" }
xmax = { type = "total-inlet", total_pressure = "1 + 0.005*sin(5*atan2(y, x))", total_density = 1.4, direction = ["-x - 0.5*y", "0.5*x - y"] }
"#;

const SOLID: &str = r#"
xmin.type = "wall"
xmax.type = "wall"
zmin = { type = "mass-flow-inlet", mass_flow = "FLOW", total_temperature = "0.75 + 0.02*sin(5*atan2(y, x))", direction = ["-0.2*y", "0.2*x", 1] }
zmax = { type = "pressure-outlet", pressure = 1 }
"#;

/// So many of the sectors. The whole ring is closed by merging its two sides.
fn ring(shape: &str, blocks: &[usize], sectors: usize) -> Sandbox {
    let mut blocks = blocks.to_vec();
    blocks[1] *= sectors;
    let grid = Grid::new(shape, &blocks).mapped(|[x, y, z]| {
        let angle = TAU * (y * sectors as f64 / SECTORS as f64 + 0.02 * x + 0.03 * z);
        let radius = 1.0 + x * (0.6 + 0.02 * (SECTORS as f64 * angle).cos());
        [radius * angle.cos(), radius * angle.sin(), z]
    });
    let sides = match sectors {
        SECTORS => "ymin.type = 'interior'\nymax.type = 'interior'",
        _ => "ymin = { type = 'periodic', partner = 'ymax' }",
    };
    let ends =
        if blocks.len() == 2 { PLANE.into() } else { SOLID.replace("FLOW", &format!("0.4*{sectors}")) };
    Sandbox::on_grid(&format!("{COMMON}{sides}{ends}"), &grid)
}

#[track_caller]
fn assert_same_flow(sector: &Results, whole: &Results, tolerance: f64) {
    let (points, velocity, pressure) = (whole.points(), whole.velocity(), whole.field("pressure"));
    for ((x, own), own_pressure) in
        sector.points().iter().zip(sector.velocity()).zip(sector.field("pressure"))
    {
        let twin = points.iter().position(|y| common::max_difference(x, y) < 1e-9).unwrap();
        assert_within(common::max_difference(&own, &velocity[twin]), ..tolerance);
        assert_close(own_pressure, pressure[twin], tolerance);
    }
    assert_close(SECTORS as f64 * sector.number("totals/mass") / whole.number("totals/mass"), 1.0, tolerance);
}

#[test]
fn a_steady_sector_agrees_with_the_whole_ring() {
    for (shape, blocks, ranks) in [
        ("quadrilateral", &[8, 12][..], 1),
        ("triangle", &[8, 12], 3),
        ("hexahedron", &[4, 6, 5], 2),
        ("tetrahedron", &[4, 6, 5], 3),
    ] {
        let (sandbox, whole) = (ring(shape, blocks, 1), ring(shape, blocks, SECTORS).solve(2, &[]));
        let sector = sandbox.solve(ranks, &[]);
        assert_same_flow(&sector, &whole, 1e-6);
        assert!(sector.summary["notes"].to_string().contains("72°"));
        sandbox.assert_exact_jacobian(ranks, &[]);
        assert_same_flow(&sandbox.solve(ranks, &["--", "-pc_type", "asm"]), &whole, 1e-6);
        sandbox.run(1, &["convert", "grid.su2"]).expect(0);
        assert_same_flow(&sandbox.solve(2, &set(&["mesh.file=grid.eulermesh"])), &whole, 1e-6);
    }
}

#[test]
fn a_refined_sector_has_coarse_grids_and_resumes_on_other_ranks() {
    let (sandbox, refine) = (ring("quadrilateral", &[14, 14], 1), set(&["mesh.refine=3"]));
    let whole_run = sandbox.solve(1, &refine);
    assert!(whole_run.history("level").contains(&1.0));
    let start = [&["case.toml", "--output", "out"], &refine[..]].concat();
    sandbox.run(3, &[&start[..], &["--set", "solver.max_iterations=3"]].concat()).expect(3);
    sandbox.run(2, &[&start[..], &["--resume"]].concat()).expect(0);
    assert_within(
        common::max_difference(&sandbox.results("out").field("velocity"), &whole_run.field("velocity")),
        ..1e-7,
    );
    let net = whole_run.number("boundaries/xmin/mass_flow") + whole_run.number("boundaries/xmax/mass_flow");
    assert_close(net, 0.0, 1e-9);
}

#[test]
fn a_transient_sector_agrees_with_the_whole_ring() {
    // In 3D the explicit limiter's axes depend on the global ones.
    for (shape, blocks, explicit_tolerance) in
        [("triangle", &[6, 8][..], 1e-10), ("hexahedron", &[4, 6, 5], 5e-3)]
    {
        let (sector, whole) = (ring(shape, blocks, 1), ring(shape, blocks, SECTORS));
        let implicit = ["time={end=0.5, step=0.1}", "solver.tolerance=1e-10"];
        for (keys, tolerance) in [(&["time.end=0.5"][..], explicit_tolerance), (&implicit, 5e-6)] {
            assert_same_flow(&sector.solve(3, &set(keys)), &whole.solve(1, &set(keys)), tolerance);
        }
    }
}

#[test]
fn a_closed_sector_conserves_and_its_walls_feel_their_own_pressure() {
    let closed = ["boundary.zmin={type='wall'}", "boundary.zmax={type='wall'}"];
    let sandbox = ring("hexahedron", &[4, 6, 5], 1);
    let swirl = "states.gas={density=1.4, pressure='1 + 0.5*(z > 0.5)', velocity=['-y', 'x*z', 0]}";
    sandbox.solve(2, &set(&[closed[0], closed[1], swirl, "time.end=0.5"])).assert_conserved(1e-12);
    // The hub's end at z = 0 is a chord of 72°, and its force is at right angles to that.
    let still = sandbox.solve(2, &set(&closed));
    let force = [0, 1].map(|axis| still.number(&format!("boundaries/xmin/force/{axis}")));
    assert_close(force[1].atan2(force[0]).to_degrees(), 36.0 + 0.5 * 0.03 * 360.0 - 180.0, 1e-6);
}

#[test]
fn half_of_a_straight_annulus_is_paired_about_its_own_axis() {
    let grid = Grid::new("hexahedron", &[3, 8, 4]).mapped(|[x, y, z]| {
        let (radius, angle) = (1.0 + 0.5 * x, 0.5 * TAU * y);
        [radius * angle.cos(), radius * angle.sin(), z]
    });
    let ends = "xmin.type = 'wall'\nxmax.type = 'wall'\nzmax = { type = 'pressure-outlet', pressure = 1 }\n\
                zmin = { type = 'total-inlet', total_pressure = 1.1, total_density = 1.5 }\n";
    let [paired, mirrored] =
        ["ymin = { type = 'periodic', partner = 'ymax' }", "ymin.type = 'symmetry'\nymax.type = 'symmetry'"]
            .map(|sides| {
                Sandbox::on_grid(&format!("{COMMON}{ends}{sides}"), &grid)
                    .solve(2, &[])
                    .number("boundaries/zmax/mass_flow")
            });
    assert_close(paired / mirrored, 1.0, 1e-8);
}

/// A quarter of a pipe along z, as a square that is bent into a quarter disc. Its wall has this `bulge` halfway.
fn quarter_pipe(shape: &str, cells: usize, bulge: f64) -> Grid {
    Grid::new(shape, &[cells, cells, 2 * cells]).mapped(|[x, y, z]| {
        let radius = 0.5 + bulge * (0.5 * TAU * z).sin().powi(2);
        [radius * x * (1.0 - 0.5 * y * y).sqrt(), radius * y * (1.0 - 0.5 * x * x).sqrt(), 2.0 * z]
    })
}

const PIPE: &str = r#"
xmin = { type = "periodic", partner = "ymin" }
xmax.type = "wall"
ymax.type = "wall"
zmin = { type = "total-inlet", total_pressure = 1.15, total_density = 1.5 }
zmax = { type = "pressure-outlet", pressure = 1 }
"#;

#[test]
fn a_sector_may_reach_its_axis() {
    let sandbox = Sandbox::on_grid(&format!("{COMMON}{PIPE}"), &quarter_pipe("hexahedron", 3, 0.0));
    let mach = (5.0 * (1.15_f64.powf(1.0 / 3.5) - 1.0)).sqrt();
    for (ranks, keys) in [(1, &[][..]), (3, &["mesh.refine=1"])] {
        let results = sandbox.solve(ranks, &set(keys));
        ["min", "max"]
            .iter()
            .for_each(|end| assert_close(results.number(&format!("ranges/mach/{end}")), mach, 1e-8));
    }
    let tilted =
        quarter_pipe("hexahedron", 3, 0.0).mapped(|[x, y, z]| [0.8 * x + 0.6 * z, y, 0.8 * z - 0.6 * x]);
    Sandbox::on_grid(&format!("{COMMON}{PIPE}"), &tilted)
        .run(2, &["case.toml"])
        .expect_refusal(&["parallel to x, y or z"]);
}

#[test]
fn a_core_in_solid_rotation_converges_at_second_order_on_the_axis() {
    let heat = "(1 + 0.2*(x^2 + y^2))";
    let state =
        format!("states.gas={{density='1.4*{heat}^2.5', pressure='{heat}^3.5', velocity=['-y', 'x', 1.5]}}");
    let open = ["xmax", "ymax", "zmin", "zmax"]
        .map(|side| format!("boundary.{side}={{type='farfield', state='gas'}}"));
    let keys = [&[&*state, "exact.state=gas"][..], &open.each_ref().map(|key| &**key)].concat();
    let error = |cells: usize| {
        let sandbox = Sandbox::on_grid(&format!("{COMMON}{PIPE}"), &Grid::new("hexahedron", &[cells; 3]));
        let results = sandbox.solve(3, &set(&keys));
        let net: f64 = ["xmax", "ymax", "zmin", "zmax"]
            .iter()
            .map(|side| results.number(&format!("boundaries/{side}/mass_flow")))
            .sum();
        assert_close(net, 0.0, 1e-10);
        (results.near("pressure", &[0.0, 0.0, 1.0]) - 1.0).abs()
    };
    assert_within(common::order([8, 16].map(error)), 1.7..);
}

#[test]
fn a_sector_on_its_axis_conserves_and_has_an_exact_jacobian() {
    let sandbox = Sandbox::on_grid(&format!("{COMMON}{PIPE}"), &quarter_pipe("hexahedron", 4, 0.1));
    sandbox.assert_exact_jacobian(2, &["states.gas={density=1.4, pressure=1, velocity=[0, 0, 0.5]}"]);
    let closed = ["boundary.zmin={type='wall'}", "boundary.zmax={type='wall'}"];
    let swirl = "states.gas={density=1.4, pressure='1 + 0.5*(x^2 + y^2 > 0.1)', velocity=['-y', 'x', 0]}";
    for time in ["time.end=0.5", "time={end=0.5, step=0.1}"] {
        let keys = [closed[0], closed[1], swirl, time, "solver.tolerance=1e-12"];
        sandbox.solve(2, &set(&keys)).assert_conserved(1e-10);
    }
}

#[test]
fn a_sector_adapts_and_keeps_the_flow_of_its_first_mesh() {
    let pipe = || Sandbox::on_grid(&format!("{COMMON}{PIPE}"), &quarter_pipe("hexahedron", 5, 0.1));
    for (sandbox, ranks, exit) in [
        (ring("quadrilateral", &[16, 24], 1), 3, "xmin"),
        (ring("hexahedron", &[6, 9, 7], 1), 2, "zmax"),
        (pipe(), 3, "zmax"),
    ] {
        let (fixed, adapted) =
            (sandbox.solve(1, &set(&["mesh.refine=1"])), sandbox.solve(ranks, &set(&["adapt.nodes=3000"])));
        assert_within(adapted.number("nodes"), 2500.0..=3000.0);
        assert!(!adapted.summary["warnings"].to_string().contains("ended early"));
        for figure in [format!("boundaries/{exit}/mass_flow"), "totals/mass".into(), "totals/energy".into()] {
            assert_close(adapted.number(&figure) / fixed.number(&figure), 1.0, 0.01);
        }

        // Reading the mesh matches its sides anew, and a resume takes the rotation from the first mesh.
        let folder = adapted.folder.display().to_string();
        let again = sandbox
            .solve(1, &set(&[&format!("mesh.file={folder}/mesh.msh"), &format!("initial.from={folder}")]));
        assert_close(again.number("totals/energy") / adapted.number("totals/energy"), 1.0, 1e-8);
        sandbox.run(2, &["case.toml", "-o", &folder, "--resume", "--set", "adapt.nodes=4000"]).expect(0);
        assert_within(Results::read(adapted.folder).number("nodes"), 3300.0..=4000.0);
    }
}
