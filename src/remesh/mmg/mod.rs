//! Runs the remesher Mmg as a child process, so that a crash in it costs no result.

mod medit;

pub use medit::MeditMesh;

use super::tensor::Tensor;
use crate::error::{Error, Result};
use crate::mesh::leave_job;
use crate::tuning::remeshing::{GRADATION, MMG_BYTES_PER_NODE, MMG_LEAST_MEGABYTES};
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

/// Names the folder of Mmg's programs, in place of the search.
const FOLDER_VARIABLE: &str = "EULER_MPI_MMG";
/// Where `INSTALL` puts Mmg, below the home folder.
const HOME_FOLDER: &str = ".local/share/euler-mpi/mmg/bin";
const INSTALL: &str = "micromamba create -y -p ~/.local/share/euler-mpi/mmg -c conda-forge mmgsuite=5.8";

/// The program for one dimension.
pub struct Mmg {
    program: PathBuf,
    dimension: usize,
}

impl Mmg {
    /// The error is a sentence about what is missing, and its cure.
    pub fn find(dimension: usize) -> Result<Mmg> {
        let named = env::var_os(FOLDER_VARIABLE).filter(|folder| !folder.is_empty()).map(PathBuf::from);
        let searched = || {
            let on_path = env::var_os("PATH").unwrap_or_default();
            env::home_dir()
                .map(|home| home.join(HOME_FOLDER))
                .into_iter()
                .chain(env::split_paths(&on_path))
                .collect()
        };
        let folders: Vec<PathBuf> = named.clone().map_or_else(searched, |folder| vec![folder]);
        let names = [format!("mmg{dimension}d_O3"), format!("mmg{dimension}d")];
        let is_program = |path: &PathBuf| {
            path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
        };
        let found =
            folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name))).find(is_program);
        if let Some(program) = found.and_then(|program| path::absolute(program).ok()) {
            return Ok(Mmg { program, dimension });
        }
        Err(Error::Input(match named {
            Some(folder) => format!(
                "adaptation needs Mmg, but {FOLDER_VARIABLE} names {}, which holds no `{}`; correct it, or unset it",
                folder.display(),
                names[0]
            ),
            None => format!(
                "adaptation needs Mmg, and `{}` is not on PATH. Install it with:\n    {INSTALL}\n\
                 `conda` takes the same arguments. Without either, the repository's `scripts/demo` installs Mmg.",
                names[0]
            ),
        }))
    }

    /// Fits `mesh` to the metric at its vertices, with about `nodes` at the most. `tolerance` is how far a face
    /// may lie from the curved boundary. The error is a clause that says what went wrong.
    pub fn remesh(
        &self,
        mesh: &MeditMesh,
        metric: &[Tensor],
        nodes: f64,
        tolerance: f64,
    ) -> std::result::Result<MeditMesh, String> {
        let failure = |error: std::io::Error| format!("cannot run {}: {error}", self.program.display());
        let folder = tempfile::tempdir().map_err(failure)?;
        let file = |name: &str| folder.path().join(name);
        fs::write(file("in.meshb"), mesh.to_bytes(self.dimension)?).map_err(failure)?;
        fs::write(file("in.solb"), medit::metric_bytes(metric, self.dimension)?).map_err(failure)?;

        let megabytes = MMG_LEAST_MEGABYTES + nodes * MMG_BYTES_PER_NODE[self.dimension - 2] / 1e6;
        let output = self.command(folder.path(), megabytes, tolerance).output().map_err(failure)?;
        if !output.status.success() {
            let log = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
            let complaint =
                log.lines().map(|line| line.trim_matches([' ', '#'])).find(|line| !line.is_empty());
            return Err(format!(
                "Mmg failed ({}): {}",
                output.status,
                complaint.unwrap_or("it gave no reason")
            ));
        }
        let bytes = fs::read(file("out.meshb")).map_err(|_| "Mmg saved no mesh")?;
        MeditMesh::from_bytes(&bytes, self.dimension).ok_or_else(|| "Mmg saved a damaged mesh".into())
    }

    fn command(&self, folder: &Path, megabytes: f64, tolerance: f64) -> Command {
        let mut command = Command::new(&self.program);
        command.args(["-in", "in.meshb", "-sol", "in.solb", "-out", "out.meshb", "-v", "-1"]);
        // We mark every corner and ridge ourselves, and the sizes on a held interface must not spread.
        command.args(["-nr", "-nosizreq", "-hgradreq", "-1"]);
        if self.dimension == 3 {
            // It would otherwise split every edge that joins two held vertices.
            command.arg("-nofem");
        }
        // Without a limit, it sets up room for a million nodes before it starts.
        command.args(["-m", &format!("{megabytes:.0}")]);
        command.args([
            "-hgrad",
            &GRADATION[self.dimension - 2].to_string(),
            "-hausd",
            &format!("{tolerance:e}"),
        ]);
        leave_job(&mut command);
        command.current_dir(folder).stdin(Stdio::null());
        command
    }
}
