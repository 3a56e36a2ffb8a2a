//! What hot gases promise with no outside reference. `scripts/hot_gas/` compares them with Cantera and CEA.

mod common;

use common::{Results, Sandbox, assert_close, assert_within, max_difference, order, set};

const MODELS: [&str; 2] = ["gas={model='thermally-perfect'}", "gas={model='equilibrium'}"];
const COARSE_CAPSULE: [&str; 2] = ["mesh.parameters.size=0.016", "output.pictures=false"];

fn warnings(results: &Results) -> String {
    results.summary["warnings"].to_string()
}

#[test]
fn cold_air_has_the_ideal_gass_forces() {
    let sandbox = Sandbox::new();
    for (case, stream) in [
        ("aerofoil", "states.freestream={altitude=11000, mach=0.8, angle=1.25}"),
        ("cylinder", "states.freestream={altitude=11000, mach=1.8}"),
    ] {
        let solve = |gas| sandbox.solve_shipped(case, 2, &set(&[stream, gas, "output.pictures=false"]));
        let ideal = solve("gas={}");
        for hot in MODELS.map(solve) {
            for name in ["coefficients/drag", "coefficients/lift"]
                .into_iter()
                .filter(|name| ideal.number(name) > 0.01)
            {
                println!("{case} {name}: {:e}", hot.number(name) / ideal.number(name) - 1.0);
                assert_close(hot.number(name) / ideal.number(name), 1.0, 1e-3);
            }
        }
    }
}

const TUBE: &str = r#"
mesh.box = { lower = [0, 0], upper = [1, 0.02], cells = [50, 1] }
gas.model = "equilibrium"
initial.state = "wave"
exact.state = "wave"
time.end = 2e-4
output.pictures = false
states.wave = { pressure = 1e4, temperature = "4500 + 1500*sin(2*pi*(x - 2000*t))", velocity = [2000, 0] }
[boundary]
xmin = { type = "periodic", partner = "xmax" }
ymin.type = "symmetry"
ymax.type = "symmetry"
"#;

#[test]
fn a_wave_of_dissociation_drifts_at_second_order() {
    let sandbox = Sandbox::with_case(TUBE);
    let runs = [200, 400].map(|cells| {
        let mesh =
            format!("mesh.box={{lower=[0, 0], upper=[1, {}], cells=[{cells}, 1]}}", 1.0 / f64::from(cells));
        sandbox.solve(2, &set(&[&mesh]))
    });
    let errors = runs.each_ref().map(|run| run.number("errors/density_l1") * run.number("cells"));
    assert_within(order(errors), 1.9..);
    runs[1].assert_conserved(1e-12);
}

#[test]
fn explicit_steps_stay_positive_in_a_vacuum_and_beyond_the_table() {
    let sandbox = Sandbox::with_case(TUBE);
    for (state, warning) in [
        (
            "{pressure=1e4, temperature=3000, velocity=['if(x < 0.5, -3e4, 3e4)', 0]}",
            "its data end at about 15000 K",
        ),
        (
            "{pressure='if(x < 0.5, 1e5, 1e-7)', temperature=300, velocity=[0, 0]}",
            "outside the range of 1e-9",
        ),
    ] {
        let results = sandbox.solve(2, &set(&[&format!("states.wave={state}"), "time.end=2e-5"]));
        results.assert_conserved(1e-12);
        assert!(results.number("ranges/pressure/min") > 0.0 && results.number("ranges/density/min") > 0.0);
        assert!(warnings(&results).contains(warning), "{}", warnings(&results));
    }
}

#[test]
fn gas_outside_its_model_converges_with_a_warning_that_says_where() {
    let sandbox = Sandbox::new();
    for (key, phrase) in [
        ("states.freestream.velocity=[20000, 0]", "on `capsule`, but its data end at about 15000 K"),
        ("states.freestream={pressure=20, temperature=60, mach=6}", "but its data begin at about"),
        ("gas={}", "on `capsule`, if the case is in SI units"),
        (MODELS[0], "would react"),
    ] {
        let results = sandbox.solve_shipped("capsule-hot", 2, &set(&[&COARSE_CAPSULE[..], &[key]].concat()));
        assert!(warnings(&results).contains(phrase), "{}", warnings(&results));
    }
    let no_constant = ["gas={}", "states.freestream={pressure=20, density=3e-4, velocity=[7000, 0]}"];
    let results = sandbox.solve_shipped("capsule-hot", 1, &set(&[COARSE_CAPSULE, no_constant].concat()));
    assert!(warnings(&results).contains("model = \\\"equilibrium\\\""), "{}", warnings(&results));
    assert_eq!(warnings(&sandbox.solve_shipped("capsule", 1, &set(&COARSE_CAPSULE))), "[]");
}

