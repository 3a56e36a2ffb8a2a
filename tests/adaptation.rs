//! Adapted meshes against theory and geometry, on one rank and on several.

mod common;

use common::cases::STEADY;
use common::{Grid, Results, Sandbox, assert_close, assert_within, set};
use std::f64::consts::FRAC_PI_2;

#[track_caller]
fn assert_adapted(results: &Results, nodes: f64) {
    assert_eq!(results.status(), "converged");
    assert_within(results.number("nodes"), 0.6 * nodes..=nodes);
    assert!(
        !results.summary["warnings"].to_string().contains("ended early"),
        "{}",
        results.summary["warnings"]
    );
}

#[test]
fn the_reflected_shock_is_far_sharper_than_on_as_many_uniform_nodes() {
    for ranks in [1, 3] {
        let keys = set(&["mesh.box.cells=[60,20]", "adapt.nodes=1281"]);
        let sandbox = Sandbox::new();
        let results = sandbox.solve_shipped("reflected-shock", ranks, &keys);
        assert_adapted(&results, 1281.0);
        assert_within(results.number("adaptation/0/density_l1"), 0.1..);
        assert_within(results.number("errors/density_l1"), ..0.012);
        // The inflow data jump at the upper corner.
        let points = results.points().into_iter().zip(results.field("density"));
        points
            .filter(|(x, _)| x[0] > 0.0 && x[0].hypot(x[1] - 1.0) > 0.02)
            .for_each(|(_, density)| assert_within(density, 0.995..));

        let [nodes, iterations] = ["nodes", "iterations"].map(|name| results.column("adaptation.csv", name));
        assert_eq!(nodes.len(), results.summary["adaptation"].as_array().unwrap().len());
        assert_eq!(nodes.last(), Some(&results.number("nodes")));
        assert_eq!(iterations.iter().sum::<f64>(), results.history("iteration").len() as f64);
        assert!(["mesh.png", "adaptation.png"].iter().all(|name| results.folder.join(name).is_file()));
    }
}

#[test]
fn corners_of_any_gentleness_and_the_lengths_of_boundaries_stay() {
    let sandbox = Sandbox::with_case(
        &STEADY.replace("box = { lower = [0, 0], upper = [1, 1], cells = [12, 12] }", "file = 'bend.su2'"),
    );
    let floor = |x: f64| 1e-4 * (x - 0.25).max(0.0) + 0.02 * (x - 0.75).max(0.0);
    sandbox.write(
        "bend.su2",
        Grid::new("quadrilateral", &[12, 12]).mapped(|[x, y, z]| [x, y + (1.0 - y) * floor(x), z]).su2(),
    );
    let (fixed, adapted) = (sandbox.solve(1, &[]), sandbox.solve(2, &set(&["adapt.nodes=1200"])));
    assert_adapted(&adapted, 1200.0);
    for name in ["xmin", "xmax", "ymin", "ymax"] {
        let area = format!("boundaries/{name}/area");
        assert_close(adapted.number(&area), fixed.number(&area), 1e-14);
    }
    let [x, y] = ["x", "y"].map(|axis| adapted.column("surface.csv", axis));
    assert!(x.len() > 13 && x.contains(&0.25) && x.contains(&0.75));
    x.iter().zip(y).for_each(|(&x, y)| assert_close(y, floor(x), 1e-15));
}

#[test]
fn a_bow_shock_gives_the_pitot_pressure_and_the_wall_stays_on_its_circle() {
    let sandbox = Sandbox::with_case(
        "mesh.file = 'grid.su2'
        adapt.nodes = 5000
        states.stream = { density = 1.4, pressure = 1, mach = 8 }
        initial.state = 'stream'
        output.pictures = false
        [boundary]
        xmin.type = 'symmetry'
        xmax.type = 'outflow'
        ymin.type = 'wall'
        ymax = { type = 'inflow', state = 'stream' }",
    );
    let round = |[x, y, z]: [f64; 3]| {
        [-(1.0 + y) * (FRAC_PI_2 * x).cos(), (1.0 + 2.0 * y) * (FRAC_PI_2 * x).sin(), z]
    };
    sandbox.write("grid.su2", Grid::new("triangle", &[16, 12]).shaken(5).mapped(round).su2());
    let results = sandbox.solve(2, &[]);
    assert_adapted(&results, 5000.0);
    assert_close(results.near("pressure", &[-1.0, 0.0]) / 82.865, 1.0, 0.015);
    assert_within(results.number("ranges/pressure/min"), 0.98..);
    // The first mesh's edges lie 1e-3 inside it.
    let [x, y] = ["x", "y"].map(|axis| results.column("surface.csv", axis));
    x.iter().zip(y).for_each(|(x, y)| assert_close(x.hypot(y), 1.0, 1e-8));
    assert_close(results.number("boundaries/ymin/area"), FRAC_PI_2, 1e-4);
}

