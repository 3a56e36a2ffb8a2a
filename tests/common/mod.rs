//! Runs the real binary, alone or under `mpirun`, and reads what it wrote.
//!
//! ```ignore
//! let sandbox = Sandbox::with_case(CASE);
//! let results = sandbox.solve(3, &["--set", "scheme.q=2"]);
//! assert!(results.number("residual") < 1e-10);
//! ```
//!
//! `EULER_MPI`, an absolute path, names another binary to test in place of the one that Cargo built.

// Each test file is a crate of its own, and uses only a part of this module.
#![allow(dead_code, unused_imports)]

pub mod cases;
mod grid;
mod job;
mod results;

pub use grid::Grid;
pub use job::{Exit, Job};
pub use results::Results;

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::fs;
use std::ops::RangeBounds;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// For [`Sandbox::compile_preload`]: kills the process in place of its `FAULT`th rename.
pub const KILL_AT_RENAME: &str = r#"
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
int rename(const char *from, const char *to) {
    static int calls;
    if (++calls == atoi(getenv("FAULT"))) raise(SIGKILL);
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
}
"#;

/// A temporary working folder.
pub struct Sandbox {
    folder: Arc<tempfile::TempDir>,
    runs: AtomicUsize,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox { folder: Arc::new(tempfile::tempdir().unwrap()), runs: AtomicUsize::new(0) }
    }

    /// A folder that holds `text` as `case.toml`.
    pub fn with_case(text: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("case.toml", text);
        sandbox
    }

    /// With `grid` as `grid.su2`.
    pub fn on_grid(case: &str, grid: &Grid) -> Sandbox {
        let sandbox = Sandbox::with_case(case);
        sandbox.write("grid.su2", grid.su2());
        sandbox
    }

    pub fn with_projectile() -> Sandbox {
        let sandbox = Sandbox::with_case(cases::PROJECTILE);
        sandbox.write("projectile.geo", cases::PROJECTILE_OUTLINE);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// Every file directly in a folder.
    pub fn contents(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let paths = fs::read_dir(self.path(folder)).unwrap().map(|entry| entry.unwrap().path());
        paths.filter_map(|path| fs::read(&path).ok().map(|bytes| (path, bytes))).collect()
    }

    /// Every file below a folder but hidden ones, by its path from there.
    pub fn tree(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for entry in fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                let inner = self.tree(&format!("{folder}/{name}"));
                files.extend(inner.into_iter().map(|(path, bytes)| (format!("{name}/{path}"), bytes)));
            } else if !name.starts_with('.') {
                files.insert(name, fs::read(entry.path()).unwrap());
            }
        }
        files
    }

    /// Writes files as `tree` gives them.
    pub fn write_tree(&self, folder: &str, files: &BTreeMap<String, Vec<u8>>) {
        for (name, bytes) in files {
            let path = self.path(folder).join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, bytes).unwrap();
        }
    }

    /// Compiles C functions that take the place of the C library's in `run_preloaded`.
    pub fn compile_preload(&self, source: &str) {
        self.write("preload.c", source);
        let mut compiler = std::process::Command::new("cc");
        compiler.args(["-shared", "-fPIC", "-o", "preload.so", "preload.c"]).current_dir(self.path(""));
        assert!(compiler.status().unwrap().success());
    }

    /// The preloaded functions find `fault` in the environment, as `FAULT`.
    pub fn run_preloaded(&self, fault: i32, ranks: usize, args: &[&str]) -> Exit {
        let (library, fault) =
            (format!("LD_PRELOAD={}", self.path("preload.so").display()), format!("FAULT={fault}"));
        Job::of_program(
            "env",
            self.folder.path(),
            ranks,
            &[&[&*library, &fault, &Job::program()], args].concat(),
        )
        .wait()
    }

    /// Starts `euler-mpi` here: under `mpirun`, unless there is one rank.
    pub fn start(&self, ranks: usize, args: &[&str]) -> Job {
        Job::start(self.folder.path(), ranks, args)
    }

    pub fn run(&self, ranks: usize, args: &[&str]) -> Exit {
        self.start(ranks, args).wait()
    }

    /// Runs jobs that each stop as soon as they may, until one ends otherwise. Gives that one, and the number of stops.
    #[track_caller]
    pub fn run_chain(&self, args: &[&str]) -> (Exit, usize) {
        let mut jobs =
            (0..500).map(|stops| (self.run(1, &[args, &["--resume", "--max-time", "0s"]].concat()), stops));
        jobs.find(|(exit, _)| exit.status != Some(4)).expect("the chain ends")
    }

    /// Solves `case.toml` into a new folder, and expects success.
    pub fn solve(&self, ranks: usize, args: &[&str]) -> Results {
        self.solve_case(Path::new("case.toml"), ranks, args)
    }

    /// Likewise for a case of the `cases` folder, such as `scramjet`.
    pub fn solve_shipped(&self, name: &str, ranks: usize, args: &[&str]) -> Results {
        self.solve_case(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("cases/{name}.toml")),
            ranks,
            args,
        )
    }

    fn solve_case(&self, case: &Path, ranks: usize, args: &[&str]) -> Results {
        let output = format!("run-{}", self.runs.fetch_add(1, Ordering::Relaxed));
        self.run(ranks, &[&[case.to_str().unwrap(), "--output", &output], args].concat()).expect(0);
        self.results(&output)
    }

    /// That of `case.toml` with these overrides, against differences.
    #[track_caller]
    pub fn assert_exact_jacobian(&self, ranks: usize, keys: &[&str]) {
        let report =
            self.run(ranks, &[&["check", "case.toml", "--jacobian"], &set(keys)[..]].concat()).expect(0);
        let error = report.stdout.lines().find_map(|line| line.strip_prefix("jacobian error: ")).unwrap();
        assert!(error.parse::<f64>().unwrap() < 1e-7, "an error of {error} with {keys:?} on {ranks} ranks");
        let transposed = report.stdout.lines().find_map(|line| line.strip_prefix("transpose error: "));
        assert_eq!(transposed.is_some(), report.stdout.contains("run: steady"));
        assert_within(transposed.map_or(0.0, |error| error.parse().unwrap()), ..1e-15);
    }

    pub fn results(&self, output: &str) -> Results {
        Results { sandbox: Some(Arc::clone(&self.folder)), ..Results::read(self.path(output)) }
    }
}

/// Takes no lock. A child that another test forks at that moment would inherit it, and hold it after we close the file.
pub fn open_hdf5(path: &Path, mode: hdf5::OpenMode) -> hdf5::File {
    let options = &mut hdf5::File::with_options();
    #[cfg(hdf5_locking_option)]
    options.fapl().file_locking(false);
    options.open_as(path, mode).unwrap()
}

pub fn edit_hdf5(path: &Path) -> hdf5::File {
    open_hdf5(path, hdf5::OpenMode::ReadWrite)
}

/// The arguments that override each of `keys`.
pub fn set<'a>(keys: &[&'a str]) -> Vec<&'a str> {
    keys.iter().flat_map(|key| ["--set", key]).collect()
}

/// The order of convergence that two errors show, where the second has half the spacing.
pub fn order([coarse, fine]: [f64; 2]) -> f64 {
    (coarse / fine).log2()
}

pub fn max_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap_or(0.0)
}

#[track_caller]
pub fn assert_within(value: f64, range: impl RangeBounds<f64> + Debug) {
    assert!(range.contains(&value), "{value} is not in {range:?}");
}

#[track_caller]
pub fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}
