//! Transient runs with no step given, against exact solutions and invariants.

mod common;

use common::cases::TRANSIENT;
use common::{Grid, Results, Sandbox, assert_close, assert_within, max_difference, order, set};
use std::f64::consts::PI;

/// A strip with a jump between two states of density, velocity and pressure.
fn tube(cells: usize, [left, right]: [[f64; 3]; 2], place: f64, end: f64) -> Sandbox {
    let state = |[density, speed, pressure]: [f64; 3]| {
        format!("{{ density = {density:?}, velocity = [{speed:?}, 0], pressure = {pressure:?} }}")
    };
    Sandbox::with_case(&format!(
        "mesh.box = {{ lower = [0, 0], upper = [1, '1/{cells}'], cells = [{cells}, 1] }}
        states = {{ left = {}, right = {} }}
        initial = {{ state = 'left', regions = [{{ where = 'x > {place}', state = 'right' }}] }}
        time.end = {end}
        output.pictures = false
        [boundary]
        xmin = {{ type = 'farfield', state = 'left' }}
        xmax = {{ type = 'farfield', state = 'right' }}
        ymin.type = 'symmetry'
        ymax.type = 'symmetry'",
        state(left),
        state(right)
    ))
}

fn wave() -> Sandbox {
    Sandbox::with_case(
        &TRANSIENT.replace("step = 0.01\nmethod = \"bdf2\"\n\n[solver]\ntolerance = 1e-10\n", ""),
    )
}

#[test]
fn an_end_time_is_enough_for_sods_tube() {
    let results = Sandbox::new().solve_shipped("sod", 1, &set(&["time={end=0.2}"]));
    assert_eq!((results.status(), results.number("time"), results.iterations()), ("finished", 0.2, 0));
    assert_eq!(results.summary["settings"]["time"]["method"], "ssp-rk3");
    assert_within(results.number("errors/density_l1") / 0.01, ..5.5e-3);
    assert_close(results.number("ranges/density/min"), 0.125, 1e-6);
    assert_close(results.number("ranges/density/max"), 1.0, 1e-6);
    results.assert_conserved(1e-14);
    let log = std::fs::read_to_string(results.folder.join("run.log")).unwrap();
    assert!(
        log.contains(" s left") && log.contains(&format!("L1 {:.3e}", results.number("errors/density_l1")))
    );
    assert_within(log.lines().count() as f64, ..30.0);
}

#[test]
fn cold_gas_is_stopped_by_two_strong_shocks_with_either_kind_of_step() {
    let sandbox = tube(100, [[1.0, 1.0, 1e-12], [1.0, -1.0, 1e-12]], 0.5, 0.6);
    for (time, tolerance) in
        [("time.cfl=0.9", 0.01), ("time.step=0.01", 0.02), ("time={end=0.6,step=0.01,method='bdf2'}", 0.02)]
    {
        let results = sandbox.solve(2, &set(&["gas.gamma=5/3", time]));
        assert_close(results.near("density", &[0.6, 0.0]) / 4.0, 1.0, 2.0 * tolerance);
        assert_close(results.near("pressure", &[0.6, 0.0]) * 0.75, 1.0, tolerance);
        assert_close(results.near("density", &[0.76, 0.0]), 1.0, tolerance);
    }
    assert_close(sandbox.solve(1, &set(&["gas.gamma=5/3"])).number("ranges/pressure/min") / 1e-12, 1.0, 0.03);
}

#[test]
fn a_slow_shock_has_no_foot() {
    let results = tube(100, [[3.86, -0.81, 10.33], [1.0, -3.44, 1.0]], 0.5, 1.0).solve(1, &[]);
    assert_close(results.near("density", &[0.62, 0.0]), 1.0, 0.05);
    assert_close(results.near("density", &[0.59, 0.0]), 3.86, 0.1);
}

#[test]
fn two_fans_leave_a_near_vacuum_or_a_true_one() {
    let results = tube(200, [[1.0, -2.0, 0.4], [1.0, 2.0, 0.4]], 0.5, 0.15).solve(1, &[]);
    assert_close(results.near("density", &[0.5, 0.0]), 0.02185, 0.006);
    assert_within(results.near("pressure", &[0.5, 0.0]), 0.0015..0.005);
    let vacuum = tube(100, [[1.0, -40.0, 0.4], [1.0, 40.0, 0.4]], 0.5, 0.02).solve(1, &[]);
    assert_within(vacuum.number("ranges/density/min"), f64::MIN_POSITIVE..0.01);
}

