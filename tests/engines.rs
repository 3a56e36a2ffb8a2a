//! Outlets that follow the flow, and thrust, against one-dimensional theory.

mod common;

use common::{Grid, Sandbox, assert_close, assert_within, set};
use std::f64::consts::PI;

const DUCT: &str = r#"
mesh.file = "grid.su2"
gas.gas_constant = 287
states.air = { pressure = 1e5, temperature = 290, mach = 0.1 }
initial.state = "air"
output.pictures = false
[boundary]
xmin = { type = "total-inlet", total_pressure = 1.2e5, total_temperature = 300 }
xmax = { type = "mass-flow-outlet", mass_flow = 30 }
ymin.type = "symmetry"
ymax.type = "wall"
"#;

/// Of isentropic air, over its total pressure and temperature.
fn mass_flux(mach: f64, total_pressure: f64, total_temperature: f64) -> f64 {
    total_pressure * (1.4 / (287.0 * total_temperature)).sqrt() * mach / (1.0 + 0.2 * mach * mach).powi(3)
}

fn duct() -> Sandbox {
    let narrowing = |[x, y, _]: [f64; 3]| [x, y * (0.2 + 0.05 * (PI * (1.5 * x).min(1.0)).cos()), 0.0];
    Sandbox::on_grid(DUCT, &Grid::new("triangle", &[40, 8]).mapped(narrowing))
}

#[test]
fn a_mass_flow_outlet_delivers_its_flow_at_the_pressure_of_theory() {
    let (sandbox, flow) = (duct(), 0.15 * mass_flux(0.5, 1.2e5, 300.0));
    let key = format!("boundary.xmax.mass_flow={flow}");
    let results = sandbox.solve(3, &set(&[&key]));
    let outlet = |name: &str| results.number(&format!("boundaries/xmax/{name}"));
    assert_close(outlet("mass_flow") / flow, 1.0, 1e-12);
    assert_close(results.number("boundaries/xmin/mass_flow") / flow, -1.0, 1e-8);
    assert_close(outlet("pressure") / (1.2e5 * 1.05_f64.powf(-3.5)), 1.0, 1e-3);
    assert_close(outlet("mach"), 0.5, 2e-3);
    assert_close(outlet("total_temperature"), 300.0, 1e-6);
    assert_close(
        outlet("momentum_flow/0") / (flow * 0.5 * (1.4 * 287.0 * 300.0 / 1.05_f64).sqrt()),
        1.0,
        3e-3,
    );
    assert_within(outlet("flow_angle"), 0.0..0.1);
    // The forces and the flows of momentum balance.
    let push = |name: &str, key: &str| results.number(&format!("boundaries/{name}/{key}/0"));
    let through: f64 =
        ["xmin", "xmax"].iter().map(|end| push(end, "force") + push(end, "momentum_flow")).sum();
    assert_close(through / push("ymax", "force"), -1.0, 1e-7);
    sandbox.assert_exact_jacobian(2, &[]);
}

#[test]
fn a_mass_flow_outlet_follows_its_formula_in_time() {
    let ramp = ["boundary.xmax.mass_flow=10 + 4000*t", "time.end=2e-3"];
    for method in [&[][..], &["time.step=2e-4"]] {
        let results = duct().solve(2, &set(&[&ramp, method].concat()));
        assert_close(results.number("boundaries/xmax/mass_flow"), 18.0, 1e-9);
    }
}

#[test]
fn a_mass_flow_beyond_choking_is_no_silent_success() {
    let explicit = duct().solve(2, &set(&["boundary.xmax.mass_flow=60 + t", "time.end=1e-4"]));
    assert!(explicit.summary["warnings"].to_string().contains("not its `mass_flow`"));
    let results = duct().solve(2, &set(&["boundary.xmax.mass_flow=60"]));
    assert!(results.summary["warnings"].to_string().contains("not its `mass_flow`"));
    assert_close(
        results.number("boundaries/xmax/mass_flow") / (0.15 * mass_flux(1.0, 1.2e5, 300.0)),
        1.0,
        5e-3,
    );
}

