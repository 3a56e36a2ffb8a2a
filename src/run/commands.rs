//! Chooses the command that the arguments name.

use super::cli::{CaseArgs, Cli, Command, SolveArgs, SweepOptions};
use super::stopwatch::Stopwatch;
use super::task::Task;
use super::{
    check, convert, environment, example, launch, launcher, new_case, solve, stop, sweep, task, version,
};
use crate::error::Result;
use crate::output::{Verbosity, export, pictures, print_line, print_warning};
use crate::petsc;
use clap::{CommandFactory, FromArgMatches};
use std::process::ExitCode;
use std::sync::LazyLock;

/// The `euler-mpi` command: does what the process's arguments ask for. It starts and finalises MPI itself.
pub fn main() -> ExitCode {
    let _temporary_folder = environment::set_defaults();
    ExitCode::from(match parse() {
        Ok(Cli { command: Some(command), .. }) => run_command(command),
        Ok(Cli { case, solve, .. }) => run_case(&case.expect("required without a command"), solve),
        Err(usage) => {
            launch::on_one_rank(|| {
                let _ = usage.print();
                Ok(())
            });
            usage.exit_code() as u8
        }
    })
}

fn command_line() -> clap::Command {
    static VERSION: LazyLock<String> = LazyLock::new(version::describe);
    Cli::command().version(VERSION.as_str())
}

fn parse() -> clap::error::Result<Cli> {
    Cli::from_arg_matches(&command_line().try_get_matches()?)
}

fn run_case(case: &CaseArgs, options: SolveArgs) -> u8 {
    let verbosity = match (options.quiet, case.petsc_options.is_empty()) {
        (true, _) => Verbosity::Quiet,
        (false, true) => Verbosity::Live,
        // PETSc's monitors would write across a bar.
        (false, false) => Verbosity::Lines,
    };
    match stop::Stopper::install(options.max_time) {
        Ok(stopper) => {
            let run = solve::Solve { verbosity, stopwatch: Stopwatch::start(), stopper };
            run_task(case, solve::SolveCommand { options, run })
        }
        Err(error) => launch::report(&error),
    }
}

fn run_sweep(case: &CaseArgs, options: &SweepOptions) -> u8 {
    match stop::Stopper::install(options.max_time) {
        Ok(stopper) => launch::on_all_ranks(|world| {
            launcher::check_joined(world.size())?;
            let case_with = task::case_reader(world, case)?;
            let petsc = petsc::Session::start(&case.petsc_options)?;
            let first = case_with(world, &sweep::first_point(options))?;
            let unused = task::rehearse(&petsc, world, &first, &case.petsc_options)?;
            unused.iter().filter(|_| world.is_root()).for_each(|warning| print_warning(warning));
            sweep::sweep(world, options, stopper, &case_with)
        }),
        Err(error) => launch::report(&error),
    }
}

fn run_task(case: &CaseArgs, task: impl Task) -> u8 {
    launch::on_all_ranks(|world| {
        launcher::check_joined(world.size())?;
        task::load_and_run(world, case, task)
    })
}

fn run_command(command: Command) -> u8 {
    match command {
        Command::Check { case, jacobian } => run_task(&case, check::Check { jacobian }),
        Command::New { source, target } => launch::on_one_rank(|| new_case::write(&source, target)),
        Command::Sweep { case, options } => run_sweep(&case, &options),
        Command::Bench { case } => run_task(&case, check::Bench),
        Command::Convert(args) => launch::on_one_rank(|| convert::convert(&args)),
        Command::Example { name, directory } => launch::on_one_rank(|| match name {
            Some(name) => example::write(&name, &directory),
            None => example::list(),
        }),
        Command::Plot { directory, options } => launch::on_one_rank(|| {
            for picture in pictures::plot(&directory, &options)? {
                print_line(&format!("wrote {}", picture.display()));
            }
            Ok(())
        }),
        Command::Export { directory, options } => launch::on_one_rank(|| {
            export::export(&directory, &options, |file| print_line(&format!("wrote {}", file.display())))
        }),
        Command::Completions { shell } => launch::on_one_rank(|| print_completions(shell)),
    }
}

fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command_line(), "euler-mpi", &mut script);
    print_line(String::from_utf8_lossy(&script).trim_end());
    Ok(())
}