#[test]
fn a_contact_at_rest_stays_sharp_and_cold_gas_keeps_its_pressure() {
    let results = tube(200, [[1.0, -19.59745, 1000.0], [1.0, -19.59745, 0.01]], 0.8, 0.012).solve(1, &[]);
    assert_close(results.near("density", &[0.79, 0.0]), 0.575, 0.03);
    assert_close(results.near("density", &[0.825, 0.0]), 5.999, 0.15);
    assert_close(results.number("ranges/pressure/min"), 0.01, 2e-4);
    let still = tube(20, [[1e6, 0.0, 1.0], [1.0, 0.0, 1.0]], 0.5, 1.0).solve(1, &[]);
    assert_close(still.near("density", &[0.55, 0.0]), 1.0, 1e-6);
}

#[test]
fn a_jump_of_twelve_orders_on_a_distorted_mesh_conserves_on_three_ranks() {
    let sandbox = Sandbox::with_case(
        "mesh.file = 'grid.su2'
        states.rough = { density = '1e6^sign(sin(17*x*y + 5*x))', pressure = '1e6^sign(cos(11*x - 9*y*y))', mach = 0 }
        initial.state = 'rough'
        boundary = { xmin.type = 'wall', xmax.type = 'wall', ymin = { type = 'periodic', partner = 'ymax' } }
        time.end = 1e-5
        output.pictures = false",
    );
    for shape in Grid::PLANE_SHAPES {
        sandbox.write("grid.su2", Grid::new(shape, &[16, 16]).shaken(3).su2());
        let results = sandbox.solve(3, &[]);
        assert_within(results.number("time_steps"), 50.0..);
        results.assert_conserved(1e-13);
    }
}

#[test]
fn the_vortex_is_of_second_order_and_stays_round() {
    let results =
        Sandbox::new().solve_shipped("vortex", 1, &set(&["time={end=10}", "output={pictures=false}"]));
    assert_within(results.number("errors/density_l1") / 100.0, ..0.0017);
    let ring =
        [[1.25, 0.0], [0.0, 1.25], [-1.25, 0.0], [0.0, -1.25]].map(|place| results.near("density", &place));
    ring.iter().for_each(|&density| assert_close(density, 0.8761, 0.02));

    let (sandbox, error) = (Sandbox::new(), |results: Results| results.number("errors/density_l1"));
    for shape in Grid::PLANE_SHAPES {
        let errors = [40, 80].map(|cells| {
            let grid =
                Grid::new(shape, &[cells, cells]).shaken(1).mapped(|point| point.map(|x| 10.0 * x - 5.0));
            sandbox.write("grid.su2", grid.su2());
            let mesh = format!("mesh={{file='{}'}}", sandbox.path("grid.su2").display());
            error(sandbox.solve_shipped(
                "vortex",
                1,
                &set(&[&mesh, "time={end=1}", "output={pictures=false}"]),
            ))
        });
        assert_within(order(errors), 2.0..);
    }
}

/// A uniform gas has no error in space.
#[test]
fn sources_that_vary_in_time_show_the_third_order() {
    let exact = "states.wave={density=2, velocity=['1 + sin(3*t) + t*t', 0], pressure='0.6 + 0.4*exp(t)'}";
    let source = "source={force=['6*cos(3*t)', 0], gravity=['2*t', 0], heat='exp(t)'}";
    let errors = [0.004, 0.002].map(|step| {
        let time = format!("time={{end=0.5, step={step}, method='ssp-rk3'}}");
        let results =
            wave().solve(1, &set(&[exact, "exact.state=wave", source, &time, "output={pictures=false}"]));
        assert_close(results.number("time_steps"), 0.5 / step, 0.0);
        results.number("errors/pressure_max")
    });
    assert_close(order(errors), 3.0, 0.1);
}

