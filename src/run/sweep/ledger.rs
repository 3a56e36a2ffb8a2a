//! A file to which groups of ranks append in turns, each after reading what the others wrote.
//!
//! A message, or one-sided MPI without help from the network, would wait until the group at its other end next
//! calls MPI. A group of one rank never does while it solves.

use crate::error::Result;
use crate::output::cannot_write;
use crate::parallel::{World, sleep_until};
use serde::{Serialize, de::DeserializeOwned};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

const LEDGERS: &str = ".sweep-ledger";
/// A turn that takes longer will never end, as when the file system has turned read-only.
const LONGEST_TURN: Duration = Duration::from_secs(300);

pub struct Ledger {
    folder: PathBuf,
    /// The bytes that this rank has read or written.
    seen: u64,
}

/// The right to the ledger and to the table. It is a folder, since some cluster file systems have no locks.
pub struct LedgerTurn(PathBuf);

impl Drop for LedgerTurn {
    fn drop(&mut self) {
        let _ = fs::remove_dir(&self.0);
    }
}

impl Ledger {
    /// In a sweep's `directory`. It has a new name, since the ranks of a killed job may still write. Collective.
    pub fn create(world: World, directory: &Path) -> Result<Ledger> {
        let created = world.on_root(|| {
            let name = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos().to_string();
            let folder = directory.join(LEDGERS).join(&name);
            fs::create_dir_all(&folder).map(|()| name).map_err(|error| cannot_write(&folder, error))
        })?;
        Ok(Ledger { folder: directory.join(LEDGERS).join(world.first(created).unwrap_or_default()), seen: 0 })
    }

    /// Removes those of this job and of any killed one.
    pub fn remove_all(directory: &Path) {
        let _ = fs::remove_dir_all(directory.join(LEDGERS));
    }

    pub fn wait_for_turn(&self) -> Result<LedgerTurn> {
        let (path, start) = (self.folder.join("turn"), Instant::now());
        let made = sleep_until(|| match fs::create_dir(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && start.elapsed() < LONGEST_TURN => None,
            made => Some(made),
        });
        made.map_err(|error| cannot_write(&path, error))?;
        Ok(LedgerTurn(path))
    }

    /// Appends `entry`, and gives those that others have appended since this rank's last turn.
    pub fn exchange<T: Serialize + DeserializeOwned>(&mut self, _: &LedgerTurn, entry: &T) -> Result<Vec<T>> {
        let path = self.folder.join("entries");
        let mut exchange = || -> io::Result<Vec<T>> {
            // NFS shows a file's changes only to those who open it anew.
            let mut file = File::options().read(true).append(true).create(true).open(&path)?;
            let (mut news, line) = (String::new(), serde_json::to_string(entry)? + "\n");
            file.seek(SeekFrom::Start(self.seen))?;
            file.read_to_string(&mut news)?;
            file.write_all(line.as_bytes())?;
            self.seen += (news.len() + line.len()) as u64;
            Ok(news.lines().map(serde_json::from_str).collect::<serde_json::Result<_>>()?)
        };
        exchange().map_err(|error| cannot_write(&path, error))
    }
}
