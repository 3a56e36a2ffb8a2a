//! From a geometry to an answer, through Gmsh.

mod common;

use common::{Exit, Job, Results, Sandbox, assert_close, assert_within, set};
use std::f64::consts::PI;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

const FLIGHT: &str =
    "[states.flight]\naltitude = 0\nmach = 2\nalpha = 0\n[reference]\n[output]\npictures = false\n";
const SPHERE: &str = "Sphere(1) = {0, 0, 0, 500};";

fn case_of(geometry: &str, more: &str) -> Sandbox {
    Sandbox::with_case(&format!("[mesh]\ngeometry = {geometry:?}\n{more}\n{FLIGHT}"))
}

/// Has Gmsh save a CAD model, whose lengths are millimetres.
fn export(sandbox: &Sandbox, statements: &str, file: &str) {
    sandbox.write("export.geo", format!("SetFactory(\"OpenCASCADE\");\n{statements}\nSave \"{file}\";\n"));
    let gmsh =
        Command::new("gmsh").args(["export.geo", "-parse_and_exit"]).current_dir(sandbox.path("")).output();
    assert!(gmsh.unwrap().status.success());
}

/// With the program in `folder` as Gmsh.
fn start_with_gmsh(sandbox: &Sandbox, folder: &str, ranks: usize, args: &[&str]) -> Job {
    let variable = format!("EULER_MPI_GMSH={}", sandbox.path(folder).display());
    Job::of_program("env", &sandbox.path(""), ranks, &[&[&*variable, &Job::program()], args].concat())
}

fn run_without_gmsh(sandbox: &Sandbox, ranks: usize, args: &[&str]) -> Exit {
    start_with_gmsh(sandbox, "nowhere", ranks, args).wait()
}

/// Vassberg and Jameson's NACA 0012, in Selig's layout.
fn naca_0012(points_on_a_side: u32) -> String {
    let row = |k: u32| {
        let angle = PI * f64::from(k) / f64::from(points_on_a_side);
        let x = 0.5 * 1.0089304115 * (1.0 + angle.cos());
        let y =
            0.6 * (0.2969 * x.sqrt() - 0.126 * x - 0.3516 * x * x + 0.2843 * x.powi(3) - 0.1015 * x.powi(4));
        format!("{x:.6} {:.6}\n", y * angle.sin().signum())
    };
    format!("NACA 0012\n{}", (0..=2 * points_on_a_side).map(row).collect::<String>())
}

/// The most by which a wall's point misses this distance from the origin, over that distance.
fn misses_radius(results: &Results, radius: f64) -> f64 {
    let [x, y, z] = ["x", "y", "z"].map(|axis| match (axis, results.number("dimension")) {
        ("z", 2.0) => vec![0.0; results.column("surface.csv", "x").len()],
        _ => results.column("surface.csv", axis),
    });
    assert!(x.len() > 100);
    (0..x.len()).map(|k| (x[k].hypot(y[k]).hypot(z[k]) / radius - 1.0).abs()).fold(0.0, f64::max)
}

#[test]
fn an_aerofoil_from_its_coordinates_has_the_published_drag() {
    let sandbox = case_of("naca0012.dat", "[adapt]\ngoal = 'drag'\ntolerance = 5e-5");
    sandbox.write("naca0012.dat", naca_0012(80));
    let results = sandbox.solve(2, &set(&["states.flight.mach=0.8"]));
    assert_close(results.number("boundaries/naca0012/drag"), 0.008342, 1e-4);
}

#[test]
fn adaptation_keeps_a_sphere_from_step_on_its_radius_in_metres() {
    let sandbox = case_of("sphere.step", "symmetry = 'y'\n[adapt]\nnodes = 8000");
    export(&sandbox, SPHERE, "sphere.step");
    let stdout = sandbox.run(2, &["case.toml", "-o", "out"]).expect(0).stdout;
    assert!(stdout.contains("sphere.step is in millimetres, and is solved in metres"), "{stdout}");
    assert_within(misses_radius(&sandbox.results("out"), 0.5), ..1e-5);
}