#[test]
fn a_pitot_intake_spills_what_its_outlet_does_not_draw() {
    let case = r#"
        mesh.file = "intake.geo"
        states.air = { density = 1.4, pressure = 1, mach = 1.8 }
        initial.state = "air"
        reference.state = "air"
        output.pictures = false
        [boundary]
        middle.type = "symmetry"
        cowl.type = "wall"
        face = { type = "mass-flow-outlet", mass_flow = 1 }
        far = { type = "farfield", state = "air" }"#;
    let sandbox = Sandbox::with_case(case);
    sandbox.write(
        "intake.geo",
        "Point(1) = {-2, 0, 0, 0.1}; Point(2) = {3, 0, 0, 0.08}; Point(3) = {3, 0.6, 0, 0.08}; Point(4) = {0, 0.5, 0, 0.03};
        Point(5) = {3, 0.9, 0, 0.15}; Point(6) = {3, 7, 0, 0.7}; Point(7) = {-2, 7, 0, 0.7};
        For k In {1:7}\n Line(k) = {k, k % 7 + 1};\n EndFor
        Curve Loop(1) = {1:7}; Plane Surface(1) = {1}; Physical Surface(\"air\") = {1}; Physical Curve(\"middle\") = {1};
        Physical Curve(\"face\") = {2}; Physical Curve(\"cowl\") = {3, 4}; Physical Curve(\"far\") = {5:7};\n",
    );
    // All gas passes a normal shock ahead of the lip, whose recovery at Mach 1.8 is 0.8127.
    for share in [0.9, 0.7, 0.4] {
        let flow = share * 1.4 * 1.8 * 0.5;
        let results = sandbox.solve(2, &set(&[&format!("boundary.face.mass_flow={flow}")]));
        assert_close(results.number("boundaries/face/mass_flow") / flow, 1.0, 1e-12);
        assert_close(results.number("boundaries/face/total_pressure_recovery"), 0.8127, 0.01);
    }
}

#[test]
fn a_free_vortex_leaves_an_outlet_in_radial_equilibrium() {
    let annulus = |[x, y, z]: [f64; 3]| {
        let (radius, angle) = (0.5 + 0.5 * y, 0.4 * z);
        [x, 2.0 + radius * angle.cos(), radius * angle.sin()]
    };
    let keys = [
        "boundary.xmin.direction=[1, '-0.5*z/((y - 2)^2 + z^2)', '0.5*(y - 2)/((y - 2)^2 + z^2)']",
        "boundary.xmax={type='pressure-outlet', pressure=1e5, radial_equilibrium=true}",
        "boundary.ymin.type=wall",
        "boundary.zmin={type='periodic', partner='zmax'}",
    ];
    let error = |cells: usize| {
        let sandbox =
            Sandbox::on_grid(DUCT, &Grid::new("hexahedron", &[cells, cells, cells / 2]).mapped(annulus));
        let results = sandbox.solve(2, &set(&keys));
        // The axial speed is uniform. At the hub it equals the swirl, which falls in proportion to the radius.
        let hub_fall = 1.0 - (1.0 / 1.2_f64).powf(1.0 / 3.5);
        let exact = |radius: f64| 1.2e5 * (1.0 - hub_fall * 0.5 * (1.0 + 0.25 / (radius * radius))).powf(3.5);
        let errors = results.points().into_iter().zip(results.field("pressure"));
        errors.map(|([_, y, z], pressure)| (pressure - exact((y - 2.0).hypot(z))).abs()).fold(0.0, f64::max)
            / (exact(1.0) - 1e5)
    };
    let errors = [8, 16].map(error);
    assert_within(errors[1], ..0.02);
    assert_within(errors[0] / errors[1], 2.5..);
}

const POD: &str = r#"
mesh = { file = "pod.geo", axisymmetric = true }
states.air = { altitude = 10000, mach = 0.7 }
initial.state = "air"
reference.state = "air"
output.pictures = false
[boundary]
axis.type = "symmetry"
fan = { type = "mass-flow-outlet", mass_flow = 40 }
plenum = { type = "total-inlet", total_pressure = 8e4, total_temperature = 600 }
cowl.type = "wall"
nozzle.type = "wall"
far = { type = "farfield", state = "air" }
"#;

const POD_OUTLINE: &str = r#"
h = 0.025;
Point(1) = {-15, 0, 0, 3}; Point(2) = {0.6, 0, 0, 2*h}; Point(3) = {0.6, 0.45, 0, h}; Point(4) = {0, 0.4, 0, h};
Point(5) = {0, 0.47, 0, h/3}; Point(6) = {0, 0.6, 0, h}; Point(7) = {2, 0.62, 0, h}; Point(8) = {3, 0.35, 0, h/2};
Point(9) = {2.2, 0.35, 0, h}; Point(10) = {2.3, 0.35, 0, h}; Point(11) = {2, 0.45, 0, h}; Point(12) = {2, 0, 0, h};
Point(13) = {5, 0, 0, 4*h}; Point(14) = {20, 0, 0, 3}; Point(15) = {20, 15, 0, 3}; Point(16) = {-15, 15, 0, 3};
Line(1) = {1, 2}; Line(2) = {2, 3}; Bezier(3) = {3:5}; Bezier(4) = {5:8}; Bezier(5) = {8, 10, 9, 11};
For k In {6:11}
  Line(k) = {k + 5, (k + 5) % 16 + 1};
EndFor
Curve Loop(1) = {1:11}; Plane Surface(1) = {1}; Physical Surface("air") = {1};
Physical Curve("axis") = {1, 7, 8}; Physical Curve("fan") = {2}; Physical Curve("cowl") = {3, 4};
Physical Curve("nozzle") = {5}; Physical Curve("plenum") = {6}; Physical Curve("far") = {9:11};
"#;

#[test]
fn a_pods_net_thrust_is_that_of_a_choked_nozzle_less_the_ram_drag() {
    let sandbox = Sandbox::with_case(POD);
    sandbox.write("pod.geo", POD_OUTLINE);
    let results = sandbox.solve(2, &set(&["gradient={of='thrust', by='boundary.fan.mass_flow'}"]));
    let (throat, flight_speed) = (PI * 0.35 * 0.35, 0.7 * 299.463);
    let gross =
        throat * (mass_flux(1.0, 8e4, 600.0) * (1.4 * 287.0 * 500.0_f64).sqrt() + 0.528282 * 8e4 - 26436.3);
    assert_close(results.number("thrust") / (gross - 40.0 * flight_speed), 1.0, 5e-3);
    assert_close(results.number("gradients/thrust/boundary.fan.mass_flow") / flight_speed, -1.0, 0.01);
    assert!(results.summary["notes"].to_string().contains("less the ram drag of `fan`"));
    // With its cowl, the pod's whole force is the thrust less the drag, of which subsonic flow has next to none.
    let whole = sandbox.solve(2, &set(&["boundary.cowl.nozzle=true"])).number("thrust");
    assert_close(whole / results.number("thrust"), 1.0, 0.03);
}
