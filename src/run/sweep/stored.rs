//! What earlier jobs of a sweep have left in a point's folder.

use crate::case::{CaseSettings, MeshSource};
use crate::mesh::{hash_file, source_files};
use crate::numbers::stable_hash;
use crate::output::Fingerprint;
use crate::output::checkpoint::{CheckpointStamp, SweepAttempt};
use crate::output::folder::{CHECKPOINT, final_files, read_summary};
use crate::parallel::World;
use crate::run::output_choice::seed_hash;
use crate::simulation::MemoryBudget;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;
use std::env;
use std::path::{Path, PathBuf};

/// A run of the point's own settings and seed.
#[derive(Clone, Serialize, Deserialize)]
pub struct StoredPoint {
    pub attempt: SweepAttempt,
    /// `None` unless the point's results are all there and still hold.
    pub summary: Option<Value>,
}

impl StoredPoint {
    /// Collective.
    pub fn read(
        world: World,
        directory: &Path,
        case: &CaseSettings,
        fingerprint: &Fingerprint,
    ) -> Option<StoredPoint> {
        let read = || {
            let position = CheckpointStamp::read(&directory.join(CHECKPOINT))?.position;
            let is_whole = |summary: &Value| {
                let files = final_files(case, summary["dimension"].as_u64().unwrap_or(3) as usize);
                files.iter().all(|name| name.ends_with(".png") || directory.join(name).exists())
            };
            let summary = read_summary(directory).filter(|summary| {
                summary["settings"] == position.fingerprint.settings
                    && fingerprint.vouches_for(&position.fingerprint)
                    && is_whole(summary)
            });
            let is_same_run = fingerprint.continues(&position.fingerprint);
            is_same_run.then_some(StoredPoint { attempt: position.attempt, summary })
        };
        world.first(world.is_root().then(read).flatten())
    }
}

/// Gives the fingerprints of points, and hashes each file only once.
pub struct Fingerprints {
    max_file_bytes: u64,
    /// The hashes of a file and of those that it leads to. Only a group's first rank has any.
    files: BTreeMap<PathBuf, Option<u64>>,
}

impl Fingerprints {
    /// Collective.
    pub fn new(world: World) -> Self {
        Fingerprints { max_file_bytes: MemoryBudget::of(world).max_file_bytes(), files: BTreeMap::new() }
    }

    /// Collective.
    pub fn of(&mut self, world: World, case: &CaseSettings, directory: &Path) -> Fingerprint {
        let sources = world.is_root().then(|| self.sources(case)).flatten();
        Fingerprint {
            sources: world.first(sources),
            ..Fingerprint::of(case, seed_hash(world, case, directory))
        }
    }

    fn sources(&mut self, case: &CaseSettings) -> Option<u64> {
        let (program, max_bytes) = (env::current_exe().ok()?, self.max_file_bytes);
        let mut hashes = Vec::new();
        let geometry = case.mesh.geometry.iter().flat_map(|request| &request.files);
        for path in [&program].into_iter().chain(geometry).chain(&case.mesh.points) {
            hashes.push((*self.files.entry(path.clone()).or_insert_with(|| hash_file(path)))?);
        }
        if let MeshSource::File(path) = &case.mesh.source {
            let hash_all = || {
                let each: Option<Vec<u64>> =
                    source_files(path, max_bytes)?.iter().map(|file| hash_file(file)).collect();
                Some(stable_hash(0, each?))
            };
            hashes.push((*self.files.entry(path.clone()).or_insert_with(hash_all))?);
        }
        Some(stable_hash(0, hashes))
    }
}
