//! Ends a chain of jobs that are each too short to get past Gmsh or a remeshing, which cannot be kept half done.

use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::output::write_atomically;
use crate::parallel::World;
use std::fs;
use std::path::PathBuf;

/// Holds the number of jobs in a row that were stopped before they advanced.
const COUNT_FILE: &str = ".jobs-without-progress";
const MOST_WITHOUT_PROGRESS: u32 = 3;

/// A command that goes on from what is in its output folder.
pub struct JobChain {
    pub interrupt: Interrupt,
    pub directory: PathBuf,
}

impl JobChain {
    /// Passes on the command's result, unless it asks once too often for another job. Collective.
    pub fn conclude(&self, world: World, result: Result<u8>) -> Result<u8> {
        let is_stopped = matches!(result, Ok(4) | Err(Error::Stopped(_)));
        let path = self.directory.join(COUNT_FILE);
        if self.interrupt.has_advanced() && world.is_root() {
            let _ = fs::remove_file(&path);
        }
        if !is_stopped || world.any(self.interrupt.has_advanced() || self.interrupt.is_urgent()) {
            return result;
        }
        world.on_root(|| {
            let count = fs::read_to_string(&path).ok().and_then(|text| text.parse().ok()).unwrap_or(0_u32).saturating_add(1);
            let _ = fs::create_dir_all(&self.directory);
            write_atomically(&path, count.to_string().as_bytes())?;
            if count < MOST_WITHOUT_PROGRESS {
                return Ok(());
            }
            Err(Error::Failure(format!(
                "{count} jobs in a row were stopped before they could keep any work, as when meshing or remeshing takes \
                 longer than a job. Nothing is lost: give the next one more time"
            )))
        })?;
        result
    }
}
