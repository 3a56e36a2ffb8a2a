//! The names of the files in an output folder.

use crate::case::{Boundary, CaseSettings};
use crate::output::sampling::{AXIS_NAMES, Quantity};
use clap::ValueEnum;

pub const ADAPTATION_PICTURE: &str = "adaptation.png";
pub const ADAPTATION_TABLE: &str = "adaptation.csv";
/// The comment in an animation that we wrote.
pub const ANIMATION_SIGNATURE: &str = "drawn by euler-mpi plot";
pub const CHECKPOINT: &str = "checkpoint.h5";
pub const PREVIOUS_CHECKPOINT: &str = "checkpoint.previous.h5";
pub const FORCES: &str = "forces.csv";
/// How the first line of `forces.csv` starts.
pub const FORCES_HEADER: &str = "iteration,time,lift,drag,moment";
pub const HISTORY: &str = "history.csv";
pub const LOCK: &str = ".lock";
pub const LOG: &str = "run.log";
pub const MESH: &str = "mesh.msh";
pub const MESH_PICTURE: &str = "mesh.png";
pub const PROBE_HISTORY: &str = "probe-history.csv";
pub const SERIES_INDEX: &str = "snapshots.vtkhdf.series";
pub const SNAPSHOTS: &str = "snapshots";
pub const SOLUTION: &str = "solution.vtkhdf";
pub const SUMMARY: &str = "summary.json";
pub const SWEEP_PICTURES: [&str; 7] = [
    "sweep.png",
    "polar.png",
    "sweep-body.png",
    "sweep-walls.png",
    "sweep-boundaries.png",
    "sweep-derivatives.png",
    "recovery.png",
];
pub const SWEEP_TABLE: &str = "sweep.csv";
/// The columns of `sweep.csv` that follow the varied keys. Those of the case's other figures come after them.
pub const SWEEP_COLUMNS: &str = "status,lift,drag,moment,iterations,warnings,folder";
/// The decimals of the Mach numbers in RocketPy's drag curve, by which it is known. With a header, RocketPy would
/// interpolate it by splines, which overshoot at the transonic peak.
pub const DRAG_CURVE_DECIMALS: usize = 9;
pub const ROCKETPY: &str = "rocketpy";
/// The drag curve, and then cL, cQ, cD, cm, cn and cl. Some file systems would take the first and last for one name.
pub const ROCKETPY_TABLES: [&str; 7] = [
    "rocketpy/power_off_drag.csv",
    "rocketpy/lift.csv",
    "rocketpy/side.csv",
    "rocketpy/extra_drag.csv",
    "rocketpy/pitch.csv",
    "rocketpy/yaw.csv",
    "rocketpy/roll.csv",
];

