//! Tells the program's files from the user's.
//!
//! It goes by name and content, not by a list that a run keeps: that also serves for folders that were
//! copied, or written by an earlier release, and for a file that the user has replaced since.

use super::names::{
    ANIMATION_SIGNATURE, CHECKPOINT, DRAG_CURVE_DECIMALS, FORCES_HEADER, OutputKind, PREVIOUS_CHECKPOINT,
    SNAPSHOTS, SUMMARY, SWEEP_COLUMNS, is_of_sweep, rocketpy_header, snapshot_number,
};
use crate::error::Result;
use crate::mesh::ADAPTED_SIGNATURE;
use crate::output::atomic::remove;
use crate::output::storage::checkpoint::CheckpointStamp;
use crate::output::walls::PressureHistory;
use crate::output::{fields::vtu, history, storage::hdf_input};
use serde_json::Value;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

/// Enough for the first line of any text file of ours.
const HEAD_BYTES: u64 = 8192;
/// How our pictures go on after their size: 8-bit RGB, the header's checksum, and at once the image data, with
/// no metadata. The data begins with the fixed Huffman table of the encoder's fast mode.
const PNG_COLOUR: (usize, &[u8]) = (24, &[8, 2, 0, 0, 0]);
const PNG_DATA: (usize, &[u8]) = (37, b"IDAT\x78\x01\xed\xc0\x03\xa0\x24\x59\x96\xc6\xf1\xff");

/// Whether the program wrote the file `name` of `folder`.
pub fn is_ours(folder: &Path, name: &str) -> bool {
    let path = folder.join(name);
    // Opening a pipe would wait for ever.
    OutputKind::of(name).is_some_and(|kind| path.is_file() && has_content_of(kind, &path).unwrap_or(false))
}

pub fn remove_if_ours(folder: &Path, name: &str) -> Result<()> {
    if is_ours(folder, name) { remove(&folder.join(name)) } else { Ok(()) }
}

fn has_content_of(kind: OutputKind, path: &Path) -> Option<bool> {
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(HEAD_BYTES).read_to_end(&mut bytes).ok()?;
    let head = String::from_utf8_lossy(&bytes);
    let first_line = head.split('\n').next()?;
    let json = || serde_json::from_reader::<_, Value>(std::io::BufReader::new(File::open(path).ok()?)).ok();
    Some(match kind {
        OutputKind::Checkpoint => CheckpointStamp::read(path).is_some(),
        OutputKind::History => head.starts_with(history::HEADER),
        OutputKind::Forces => first_line.starts_with(FORCES_HEADER),
        OutputKind::Animation => head.starts_with("GIF") && head.contains(ANIMATION_SIGNATURE),
        OutputKind::Sweep => format!("{first_line},").contains(&format!(",{SWEEP_COLUMNS},")),
        OutputKind::DragCurve => {
            first_line.split_once(',')?.0.split_once('.')?.1.len() == DRAG_CURVE_DECIMALS
        }
        OutputKind::RocketPy(name) => {
            [false, true].iter().any(|&rates| first_line == rocketpy_header(name, rates))
        }
        OutputKind::Log => {
            let size = first_line.rsplit(": ").next()?.trim_end_matches('s');
            size.replace(|letter: char| letter.is_ascii_digit(), "") == " nodes,  cells,  rank"
        }
        OutputKind::Summary => json()?["versions"].get("euler-mpi").is_some(),
        OutputKind::SeriesIndex => {
            let is_snapshot = |file: &Value| file["name"].as_str().and_then(snapshot_number).is_some();
            json()?["files"].as_array()?.iter().all(is_snapshot)
        }
        OutputKind::Vtkhdf => hdf_input::open(path).ok()?.dataset("VTKHDF/PointData/detector").is_ok(),
        OutputKind::Table(start) => {
            let (_, rest) = first_line.strip_prefix(start)?.strip_prefix(",x,y,")?.split_once(",mach")?;
            rest.is_empty() || rest.contains("_dx") || rest.split(',').skip(1).eq(PressureHistory::NAMES)
        }
        OutputKind::SurfaceGrid => head.starts_with(vtu::SURFACE_SIGNATURE),
        OutputKind::Strips => {
            let ends_as_ours = [",pitch_per_length", ",chord,cl"].iter().any(|end| first_line.ends_with(end));
            first_line.starts_with("strip,station,from,to,lift,") && ends_as_ours
        }
        OutputKind::Cycles => first_line.starts_with("cycle,nodes,iterations,residual"),
        OutputKind::AdaptedMesh => head.starts_with(ADAPTED_SIGNATURE),
        OutputKind::Picture => [PNG_COLOUR, PNG_DATA]
            .iter()
            .all(|(offset, expected)| bytes.get(*offset..).is_some_and(|rest| rest.starts_with(expected))),
        OutputKind::Exported => head.starts_with(vtu::SIGNATURE),
    })
}

/// The files of the run in `folder`, in the order in which to take them away.
pub fn files_of_run(folder: &Path) -> Vec<String> {
    entries(folder)
        .into_iter()
        .filter(|name| name != PREVIOUS_CHECKPOINT && !is_of_sweep(name) && is_ours(folder, name))
        .collect()
}

/// The names of all that is in `folder` and in its snapshots' folder. The summary is first, since it vouches
/// for the rest, and the checkpoint last.
pub fn entries(folder: &Path) -> Vec<String> {
    let names_in = |path: &Path| {
        let entries = fs::read_dir(path).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok())
    };
    let snapshots = folder.join(SNAPSHOTS);
    let mut names: Vec<String> = names_in(folder).filter(|name| name != SNAPSHOTS).collect();
    names.extend(names_in(&snapshots).map(|name| format!("{SNAPSHOTS}/{name}")));
    names.sort_by_cached_key(|name| (name != SUMMARY, name == CHECKPOINT, name.clone()));
    names
}
