//! A running job, and how it ended.

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// Only a hang takes this long.
const TIMEOUT: Duration = Duration::from_secs(600);

/// Lets Open MPI start quickly on one machine: as root, and with more ranks than cores.
const ENVIRONMENT: [(&str, &str); 8] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_odls_base_sigkill_timeout", "0"),
];

pub struct Job {
    child: Child,
    /// Holds the job's output, and Open MPI's session, which simultaneous jobs must not share.
    scratch: TempDir,
}

#[derive(Debug)]
pub struct Exit {
    /// `None` if a signal killed it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Job {
    pub fn start(folder: &Path, ranks: usize, args: &[&str]) -> Job {
        Self::of_program(&Self::program(), folder, ranks, args)
    }

    /// The binary under test.
    pub fn program() -> String {
        std::env::var("EULER_MPI").unwrap_or(env!("CARGO_BIN_EXE_euler-mpi").into())
    }

    pub fn of_program(program: &str, folder: &Path, ranks: usize, args: &[&str]) -> Job {
        let mut command = Command::new(if ranks == 1 { program } else { "mpirun" });
        if ranks > 1 {
            command.args(["-n", &ranks.to_string(), program]);
        }
        let scratch = tempfile::tempdir().unwrap();
        let capture = |name| fs::File::create(scratch.path().join(name)).unwrap();
        command.args(args).current_dir(folder).envs(ENVIRONMENT).env("TMPDIR", scratch.path());
        command.stdin(Stdio::null()).stdout(capture("stdout")).stderr(capture("stderr"));
        Job { child: command.spawn().expect("mpirun is on PATH"), scratch }
    }

    /// Signals the program, or `mpirun` if there are more ranks.
    pub fn signal(&self, signal: i32) {
        // SAFETY: the call touches no memory, and the id is of a child that we have not yet reaped.
        assert_eq!(unsafe { libc::kill(self.child.id() as i32, signal) }, 0);
    }

    /// Waits for `condition`, which must come true while the job runs.
    #[track_caller]
    pub fn wait_until(&mut self, condition: impl Fn() -> bool) {
        self.poll(|job| condition() || job.child.try_wait().unwrap().is_some());
        assert!(condition(), "the job ended too early:\n{}", self.captured("stderr"));
    }

    pub fn wait(mut self) -> Exit {
        self.poll(|job| job.child.try_wait().unwrap().is_some());
        let status = self.child.wait().unwrap().code();
        Exit { status, stdout: self.captured("stdout"), stderr: self.captured("stderr") }
    }

    fn poll(&mut self, done: impl Fn(&mut Job) -> bool) {
        let start = Instant::now();
        while !done(self) {
            assert!(start.elapsed() < TIMEOUT, "the job hangs:\n{}", self.captured("stdout"));
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn captured(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.scratch.path().join(name)).unwrap()).into_owned()
    }
}

impl Drop for Job {
    /// The ranks end by themselves once they lose `mpirun`.
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Exit {
    #[track_caller]
    pub fn expect(self, status: i32) -> Exit {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Expects exit status 2 and one message, which has each of `phrases`.
    #[track_caller]
    pub fn expect_refusal(self, phrases: &[&str]) {
        let stderr = self.expect(2).stderr;
        assert_eq!(stderr.lines().filter(|line| line.starts_with("error:")).count(), 1, "{stderr}");
        for phrase in phrases {
            assert!(stderr.contains(phrase), "no {phrase:?} in:\n{stderr}");
        }
    }
}