/// Stripes of density ride a slanted stream, and cross the periodic sides.
fn stripes(dimension: usize, sides: &str) -> Sandbox {
    let (zero, depth, layers) = if dimension == 2 { ("", "", "") } else { (", 0", ", 0.4", ", 3") };
    Sandbox::with_case(&format!(
        "mesh.box = {{ lower = [0, 0{zero}], upper = [1, 1{depth}], cells = [8, 8{layers}] }}
        states.stream = {{ density = '2 + tanh(8*cos(2*pi*(y - 0.5*x)))', pressure = 1, velocity = [3, 1.5{zero}] }}
        initial.state = 'stream'
        exact.state = 'stream'
        output.pictures = false
        [boundary]
        xmin = {{ type = 'inflow', state = 'stream' }}
        xmax.type = 'outflow'
        ymin = {{ type = 'periodic', partner = 'ymax' }}
        {sides}"
    ))
}

#[test]
fn periodic_sides_adapt_and_still_match() {
    for (dimension, ranks, sides, gain) in [
        (2, 2, "", 20.0),
        (3, 1, "zmin.type = 'wall'\nzmax.type = 'symmetry'", 1.5),
        (3, 1, "zmin = { type = 'periodic', partner = 'zmax' }", 1.5),
    ] {
        let sandbox = stripes(dimension, sides);
        let results = sandbox.solve(ranks, &set(&["adapt.nodes=1200"]));
        assert_adapted(&results, 1200.0);
        assert_within(
            results.number("adaptation/0/density_l1") / results.number("errors/density_l1"),
            gain..,
        );
        let on_side = |y: f64| results.points().iter().filter(|point| point[1] == y).count();
        assert!(on_side(0.0) == on_side(1.0) && on_side(0.0) > [9, 36][dimension - 2], "{}", on_side(0.0));

        // Reading the mesh matches its sides anew, and gives the same answer.
        let folder = results.folder.display();
        let again = sandbox.solve(
            1,
            &set(&[&format!("mesh={{file='{folder}/mesh.msh'}}"), &format!("initial.from={folder}")]),
        );
        assert_eq!(again.number("nodes"), results.number("nodes"));
        // The error's quadrature depends a little on the order of a cell's corners.
        assert_close(again.number("errors/density_l1") / results.number("errors/density_l1"), 1.0, 0.02);
    }
}

#[test]
fn a_ramp_of_all_four_kinds_of_cell_keeps_its_faces_on_two_ranks() {
    let sandbox = Sandbox::new();
    let fixed = sandbox.solve_shipped("ramp-3d", 1, &[]);
    let results = sandbox.solve_shipped("ramp-3d", 2, &set(&["adapt.nodes=2000"]));
    assert_adapted(&results, 2000.0);
    assert_within(fixed.number("errors/density_l1") / results.number("errors/density_l1"), 5.0..);
    for name in ["inlet", "outlet", "floor", "ramp", "roof", "sides"] {
        let area = format!("boundaries/{name}/area");
        assert_close(results.number(&area), fixed.number(&area), 1e-12);
    }
}

#[test]
fn a_uniform_stream_stays_uniform() {
    let results = Sandbox::with_case(STEADY).solve(1, &set(&["adapt.nodes=400", "states.stream.angle=0"]));
    assert_adapted(&results, 400.0);
    assert_eq!(results.summary["warnings"].as_array().unwrap().len(), 0);
    assert_close(results.number("ranges/density/max"), results.number("ranges/density/min"), 1e-12);
}
