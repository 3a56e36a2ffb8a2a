//! Whether the files in an output folder are those of the run that wrote its checkpoint.

use super::names::{HISTORY, SERIES_INDEX, snapshot_number};
use super::ownership::is_ours;
use crate::output::history;
use crate::output::storage::checkpoint::CheckpointStamp;
use serde_json::Value;
use std::fs;
use std::path::Path;

/// True if the history or the series cannot have led to `checkpoint`, which the user must then have put here.
pub fn holds_another_run(folder: &Path, checkpoint: &CheckpointStamp) -> bool {
    (is_ours(folder, HISTORY) && !history_leads_to(&folder.join(HISTORY), checkpoint))
        || series_contradicts(&folder.join(SERIES_INDEX), &checkpoint.position.snapshot_times) == Some(true)
}

/// The history must reach the checkpoint. If it has rows of the last time step, then it must have that step's
/// residual, which no other computation gives to the last digit.
fn history_leads_to(path: &Path, checkpoint: &CheckpointStamp) -> bool {
    let position = &checkpoint.position;
    let (mut reaches, mut has_step, mut has_residual) = (position.iteration == 0, false, false);
    for row in history::read(path).take_while(|row| row.iteration <= position.iteration) {
        reaches |= row.iteration == position.iteration;
        has_step |= position.transient && row.time == position.time;
        has_residual |= !row.residual.is_finite() || Some(row.residual) == checkpoint.step_residual;
    }
    reaches && (has_residual || !has_step)
}

fn series_contradicts(index: &Path, times: &[f64]) -> Option<bool> {
    let index: Value = serde_json::from_slice(&index.is_file().then(|| fs::read(index))?.ok()?).ok()?;
    let differs = |file: &Value| {
        let expected = times.get(snapshot_number(file["name"].as_str()?)?)?;
        Some(file["time"].as_f64()? != *expected)
    };
    Some(index["files"].as_array()?.iter().any(|file| differs(file) == Some(true)))
}
