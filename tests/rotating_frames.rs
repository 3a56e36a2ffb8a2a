//! Rotating frames, against exact solutions and the balance of energy.

mod common;

use common::{Grid, Sandbox, assert_close, assert_within, cases, max_difference, order, set};

const OPEN_BOX: &str = r#"
mesh.file = "grid.su2"
initial.state = "gas"
exact.state = "gas"
output.pictures = false
[boundary]
xmin = { type = "farfield", state = "gas" }
xmax = { type = "farfield", state = "gas" }
ymin = { type = "farfield", state = "gas" }
ymax = { type = "farfield", state = "gas" }
"#;

const OPEN_ENDS: &str = r#"
zmin = { type = "farfield", state = "gas" }
zmax = { type = "farfield", state = "gas" }
"#;

#[test]
fn a_uniform_stream_stays_uniform_about_any_axis() {
    let keys = [
        "states.gas={density=1.4, pressure=1, velocity=[0.5, 0.2, -0.1]}",
        "frame={rotation=[0.3, -0.7, 0.4], centre=[0.2, 1.5, 0]}",
    ];
    for shape in Grid::SOLID_SHAPES {
        let bent = |[x, y, z]: [f64; 3]| [x + 0.1 * y * z, y + 0.1 * x * x * z, z + 0.1 * x * y];
        let sandbox =
            Sandbox::on_grid(&format!("{OPEN_BOX}{OPEN_ENDS}"), &Grid::new(shape, &[4; 3]).mapped(bent));
        for more in [&[][..], &["time={end=0.2, step=0.1}"], &[cases::DIFFUSIONS[1]]] {
            assert_within(
                sandbox.solve(2, &set(&[&keys, more].concat())).number("errors/velocity_max"),
                ..1e-13,
            );
        }
    }
}

#[test]
fn a_free_vortex_converges_at_second_order_in_a_mesh_that_turns_through_it() {
    let heat = "(1 - 0.2*0.36/(x^2 + y^2))";
    let state = format!(
        "states.gas={{density='1.4*{heat}^2.5', pressure='{heat}^3.5', velocity=['-0.6*y/(x^2 + y^2)', '0.6*x/(x^2 + y^2)']}}"
    );
    for shape in Grid::PLANE_SHAPES {
        let error = |cells: usize| {
            let grid = Grid::new(shape, &[cells; 2]).mapped(|[x, y, _]| [1.0 + x, y - 0.3, 0.0]);
            let sandbox = Sandbox::on_grid(OPEN_BOX, &grid);
            sandbox.solve(2, &set(&[&state, "frame.rotation=[0, 0, -0.3]"])).number("errors/density_l2")
        };
        assert_within(order([24, 48].map(error)), 1.9..2.3);
    }
}

#[test]
fn gas_that_turns_with_a_square_duct_converges_at_second_order() {
    let heat = "(1 + 0.2*0.16*(x^2 + y^2))";
    let state = format!(
        "states.gas={{density='1.4*{heat}^2.5', pressure='{heat}^3.5', velocity=['-0.4*y', '0.4*x', 1.6]}}"
    );
    let walls = ["xmin", "xmax", "ymin", "ymax"].map(|side| format!("boundary.{side}={{type='wall'}}"));
    let keys = [&[&*state, "frame.rotation=[0, 0, 0.4]"][..], &walls.each_ref().map(|key| &**key)].concat();
    let error = |cells: usize| {
        let grid = Grid::new("hexahedron", &[cells; 3]).mapped(|[x, y, z]| [0.3 + x, y - 0.2, z]);
        Sandbox::on_grid(&format!("{OPEN_BOX}{OPEN_ENDS}"), &grid)
            .solve(2, &set(&keys))
            .number("errors/density_l2")
    };
    assert_within(order([10, 20].map(error)), 1.9..2.3);
}

#[test]
fn an_aerofoil_on_a_long_arm_has_the_shocks_of_straight_flight() {
    let state = |mach| format!("states.freestream={{density=1.4, pressure=1, mach={mach}}}");
    let flight = Sandbox::new().solve_shipped("aerofoil", 1, &set(&[&state(0.85)]));
    let arm = [
        &*state(0.0),
        "states.tip={density=1.4, pressure=1, mach=0.85}",
        "reference.state=tip",
        "frame={rotation=[0, 0, 0.85e-6], centre=[0, -1e6]}",
    ];
    let whirled = Sandbox::new().solve_shipped("aerofoil", 2, &set(&arm));
    assert_within(flight.number("coefficients/drag"), 0.04..);
    assert_close(whirled.number("coefficients/drag") / flight.number("coefficients/drag"), 1.0, 1e-4);
    assert_within(max_difference(&whirled.field("pressure"), &flight.field("pressure")), ..1e-3);
}

