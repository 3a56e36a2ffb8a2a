//! The public API. MPI starts only once in a process, so each test runs an ignored one as a job of its own.

mod common;
#[path = "../examples/mach_sweep.rs"]
mod example;

use common::{Job, Results, Sandbox, assert_close, assert_within, set};
use euler_mpi::mpi::topology::{Color, SimpleCommunicator};
use euler_mpi::mpi::traits::{Communicator, CommunicatorCollectives};
use euler_mpi::{Case, Error, Solution, Solver};

/// Runs the test `name` on every rank, in the sandbox, and gives what the ranks printed.
#[track_caller]
fn run_job(sandbox: &Sandbox, name: &str, ranks: usize) -> String {
    let (program, args) = (std::env::current_exe().unwrap(), ["--ignored", "--exact", "--nocapture", name]);
    let stdout =
        Job::of_program(program.to_str().unwrap(), &sandbox.path(""), ranks, &args).wait().expect(0).stdout;
    assert_eq!(stdout.matches("1 passed").count(), ranks, "{stdout}");
    stdout
}

fn on_all_ranks(job: impl FnOnce(&SimpleCommunicator)) {
    let universe = euler_mpi::mpi::initialize().unwrap();
    // Unwinding would finalise MPI, and so wait for the other ranks.
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("{panic}");
        std::process::abort();
    }));
    job(&universe.world());
}

#[test]
fn the_example_agrees_with_the_command_and_writes_nothing() {
    let (command, empty) = (Sandbox::with_case(example::CASE), Sandbox::new());
    let printed = run_job(&empty, "job_example", 1);
    assert_eq!(std::fs::read_dir(empty.path("")).unwrap().count(), 0);
    for (mach, oblique_shock_theory) in [(2, 1.70658), (3, 2.05447)] {
        let results = command.solve(1, &set(&[&format!("states.stream.mach={mach}")]));
        let start = format!("Mach {mach}: converged in {} iterations, wall pressure ", results.iterations());
        let line = printed.split_once(&start).expect(&printed).1.lines().next().unwrap();
        assert_close(line.parse().unwrap(), -results.number("boundaries/ymin/force/1"), 1e-12);
        assert_close(line.parse().unwrap(), oblique_shock_theory, 0.03);
    }
}

#[test]
#[ignore = "a job of another test"]
fn job_example() {
    example::main().unwrap();
}

/// Large enough for a coarse grid, which each solve then needs.
const FINER: (&str, &str) = ("mesh.box.cells", "[112, 112]");
/// Those of the first and of the second half of the ranks.
const MACH_NUMBERS: [[f64; 2]; 2] = [[2.0, 3.0], [2.5, 2.0]];

#[test]
fn two_halves_of_a_communicator_each_solve_two_mach_numbers() {
    let sandbox = Sandbox::with_case(example::CASE);
    for mach in [2.0, 2.5, 3.0] {
        let keys = [
            &format!("{}={}", FINER.0, FINER.1),
            &format!("states.stream.mach={mach}"),
            "output.pictures=false",
        ];
        sandbox.run(1, &[&["case.toml", "--output", &mach.to_string()], &set(&keys)[..]].concat()).expect(0);
    }
    run_job(&sandbox, "job_halves", 4);
}

#[test]
#[ignore = "a job of another test"]
fn job_halves() {
    on_all_ranks(|world| {
        let colour = world.rank() % 2;
        let half = world.split_by_color(Color::with_value(colour)).unwrap();
        let mut case = Case::from_file("case.toml").unwrap();
        case.set(FINER.0, FINER.1).unwrap();
        let mut solver = Solver::new(&case, &half).unwrap();
        for mach in MACH_NUMBERS[colour as usize] {
            solver.set("states.stream.mach", mach).unwrap();
            let solution = solver.solve().unwrap();
            assert_agrees(&solution, &Results::read(mach.to_string().into()));
            let mut counts = [0_usize; 2];
            half.all_gather_into(&solution.points().len(), &mut counts[..]);
            assert!(counts[0] + counts[1] == 113 * 113 && !counts.contains(&0), "{counts:?}");
        }
    });
}

#[track_caller]
fn assert_agrees(solution: &Solution, results: &Results) {
    assert!(solution.converged() && solution.warnings().is_empty());
    assert_within(solution.residual(), ..=1e-10);
    assert_within(solution.iterations() as f64 - results.iterations() as f64, -3.0..=3.0);
    assert_close(solution.force("ymin").unwrap()[1], results.number("boundaries/ymin/force/1"), 1e-9);
    assert_close(solution.mass_flow("xmax").unwrap(), results.number("boundaries/xmax/mass_flow"), 1e-9);
    let index: std::collections::HashMap<_, _> =
        results.points().into_iter().map(|x| x.map(f64::to_bits)).zip(0..).collect();
    let along_x: Vec<f64> = solution.velocity().iter().map(|v| v[0]).collect();
    for (ours, theirs) in [
        (solution.density(), results.field("density")),
        (solution.pressure(), results.field("pressure")),
        (solution.mach(), results.field("mach")),
        (&along_x, results.velocity().iter().map(|v| v[0]).collect()),
    ] {
        assert_eq!(ours.len(), solution.points().len());
        for (x, &value) in solution.points().iter().zip(ours) {
            assert_close(value, theirs[index[&x.map(f64::to_bits)]], 1e-8);
        }
    }
}

