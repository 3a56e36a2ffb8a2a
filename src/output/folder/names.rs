//! The names of the files in an output folder.

use crate::case::{Boundary, CaseSettings};
use crate::output::sampling::{AXIS_NAMES, Quantity};
use clap::ValueEnum;

pub const ADAPTATION_PICTURE: &str = "adaptation.png";
pub const ADAPTATION_TABLE: &str = "adaptation.csv";
/// The comment in an animation that we wrote.
pub const ANIMATION_SIGNATURE: &str = "drawn by euler-mpi plot";
pub const BODY_LOADS: &str = "body-loads.csv";
pub const BODY_LOADS_PICTURE: &str = "body-loads.png";
pub const CHECKPOINT: &str = "checkpoint.h5";
pub const PREVIOUS_CHECKPOINT: &str = "checkpoint.previous.h5";
pub const FORCES: &str = "forces.csv";
/// How the first line of `forces.csv` starts.
pub const FORCES_HEADER: &str = "iteration,time,lift,drag,moment";
pub const HISTORY: &str = "history.csv";
pub const LOCK: &str = ".lock";
pub const LOG: &str = "run.log";
pub const MESH: &str = "mesh.msh";
/// How the name of a species' field starts.
pub const MOLE_FRACTION: &str = "mole_fraction_";
pub const MESH_PICTURE: &str = "mesh.png";
pub const PROBE_HISTORY: &str = "probe-history.csv";
pub const SECTIONS_PICTURE: &str = "sections.png";
pub const SECTIONS_TABLE: &str = "sections.csv";
pub const SERIES_INDEX: &str = "snapshots.vtkhdf.series";
pub const SNAPSHOTS: &str = "snapshots";
pub const SOLUTION: &str = "solution.vtkhdf";
pub const SPAN_LOADS: &str = "span-loads.csv";
pub const SPAN_LOADS_PICTURE: &str = "span-loads.png";
pub const SUMMARY: &str = "summary.json";
pub const SURFACE_GRID: &str = "surface.vtu";
pub const SURFACE_PICTURE: &str = "surface.png";
pub const SURFACE_TABLE: &str = "surface.csv";
pub const WALLS_PICTURE: &str = "pressure-walls.png";
/// Starts the name of a picture of an array that the program does not know.
const FOREIGN_ARRAY: &str = "array_";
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
    /// The walls with their faces.
    SurfaceGrid,
    /// The loads along the body or the span.
    Strips,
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
            (SURFACE_TABLE, _) => OutputKind::Table("boundary"),
            (SECTIONS_TABLE, _) => OutputKind::Table("section,curve,boundary"),
            (SURFACE_GRID, _) => OutputKind::SurfaceGrid,
            (BODY_LOADS | SPAN_LOADS, _) => OutputKind::Strips,
            (BODY_LOADS_PICTURE | SPAN_LOADS_PICTURE | SECTIONS_PICTURE, _) => OutputKind::Picture,
            ("snapshots.pvd", _) => OutputKind::Exported,
            (_, "vtkhdf") if is_state => OutputKind::Vtkhdf,
            (_, "vtu") if is_state => OutputKind::Exported,
            (_, "png") if is_picture(stem) || SWEEP_PICTURES.contains(&name) => OutputKind::Picture,
            (_, "gif") if is_picture(stem) => OutputKind::Animation,
            _ => return None,
        })
    }
}

/// A chart, or a field as a run or `plot` draws it: `mach`, `mach-walls` or `mach-y0.1-streamlines`.
fn is_picture(stem: &str) -> bool {
    let is_slice = |view: &str| {
        AXIS_NAMES.iter().filter_map(|axis| view.strip_prefix(axis)).any(|rest| rest.parse::<f64>().is_ok())
    };
    let charts = ["adaptation", "convergence", "lines", "mesh", "sensitivity", "surface"];
    let picture = stem.strip_suffix("-streamlines").unwrap_or(stem);
    charts.contains(&stem)
        || match picture.split_once('-') {
            Some((field, view)) => {
                is_field(field) && (["surface", "walls"].contains(&view) || is_slice(view))
            }
            None => is_field(picture),
        }
}

fn is_field(name: &str) -> bool {
    let array = AXIS_NAMES.iter().find_map(|axis| name.strip_suffix(axis)?.strip_suffix('_')).unwrap_or(name);
    let of_gradients = ["_adjoint_mass", "_adjoint_momentum", "_adjoint_energy", "_by_position"];
    Quantity::value_variants().iter().any(|quantity| quantity.name() == name)
        || ["total_pressure", "temperature", "cp"].contains(&name)
        || of_gradients.iter().any(|end| array.ends_with(end))
        || [FOREIGN_ARRAY, MOLE_FRACTION].iter().any(|start| name.starts_with(start))
}

/// How the name of a picture of this field starts, so that it is known for ours.
pub fn field_stem(field: &str) -> String {
    // An ion's picture must not replace that of its neutral species.
    let field = if field.starts_with(MOLE_FRACTION) { &field.replace('+', "_plus") } else { field };
    let stem = field.replace(|letter: char| !letter.is_alphanumeric(), "_");
    if is_field(&stem) { stem } else { format!("{FOREIGN_ARRAY}{stem}") }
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
        Some(Table(_) | SurfaceGrid | Strips | Cycles | AdaptedMesh | Picture | Animation | Exported)
    );
    is_derived && !is_of_sweep(name) && name != PROBE_HISTORY && snapshot_number(name).is_none()
}

/// The files that a run of `case` writes when it ends, on a mesh of this `dimension`.
pub fn final_files(case: &CaseSettings, dimension: usize) -> Vec<&'static str> {
    let has_walls = case.boundaries.values().any(|boundary| matches!(boundary, Boundary::Wall));
    let (has_lines, draws, adapts) =
        (!case.output.lines.is_empty(), case.output.pictures, case.adapt.is_some());
    let (has_sections, has_loads) =
        (has_walls && !case.output.sections.is_empty(), has_walls && case.reference.is_some());
    let files = [
        (SOLUTION, true),
        (SUMMARY, true),
        (SURFACE_TABLE, has_walls),
        (SURFACE_GRID, has_walls),
        (SECTIONS_TABLE, has_sections),
        (BODY_LOADS, has_loads),
        (SPAN_LOADS, has_loads && dimension == 3),
        ("probes.csv", !case.output.probes.is_empty()),
        ("lines.csv", has_lines),
        ("mach.png", draws),
        ("density.png", draws),
        ("schlieren.png", draws && case.time.is_some()),
        ("convergence.png", draws && !case.is_explicit()),
        (WALLS_PICTURE, draws && has_walls && dimension == 3),
        (SURFACE_PICTURE, draws && has_walls),
        (SECTIONS_PICTURE, draws && has_sections),
        (BODY_LOADS_PICTURE, draws && has_loads),
        (SPAN_LOADS_PICTURE, draws && has_loads && dimension == 3),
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