#[test]
fn a_mesh_file_is_refined_onto_the_geometry_that_it_names_on_any_ranks() {
    let sandbox =
        case_of("sphere.brep", "file = 'coarse.geo'\nrefine = 1\nscale = 1e-3\n[initial]\nstate = 'flight'");
    export(&sandbox, SPHERE, "sphere.brep");
    sandbox.write(
        "coarse.geo",
        format!(
            "SetFactory(\"OpenCASCADE\");\n{SPHERE}\nBox(2) = {{-1500, 0, -1500, 3000, 1500, 3000}};\n\
             BooleanDifference(3) = {{ Volume{{2}}; Delete; }}{{ Volume{{1}}; Delete; }};\n\
             ball() = Surface In BoundingBox{{-600, -600, -600, 600, 600, 600}};\nrest() = Surface{{:}}; rest() -= ball();\n\
             Physical Surface(\"ball\") = ball(); Physical Surface(\"rest\") = rest(); Physical Volume(1) = {{3}};\n\
             Mesh.MeshSizeFromCurvature = 14; Mesh.MinimumElementsPerTwoPi = 14; Mesh.MeshSizeMax = 700;\n"
        ),
    );
    let keys = [
        "boundary.ball.type=wall",
        "boundary.rest={type='farfield',state='flight'}",
        "reference.state=flight",
    ];
    let [alone, shared] = [1, 3].map(|ranks| sandbox.solve(ranks, &set(&keys)));
    // Flat faces would leave the new points 2.5% within.
    assert_within(misses_radius(&alone, 0.5), ..1e-5);
    assert_eq!(alone.points(), shared.points());

    export(&sandbox, "Sphere(1) = {0, 0, 0, 300};", "other.brep");
    let wrong = set(&[&keys[..], &["mesh.geometry=other.brep"]].concat());
    sandbox
        .run(2, &[&["case.toml"], &wrong[..]].concat())
        .expect_refusal(&["no wall of the mesh lies on this geometry"]);
}

#[test]
fn a_revolved_outline_has_the_pressure_of_its_cone() {
    let sandbox = case_of("cone.csv", "axisymmetric = true\nrefine = 1");
    sandbox.write("cone.csv", format!("x,r\n0,0\n1,{0}\n2,{0}\n", 15_f64.to_radians().tan()));
    // Taylor and Maccoll's ratio for 15 degrees at Mach 2.
    assert_close(sandbox.solve(2, &[]).near("pressure", &[0.7, 0.7 * 0.26795]) / 101_325.0, 1.5663, 0.01);
}

#[test]
fn a_duct_is_solved_inside_and_its_named_faces_let_gas_through() {
    let sandbox = Sandbox::with_case(
        "[mesh]\ngeometry = 'duct.step'\ninside = true\n[states.feed]\naltitude = 0\nmach = 2\n\
         [boundary]\nfeed = { type = 'inflow' }\nexit = { type = 'outflow' }\n",
    );
    export(&sandbox, "Cylinder(1) = {0, 0, 0, 400, 0, 0, 100};", "duct.step");
    let listing = sandbox.run(1, &["check", "case.toml", "--set", "boundary={}"]).expect(0).stdout;
    assert!(["duct-1", "duct-2", "duct-3"].iter().all(|name| listing.contains(name)), "{listing}");

    // The faces are the side, the far end and the near end.
    let step = fs::read_to_string(sandbox.path("duct.step")).unwrap();
    let name =
        |text: String, name: &str| text.replacen("ADVANCED_FACE(''", &format!("ADVANCED_FACE('{name}'"), 1);
    sandbox.write("duct.step", ["pipe", "exit", "feed"].into_iter().fold(step, name));
    let exact = 1.225 * 2.0 * 340.294 * PI * 0.01;
    assert_close(sandbox.solve(2, &[]).number("boundaries/exit/mass_flow") / exact, 1.0, 0.01);
}