#[test]
fn an_atmosphere_rests_under_gravity_and_its_floor_bears_its_weight() {
    let air = "states.wave={density='exp(-2*y)', pressure='exp(-2*y)', velocity=[0, 0]}";
    for (time, mach) in [("time={end=1}", 1e-4), ("time={end=1, step=0.05}", 6e-3)] {
        let results = wave().solve(2, &set(&[air, "source.gravity=[0, -2]", "mesh.box.cells=[4, 16]", time]));
        assert_within(results.number("ranges/mach/max"), ..mach);
        let weight = -results.number("boundaries/ymin/force/1") - results.number("boundaries/ymax/force/1");
        assert_close(weight / (2.0 * results.number("totals/mass")), 1.0, 2e-3);
    }
}

#[test]
fn a_sound_wave_keeps_its_speed_on_every_kind_of_solid_cell() {
    let sandbox = Sandbox::with_case(
        "mesh.file = 'grid.su2'
        states.wave = { density = '1.4 + 1e-4*cos(pi*x)*cos(pi*t)', pressure = '1 + 1e-4*cos(pi*x)*cos(pi*t)', mach = 0 }
        initial.state = 'wave'
        exact.state = 'wave'
        time.end = 0.7
        output.pictures = false
        [boundary]
        xmin.type = 'wall'
        xmax.type = 'wall'
        ymin.type = 'wall'
        ymax.type = 'wall'
        zmin = { type = 'periodic', partner = 'zmax' }",
    );
    for shape in Grid::SOLID_SHAPES {
        let twisted =
            |[x, y, z]: [f64; 3]| [x + 1e-4 * (PI * x).sin() * y * (2.0 * PI * z).sin(), 0.2 * y, 0.2 * z];
        for grid in [Grid::new(shape, &[16, 3, 3]).shaken(2), Grid::new(shape, &[16, 3, 3])] {
            sandbox.write("grid.su2", grid.mapped(twisted).su2());
            let results = sandbox.solve(1, &[]);
            assert_within(results.number("errors/pressure_l1") / 0.04 / 1e-4, ..0.01);
            results.assert_conserved(1e-13);
        }
    }
}

#[test]
fn one_rank_and_three_agree_to_round_off() {
    let keys = set(&["time={end=2}", "mesh.box.cells=[24,24]", "output={pictures=false}"]);
    let [one, three] =
        [1, 3].map(|ranks| Sandbox::new().solve_shipped("vortex", ranks, &keys).field("density"));
    assert_within(max_difference(&one, &three), ..1e-13);
}

#[test]
fn steps_land_on_the_output_times_and_a_resumed_run_equals_an_unbroken_one() {
    let sandbox = wave();
    let unbroken = sandbox.solve(2, &[]);
    let times: Vec<f64> = unbroken.series().into_iter().map(|(time, _)| time).collect();
    assert_eq!(times, [0.0, 0.03, 0.06, 0.08]);
    let mut runs = 1;
    while sandbox.run(2, &["case.toml", "--resume", "--max-time", "1ms"]).status == Some(4) {
        runs += 1;
    }
    let resumed = sandbox.results("out");
    assert_within(f64::from(runs), 4.0..);
    assert_eq!(resumed.field("density"), unbroken.field("density"));
    resumed.assert_same_series(&unbroken, 0.0);
    assert_eq!(resumed.column("forces.csv", "ymin_force_y"), unbroken.column("forces.csv", "ymin_force_y"));
}

#[test]
fn a_run_can_change_its_kind_of_step_when_it_resumes() {
    let (sandbox, exact) = (wave(), "states.wave.density=1 + 0.2*sin(2*pi*(x - t))");
    for time in ["time={end=0.1}", "time={end=0.2, step=0.01, method='bdf2'}", "time={end=0.3}"] {
        let keys = set(&[exact, "exact.state=wave", "mesh.box.cells=[64,1]", time]);
        sandbox.run(1, &[&["case.toml", "--resume"], &keys[..]].concat()).expect(0);
        assert_within(sandbox.results("out").number("errors/density_l1") / 0.2, ..1e-3);
    }
}

