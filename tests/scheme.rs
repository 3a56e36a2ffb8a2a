//! What the discrete equations promise on any mesh, with either diffusion and on any number of ranks.

mod common;

use common::cases::DIFFUSIONS;
use common::{Grid, Sandbox, assert_close, assert_within, order, set};
use std::f64::consts::TAU;

const PREAMBLE: &str = r#"
mesh.file = "grid.su2"
initial.state = "gas"
output.pictures = false
"#;

/// A shaken mesh of each kind of cell, with its dimension and a number of ranks to run it on.
fn distorted_grids(seed: u64) -> impl Iterator<Item = (Grid, usize, usize)> {
    let plane = Grid::PLANE_SHAPES.map(|shape| (shape, &[7, 6][..]));
    let solid = Grid::SOLID_SHAPES.map(|shape| (shape, &[4, 3, 3][..]));
    plane.into_iter().chain(solid).zip(seed..).map(|((shape, blocks), seed)| {
        println!("on {shape} cells");
        (Grid::new(shape, blocks).shaken(seed), blocks.len(), 1 + seed as usize % 3)
    })
}

/// `case` ends within `[boundary]`. In 3D a wall and a symmetry plane close the third direction.
fn sandbox_for(grid: &Grid, dimension: usize, case: &str) -> Sandbox {
    let lids = if dimension == 3 { "zmin.type = \"wall\"\nzmax.type = \"symmetry\"" } else { "" };
    Sandbox::on_grid(&format!("{PREAMBLE}{case}{lids}"), grid)
}

const SUPERSONIC: &str = r#"
states.gas = { density = 1.4, pressure = 1, mach = 2 }
[boundary]
xmin = { type = "inflow", state = "gas" }
xmax.type = "outflow"
ymin.type = "wall"
ymax = { type = "farfield", state = "gas" }
"#;

const SUBSONIC: &str = r#"
states.gas = { density = 1.4, pressure = 1, mach = 0.5 }
[boundary]
xmin = { type = "total-inlet", total_pressure = "1.05^3.5", total_density = "1.4*1.05^2.5" }
xmax = { type = "pressure-outlet", pressure = 1 }
ymin = { type = "periodic", partner = "ymax" }
"#;

/// Curves the sides, and keeps `ymin` and `ymax` each other's images.
fn bend([x, y, z]: [f64; 3]) -> [f64; 3] {
    [x + 0.03 * (TAU * y).sin(), y + 0.1 * x * x, z * (1.0 + 0.2 * x)]
}

#[test]
fn the_steady_jacobian_matches_differences() {
    for (grid, dimension, ranks) in distorted_grids(1) {
        let sandbox = sandbox_for(&grid.mapped(bend), dimension, SUPERSONIC);
        for diffusion in DIFFUSIONS {
            sandbox.assert_exact_jacobian(ranks, &[diffusion]);
        }
    }
}

#[test]
fn the_steady_jacobian_matches_differences_in_slow_flow_and_on_thin_cells() {
    for (grid, dimension, ranks) in distorted_grids(4) {
        let thin = grid.mapped(|[x, y, z]| [x, 0.02 * y + 0.1 * x * x, z]);
        let sandbox = sandbox_for(&thin, dimension, SUPERSONIC);
        for mach in ["states.gas.mach=0.1", "states.gas.mach=1.2"] {
            sandbox.assert_exact_jacobian(ranks, &[mach]);
        }
    }
}

#[test]
fn the_jacobian_matches_differences_with_sources_and_every_detected_component() {
    for (grid, dimension, ranks) in distorted_grids(2) {
        let sandbox = sandbox_for(&grid.mapped(bend), dimension, SUBSONIC);
        let source = format!("source={{heat='1 + x', force={:?}}}", &["2*y", "-1", "x"][..dimension]);
        for scheme in
            ["dissipation='roe'", "dissipation='rusanov'", "dissipation='rusanov', differentiable=false"]
        {
            // With several components a low q would leave the joint detector at 1, and its derivative idle.
            let detect = "['density', 'momentum', 'energy', 'pressure', 'internal-energy', 'impedance']";
            let scheme = format!("scheme={{{scheme}, q=12, detect={detect}}}");
            sandbox.assert_exact_jacobian(ranks, &[&scheme, &source, "time={end=1, step=0.05}"]);
            sandbox.assert_exact_jacobian(ranks, &[&scheme, &source]);
        }
    }
}

#[test]
fn the_jacobian_matches_differences_at_extreme_settings() {
    let sandbox = sandbox_for(&Grid::new("triangle", &[8, 7]).shaken(3).mapped(bend), 2, SUPERSONIC);
    for keys in [
        &["states.gas.mach=10"][..],
        &["states.gas.mach=0.05", "gas.gamma=1.1"],
        &["scheme.fade=0", "scheme.q=1"],
        &["scheme.fade=0.3", "scheme.q=2.5", "scheme.detect=['momentum']"],
        &["scheme={dissipation='rusanov', epsilon=1, sigma=1, zeta=0.1, length=0.5}"],
    ] {
        sandbox.assert_exact_jacobian(2, keys);
    }
}

