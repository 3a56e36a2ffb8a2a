//! Runs the remesher Mmg as a child process, so that a crash in it costs no result.

mod medit;

pub use medit::MeditMesh;

use super::tensor::Tensor;
use crate::child::{self, ChildError, Interrupt, Scratch, find_program};
use crate::error::{Error, Result};
use crate::tuning::remeshing::{GRADATION, MMG_BYTES_PER_NODE, MMG_LEAST_MEGABYTES};
use std::ffi::OsString;
use std::path::PathBuf;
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
    pub interrupt: Interrupt,
}

impl Mmg {
    /// The error is a sentence about what is missing, and its cure.
    pub fn find(dimension: usize, interrupt: Interrupt) -> Result<Mmg> {
        let named = env::var_os(FOLDER_VARIABLE).filter(|folder| !folder.is_empty()).map(PathBuf::from);
        let searched = || {
            let on_path = env::var_os("PATH").unwrap_or_default();
            let at_home = env::home_dir().map(|home| home.join(HOME_FOLDER));
            at_home.into_iter().chain(env::split_paths(&on_path)).collect()
        };
        let folders: Vec<PathBuf> = named.clone().map_or_else(searched, |folder| vec![folder]);
        let names = [format!("mmg{dimension}d_O3"), format!("mmg{dimension}d")];
        if let Some(program) = find_program(folders, &[&names[0], &names[1]]) {
            return Ok(Mmg { program, dimension, interrupt });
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
        let unwritable = |error| Scratch::describe(&error);
        let folder = Scratch::new().map_err(unwritable)?;
        let file = |name: &str| folder.path().join(name);
        fs::write(file("in.meshb"), mesh.to_bytes(self.dimension)?).map_err(unwritable)?;
        fs::write(file("in.solb"), medit::metric_bytes(metric, self.dimension)?).map_err(unwritable)?;

        let megabytes = MMG_LEAST_MEGABYTES + nodes * MMG_BYTES_PER_NODE[self.dimension - 2] / 1e6;
        let arguments = self.arguments(megabytes, tolerance);
        let command = (&*self.program, &*arguments);
        let (status, log) =
            child::run(command, folder.path(), &folder, &self.interrupt).map_err(|error| match error {
                ChildError::Stopped(cause) => format!("{cause} stopped Mmg"),
                ChildError::Failed(clause) => clause,
            })?;
        if !status.success() {
            let complaint =
                log.lines().map(|line| line.trim_matches([' ', '#'])).find(|line| !line.is_empty());
            return Err(format!("Mmg failed ({status}): {}", complaint.unwrap_or("it gave no reason")));
        }
        let bytes = fs::read(file("out.meshb")).map_err(|_| "Mmg saved no mesh")?;
        MeditMesh::from_bytes(&bytes, self.dimension).ok_or_else(|| "Mmg saved a damaged mesh".into())
    }

    fn arguments(&self, megabytes: f64, tolerance: f64) -> Vec<OsString> {
        let mut words = vec!["-in", "in.meshb", "-sol", "in.solb", "-out", "out.meshb", "-v", "-1"];
        // We mark every corner and ridge ourselves, and the sizes on a held interface must not spread.
        words.extend(["-nr", "-nosizreq", "-hgradreq", "-1"]);
        // Mmg would otherwise split every edge that joins two held vertices.
        words.extend((self.dimension == 3).then_some("-nofem"));
        let (memory, gradation, distance) =
            (format!("{megabytes:.0}"), GRADATION[self.dimension - 2].to_string(), format!("{tolerance:e}"));
        // Without a limit on its memory, Mmg sets up room for a million nodes before it starts.
        words.extend(["-m", &memory, "-hgrad", &gradation, "-hausd", &distance]);
        words.into_iter().map(OsString::from).collect()
    }
}
