//! The output folder. It holds one run; an earlier run is kept whole, and the user's files are never replaced.

mod aside;
mod claimed;
mod earlier_runs;
mod inputs;
mod lock;
mod names;
mod ownership;
mod pairing;

pub(super) use aside::free_name;
pub use aside::make_room;
pub use claimed::Folder;
pub use inputs::{check_mesh_is_spared, displaced_seed, own_seed};
pub use names::{
    ADAPTATION_PICTURE, ADAPTATION_TABLE, ANIMATION_SIGNATURE, CHECKPOINT, FORCES, FORCES_HEADER, HISTORY,
    LOG, MESH, MESH_PICTURE, MOLE_FRACTION, PROBE_HISTORY, SOLUTION, SUMMARY, final_files,
};
pub(super) use names::{
    BODY_LOADS, BODY_LOADS_PICTURE, DRAG_CURVE_DECIMALS, ROCKETPY, ROCKETPY_TABLES, SECTIONS_PICTURE,
    SECTIONS_TABLE, SERIES_INDEX, SNAPSHOTS, SPAN_LOADS, SPAN_LOADS_PICTURE, SURFACE_GRID, SURFACE_PICTURE,
    SURFACE_TABLE, SWEEP_COLUMNS, SWEEP_PICTURES, SWEEP_TABLE, WALLS_PICTURE, field_stem, rocketpy_header,
    snapshot_name, snapshot_number,
};
pub(super) use ownership::{entries, is_ours, remove_if_ours};

/// The summary of the run in `directory`, if it has one that can be read.
pub fn read_summary(directory: &std::path::Path) -> Option<serde_json::Value> {
    serde_json::from_slice(&std::fs::read(directory.join(SUMMARY)).ok()?).ok()
}