#[test]
fn an_inlet_at_the_temperature_of_its_fuel_is_told_that_of_the_flame() {
    let sandbox = Sandbox::new();
    sandbox.run(1, &["example", "hydrogen-engine"]).expect(0);
    let keys = [
        "gas.composition={H2=2, O2=1}",
        "boundary.injector={type='total-inlet', total_pressure=101325, total_temperature=298.15}",
    ];
    let exit = sandbox.run(1, &[&["check", "hydrogen-engine.toml"], &set(&keys)[..]].concat()).expect(0);
    // The flame of stoichiometric hydrogen and oxygen at 1 atm is at about 3,080 K.
    assert!(exit.stderr.contains("gives 307"), "{}", exit.stderr);
}

#[test]
fn the_results_hold_the_temperature_and_fractions_that_keep_the_elements() {
    let results = Sandbox::new().solve_shipped("capsule-hot", 3, &set(&COARSE_CAPSULE[..1]));
    let hottest = results.number("ranges/temperature/max");
    assert_close(results.column("probes.csv", "temperature")[0] / hottest, 1.0, 1e-3);
    assert_close(
        results.column("surface.csv", "temperature").into_iter().fold(0.0, f64::max) / hottest,
        1.0,
        1e-3,
    );
    assert_close(results.column("lines.csv", "temperature")[0] / 245.45, 1.0, 1e-4);
    assert!(results.folder.join("temperature.png").exists());

    let fraction = |name: &str| results.near(&format!("mole_fraction_{name}"), &[0.0, 0.0]);
    let nitrogen = 2.0 * fraction("N2") + fraction("N") + fraction("NO") + fraction("NO+");
    let oxygen = 2.0 * fraction("O2") + fraction("O") + fraction("NO") + fraction("NO+");
    assert_close(nitrogen / oxygen, 0.7808 / 0.2095, 1e-3);
    assert_within(fraction("N"), 0.3..0.5);
}

#[test]
fn a_stopped_run_resumes_on_other_ranks_and_an_ideal_flow_seeds_a_hot_one() {
    let sandbox = Sandbox::new();
    sandbox.run(1, &["example", "capsule-hot"]).expect(0);
    let whole = sandbox.solve_shipped("capsule-hot", 1, &set(&COARSE_CAPSULE));
    let args = [&["capsule-hot.toml", "--output", "parts"], &set(&COARSE_CAPSULE)[..]].concat();
    sandbox.run(2, &[&args[..], &["--max-time", "0s"]].concat()).expect(4);
    sandbox.run(3, &[&args[..], &["--resume"]].concat()).expect(0);

    let ideal =
        sandbox.solve_shipped("capsule-hot", 1, &set(&[&COARSE_CAPSULE[..], &["gas={gamma=1.15}"]].concat()));
    let seed = format!("initial.from={:?}", ideal.folder);
    let seeded = sandbox.solve_shipped("capsule-hot", 2, &set(&[&COARSE_CAPSULE[..], &[&seed]].concat()));
    for other in [sandbox.results("parts"), seeded] {
        assert_within(max_difference(&other.field("temperature"), &whole.field("temperature")), ..1e-2);
    }
}

#[test]
fn adaptation_converges_on_the_nose_pressure() {
    let keys = ["adapt={nodes=4000, goal='drag'}", COARSE_CAPSULE[0], COARSE_CAPSULE[1]];
    let results = Sandbox::new().solve_shipped("capsule-hot", 2, &set(&keys));
    assert_within(results.number("quality/pitot_pressure_error").abs(), ..0.01);
    assert_within(results.number("error_estimate"), ..0.01);
}