#[test]
fn the_solids_of_a_cad_file_keep_their_names_and_their_own_loads() {
    let sandbox = Sandbox::new();
    sandbox.run(1, &["example", "finner"]).expect(0);
    let case = fs::read_to_string(sandbox.path("finner.toml")).unwrap();
    sandbox.write("case.toml", case.split("[adapt]").next().unwrap());
    let exit = sandbox.run(2, &["case.toml", "-o", "out", "--set", "reference.walls=fins"]).expect(0);
    assert!(exit.stderr.contains("only a coarse first one"), "{}", exit.stderr);
    let results = sandbox.results("out");
    assert_eq!(results.number("coefficients/normal"), results.number("boundaries/fins/normal"));
    // A body alone gives about 3 times the angle, and takes more from its fins. Free flight gives 10.5 for the whole.
    let [body, fins] = ["body", "fins"]
        .map(|wall| results.number(&format!("boundaries/{wall}/normal")) / 4_f64.to_radians());
    assert_within(body, 3.0..5.5);
    assert_close(body + fins, 10.5, 1.0);
}

/// A cube of one inch, as six loose bilinear patches.
fn iges_cube() -> String {
    let line = |text: &str, section: char, number: usize| format!("{text:72}{section}{number:7}\n");
    let (mut directory, mut parameters) = (String::new(), String::new());
    for side in 0..6 {
        let corner = |k: usize| {
            [0, 1, 2].map(|axis| [side % 2, k % 2, k / 2][(axis + side / 2) % 3].to_string()).join(",")
        };
        let (entry, corners) = (2 * side + 1, [0, 1, 2, 3].map(corner).join(","));
        let columns = |fields: [usize; 8]| fields.map(|field| format!("{field:8}")).concat();
        directory += &line(&(columns([128, entry, 0, 0, 0, 0, 0, 0]) + "00000000"), 'D', entry);
        directory += &line(&columns([128, 0, 0, 2, 0, 0, 0, 0]), 'D', entry + 1);
        let rows = ["128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,".into(), format!("{corners},0,1,0,1;")];
        for (row, text) in rows.iter().enumerate() {
            parameters += &line(&format!("{text:64}{entry:8}"), 'P', entry + row);
        }
    }
    let global = line("1H,,1H;,1Hc,1Hc,1Hc,1Hc,32,38,6,308,15,1Hc,1.,1,2HIN,1,0.1,,1e-6,1.;", 'G', 1);
    [line("", 'S', 1), global, directory, parameters, line("S      1G      1D     12P     12", 'T', 1)]
        .concat()
}

#[test]
fn loose_iges_surfaces_are_sewn_and_their_inches_become_metres_unless_the_case_scales_them() {
    let sandbox = case_of("cube.igs", "");
    sandbox.write("cube.igs", iges_cube());
    for (keys, side) in [(&[][..], 0.0254), (&["mesh.scale=2"], 2.0)] {
        let report = sandbox.run(1, &[&["check", "case.toml"], &set(keys)[..]].concat()).expect(0).stdout;
        let least_x = report.split("x from ").nth(1).and_then(|rest| rest.split(' ').next()).unwrap();
        // The far field is two diagonals from the cube.
        assert_close(least_x.parse::<f64>().unwrap() / side, -2.0 * 3_f64.sqrt(), 1e-5);
    }
}

#[test]
fn a_damaged_cad_file_is_refused() {
    let sandbox = case_of("model", "");
    for file in ["model.step", "model.brep"] {
        export(&sandbox, "Box(1) = {0, 0, 0, 1, 2, 3};", file);
        let text = fs::read_to_string(sandbox.path(file)).unwrap();
        let [start, _, end] =
            [0, 1, 2].map(|third| &text[third * text.len() / 3..(third + 1) * text.len() / 3]);
        for damaged in [start.to_owned(), format!("{start}{end}\n")] {
            sandbox.write("model", damaged);
            sandbox.run(2, &["case.toml"]).expect_refusal(&["model: "]);
        }
    }
}

#[test]
fn a_hole_is_refused_with_a_picture_and_check_draws_the_components() {
    let sandbox = case_of("wedge.obj", "");
    let points = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 1 0 1\ng sides\nf 1 3 2\nf 1 2 4\nf 1 4 3\n";
    sandbox.write("wedge.obj", points);
    sandbox.run(2, &["case.toml"]).expect_refusal(&[
        "wedge.obj",
        "a hole",
        "(1, 0.3333, 0.3333)",
        "case-geometry.png",
    ]);
    let of_hole = fs::read(sandbox.path("case-geometry.png")).unwrap();

    sandbox.write("wedge.obj", format!("{points}g base\nf 2 3 4\n"));
    let listing = sandbox.run(1, &["check", "case.toml"]).expect(0).stdout;
    assert!(
        ["  base ", "  sides ", "  farfield ", "case-geometry.png"].iter().all(|part| listing.contains(part)),
        "{listing}"
    );
    assert_ne!(fs::read(sandbox.path("case-geometry.png")).unwrap(), of_hole);
    let unknown = ["check", "case.toml", "--set", "boundary.bass.type=outflow"];
    sandbox.run(1, &unknown).expect_refusal(&["no boundary `bass`", "base"]);
}

