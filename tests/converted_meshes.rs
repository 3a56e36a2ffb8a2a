//! `euler-mpi convert`, and runs whose ranks each read a slice of the mesh.

mod common;

use common::cases::STEADY;
use common::{Sandbox, assert_within, max_difference, set};

const BOX: &str = "box = { lower = [0, 0], upper = [1, 1], cells = [12, 12] }";

/// `case.toml` has a box of these cells, and `converted.toml` the same mesh in a converted file.
fn with_converted(cells: &str, shape: &str) -> Sandbox {
    let is_solid = cells.matches(',').count() == 2;
    let (lower, upper) = if is_solid { ("0, 0, 0", "1, 1, 0.3") } else { ("0, 0", "1, 1") };
    let sides = if is_solid { "zmin = { type = \"wall\" }\nzmax = { type = \"wall\" }\n" } else { "" };
    let with_mesh =
        |mesh: &str| STEADY.replace(BOX, mesh).replace("[boundary]\n", &format!("[boundary]\n{sides}"));
    let sandbox = Sandbox::with_case(&with_mesh(&format!(
        "box = {{ lower = [{lower}], upper = [{upper}], cells = [{cells}], shape = \"{shape}\" }}"
    )));
    sandbox.write("converted.toml", with_mesh("file = \"case.eulermesh\""));
    sandbox.run(1, &["convert", "case.toml"]).expect(0);
    sandbox
}

#[test]
fn slices_give_the_answer_of_the_whole_mesh() {
    for (cells, shape, ranks, keys) in [
        ("24, 24", "triangle", 4, ["mesh.scale=0.01"]),
        ("20, 20", "quadrilateral", 3, ["mesh.refine=1"]),
        ("10, 10, 3", "pyramid", 3, ["mesh.refine=0"]),
    ] {
        let sandbox = with_converted(cells, shape);
        sandbox.run(1, &[&["case.toml", "-o", "whole"], &set(&keys)[..]].concat()).expect(0);
        sandbox.run(ranks, &[&["converted.toml", "-o", "sliced"], &set(&keys)[..]].concat()).expect(0);
        let [whole, sliced] = ["whole", "sliced"].map(|folder| sandbox.results(folder));
        assert_eq!(whole.points(), sliced.points());
        assert_eq!(whole.dataset::<i64>("Connectivity"), sliced.dataset::<i64>("Connectivity"));
        assert_within(max_difference(&whole.field("density"), &sliced.field("density")), ..1e-7);
    }
}

#[test]
fn slices_take_moved_points_and_an_axis_as_the_whole_mesh_does() {
    let sandbox = with_converted("24, 24", "triangle");
    // The axis is a little off, and the rest is sheared.
    let point = |k: u32| [f64::from(k % 25) / 24.0, f64::from(k / 25) / 24.0];
    let mut lines = Vec::from_iter((0..625).map(point).map(|[x, y]| format!("{} {}", x + 0.2 * y, y - 1e-6)));
    let keys = set(&["mesh.points=points.txt", "mesh.axisymmetric=true", "boundary.ymin.type=symmetry"]);
    let run = |ranks, command: &[&str], lines: &[String]| {
        sandbox.write("points.txt", format!("x y\n{}\n", lines.join("\n")));
        sandbox.run(ranks, &[command, &keys[..]].concat())
    };
    run(1, &["case.toml", "-o", "whole"], &lines).expect(0);
    run(4, &["converted.toml", "-o", "sliced"], &lines).expect(0);
    let [whole, sliced] = ["whole", "sliced"].map(|folder| sandbox.results(folder));
    assert_eq!(whole.points(), sliced.points());
    assert_eq!(sliced.points().iter().filter(|x| x[1] == 0.0).count(), 25);
    assert_within(max_difference(&whole.field("density"), &sliced.field("density")), ..1e-7);

    let check = ["check", "converted.toml"];
    run(4, &check, &lines[..300]).expect_refusal(&["it has 300 points, but the mesh has 625"]);
    run(4, &check, &[&lines[..], &lines].concat()).expect_refusal(&["it has 1250 points"]);
    lines[12] = "0.5 -0.01".into();
    run(4, &check, &lines).expect_refusal(&["(0.5, -0.01), below the axis"]);
    lines[600] = "5 0".into();
    run(4, &check, &lines).expect_refusal(&["points.txt:57", "invert or flatten"]);
    lines[600] = "none".into();
    run(4, &check, &lines).expect_refusal(&["points.txt:602: expected the 2 coordinates"]);
}

