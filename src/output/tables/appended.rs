//! A table that gains rows as a run goes on.

use crate::error::Result;
use crate::output::atomic::cannot_write;
use crate::output::history::reopen_table;
use crate::parallel::World;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

pub struct AppendedTable {
    path: PathBuf,
    /// Only the root has the file.
    file: Option<File>,
}

impl AppendedTable {
    /// Starts afresh, or keeps the rows whose number in `column` is at most that which a run is `resumed_at`. Collective.
    pub fn open(
        world: World,
        path: PathBuf,
        header: &str,
        column: usize,
        resumed_at: Option<f64>,
    ) -> Result<Self> {
        let file =
            world.on_root(|| reopen_table(&path, header, column, resumed_at.unwrap_or(f64::NEG_INFINITY)))?;
        Ok(AppendedTable { path, file })
    }

    /// Only the root can fail, so the caller must make the ranks agree.
    pub fn append(&mut self, rows: &str) -> Result<()> {
        let written = self.file.as_mut().map_or(Ok(()), |file| file.write_all(rows.as_bytes()));
        written.map_err(|error| cannot_write(&self.path, error))
    }
}