#[test]
fn a_killed_run_resumes_on_other_ranks_with_neither_gmsh_nor_its_geometry() {
    for size in ["refine = 1", "[adapt]\nnodes = 12000"] {
        let sandbox = case_of("naca0012.dat", size);
        sandbox.write("naca0012.dat", naca_0012(40));
        let args = ["case.toml", "-o", "out", "--resume", "--set", "states.flight.mach=0.8"];
        run_without_gmsh(&sandbox, 2, &args).expect_refusal(&["needs `gmsh`", "EULER_MPI_GMSH"]);
        let mut job = sandbox.start(1, &args);
        job.wait_until(|| sandbox.path("out/checkpoint.h5").exists());
        job.signal(libc::SIGKILL);
        assert_eq!(job.wait().status, None);

        sandbox.write("naca0012.dat", naca_0012(30));
        sandbox.run(1, &args).expect_refusal(&["another mesh"]);
        fs::remove_file(sandbox.path("naca0012.dat")).unwrap();
        assert!(run_without_gmsh(&sandbox, 3, &args).expect(0).stdout.contains("resuming"));
        assert_close(sandbox.results("out").number("coefficients/drag"), 0.00834, 4e-4);
    }
}

#[test]
fn a_sweep_meshes_its_geometry_once_with_the_far_field_of_its_slowest_stream() {
    let sandbox = case_of("naca0012.dat", "");
    sandbox.write("naca0012.dat", naca_0012(40));
    fs::create_dir(sandbox.path("counting")).unwrap();
    sandbox.write("counting/gmsh", "#!/bin/sh\necho >> \"$(dirname \"$0\")/calls\"\nexec gmsh \"$@\"\n");
    fs::set_permissions(sandbox.path("counting/gmsh"), fs::Permissions::from_mode(0o755)).unwrap();
    for (ranks, machs) in [(2, "2,0.5"), (1, "2,0.5,0.6")] {
        let varied = format!("states.flight.mach={machs}");
        let args = ["sweep", "case.toml", "-o", "out", "--groups", "2", "--vary", &varied];
        start_with_gmsh(&sandbox, "counting", ranks, &args).wait().expect(0);
    }
    assert_eq!(fs::read_to_string(sandbox.path("counting/calls")).unwrap(), "\n");
    let logs = sandbox.tree("out").into_iter().filter(|(name, _)| name.ends_with("summary.json"));
    assert_eq!(
        logs.filter(|(_, bytes)| String::from_utf8_lossy(bytes).contains("128 times its diagonal")).count(),
        3
    );
}

#[test]
fn new_writes_a_valid_case_for_a_geometry_or_a_mesh_and_replaces_none() {
    let sandbox = Sandbox::new();
    sandbox.write("naca 0012.dat", naca_0012(40));
    sandbox.write("nose.txt", "0 0\n1 0.2\n3 0.2\n");
    sandbox.run(1, &["example", "aerofoil", "meshes"]).expect(0);
    for (source, case, line) in [
        ("naca 0012.dat", "naca 0012.toml", "geometry = \"naca 0012.dat\""),
        ("nose.txt", "nose.toml", "axisymmetric = true"),
        ("meshes/aerofoil.msh", "aerofoil.toml", "type = \"farfield\""),
    ] {
        sandbox.run(1, &["new", source]).expect(0);
        assert!(fs::read_to_string(sandbox.path(case)).unwrap().contains(line), "{case}");
        sandbox.run(1, &["check", case]).expect(0);
        sandbox.run(1, &["new", source]).expect_refusal(&["exists"]);
    }
    run_without_gmsh(&sandbox, 2, &["aerofoil.toml"]).expect(0);
}
