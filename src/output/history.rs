//! `history.csv`: one row for each nonlinear iteration.

use super::atomic::{cannot_write, sync};
use crate::error::Result;
use crate::solver::{Iteration, Phase};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

pub const HEADER: &str = "iteration,step,time,level,phase,residual,galerkin_residual,increment,step_length,cfl,\
                      linear_iterations,seconds\n";

pub struct History {
    path: PathBuf,
    file: File,
}

impl History {
    /// Keeps the rows up to iteration `last`. Later ones were lost with a killed run's state.
    pub fn open(path: &Path, last: u64) -> Result<History> {
        Ok(History { path: path.to_owned(), file: reopen_table(path, HEADER, 0, last as f64)? })
    }

    pub fn append(&mut self, iteration: &Iteration, seconds: f64) -> Result<()> {
        let Iteration { number, step, time, level, residual, galerkin_residual, increment, .. } = iteration;
        let Iteration { step_length, cfl, linear_iterations, .. } = iteration;
        let phase = phase_name(iteration.phase);
        let row = format!(
            "{number},{step},{time:e},{level},{phase},{residual:e},{galerkin_residual:e},{increment:e},\
             {step_length:e},{cfl:e},{linear_iterations},{seconds:.4}\n"
        );
        self.file.write_all(row.as_bytes()).map_err(|error| cannot_write(&self.path, error))
    }

    /// Flushes the rows to disk, so that they survive whatever the next checkpoint does.
    pub fn sync(&self) -> Result<()> {
        sync(&self.file).map_err(|error| cannot_write(&self.path, error))
    }
}

/// The columns by which a row is matched with a checkpoint.
pub struct RecordedIteration {
    pub iteration: u64,
    pub time: f64,
    pub residual: f64,
}

/// The rows that can be read.
pub fn read(path: &Path) -> impl Iterator<Item = RecordedIteration> {
    let lines =
        File::open(path).into_iter().flat_map(|file| BufReader::new(file).lines().map_while(io::Result::ok));
    lines.filter_map(|line| {
        let [iteration, _, time, _, _, residual, ..] = line.split(',').collect::<Vec<_>>()[..] else {
            return None;
        };
        Some(RecordedIteration {
            iteration: iteration.parse().ok()?,
            time: time.parse().ok()?,
            residual: residual.parse().ok()?,
        })
    })
}

pub fn phase_name(phase: Phase) -> &'static str {
    match phase {
        Phase::Picard => "picard",
        Phase::Newton => "newton",
    }
}

/// Opens a table to append to, keeping the rows whose number in `column` is at most `last`.
pub(super) fn reopen_table(path: &Path, header: &str, column: usize, last: f64) -> Result<File> {
    let open = || -> io::Result<File> {
        let mut file = File::options().read(true).append(true).create(true).open(path)?;
        let kept = length_through(&file, header, column, last)?;
        file.set_len(kept)?;
        if kept == 0 {
            file.write_all(header.as_bytes())?;
        }
        Ok(file)
    };
    open().map_err(|error| cannot_write(path, error))
}

/// The bytes of the header and of the whole rows up to `last`; 0 without that header.
fn length_through(file: &File, header: &str, column: usize, last: f64) -> io::Result<u64> {
    let mut reader = BufReader::new(file);
    let mut line = Vec::new();
    let mut length = 0;
    while reader.read_until(b'\n', &mut line)? > 0 {
        let text = String::from_utf8_lossy(&line);
        let number = text.split(',').nth(column).and_then(|number| number.parse::<f64>().ok());
        let is_kept_row = text.ends_with('\n') && number.is_some_and(|number| number <= last);
        if !(if length == 0 { text == header } else { is_kept_row }) {
            break;
        }
        length += line.len() as u64;
        line.clear();
    }
    Ok(length)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    fn reopened(contents: &str, last: u64) -> String {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("history.csv");
        fs::write(&path, contents).unwrap();
        History::open(&path, last).unwrap();
        fs::read_to_string(path).unwrap()
    }

    #[test]
    fn rows_after_the_checkpoint_are_dropped() {
        assert_eq!(reopened(&format!("{HEADER}1,a\n2,b\n3,c\n"), 2), format!("{HEADER}1,a\n2,b\n"));
        assert_eq!(reopened(&format!("{HEADER}1,a\n"), 0), HEADER);
    }

    #[test]
    fn a_torn_row_or_header_is_dropped() {
        assert_eq!(reopened(&format!("{HEADER}1,a\n2,"), 5), format!("{HEADER}1,a\n"));
        assert_eq!(reopened("iterat", 5), HEADER);
    }
}
