//! Where a run writes, and what it starts from: a checkpoint there, a seed, or the initial state.

use crate::case::CaseSettings;
use crate::driver::Driver;
use crate::error::Result;
use crate::output::checkpoint::{Checkpoint, Position, SweepAttempt};
use crate::output::folder::{CHECKPOINT, Folder, displaced_seed, own_seed};
use crate::output::seed::Seed;
use crate::output::{Change, Fingerprint, try_parallel_write};
use crate::parallel::World;
use crate::simulation::Start;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The ranks of a killed job outlive their launcher for a moment, and so does their lock.
pub const LOCK_WAIT_ON_RESUME: Duration = Duration::from_secs(5);
pub const CURE: &str = "leave out --resume to start afresh, or choose another --output";
/// A resume that changes one of these tables solves another problem, and is warned of it.
const PHYSICS: [&str; 6] = ["gas", "states", "initial", "boundary", "source", "scheme"];

#[derive(Clone, Copy, PartialEq)]
pub enum Resumption {
    Never,
    /// From any checkpoint that fits the mesh.
    Always,
    /// A checkpoint with another fingerprint is bad input.
    IfUnchanged,
}

/// Every method is collective.
pub struct OutputChoice {
    pub world: World,
    pub directory: PathBuf,
    pub resumption: Resumption,
    /// The fingerprint lacks the boundaries, which only the mesh tells.
    pub fingerprint: Fingerprint,
    pub attempt: SweepAttempt,
}

/// A folder that is claimed but still unchanged, and what its run begins with.
pub struct RunStart<const M: usize> {
    pub folder: Folder,
    pub state: Start<M>,
    pub position: Position,
    pub is_resumed: bool,
}

/// The hash of a case's seed, unless that is the run's own folder, which changes as the run goes. Collective.
pub fn seed_hash(world: World, case: &CaseSettings, directory: &Path) -> Option<u64> {
    Seed::hash(world, case.seed.as_ref().filter(|seed| !world.any(own_seed(seed, directory).is_some()))?)
}

impl OutputChoice {
    /// Claims the folder, and resumes the checkpoint in it or else reads the case's seed.
    pub fn start<const D: usize, const M: usize>(&self, driver: &mut Driver<D, M>) -> Result<RunStart<M>> {
        let (case, world) = (&driver.problem.case, self.world);
        let wait = if self.resumption == Resumption::Never { Duration::ZERO } else { LOCK_WAIT_ON_RESUME };
        let claim = || Folder::claim(world, &self.directory, wait);
        // A claim puts back the files that a kill left half moved. A bad seed must make no new folder.
        let claimed = world.any(self.directory.is_dir()).then(claim).transpose()?;
        // A run that has a checkpoint to resume does not need its seed, which may be gone.
        let checkpoint = self.checkpoint();
        let named = case.seed.as_deref().filter(|_| checkpoint.is_none());
        let moved_seed = named.and_then(|named| {
            world.first(world.is_root().then(|| displaced_seed(named, &self.directory)).flatten())
        });
        let (mut state, warning) = driver.seeded(moved_seed.as_deref().or(named))?;
        driver.problem.warnings.extend(warning);
        let mut folder = claimed.map_or_else(claim, Ok)?;
        folder.notes.extend(moved_seed.iter().map(|seed| format!("the seed is now in {}", seed.display())));
        if world.size() > 1 {
            try_parallel_write(world, &folder.file(CHECKPOINT))?;
        }
        let (transient, fingerprint) = (case.time.is_some(), self.fingerprint.on(driver.mesh.part()));
        let mut position = Position { transient, fingerprint, attempt: self.attempt, ..Position::default() };
        if let Some(path) = &checkpoint {
            let checkpoint = Checkpoint::open(path, world, CURE)?;
            position =
                self.position_in(&checkpoint, case, &position.fingerprint, &mut driver.problem.warnings)?;
            state = driver.resumed(&checkpoint, &position)?;
        }
        let folder = folder.sparing_inputs_of(&driver.problem.case, moved_seed);
        Ok(RunStart { folder, state, position, is_resumed: checkpoint.is_some() })
    }

    /// The checkpoint to resume, if there is one.
    fn checkpoint(&self) -> Option<PathBuf> {
        let path = self.directory.join(CHECKPOINT);
        (self.resumption != Resumption::Never && self.world.any(path.exists())).then_some(path)
    }

    /// Where a checkpoint stands, if a run with the fingerprint `now` may go on from it.
    fn position_in(
        &self,
        checkpoint: &Checkpoint,
        case: &CaseSettings,
        now: &Fingerprint,
        warnings: &mut Vec<String>,
    ) -> Result<Position> {
        let stored = checkpoint.position(case)?;
        let mut changes = now.changes_from(&stored.fingerprint);
        if self.resumption == Resumption::IfUnchanged && !now.continues(&stored.fingerprint) {
            return Err(checkpoint.refusal(&format!("was written with {}", changes[0])));
        } else if case.adapt.is_some() && changes.contains(&Change::Boundaries) {
            // An adapted mesh has its boundaries built in.
            return Err(checkpoint.refusal(&format!(
                "is of an adaptation that began on another mesh, or with {}",
                Change::Boundaries
            )));
        }
        changes.retain(|change| !matches!(change, Change::Table(name) if !PHYSICS.contains(&name.as_str())));
        warnings.extend(changes.iter().map(|change| format!("the checkpoint was written with {change}")));
        let fingerprint = Fingerprint { seed: stored.fingerprint.seed.or(now.seed), ..now.clone() };
        Ok(Position { fingerprint, ..stored })
    }
}