#[test]
fn the_jacobian_matches_differences_in_hot_gas_with_every_boundary() {
    let fast = ["states.gas={pressure=1e4, temperature=6000, mach=2}"];
    let slow = [
        "states.gas={pressure=1e4, temperature=3500, mach=0.5}",
        "boundary.xmin={type='total-inlet', total_pressure=1.15e4, total_temperature=3550}",
        "boundary.xmax.pressure=1e4",
    ];
    let pumped = [
        slow[0],
        "boundary.xmin={type='mass-flow-inlet', mass_flow=5, total_temperature=3550}",
        "boundary.xmax={type='mass-flow-outlet', mass_flow=5}",
    ];
    let variants = [
        "scheme.detect=['momentum', 'pressure', 'internal-energy']",
        "time={end=1e-3, step=5e-5}",
        "frame.rotation=[0, 0, 300]",
        "gas.model='thermally-perfect'",
        DIFFUSIONS[1],
        "gas.composition={CO2=1}",
    ];
    for ((grid, dimension, ranks), variant) in distorted_grids(1).zip(variants) {
        let grid = grid.mapped(bend);
        let check = |case, keys: &[&str]| {
            sandbox_for(&grid, dimension, case)
                .assert_exact_jacobian(ranks, &[&["gas.model='equilibrium'"], keys].concat())
        };
        check(SUPERSONIC, &[fast[0], variant]);
        check(SUBSONIC, if ranks == 1 { &slow } else { &pumped });
    }
}

#[test]
fn a_uniform_flow_is_kept() {
    for (grid, dimension, ranks) in distorted_grids(3) {
        for ((case, mach), diffusion) in
            [(SUPERSONIC, 2.0), (SUBSONIC, 0.5)].into_iter().flat_map(|case| DIFFUSIONS.map(|d| (case, d)))
        {
            let sandbox = sandbox_for(&grid, dimension, case);
            let results = sandbox.solve(ranks, &set(&[diffusion, "time={end=1, step=0.5}"]));
            for (field, value) in [("density", 1.4), ("pressure", 1.0), ("mach", mach)] {
                for end in ["min", "max"] {
                    assert_close(results.number(&format!("ranges/{field}/{end}")), value, 1e-12);
                }
            }
        }
    }
}

#[test]
fn a_closed_vessel_keeps_its_mass_and_energy() {
    const BURST: &str = r#"
states.gas = { density = "if(x + y < 0.8, 2, 1)", pressure = "if(x + z < 0.5, 3, 1)", mach = 0.3, angle = 40 }
time = { end = 0.06, step = 0.02, method = "bdf2" }
solver.tolerance = 1e-10
[boundary]
xmin.type = "wall"
xmax.type = "wall"
ymin = { type = "periodic", partner = "ymax" }
"#;
    for (grid, dimension, ranks) in distorted_grids(4) {
        let sandbox = sandbox_for(&grid.mapped(bend), dimension, BURST);
        for diffusion in DIFFUSIONS {
            sandbox.solve(ranks, &set(&[diffusion])).assert_conserved(1e-10);
        }
    }
}

#[test]
fn what_enters_a_steady_flow_or_heats_it_leaves() {
    let grid =
        Grid::new("quadrilateral", &[16, 12]).shaken(5).mapped(|[x, y, z]| [x, y + 0.1 * x * (1.0 - y), z]);
    let sandbox = sandbox_for(&grid, 2, SUPERSONIC);
    for diffusion in DIFFUSIONS {
        let results = sandbox.solve(2, &set(&[diffusion, "source.heat=2"]));
        let net = |flow: &str| -> f64 {
            ["xmin", "xmax", "ymin", "ymax"]
                .iter()
                .map(|side| results.number(&format!("boundaries/{side}/{flow}")))
                .sum()
        };
        assert_close(net("mass_flow"), 0.0, 1e-8);
        assert_close(net("energy_flow"), 2.0 * 0.95, 1e-8);
        assert_close(results.number("boundaries/ymin/mass_flow"), 0.0, 1e-14);
    }
}

/// The momentum m = (2, 1) is uniform, so mass needs no source. With w = 1/ρ, the other equations
/// need the force m (m·∇w) + ∇p and the heat 3.5 p (m·∇w) + 2.5 w (m·∇p).
const MANUFACTURED: &str = r#"
mesh.box = { lower = [0, 0], upper = [1, 1], cells = [8, 8] }
initial.state = "exact"
exact.state = "exact"
output.pictures = false

[states.exact]
density = "1/(1 + 0.2*sin(2*x + 3*y))"
velocity = ["2*(1 + 0.2*sin(2*x + 3*y))", "1 + 0.2*sin(2*x + 3*y)"]
pressure = "1 + 0.2*cos(3*x - y)"

[source]
force = ["2.8*cos(2*x + 3*y) - 0.6*sin(3*x - y)", "1.4*cos(2*x + 3*y) + 0.2*sin(3*x - y)"]
heat = "4.9*(1 + 0.2*cos(3*x - y))*cos(2*x + 3*y) - 2.5*(1 + 0.2*sin(2*x + 3*y))*sin(3*x - y)"

[boundary]
xmin = { type = "inflow", state = "exact" }
ymin = { type = "farfield", state = "exact" }
xmax = { type = "farfield", state = "exact" }
ymax = { type = "farfield", state = "exact" }
"#;

#[test]
fn a_manufactured_solution_with_sources_converges_at_second_order() {
    let sandbox = Sandbox::with_case(MANUFACTURED);
    // On triangles this coarse the detector still acts along the boundary, unless it is faded out.
    for keys in [&[][..], &["mesh.box.shape=triangle", "scheme.fade=1"]] {
        let runs = ["mesh.refine=2", "mesh.refine=3"]
            .map(|level| sandbox.solve(2, &set(&[keys, &[level]].concat())));
        for norm in ["density_l1", "velocity_l1", "pressure_l1"] {
            assert_within(order(runs.each_ref().map(|run| run.number(&format!("errors/{norm}")))), 1.95..);
        }
    }
}
