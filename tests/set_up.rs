//! Set-ups that cannot be what was meant bring a warning before any solving, and their sound neighbours none.

mod common;

use common::cases::{STEADY, TRANSIENT};
use common::{Exit, Sandbox, set};

/// Air flows from a reservoir through a duct, in SI units.
const DUCT: &str = r#"
mesh.box = { lower = [0, 0], upper = [2, 1], cells = [8, 4] }
gas.gas_constant = 287.058
states.air = { pressure = 101325, temperature = 288.15, mach = 0.3 }
initial.state = "air"
output.pictures = false
[boundary]
xmin = { type = "total-inlet", total_pressure = 110000, total_temperature = 300, direction = [1, 0] }
xmax = { type = "pressure-outlet", pressure = 101325 }
ymin.type = "wall"
ymax.type = "wall"
"#;

fn warnings(exit: &Exit) -> Vec<&str> {
    exit.stderr.split("warning: ").skip(1).collect()
}

fn check(sandbox: &Sandbox, ranks: usize, keys: &[&str]) -> Exit {
    sandbox.run(ranks, &[&["check", "case.toml"], &set(keys)[..]].concat()).expect(0)
}

/// Expects one warning, which has each of `phrases`.
#[track_caller]
fn assert_warned(exit: &Exit, phrases: &[&str]) {
    let [warning] = warnings(exit)[..] else { panic!("not one warning with {phrases:?}:\n{}", exit.stderr) };
    assert!(phrases.iter().all(|phrase| warning.contains(phrase)), "{warning} lacks one of {phrases:?}");
}

#[track_caller]
fn assert_warns(case: &str, keys: &[&str], phrases: &[&str]) {
    assert_warned(&check(&Sandbox::with_case(case), 1, keys), phrases);
}

#[track_caller]
fn assert_silent(case: &str, keys: &[&str]) {
    assert_eq!(check(&Sandbox::with_case(case), 1, keys).stderr, "", "{keys:?}");
}

#[test]
fn no_bundled_case_brings_a_warning() {
    let cases = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/cases")).unwrap();
    let mut paths: Vec<String> = cases.map(|entry| entry.unwrap().path().display().to_string()).collect();
    paths.retain(|path| path.ends_with(".toml"));
    assert!(paths.len() >= 17);
    for path in paths {
        let coarser =
            if path.ends_with("scramjet-fine.toml") { set(&["mesh.parameters.size=0.3"]) } else { vec![] };
        assert_eq!(
            Sandbox::new().run(1, &[&["check", &path], &coarser[..]].concat()).expect(0).stderr,
            "",
            "{path}"
        );
    }
}

#[test]
fn a_run_warns_before_it_iterates_and_alike_on_any_number_of_ranks() {
    let sandbox = Sandbox::with_case(&STEADY.replace("mach = 2", "mach = \"0.55 + y\""));
    let checked = check(&sandbox, 1, &[]);
    assert_warned(&checked, &["case.toml:15:", "`xmin` is subsonic on 46%", "Mach 0.55", "farfield"]);
    let run = sandbox.run(3, &["case.toml", "--set", "solver.max_iterations=1"]).expect(3);
    assert!(run.stderr.starts_with(&checked.stderr), "{}", run.stderr);
    let log = std::fs::read_to_string(sandbox.path("out/run.log")).unwrap();
    assert!(log.find("is subsonic on 46%").unwrap() < log.find("residual").unwrap(), "{log}");
    assert_eq!(sandbox.results("out").summary["warnings"][0], warnings(&checked)[0].trim_end());
}