/// One passage of a rotor, between helical blades whose pitch changes. The grid's x is the radius.
const ROTOR: &str = r#"
mesh.file = "grid.su2"
gas.gas_constant = 1
states.gas = { density = 1.4, pressure = 1, velocity = [0, 0, 0.4] }
initial.state = "gas"
frame.rotation = [0, 0, 0.35]
solver.tolerance = 1e-12
output.pictures = false
[boundary]
xmin.type = "wall"
xmax = { type = "wall", rotates = false }
ymin.type = "wall"
ymax.type = "wall"
zmin = { type = "total-inlet", total_pressure = 1.1, total_temperature = 0.74 }
zmax = { type = "pressure-outlet", pressure = 1.06, radial_equilibrium = true }
"#;

fn rotor(shape: &str) -> Sandbox {
    let passage = |[x, y, z]: [f64; 3]| {
        let angle = 0.25 * y - 0.9 * z + 0.25 * z * z;
        [(1.0 + 0.3 * x) * angle.cos(), (1.0 + 0.3 * x) * angle.sin(), z]
    };
    Sandbox::on_grid(ROTOR, &Grid::new(shape, &[8, 8, 14]).mapped(passage))
}

#[test]
fn a_rotors_power_is_the_rise_of_the_flow_of_total_enthalpy() {
    for shape in ["hexahedron", "tetrahedron"] {
        let (sandbox, results) = (rotor(shape), rotor(shape).solve(3, &[]));
        let flow = |end: &str, name: &str| results.number(&format!("boundaries/{end}/{name}"));
        let power = 0.35 * results.number("torque");
        assert_within(power / flow("zmax", "energy_flow"), 0.01..0.1);
        assert_close((flow("zmin", "energy_flow") + flow("zmax", "energy_flow")) / power, 1.0, 1e-8);
        assert_close(flow("zmin", "mass_flow") / flow("zmax", "mass_flow"), -1.0, 1e-9);
        // The work is done without loss.
        let heating = flow("zmax", "total_temperature") / 0.74;
        assert_close((flow("zmax", "total_pressure") / 1.1).ln() / (3.5 * heating.ln()), 1.0, 0.03);
        assert_within(results.number("quality/total_enthalpy_error"), ..2e-3);
        assert_eq!(
            results.summary["warnings"].as_array().unwrap().len(),
            0,
            "{}",
            results.summary["warnings"]
        );
        assert_within(
            max_difference(&sandbox.solve(1, &[]).field("velocity"), &results.field("velocity")),
            ..1e-9,
        );
    }
}

#[test]
fn the_jacobian_is_exact_in_a_rotating_frame() {
    let throttle = "boundary.zmax={type='mass-flow-outlet', mass_flow=0.04, radial_equilibrium=true}";
    let pump = "boundary.zmin={type='mass-flow-inlet', mass_flow=0.04, total_temperature=0.74}";
    let fast = "frame.rotation=[0.1, 0.2, 1.5]";
    for keys in [&[throttle][..], &[fast, pump], &[fast, "time={end=1, step=0.1}"], &[cases::DIFFUSIONS[1]]] {
        rotor("tetrahedron").assert_exact_jacobian(2, keys);
    }
}

#[test]
fn a_frame_that_does_not_suit_the_case_is_refused_or_doubted() {
    let sandbox = rotor("hexahedron");
    for (keys, phrase) in [(["time.end=1"], "explicit steps"), (["frame.rotation=[1, 0]"], "3 components")] {
        sandbox.run(2, &[&["case.toml"], &set(&keys)[..]].concat()).expect_refusal(&[phrase]);
    }
    let exit = sandbox.run(1, &["check", "case.toml", "--set", "boundary.ymin.rotates=false"]).expect(0);
    assert!(
        exit.stderr.contains("`ymin` does not turn") && !exit.stderr.contains("`xmax`"),
        "{}",
        exit.stderr
    );
    let spin = ["case.toml", "--set", "frame.rotation=[0, 0, 1]"];
    Sandbox::with_projectile().run(1, &spin).expect_refusal(&["no swirl"]);
    let sides = [
        "states.gas={altitude=0, mach=0.5}",
        "boundary.xmin={type='periodic', partner='xmax'}",
        "boundary.xmax={type='periodic', partner='xmin'}",
    ];
    let periodic = Sandbox::on_grid(OPEN_BOX, &Grid::new("triangle", &[4, 4]));
    periodic.run(2, &[&spin, &set(&sides)[..]].concat()).expect_refusal(&["periodic sides do not turn"]);
}