#[test]
fn a_converted_mesh_is_described_as_its_original_and_resumes_its_checkpoint() {
    let sandbox = with_converted("24, 24", "triangle");
    let report = |ranks, case| {
        let exit = sandbox.run(ranks, &["check", case, "--set", "mesh.refine=2", "--set", "mesh.scale=3"]);
        exit.expect(0).stdout.replace(case, "")
    };
    assert_eq!(report(3, "converted.toml"), report(1, "case.toml"));
    sandbox.run(1, &["case.toml", "--set", "solver.max_iterations=3"]).expect(3);
    sandbox.run(3, &["converted.toml", "--resume"]).expect(0);
    assert_eq!(
        sandbox.results("out").history("iteration").iter().filter(|&&number| number == 1.0).count(),
        1
    );
}

#[test]
fn periodic_sides_work_on_a_converted_mesh() {
    let sandbox = with_converted("24, 24", "quadrilateral");
    let case = std::fs::read_to_string(sandbox.path("converted.toml")).unwrap();
    let case = case.replace("ymax = { type = \"inflow\", state = \"stream\" }\n", "");
    sandbox
        .write("converted.toml", case.replace("type = \"wall\"", "type = \"periodic\", partner = \"ymax\""));
    sandbox.run(3, &["converted.toml"]).expect(0);
    assert_eq!(sandbox.results("out").number("nodes"), 25.0 * 24.0);

    let sides = "boundary={xmin={type='periodic', partner='ymax'}, xmax.type='wall', ymin.type='wall'}";
    sandbox.run(1, &["convert", "case.toml", "--set", "mesh.box.cells=[24, 20]"]).expect(0);
    sandbox.run(3, &["converted.toml", "--set", sides]).expect_refusal(&["`xmin`", "`ymax`", "do not match"]);
}

#[test]
fn damage_that_only_one_rank_reads_ends_the_job_with_a_message() {
    let sandbox = with_converted("24, 24", "triangle");
    let mut bytes = std::fs::read(sandbox.path("case.eulermesh")).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    sandbox.write("case.eulermesh", bytes);
    sandbox.run(3, &["converted.toml"]).expect_refusal(&["case.eulermesh: the file is damaged", "convert"]);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn converting_replaces_only_a_converted_mesh() {
    let sandbox = with_converted("4, 4", "triangle");
    sandbox.run(1, &["convert", "case.toml", "--set", "mesh.box.cells=[5, 5]"]).expect(0);
    sandbox.run(2, &["convert", "case.eulermesh", "again.eulermesh"]).expect(0);
    let before = sandbox.contents("");
    let read = |name| std::fs::read(sandbox.path(name)).unwrap();
    assert_eq!(read("again.eulermesh"), read("case.eulermesh"));
    sandbox.run(1, &["convert", "case.toml", "converted.toml"]).expect_refusal(&["converted.toml exists"]);
    sandbox.run(1, &["convert", "absent.msh"]).expect_refusal(&["absent.msh: cannot read the mesh"]);
    sandbox
        .run(1, &["convert", "case.eulermesh", "--set", "mesh.scale=2"])
        .expect_refusal(&["name the case"]);
    assert_eq!(sandbox.contents(""), before);
}

#[test]
fn a_cut_that_was_converted_as_a_boundary_is_refused_with_the_cure() {
    let sandbox = with_converted("12, 12", "quadrilateral");
    let keys = ["mesh.file=case.eulermesh", "boundary.ymin.type=interior"];
    sandbox
        .run(1, &[&["check", "case.toml"], &common::set(&keys)[..]].concat())
        .expect_refusal(&["`euler-mpi convert` on this case"]);
}

/// As a PT-Scotch 6 with threads does, unless MPI was started for them.
#[test]
fn a_partitioner_that_will_not_start_gives_way_to_bisection() {
    let sandbox = with_converted("24, 24", "quadrilateral");
    sandbox.compile_preload("int SCOTCH_dgraphInit(void) { return 1; }");
    sandbox.run_preloaded(0, 2, &["case.toml", "--set", "mesh.file=case.eulermesh"]).expect(0);
    let whole = sandbox.solve(1, &[]).field("density");
    common::assert_within(common::max_difference(&sandbox.results("out").field("density"), &whole), ..1e-8);
}
