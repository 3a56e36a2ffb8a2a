//! The commands, and what they do with bad input.

mod common;

use common::Sandbox;
use common::cases::STEADY;
use std::fs;

#[test]
fn help_and_version_are_printed_once_under_mpirun() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run(2, &["--help"]).expect(0).stdout.matches("Usage:").count(), 1);
    let version = sandbox.run(2, &["--version"]).expect(0).stdout;
    for name in ["euler-mpi", "MPI:", "PETSc:", "HDF5:"] {
        assert_eq!(version.lines().filter(|line| line.starts_with(name)).count(), 1, "{version}");
    }
}

#[test]
fn completions_know_the_options() {
    assert!(Sandbox::new().run(1, &["completions", "bash"]).expect(0).stdout.contains("--max-time"));
}

#[test]
fn a_wrong_command_line_is_refused_once() {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.run(2, &["case.toml", "--resum"]).expect_refusal(&["--resume"]);
    sandbox.run(1, &["case.toml", "--max-time", "soon"]).expect_refusal(&["HH:MM:SS"]);
    sandbox.run(2, &["absent.toml"]).expect_refusal(&["absent.toml"]);
    sandbox.run(1, &["case.toml", "--output", "case.toml"]).expect_refusal(&["--output"]);
    sandbox.run(1, &["plot", "absent"]).expect_refusal(&["absent"]);
}

#[test]
fn an_example_is_valid_and_never_replaces_an_edited_file() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run(1, &["example"]).expect(0).stdout.contains("reflected-shock"));
    sandbox.run(1, &["example", "reflected-shok"]).expect_refusal(&["reflected-shock"]);
    sandbox.run(2, &["example", "reflected-shock", "new folder"]).expect(0);
    let case = "new folder/reflected-shock.toml";
    sandbox.run(1, &["check", case, "--set", "mesh.box.cells=[6,2]"]).expect(0);

    sandbox.write(case, "edited");
    sandbox.run(1, &["example", "reflected-shock", "new folder"]).expect_refusal(&[case]);
    assert_eq!(fs::read_to_string(sandbox.path(case)).unwrap(), "edited");
}

#[test]
fn check_describes_the_case_and_writes_nothing() {
    let sandbox = Sandbox::with_case(STEADY);
    let report = sandbox.run(2, &["check", "case.toml", "--set", "mesh.refine=2"]).expect(0).stdout;
    for phrase in ["169 nodes, 144 cells", "2401 nodes, 2304 cells", "ymin  wall", "memory"] {
        assert_eq!(report.matches(phrase).count(), 1, "{phrase} in {report}");
    }
    assert!(!sandbox.path("out").exists());
}

#[test]
fn bench_prints_json() {
    let report = Sandbox::with_case(STEADY).run(1, &["bench", "case.toml"]).expect(0).stdout;
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    assert!(report["kernels"][0]["bytes"].as_f64().unwrap() > 0.0);
}

#[test]
fn bad_input_gets_one_message_and_overwrites_nothing() {
    let sandbox = Sandbox::with_case(STEADY);
    sandbox.run(1, &["case.toml"]).expect(0);
    let before = sandbox.contents("out");
    sandbox.run(2, &["case.toml", "--", "-pc_type", "magic"]).expect_refusal(&["magic"]);
    assert!(sandbox.contents("out") == before);
    sandbox.write("cut.msh", "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 4");
    let mesh = "box = { lower = [0, 0], upper = [1, 1], cells = [12, 12] }";
    let mistakes: [(&str, &str, &[&str]); 5] = [
        ("density = 1", "densty = 1", &["case.toml:6", "density"]),
        ("ymin =", "floor =", &["floor", "ymin"]),
        (mesh, "file = \"cut.msh\"", &["cut.msh"]),
        // Only some ranks hold a node where this is negative.
        ("density = 1", "density = \"1.95 - x - y\"", &["case.toml", "density"]),
        ("[output]", "[output]\nprobes = [{ point = [1, 2, 3] }]", &["case.toml", "2"]),
    ];
    for (good, bad, phrases) in mistakes {
        sandbox.write("case.toml", STEADY.replace(good, bad));
        sandbox.run(3, &["case.toml"]).expect_refusal(phrases);
        assert!(sandbox.contents("out") == before, "{bad} changed the output folder");
    }
}

#[test]
fn a_mesh_too_large_to_index_is_refused_before_it_is_made() {
    let sandbox = Sandbox::with_case(STEADY);
    let petsc_log = sandbox.run(1, &["case.toml", "--", "-log_view"]).expect(0).stdout;
    let report = sandbox.run(1, &["check", "case.toml", "--set", "mesh.refine=12"]);
    if petsc_log.contains("sizeof(PetscInt) 8") {
        // 64-bit indices suffice, and `check` counts the (12 * 2^12 + 1)^2 nodes without making them.
        let stdout = report.expect(0).stdout;
        assert!(stdout.contains("refined: 2416017409 nodes, 2415919104 cells"), "{stdout}");
    } else {
        report.expect_refusal(&["--with-64-bit-indices"]);
        sandbox.run(2, &["case.toml", "--set", "mesh.refine=12"]).expect_refusal(&["--with-64-bit-indices"]);
    }
}