#[test]
fn a_parameter_that_the_geometry_ignores_is_named() {
    const SQUARE: &str = "Point(1) = {0, 0, 0, size}; Point(2) = {1, 0, 0, size}; Point(3) = {0, 1, 0, size};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1}; Curve Loop(1) = {1:3}; Plane Surface(1) = {1};\n";
    let sandbox = Sandbox::with_case(
        "mesh.file = 'a.geo'\nmesh.parameters.size = 0.2\nstates.s = { density = 1, pressure = 1, mach = 2 }\n\
         initial.state = 's'\nboundary.unnamed = { type = 'farfield', state = 's' }",
    );
    for (head, phrases) in [
        ("DefineConstant[ size = 0.5 ];", None),
        ("If (!Exists(size)) size = 0.5; EndIf", None),
        ("\nsize = 0.5;", Some(["case.toml:2:", "a.geo:2 overwrites it", "DefineConstant"])),
        ("size = DefineNumber[ 0.5, Name \"a/size\" ];", Some(["`size`", "a.geo:1", "DefineConstant"])),
    ] {
        sandbox.write("a.geo", format!("{head}\n{SQUARE}"));
        let [given, finer] = [&[][..], &["mesh.parameters.size=0.1"]].map(|keys| check(&sandbox, 1, keys));
        // Gmsh is the judge of what it ignores.
        assert_eq!(given.stdout == finer.stdout, phrases.is_some(), "{head}");
        match phrases {
            Some(phrases) => assert_warned(&given, &phrases),
            None => assert_eq!(given.stderr, ""),
        }
    }
    sandbox.write("a.geo", format!("DefineConstant[ size = 0.5 ];\n{SQUARE}"));
    assert_warned(&check(&sandbox, 2, &["mesh.parameters.sise=0.1"]), &["`sise`", "did you mean `size`"]);
}

#[test]
fn an_inflow_must_be_supersonic_and_point_inward() {
    let inflow = "boundary.xmin={type='inflow', state='air'}";
    assert_warns(DUCT, &[inflow], &["`xmin` is subsonic on 100%", "Mach 0.3", "total-inlet"]);
    assert_warns(
        DUCT,
        &[inflow, "states.air.mach=2", "states.air.angle=180"],
        &["points out", "toward [1, 0]"],
    );
    assert_silent(DUCT, &[inflow, "states.air.mach=1"]);
    assert_silent(DUCT, &[inflow, "states.air.mach=0.5 + t", "time={end=1, step=1e-4}"]);
    // A stream may cross an outer boundary slower than sound, in either direction.
    assert_silent(STEADY, &[]);
    assert_silent(STEADY, &["states.stream.angle=10"]);
}

#[test]
fn an_inlet_must_point_inward() {
    let outward = DUCT.replace("direction = [1, 0]", "direction = [-1, 0.2]");
    assert_warns(&outward, &[], &["case.toml:8:", "points out of the domain on 100%", "toward [1, 0]"]);
    assert_warns(DUCT, &["boundary.xmin.direction=[0, 1]"], &["runs along it"]);
    assert_silent(DUCT, &["boundary.xmin.direction=[1, 3]"]);
}

#[test]
fn an_outlet_must_lie_below_the_greatest_total_pressure() {
    let high = DUCT.replace("pressure = 101325 }", "pressure = 120000 }");
    assert_warns(&high, &[], &["case.toml:9:", "`xmax`, 120000", "`xmin`, 110000", "backward"]);
    // At Mach 0.3 the total pressure is 1.06443 times the static.
    let far = "boundary.xmin={type='farfield', state='air'}";
    assert_warns(DUCT, &[far, "boundary.xmax.pressure=107900"], &["`xmin`, 107853.4"]);
    assert_silent(DUCT, &[far, "boundary.xmax.pressure=107800"]);
    assert_silent(&high, &["boundary.ymax={type='total-inlet', total_pressure=2e5, total_temperature=300}"]);
    assert_silent(&high, &["source.force=[1e4, 0]"]);
}

#[test]
fn a_steady_stream_needs_a_way_out() {
    let closed = ["boundary.xmin.type=wall", "boundary.xmax.type=wall"];
    assert_warns(DUCT, &closed, &["runs into `xmax`", "closed", "transient"]);
    assert_warns(DUCT, &closed[1..], &["case.toml:8:", "enters through `xmin`", "closed"]);
    let across = "boundary={xmin.type='wall', xmax.type='wall', ymin={type='periodic', partner='ymax'}}";
    assert_warns(DUCT, &[across], &["runs into `xmax`"]);

    assert_silent(DUCT, &[across, "states.air.angle=90"]);
    assert_silent(DUCT, &[across, "states.air.angle=45"]);
    let vortex = "states.air.velocity=['sin(pi*x/2)*cos(pi*y)', '-cos(pi*x/2)*sin(pi*y)/2']";
    for key in ["states.air.mach=0", "time={end=1, step=1e-4}", vortex] {
        assert_silent(DUCT, &[closed[0], closed[1], key]);
    }
}

