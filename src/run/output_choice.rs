//! Where a run writes, and what it starts from: a checkpoint there, a seed, or the initial state.

use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::output::checkpoint::{Checkpoint, Position, SweepAttempt};
use crate::output::folder::{CHECKPOINT, Folder, displaced_seed, own_seed};
use crate::output::seed::Seed;
use crate::output::{Change, Fingerprint, try_parallel_write};
use crate::parallel::{Part, World};
use crate::simulation::{Simulation, Start};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The ranks of a killed job outlive their launcher for a moment, and so does their lock.
pub const LOCK_WAIT_ON_RESUME: Duration = Duration::from_secs(5);
const CURE: &str = "leave out --resume to start afresh, or choose another --output";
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
    /// It lacks the boundaries, which only the mesh tells.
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
    /// Claims the folder. A run that has a checkpoint to resume does not need its seed, which may be gone.
    pub fn start<const D: usize, const M: usize>(
        &self,
        simulation: &Simulation<D, M>,
        part: &Part<D>,
        warnings: &mut Vec<String>,
    ) -> Result<RunStart<M>> {
        let (case, world) = (simulation.case(), self.world);
        let wait = if self.resumption == Resumption::Never { Duration::ZERO } else { LOCK_WAIT_ON_RESUME };
        let claim = || Folder::claim(world, &self.directory, wait);
        // A claim puts back the files that a kill left half moved. A bad seed must make no new folder.
        let claimed = world.any(self.directory.is_dir()).then(claim).transpose()?;
        let (mut state, mut moved_seed) = (Start::Initial, None);
        if let Some(named) = case.seed.as_ref().filter(|_| self.checkpoint().is_none()) {
            moved_seed =
                world.first(world.is_root().then(|| displaced_seed(named, &self.directory)).flatten());
            let seed = Seed::read(moved_seed.as_ref().unwrap_or(named), part)?;
            warnings.extend(seed.warning);
            state = simulation.warm_start(&seed.fields);
        }
        let mut folder = claimed.map_or_else(claim, Ok)?;
        folder.notes.extend(moved_seed.iter().map(|seed| format!("the seed is now in {}", seed.display())));
        if world.size() > 1 {
            try_parallel_write(world, &folder.file(CHECKPOINT))?;
        }
        let (transient, fingerprint) = (case.time.is_some(), self.fingerprint.on(part));
        let position = Position { transient, fingerprint, attempt: self.attempt, ..Position::default() };
        Ok(RunStart {
            folder: folder.sparing_inputs_of(case, moved_seed),
            state,
            position,
            is_resumed: false,
        })
    }

    /// The checkpoint to resume, if there is one.
    pub fn checkpoint(&self) -> Option<PathBuf> {
        let path = self.directory.join(CHECKPOINT);
        (self.resumption != Resumption::Never && self.world.any(path.exists())).then_some(path)
    }

    /// Opens the checkpoint at `path`, and moves `start` to its position.
    pub fn open<'a, const M: usize>(
        &self,
        path: &'a Path,
        case: &CaseSettings,
        start: &mut RunStart<M>,
        warnings: &mut Vec<String>,
    ) -> Result<Checkpoint<'a>> {
        let checkpoint = Checkpoint::open(path, self.world, CURE)?;
        let (stored, now) = (checkpoint.position(case)?, &start.position.fingerprint);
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
        (start.position, start.is_resumed) = (Position { fingerprint, ..stored }, true);
        Ok(checkpoint)
    }
}

pub fn resumed_state<const D: usize, const M: usize>(
    simulation: &Simulation<D, M>,
    checkpoint: &Checkpoint,
    part: &Part<D>,
) -> Result<Start<M>> {
    simulation
        .resume(checkpoint.saved(part)?)
        .map_err(|reason: Error| checkpoint.refusal(&reason.to_string()))
}
