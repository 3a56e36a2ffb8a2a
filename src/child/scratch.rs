//! A temporary folder that goes with its process, however that ends.

use std::io::{self, ErrorKind, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::{env, fs};
use tempfile::TempDir;

/// A shell that waits for the end of its input, which comes even if we are killed. Each line is the process group
/// that it must then kill, or a file that it must remove.
const WATCHDOG: &str = r#"
trap '' HUP INT TERM USR1 USR2
while IFS= read -r line; do
    case $line in /*) set -- "$@" "$line" ;; *) group=$line ;; esac
done
[ -z "$group" ] || kill -s KILL -- "-$group"
command -p rm -rf -- "$@"
"#;
/// A folder that cannot take this many more bytes is full.
const PROBE_BYTES: usize = 64 << 10;

pub struct Scratch {
    folder: TempDir,
    watchdog: Option<Child>,
}

impl Scratch {
    pub fn new() -> io::Result<Scratch> {
        let folder = TempDir::with_prefix("euler-mpi-")?;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", WATCHDOG, "euler-mpi-watchdog"]).arg(folder.path()).env_clear().process_group(0);
        let watchdog = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok();
        Ok(Scratch { folder, watchdog })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Has a temporary file outside the folder removed too, if this process is killed. Its path must be absolute.
    pub fn also_remove(&self, file: &Path) {
        let path = file.as_os_str().as_encoded_bytes();
        if !path.contains(&b'\n') {
            self.tell_watchdog(path);
        }
    }

    /// Names the process group that must not outlive this process.
    pub(super) fn guard(&self, group: Option<u32>) {
        self.tell_watchdog(group.map(|id| id.to_string()).unwrap_or_default().as_bytes());
    }

    fn tell_watchdog(&self, line: &[u8]) {
        if let Some(mut input) = self.watchdog.as_ref().and_then(|watchdog| watchdog.stdin.as_ref()) {
            let _ = input.write_all(&[line, b"\n"].concat());
        }
    }

    /// Fails if the folder is full. Gmsh does not check its writes.
    pub(super) fn check_room(&self) -> io::Result<()> {
        let is_full =
            |error: &io::Error| matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded);
        fs::write(self.path().join("probe"), [0; PROBE_BYTES]).err().filter(is_full).map_or(Ok(()), Err)
    }

    /// A clause on a failure to make the folder or to write in it, with the cure.
    pub fn describe(error: &io::Error) -> String {
        format!(
            "cannot write temporary files in {}: {error}; free some space there, or set TMPDIR to another folder",
            env::temp_dir().display()
        )
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // Closing its input makes the watchdog clean up and end.
        let _ = self.watchdog.take().map(|mut watchdog| watchdog.wait());
    }
}