/// The fastest wave has |u| + c = 1 + √(1.4 / 0.8), and the shortest edge is 1/16.
#[test]
fn check_prints_the_cfl_number_of_the_refined_mesh() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    for (ranks, refine, cfl) in [(1, "mesh.refine=0", "0.372"), (2, "mesh.refine=2", "1.49")] {
        let report = check(&sandbox, ranks, &[refine]);
        assert!(report.stdout.contains(&format!("CFL number: {cfl} ")), "{}", report.stdout);
        assert_eq!(report.stderr, "");
    }
    assert!(!check(&Sandbox::with_case(STEADY), 1, &[]).stdout.contains("CFL"));
}

#[test]
fn a_time_step_far_beyond_the_waves_is_named() {
    // Waves of 1.3 × 340.3 m/s, in cells of 0.25 m.
    let long = "time={end=1, step=0.1}";
    assert_warns(DUCT, &[long], &["--set time=", "CFL number of 177", "`step` of 5.7e-4"]);
    assert_warns(DUCT, &[long, "states.air.mach=0"], &["CFL number of 139"]);
    assert_silent(DUCT, &["time={end=1e-3, step=0.1}"]);
    assert_silent(TRANSIENT, &["mesh.box.cells=[16, 1]", "mesh.box.upper=[1, 1e-4]"]);
    // A slow wave of density makes no sound.
    assert_silent(TRANSIENT, &["states.wave.velocity=[0.01, 0]", "time={end=100, step=5}"]);
}

#[test]
fn a_reference_size_must_fit_a_wall() {
    let (case, millimetres) =
        (format!("{STEADY}[reference]\nstate = 'stream'\n"), "mesh.box.upper=[1000, 1000]");
    assert_warns(&case, &[millimetres], &["case.toml:23:", "length is 1 by default", "`ymin` is 1000 long"]);
    assert_warns(&case, &["reference.length=1000"], &["length is 1000,", "millimetres"]);
    assert_warns(&case, &[millimetres, "reference.length=1000", "reference.area=1e-3"], &["area is 0.001,"]);
    assert_silent(&case, &[millimetres, "reference.length=250"]);
    assert_silent(STEADY, &[millimetres]);
}

#[test]
fn temperatures_that_look_like_celsius_are_named() {
    assert_warns(&DUCT.replace("288.15", "15"), &[], &["case.toml:4:", "Celsius", "288.15"]);
    assert_warns(DUCT, &["boundary.xmin.total_temperature=20"], &["`total_temperature` is 20", "293.15"]);
    assert_warns(DUCT, &["states.air.temperature=25", "states.air.mach=8"], &["Celsius"]);
    Sandbox::with_case(&DUCT.replace("288.15", "-5"))
        .run(1, &["check", "case.toml"])
        .expect_refusal(&["Celsius"]);

    for (constant, state) in [
        ("287", "pressure=400, temperature=52, mach=6"),
        ("297", "pressure=2e5, temperature=100, mach=1.2"),
        ("2077", "pressure=1e5, temperature=20, mach=2"),
        ("1", "pressure=10, temperature=10, mach=2"),
        ("71.4", "density=1, temperature=1, mach=2"),
    ] {
        assert_silent(
            STEADY,
            &[&format!("gas.gas_constant={constant}"), &format!("states.stream={{{state}}}")],
        );
    }
}