#[test]
fn a_solver_can_be_used_again_after_any_solve_or_error() {
    run_job(&Sandbox::new(), "job_reuse", 2);
}

#[test]
#[ignore = "a job of another test"]
fn job_reuse() {
    on_all_ranks(|world| {
        let mut case = Case::from_text(example::CASE).unwrap();
        case.set("reference.state", "stream").unwrap();
        let mut solver = Solver::new(&case, world).unwrap();
        let first = solver.solve().unwrap();
        assert_eq!(first.force("absent"), None);

        // Only one rank holds a node where the second density is negative.
        for (key, value) in
            [("scheme.qq", "1"), ("states.stream.density", "1.99 - x - y"), ("mesh.refine", "1")]
        {
            assert!(matches!(solver.set(key, value), Err(Error::Input(_))), "{key}");
        }
        let again = solver.solve().unwrap();
        assert_eq!((again.density(), again.coefficients()), (first.density(), first.coefficients()));

        solver.set("states.stream.mach", 2.02).unwrap();
        let (cold, warm) = (solver.solve().unwrap(), solver.solve_from(&first).unwrap());
        assert!(warm.converged() && warm.iterations() < cold.iterations());
        assert_close(warm.coefficients().unwrap().lift, cold.coefficients().unwrap().lift, 1e-9);
        assert!(Solver::new(&case, world).unwrap().solve_from(&first).is_err());

        for (length, is_doubted) in [(1000, true), (1, false)] {
            solver.set("reference.length", length).unwrap();
            let warnings = solver.solve_from(&warm).unwrap().warnings().concat();
            assert_eq!(warnings.contains("the reference length is"), is_doubted, "{warnings}");
        }

        solver.set("scheme.dissipation", "rusanov").unwrap();
        solver.set("solver.max_iterations", 1).unwrap();
        let unfinished = solver.solve().unwrap();
        assert!(!unfinished.converged() && unfinished.warnings().concat().contains("residual is largest"));

        case.set("mesh.file", "absent.msh").unwrap();
        assert!(matches!(Solver::new(&case, world), Err(Error::Input(text)) if text.contains("absent.msh")));
    });
}

/// PETSc accepts this preconditioner's name, and fails only when it sets it up.
const FAILING_OPTIONS: [&str; 4] = ["-pc_type", "lu", "-pc_factor_mat_solver_type", "absent"];

#[test]
fn a_failure_inside_petsc_is_returned_to_a_program_and_ends_the_command() {
    let sandbox = Sandbox::with_case(example::CASE);
    for ranks in [1, 2] {
        let stderr =
            sandbox.run(ranks, &[&["case.toml", "--"], &FAILING_OPTIONS[..]].concat()).expect(1).stderr;
        assert!(stderr.contains("absent"), "{stderr}");
    }
    sandbox
        .write(".petscrc", FAILING_OPTIONS.chunks(2).map(|pair| pair.join(" ") + "\n").collect::<String>());
    run_job(&sandbox, "job_petsc_failure", 2);
}

#[test]
#[ignore = "a job of another test"]
fn job_petsc_failure() {
    on_all_ranks(|world| {
        let failure = Solver::new(&Case::from_text(example::CASE).unwrap(), world).unwrap().solve();
        assert!(matches!(failure, Err(Error::Petsc(text)) if text.contains("absent")));
    });
}

#[test]
fn a_solver_adapts_its_mesh_and_then_solves_on_the_last() {
    run_job(&Sandbox::with_case(common::cases::STEADY), "job_adaptation", 2);
}

#[test]
#[ignore = "a job of another test"]
fn job_adaptation() {
    on_all_ranks(|world| {
        let mut case = Case::from_file("case.toml").unwrap();
        case.set("adapt.nodes", 600).unwrap();
        let mut solver = Solver::new(&case, world).unwrap();
        let (first, second) = (solver.solve().unwrap(), solver.solve().unwrap());
        assert!(first.converged() && first.points() == second.points());
        assert_within(first.points().len() as f64, 200.0..=330.0);
        assert!(matches!(solver.solve_from(&first), Err(Error::Input(_))));
        solver.set("states.stream.mach", 2.01).unwrap();
        let third = solver.solve_from(&second).unwrap();
        assert!(third.converged() && third.points() == second.points());
    });
}
