//! Runs a script of ours through Gmsh, in a temporary folder.

use crate::child::gmsh::{INSTALLING, find_gmsh, messages};
use crate::child::{self, ChildError, Interrupt, Scratch};
use crate::error::{Error, Result};
use crate::text;
use crate::tuning::first_mesh::PATIENCE;
use std::ffi::OsString;
use std::fs;
use std::time::{Duration, Instant};

/// What a script saves, and where it lists names.
pub const RESULT: &str = "result.msh";
pub const LISTING: &str = "listing.txt";
/// A user's own options must not change the mesh, and one thread keeps it the same from run to run.
const PREAMBLE: &str = "Delete Options;\nGeneral.Terminal = 1;\nGeneral.Verbosity = 2;\nGeneral.NumThreads = 1;\n\
                        Mesh.MshFileVersion = 4.1;\nMesh.Binary = 1;\n";

/// What reading and meshing a geometry may take.
pub struct MeshingLimits<'a> {
    /// The largest unpacked file that the memory can take.
    pub max_bytes: u64,
    pub interrupt: &'a Interrupt,
}

pub struct GmshResult {
    pub mesh: Option<Vec<u8>>,
    pub listing: String,
    /// Gmsh's first errors, or else how it died. Empty after a success.
    pub errors: Vec<String>,
}

/// How long a step may take on so many facets before it counts as hung.
pub fn patience(facets: usize) -> Duration {
    Duration::from_secs_f64(PATIENCE[0] + PATIENCE[1] * facets as f64 / 1000.0)
}

/// `input` is the name and the contents of a file that the script reads. Errors start with `subject`.
pub fn run(
    subject: &str,
    script: &str,
    input: Option<(&str, &[u8])>,
    (interrupt, patience): (&Interrupt, Duration),
) -> Result<GmshResult> {
    let gmsh = find_gmsh().ok_or_else(|| Error::Input(format!("{subject}: {INSTALLING}")))?;
    let run = || {
        let (folder, began) = (Scratch::new()?, Instant::now());
        fs::write(folder.path().join("script.geo"), format!("{PREAMBLE}{script}\n"))?;
        input.map_or(Ok(()), |(name, bytes)| fs::write(folder.path().join(name), bytes))?;
        let arguments = ["script.geo", "-parse_and_exit"].map(OsString::from);
        let (status, log) = child::run((&gmsh, &arguments), folder.path(), &folder, (interrupt, patience))?;
        let mut errors = Vec::from_iter(messages(&log, "Error").into_iter().map(String::from));
        let mesh = fs::read(folder.path().join(RESULT)).ok().filter(|_| status.code().is_some());
        if began.elapsed() >= patience {
            errors.insert(0, format!("it had not finished after {} s", patience.as_secs()));
        } else if errors.is_empty() && !status.success() {
            errors.push(format!("it ended with {status}"));
        }
        let listing = text::decode(&fs::read(folder.path().join(LISTING)).unwrap_or_default());
        Ok(GmshResult { mesh, listing, errors })
    };
    run().map_err(|error| match error {
        ChildError::Failed(clause) => Error::Failure(format!("{subject}: {clause}")),
        ChildError::Stopped(cause) => stopped(cause, subject),
    })
}

pub fn stopped(cause: &str, subject: &str) -> Error {
    Error::Stopped(format!("stopped by {cause} while {subject} was meshed; give the first job more time"))
}