/// What the program writes under a name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OutputKind {
    Checkpoint,
    History,
    Forces,
    Sweep,
    DragCurve,
    /// One of RocketPy's other tables, with its name.
    RocketPy(&'static str),
    Log,
    Summary,
    SeriesIndex,
    /// The solution or a snapshot.
    Vtkhdf,
    /// With the columns that come before the coordinates.
    Table(&'static str),
    /// The table of an adaptation's cycles.
    Cycles,
    AdaptedMesh,
    Picture,
    Animation,
    /// A `.vtu` file or their index, from `export`.
    Exported,
}

impl OutputKind {
    /// `name` is relative to the output folder. `None` if the program never writes it.
    pub fn of(name: &str) -> Option<OutputKind> {
        if let Some(table) = ROCKETPY_TABLES.into_iter().find(|&table| table == name) {
            return Some(if table == ROCKETPY_TABLES[0] {
                OutputKind::DragCurve
            } else {
                OutputKind::RocketPy(table)
            });
        }
        let (stem, extension) = name.rsplit_once('.')?;
        let is_state = stem == "solution" || snapshot_number(name).is_some();
        Some(match (name, extension) {
            (CHECKPOINT | PREVIOUS_CHECKPOINT, _) => OutputKind::Checkpoint,
            (ADAPTATION_TABLE, _) => OutputKind::Cycles,
            (MESH, _) => OutputKind::AdaptedMesh,
            (HISTORY, _) => OutputKind::History,
            (FORCES, _) => OutputKind::Forces,
            (SWEEP_TABLE, _) => OutputKind::Sweep,
            (LOG, _) => OutputKind::Log,
            (SUMMARY, _) => OutputKind::Summary,
            (SERIES_INDEX, _) => OutputKind::SeriesIndex,
            (PROBE_HISTORY, _) => OutputKind::Table("time,probe"),
            ("probes.csv", _) => OutputKind::Table("probe"),
            ("lines.csv", _) => OutputKind::Table("line,distance"),
            ("surface.csv", _) => OutputKind::Table("boundary"),
            ("snapshots.pvd", _) => OutputKind::Exported,
            (_, "vtkhdf") if is_state => OutputKind::Vtkhdf,
            (_, "vtu") if is_state => OutputKind::Exported,
            (_, "png") if is_picture(stem) || SWEEP_PICTURES.contains(&name) => OutputKind::Picture,
            (_, "gif") if is_picture(stem) => OutputKind::Animation,
            _ => return None,
        })
    }
}

/// A chart, or a field as a run or `plot` draws it: `mach`, `mach-surface` or `mach-y0.1`.
fn is_picture(stem: &str) -> bool {
    let is_field = |name| Quantity::value_variants().iter().any(|quantity| quantity.name() == name);
    let is_slice = |view: &str| {
        AXIS_NAMES.iter().filter_map(|axis| view.strip_prefix(axis)).any(|rest| rest.parse::<f64>().is_ok())
    };
    match stem.split_once('-') {
        Some((field, view)) => is_field(field) && (view == "surface" || is_slice(view)),
        None => {
            is_field(stem)
                || ["adaptation", "convergence", "lines", "mesh", "sensitivity", "surface"].contains(&stem)
        }
    }
}

/// The first line of one of [`ROCKETPY_TABLES`] but the drag curve. RocketPy finds its inputs by these names.
pub fn rocketpy_header(table: &str, has_rates: bool) -> String {
    let rates = if has_rates { "pitch_rate,yaw_rate,roll_rate," } else { "" };
    format!("alpha,beta,mach,{rates}{}", table[ROCKETPY.len() + 1..].trim_end_matches(".csv"))
}

pub fn snapshot_name(number: usize) -> String {
    format!("{SNAPSHOTS}/{number:06}.vtkhdf")
}

/// The number in the name of a snapshot of any format.
pub fn snapshot_number(name: &str) -> Option<usize> {
    let (digits, _) = name.strip_prefix(SNAPSHOTS)?.strip_prefix('/')?.rsplit_once('.')?;
    digits.parse().ok().filter(|number| format!("{number:06}") == digits)
}

/// Whether a sweep writes the file. A single run may share its folder, and leaves these alone.
pub fn is_of_sweep(name: &str) -> bool {
    name == SWEEP_TABLE || SWEEP_PICTURES.contains(&name)
}

/// Whether the file describes the state at which its run ended, and so is out of date once the run goes on.
pub fn describes_the_end(name: &str) -> bool {
    use OutputKind::*;
    let is_derived = matches!(
        OutputKind::of(name),
        Some(Table(_) | Cycles | AdaptedMesh | Picture | Animation | Exported)
    );
    is_derived && !is_of_sweep(name) && name != PROBE_HISTORY && snapshot_number(name).is_none()
}

/// The files that a run of `case` writes when it ends.
pub fn final_files(case: &CaseSettings) -> Vec<&'static str> {
    let has_walls = case.boundaries.values().any(|boundary| matches!(boundary, Boundary::Wall));
    let (has_lines, draws, adapts) =
        (!case.output.lines.is_empty(), case.output.pictures, case.adapt.is_some());
    let files = [
        (SOLUTION, true),
        (SUMMARY, true),
        ("surface.csv", has_walls),
        ("probes.csv", !case.output.probes.is_empty()),
        ("lines.csv", has_lines),
        ("mach.png", draws),
        ("density.png", draws),
        ("schlieren.png", draws && case.time.is_some()),
        ("convergence.png", draws && !case.is_explicit()),
        ("surface.png", draws && has_walls),
        ("lines.png", draws && has_lines),
        (MESH, adapts),
        (ADAPTATION_TABLE, adapts),
        (MESH_PICTURE, draws && adapts),
        (ADAPTATION_PICTURE, draws && adapts),
    ];
    files.into_iter().filter_map(|(name, is_written)| is_written.then_some(name)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_names_that_the_program_gives_are_its_own() {
        for name in ["velocity_x-z-0.5.png", "speed-surface.png", "snapshots/1234567.vtu", "solution.vtu"] {
            assert!(OutputKind::of(name).is_some(), "{name}");
        }
        for name in ["mach-final.png", "mach-x.png", "snapshots/7.vtkhdf", "snapshots/mach.png", "a.csv"] {
            assert_eq!(OutputKind::of(name), None, "{name}");
        }
    }
}