#[test]
fn the_flows_in_the_force_history_add_up_to_the_change_of_mass() {
    let sandbox = tube(50, [[1.0, 0.5, 1.0], [1.0, 0.5, 1.0]], 0.5, 0.5);
    let inflow = "boundary.xmin={type='farfield', state='rising'}";
    let keys =
        ["states.rising={density='1 + t', velocity=[0.5, 0], pressure=1}", inflow, "boundary.ymin.type=wall"];
    for time in ["time.cfl=0.9", "time={end=0.5, step=0.01, method='bdf2'}"] {
        let results = sandbox.solve(2, &set(&[&keys[..], &[time, "reference.state=left"]].concat()));
        let [step, time, entering, leaving, lift] =
            ["iteration", "time", "xmin_mass_flow", "xmax_mass_flow", "lift"]
                .map(|name| results.column("forces.csv", name));
        assert_eq!((step.len() as f64 - 1.0, time[0]), (results.number("time_steps"), 0.0));
        assert_eq!(lift.last(), Some(&results.number("coefficients/lift")));
        let gain = |k: usize| {
            (time[k - 1] - time[k]) * (entering[k] + entering[k - 1] + leaving[k] + leaving[k - 1]) / 2.0
        };
        let change = results.number("totals/mass") - results.number("totals/initial_mass");
        assert_close((1..time.len()).map(gain).sum::<f64>() / change, 1.0, 2e-3);
    }
}

#[test]
fn a_run_that_cannot_go_on_keeps_its_last_step_and_says_why() {
    let sandbox = wave();
    let exit = sandbox.run(2, &["case.toml", "--set", "source.heat=-50"]).expect(3);
    assert!(exit.stderr.contains("cools") || exit.stderr.contains("all of its heat"), "{}", exit.stderr);
    // The internal energy is 2.5.
    assert_close(sandbox.results("out").number("time"), 0.05, 1e-3);
    assert_within(sandbox.results("out").number("ranges/pressure/min"), f64::MIN_POSITIVE..1e-6);
}

#[test]
fn keys_that_do_not_fit_the_method_are_refused_or_named() {
    let sandbox = wave();
    sandbox.run(1, &["case.toml", "--set", "time.method=bdf2"]).expect_refusal(&["step", "implicit"]);
    sandbox.run(1, &["case.toml", "--set", "time.cfl=1.5"]).expect_refusal(&["cfl", "to 1"]);
    sandbox.run(1, &["check", "case.toml", "--jacobian"]).expect_refusal(&["no Jacobian"]);
    let warnings =
        |keys: &[&str]| sandbox.run(1, &[&["check", "case.toml"], &set(keys)[..]].concat()).expect(0).stderr;
    assert!(warnings(&[]).is_empty());
    assert!(warnings(&["scheme.q=2"]).contains("does nothing"));
    assert!(warnings(&["time.step=0.01", "time.cfl=0.5"]).contains("does nothing"));
    sandbox.run(1, &["case.toml", "--set", "output.interval=1e-12"]).expect_refusal(&["snapshots"]);
    assert!(warnings(&["time.end=1e8", "output.interval=1e7"]).contains("explicit steps"));
}

#[test]
fn a_transient_run_has_a_schlieren_picture_and_can_be_animated() {
    let sandbox = wave();
    sandbox.run(2, &["case.toml", "--set", "output.pictures=true"]).expect(0);
    assert!(sandbox.path("out/schlieren.png").is_file() && !sandbox.path("out/convergence.png").exists());
    for _ in 0..2 {
        assert!(
            sandbox.run(1, &["plot", "out", "--animate", "--field", "density"]).expect(0).stderr.is_empty()
        );
    }
    let mut film = gif::Decoder::new(std::fs::File::open(sandbox.path("out/density.gif")).unwrap()).unwrap();
    let mut frames = Vec::new();
    while let Some(frame) = film.read_next_frame().unwrap() {
        frames.push(frame.buffer.to_vec());
    }
    assert!(frames.len() == 4 && frames.windows(2).all(|pair| pair[0] != pair[1]));
    sandbox.run(1, &["case.toml", "--set", "output={directory='bare'}"]).expect(0);
    sandbox.run(1, &["plot", "bare", "--animate"]).expect_refusal(&["interval"]);
}