#[test]
fn pressures_that_look_like_gauge_pressures_are_named() {
    assert_warns(&DUCT.replace("pressure = 101325 }", "pressure = 1 }"), &[], &["case.toml:9:", "gauge"]);
    let both = check(
        &Sandbox::with_case(DUCT),
        1,
        &["boundary.xmin.total_pressure=8000", "boundary.xmax.pressure=100"],
    );
    assert_eq!(warnings(&both).iter().filter(|warning| warning.contains("gauge")).count(), 2);
    let stream = |state: &str| format!("states.stream={{{state}}}");
    for state in ["pressure=500, temperature=293, mach=2", "pressure=500, density=1.225, velocity=[600, 0]"] {
        assert_warns(
            STEADY,
            &["gas.gas_constant=287", &stream(state)],
            &["`pressure` is 500", "gauge", "101325"],
        );
    }
    Sandbox::with_case(DUCT)
        .run(1, &["check", "case.toml", "--set", "boundary.xmax.pressure=0"])
        .expect_refusal(&["gauge"]);

    // Flight at 30 km and at 50 km, an arc jet, and a nozzle that exhausts into a vacuum.
    for state in [
        "pressure=1197, temperature=226.5, mach=3",
        "pressure=80, temperature=275, mach=15",
        "pressure=1000, temperature=1500, mach=2",
    ] {
        assert_silent(STEADY, &["gas.gas_constant=287", &stream(state)]);
    }
    assert_silent(DUCT, &["boundary.xmax.pressure=100", "states.air.mach=2"]);
    assert_silent(DUCT, &["boundary.xmax.pressure=100", "boundary.xmin.total_pressure=2e5"]);
    assert_silent(STEADY, &["gas.gamma=1.2", &stream("density=1.2, pressure=1, velocity=[25, 0]")]);
    assert_silent(STEADY, &[&stream("density=1.2, pressure=1, mach=25")]);
    assert_silent(DUCT, &["boundary.xmax.pressure=100", "states.air.mach=0", "time={end=1, step=1e-4}"]);
}

#[test]
fn a_petsc_option_that_nothing_reads_is_named() {
    let sandbox = Sandbox::with_case(STEADY);
    let with = |command: &str, ranks, options: &str| {
        sandbox
            .run(ranks, &Vec::from_iter(command.split(' ').chain(["--"]).chain(options.split(' '))))
            .expect(0)
    };
    for (options, unused) in [
        ("-ksp_rtol 0.01 -ksp_tipe bcgs", "`-ksp_tipe`"),
        ("-sub_pc_type lu", "`-sub_pc_type`"),
        ("-pc_type asm -coarse_sub_pc_type lu", "`-coarse_sub_pc_type`"),
        ("-ksp_rtol 0.01 ksp_monitor", "`ksp_monitor`"),
    ] {
        assert_warned(&with("check case.toml", 1, options), &[unused, "unused"]);
    }
    assert_warned(&with("case.toml", 2, "-snes_monitr"), &["`-snes_monitr`"]);
    assert!(sandbox.results("out").summary["warnings"][0].as_str().unwrap().contains("-snes_monitr"));
    // Only the solve shows which options the inner solvers read.
    assert_warned(&with("case.toml", 2, "-pc_type asm -sub_pc_tipe lu"), &["`-sub_pc_tipe`"]);
    let sound = "-pc_type asm -sub_pc_type lu -snes_view -snes_converged_reason -ksp_monitor -coarse_ksp_max_it 50 -log_view";
    assert_eq!(with("case.toml", 2, sound).stderr, "");

    sandbox.write(".petscrc", "-ksp_tipe bcgs\n");
    assert_warned(&check(&sandbox, 2, &[]), &["`-ksp_tipe`", ".petscrc"]);
}

#[test]
fn every_transient_run_starts_with_its_cfl_number() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    let stdout = sandbox.run(2, &["case.toml"]).expect(0).stdout;
    assert!(stdout.find("CFL number: 0.372 ").unwrap() < stdout.find("step ").unwrap(), "{stdout}");
    assert_eq!(sandbox.run(1, &["case.toml", "--quiet", "--output", "quiet"]).expect(0).stdout, "");
    assert!(std::fs::read_to_string(sandbox.path("quiet/run.log")).unwrap().contains("CFL number: 0.372 "));
}
