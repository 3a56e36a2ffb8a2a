//! `initial.from` between different meshes.

mod common;

use common::{Sandbox, assert_close, assert_within, set};

/// A density at rest, which a time step of this length leaves as it is.
fn at_rest(cells: &[usize], shape: &str, initial: &str) -> String {
    let (dimension, sides) = (cells.len(), ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"]);
    let walls: String =
        sides[..2 * dimension].iter().map(|side| format!("boundary.{side}.type = 'wall'\n")).collect();
    format!(
        "mesh.box = {{ lower = {:?}, upper = {:?}, cells = {cells:?}, shape = '{shape}' }}
        states.still = {{ density = '{initial}', pressure = 1, mach = 0 }}
        initial.state = 'still'
        time = {{ end = 1e-13, step = 1e-13 }}
        output.pictures = false
        {walls}",
        vec![0; dimension],
        vec![1; dimension]
    )
}

#[test]
fn linear_data_crosses_between_any_cells_on_any_ranks() {
    for (from, cells, to, other_cells) in [
        ("quadrilateral", &[7, 5][..], "triangle", &[9, 12][..]),
        ("prism", &[3, 4, 2], "hexahedron", &[5, 3, 3]),
        ("pyramid", &[2, 3, 2], "tetrahedron", &[3, 2, 5]),
    ] {
        let sandbox = Sandbox::with_case(&at_rest(cells, from, "1 + x + 2*y + 3*z"));
        let seed = sandbox.solve(2, &[]);
        let misfit = |results: &common::Results| {
            let errors = results.points().into_iter().zip(results.field("density"));
            errors
                .map(|([x, y, z], density)| (density - (1.0 + x + 2.0 * y + 3.0 * z)).abs())
                .fold(0.0, f64::max)
        };
        sandbox.write("case.toml", at_rest(other_cells, to, "1"));
        let key = format!("initial.from={}", seed.folder.display());
        let [one, three] = [1, 3].map(|ranks| sandbox.solve(ranks, &set(&[&key])));
        // The seed's own projection of the data is not exact at its corners.
        assert_within(misfit(&one), ..=misfit(&seed) + 1e-10);
        assert_within(common::max_difference(&one.field("density"), &three.field("density")), ..1e-10);
    }
}

#[test]
fn a_jump_gains_no_new_extreme_and_another_domain_is_named() {
    let sandbox = Sandbox::with_case(&at_rest(&[10, 10], "triangle", "if(x + y < 0.9, 1e-4, 1)"));
    let seed = sandbox.solve(1, &[]);
    let key = format!("initial.from={}", seed.folder.display());
    sandbox.write("case.toml", at_rest(&[23, 17], "quadrilateral", "1"));
    for (upper, is_larger) in [("mesh.box.upper=[1,1]", false), ("mesh.box.upper=[1,3]", true)] {
        let results = sandbox.solve(2, &set(&[&key, upper]));
        for range in ["ranges/density/min", "ranges/density/max"] {
            assert_close(results.number(range) / seed.number(range), 1.0, 1e-6);
        }
        assert_eq!(results.summary["warnings"].to_string().contains("beyond that of"), is_larger);
    }
    sandbox.write("case.toml", at_rest(&[2, 2, 2], "hexahedron", "1"));
    sandbox.run(2, &["case.toml", "--set", &key]).expect_refusal(&["holds a 2D flow", "same domain"]);
}
