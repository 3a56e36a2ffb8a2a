//! `checkpoint.h5`: the state needed to resume a run, on any number of ranks.

use super::fingerprint::Fingerprint;
use super::order::{nodes_from_rows, rows_from_nodes};
use super::{hdf, hdf_input};
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::numbers::{rounded_bits, stable_hash};
use crate::output::walls::PressureHistory;
use crate::parallel::{BlockDistribution, Part, World};
use crate::remesh::{AdaptiveMesh, TABLES};
use crate::simulation::{AdaptationProgress, CaseMesh, Fields, FlowState};
use crate::solver::RestartState;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The file format's version. Increase it whenever an older program would misread the file.
///
/// Format 2 adds the mesh of an adaptation. A checkpoint without one is still written as format 1.
const FORMAT: u32 = 2;
pub const MESH_GROUP: &str = "mesh";
/// An older program ignores this group, so it needs no new format.
const WALLS_GROUP: &str = "walls";
/// The bytes of a geometry's first mesh. An older program reads no case with a geometry.
const FIRST_MESH: &str = "first_mesh";
const WALL_HISTORY: &str = "walls/pressure_history";

/// How far a run and its output have come. The same on every rank.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Position {
    pub iteration: u64,
    /// The time of the last completed time step.
    pub time: f64,
    /// Wall-clock time, including that of the runs before a resume.
    pub seconds: f64,
    pub snapshot_times: Vec<f64>,
    pub transient: bool,
    #[serde(flatten)]
    pub fingerprint: Fingerprint,
    #[serde(default)]
    pub attempt: SweepAttempt,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub adaptation: Option<AdaptationProgress>,
}

/// How a sweep began a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SweepAttempt {
    /// From the case's own initial state, as any single run does.
    #[default]
    Alone,
    FromNeighbour,
    /// From the case's own initial state, after a neighbour's flow did not converge.
    Second,
}

/// Only the root has the bytes of any `first_mesh`. Collective. A failure leaves the last checkpoint as it was.
pub fn write<const D: usize>(
    path: &Path,
    part: &Part<D>,
    (adapted, first_mesh): (Option<&AdaptiveMesh>, &[u8]),
    position: &Position,
    flow: &dyn FlowState,
    walls: Option<&PressureHistory>,
) -> Result<()> {
    let (saved, fields) = (flow.restart(), flow.fields());
    hdf::write(part.halo.world(), path, |file| {
        file.attribute("/", "format", &[if adapted.is_some() { FORMAT } else { 1 }])?;
        adapted.map_or(Ok(()), |adapted| write_mesh(file, adapted))?;
        if part.halo.world().any(!first_mesh.is_empty()) {
            file.rows(FIRST_MESH, 1, first_mesh)?;
        }
        file.attribute("/", "mesh_hash", &[mesh_hash(part)])?;
        file.attribute("/", "points", &[part.total_points])?;
        file.list("run", &serde_json::to_vec(position).expect("plain data serialises"))?;
        for (name, &value) in &saved.scalars {
            file.attribute("solver", name, &[value])?;
        }
        if let Some(walls) = walls {
            file.attribute(WALLS_GROUP, "since", &[walls.since])?;
            file.rows(WALL_HISTORY, PressureHistory::ROW, &walls.table(part))?;
        }
        let mut nodal =
            |name: &str, width, values| file.rows(name, width, &rows_from_nodes(part, width, values));
        for (name, (width, values)) in &saved.nodal {
            nodal(&format!("solver/{name}"), *width, values)?;
        }
        nodal("flow/density", 1, &fields.density)?;
        nodal("flow/velocity", 3, fields.velocity.as_flattened())?;
        nodal("flow/pressure", 1, &fields.pressure)
    })
}

fn write_mesh(file: &mut hdf::HdfWriter, adapted: &AdaptiveMesh) -> Result<()> {
    file.attribute(MESH_GROUP, "origin", &[adapted.origin])?;
    TABLES.into_iter().try_for_each(|(name, width)| {
        let rows = adapted.table(name);
        file.attribute(MESH_GROUP, &format!("{name}_hash"), &[table_hash(adapted.mesh.world, width, &rows)])?;
        file.rows(&format!("{MESH_GROUP}/{name}"), width, &rows)
    })
}

/// The first mesh of a geometry, if the file is a checkpoint that has it undamaged. Not collective.
pub fn stored_first_mesh(path: &Path) -> Option<CaseMesh> {
    let file = hdf_input::open(path.is_file().then_some(path)?).ok()?;
    let dataset = file.dataset(FIRST_MESH).ok().filter(|dataset| dataset.size() as u64 <= file.size())?;
    CaseMesh::from_bytes(path, &dataset.read_raw().ok()?).ok()
}

fn read_position(file: &hdf5::File) -> hdf5::Result<Position> {
    let text = file.dataset("run")?.read_raw()?;
    serde_json::from_slice(&text).map_err(|error| error.to_string().into())
}

/// What tells one checkpoint from another, whatever its mesh.
pub struct CheckpointStamp {
    pub position: Position,
    /// The residual of the last time step.
    pub step_residual: Option<f64>,
    time_steps: u64,
    points: u64,
}

impl CheckpointStamp {
    /// `None` if the file is no checkpoint. Not collective.
    pub fn read(path: &Path) -> Option<CheckpointStamp> {
        let file = hdf_input::open(path.is_file().then_some(path)?).ok()?;
        let scalar = |name: &str| file.group("solver")?.attr(name)?.read_scalar::<f64>();
        Some(CheckpointStamp {
            position: read_position(&file).ok()?,
            step_residual: scalar("residual").ok(),
            time_steps: scalar("steps").unwrap_or(0.0) as u64,
            points: file.attr("points").ok()?.read_scalar().ok()?,
        })
    }

    /// A measure of what it would cost to compute the checkpoint again.
    pub fn work(&self) -> u64 {
        self.position.iteration.saturating_add(self.time_steps).saturating_mul(self.points)
    }
}

impl PartialEq for CheckpointStamp {
    /// The position has the wall-clock time to the nanosecond, so no two checkpoints share it.
    fn eq(&self, other: &Self) -> bool {
        self.position == other.position
    }
}

/// An open checkpoint whose format version has been checked. Every method is collective.
pub struct Checkpoint<'a> {
    file: hdf5::File,
    path: &'a Path,
    world: World,
    /// Advice to append to an error message.
    hint: &'a str,
}

impl<'a> Checkpoint<'a> {
    pub fn open(path: &'a Path, world: World, hint: &'a str) -> Result<Self> {
        let unreadable = |error| refusal(path, &format!("cannot be read ({error})"), hint);
        let file = world.agree(hdf_input::open(path).map_err(unreadable))?;
        let checkpoint = Checkpoint { file, path, world, hint };
        let format = checkpoint.attribute("/", "format")?;
        if format > u64::from(FORMAT) {
            return Err(checkpoint.refusal(&format!(
                "has format {format}, from a newer euler-mpi: this one reads up to format {FORMAT}"
            )));
        }
        Ok(checkpoint)
    }

    /// The `reason` goes on from "the checkpoint".
    pub fn refusal(&self, reason: &str) -> Error {
        refusal(self.path, reason, self.hint)
    }

    /// Each rank reads independently; an error on any rank is returned on all.
    fn read<T>(&self, read: impl FnOnce() -> hdf5::Result<T>) -> Result<T> {
        self.world.agree(read().map_err(|error| self.refusal(&format!("cannot be read ({error})"))))
    }

    fn attribute(&self, group: &str, name: &str) -> Result<u64> {
        self.read(|| self.file.group(group)?.attr(name)?.read_scalar())
    }

    pub fn is_of<const D: usize>(&self, part: &Part<D>) -> Result<bool> {
        Ok(self.attribute("/", "mesh_hash")? == mesh_hash(part))
    }

    pub fn holds_mesh(&self) -> bool {
        self.world.any(self.file.link_exists(MESH_GROUP))
    }

    /// Refuses to turn a steady run into a transient one, or an adaptation into a run on a fixed mesh, or the reverse.
    pub fn position(&self, case: &CaseSettings) -> Result<Position> {
        let position = self.read(|| read_position(&self.file))?;
        let kind = |transient| if transient { "transient" } else { "steady" };
        let reason = match (position.adaptation.is_some(), case.adapt.is_some()) {
            _ if position.transient != case.time.is_some() => {
                format!(
                    "is of a {} run, but the case is {}",
                    kind(position.transient),
                    kind(!position.transient)
                )
            }
            (true, false) => "is of an adaptation, but the case has no [adapt] table".into(),
            (false, true) => {
                "is of a run with no [adapt] table, from which only `initial.from` can start one".into()
            }
            _ => return Ok(position),
        };
        Err(self.refusal(&reason))
    }

    /// The mesh that an adaptation has reached, which must have begun with `first`.
    pub fn mesh_adapted_from(&self, first: &AdaptiveMesh) -> Result<AdaptiveMesh> {
        if self.attribute(MESH_GROUP, "origin")? != first.origin {
            return Err(self.refusal("is of an adaptation that began on another mesh"));
        }
        let world = self.world;
        let read = |(name, width): (&str, usize)| {
            let path = format!("{MESH_GROUP}/{name}");
            let rows = self.table(&path, width)?;
            let is_intact =
                table_hash(world, width, &rows) == self.attribute(MESH_GROUP, &format!("{name}_hash"))?;
            is_intact.then_some(rows).ok_or_else(|| self.refusal(&format!("is damaged in {path}")))
        };
        first.with_tables(read)
    }

    /// Refuses a part of another mesh.
    pub fn saved<const D: usize>(&self, part: &Part<D>) -> Result<RestartState> {
        if !self.is_of(part)? {
            let (theirs, ours) = (self.attribute("/", "points")?, part.total_points);
            return Err(self.refusal(&if theirs == ours {
                "is of another mesh, with as many points as this one".to_owned()
            } else {
                format!("is of another mesh, with {theirs} points where this one has {ours}")
            }));
        }
        let mut saved = RestartState::default();
        let names = self.read(|| {
            let solver = self.file.group("solver")?;
            for name in solver.attr_names()? {
                let value = solver.attr(&name)?.read_scalar()?;
                saved.scalars.insert(name, value);
            }
            solver.member_names()
        })?;
        for name in names {
            let path = format!("solver/{name}");
            let width = self.read(|| Ok(self.file.dataset(&path)?.shape().get(1).copied().unwrap_or(1)))?;
            saved.nodal.insert(name, (width, self.nodal(part, &path, width)?));
        }
        Ok(saved)
    }

    /// Density, velocity and pressure at the owned nodes, in the user's units. The part must be of its mesh.
    pub fn fields<const D: usize>(&self, part: &Part<D>) -> Result<Fields> {
        Ok(Fields {
            density: self.nodal(part, "flow/density", 1)?,
            velocity: self.nodal(part, "flow/velocity", 3)?.as_chunks().0.to_vec(),
            pressure: self.nodal(part, "flow/pressure", 1)?,
            ..Fields::default()
        })
    }

    /// Brings `history` to the checkpoint's `time`. The part must be of its mesh.
    pub fn restore_walls<const D: usize>(
        &self,
        history: &mut PressureHistory,
        part: &Part<D>,
        time: f64,
    ) -> Result<()> {
        let mut rows = Vec::new();
        if self.world.any(self.file.link_exists(WALLS_GROUP)) {
            history.since = self.read(|| self.file.group(WALLS_GROUP)?.attr("since")?.read_scalar())?;
            rows = self.table(WALL_HISTORY, PressureHistory::ROW)?;
        }
        history.restore(part, &rows, time, &self.nodal(part, "flow/pressure", 1)?);
        Ok(())
    }

    /// This rank's block of a dataset with any number of rows.
    fn table(&self, name: &str, width: usize) -> Result<Vec<f64>> {
        let total = self.read(|| Ok(self.file.dataset(name)?.shape().first().copied().unwrap_or(0)))?;
        self.block(name, total as u64, width)
    }

    fn nodal<const D: usize>(&self, part: &Part<D>, name: &str, width: usize) -> Result<Vec<f64>> {
        Ok(nodes_from_rows(part, width, &self.block(name, part.total_points, width)?))
    }

    /// This rank's block of a dataset that should have `total` rows.
    fn block(&self, name: &str, total: u64, width: usize) -> Result<Vec<f64>> {
        self.read(|| {
            let dataset = self.file.dataset(name)?;
            let is_whole =
                Some(dataset.storage_size()) == total.checked_mul((width * size_of::<f64>()) as u64);
            if !is_whole || dataset.shape() != hdf::shape(total as usize, width) {
                return Err(format!("{name} has the wrong size").into());
            }
            let ids = BlockDistribution::new(self.world, total).range();
            hdf::read_rows(&dataset, ids.start as usize..ids.end as usize)
        })
    }
}

fn refusal(path: &Path, reason: &str, hint: &str) -> Error {
    Error::Input(format!("the checkpoint {} {reason}; {hint}", path.display()))
}

/// A sum of one hash for each point and cell, so that the partition does not matter. Collective.
fn mesh_hash<const D: usize>(part: &Part<D>) -> u64 {
    let points =
        part.owned_points().map(|(point, id)| stable_hash(id, part.mesh.points[point].map(rounded_bits)));
    let cells = part.owned_cells().map(|(cell, id)| {
        stable_hash(!id, part.mesh.cells.get(cell).1.iter().map(|&point| part.point_ids[point as usize]))
    });
    part.halo.world().wrapping_sum(points.chain(cells).fold(0, u64::wrapping_add))
}

/// A hash of the ranks' rows of a table, whatever the partition. Collective.
pub(in crate::output) fn table_hash(world: World, width: usize, rows: &[f64]) -> u64 {
    let numbered = (world.offset((rows.len() / width) as u64)..).zip(rows.chunks(width));
    let hashes = numbered.map(|(id, row)| stable_hash(id, row.iter().map(|x| x.to_bits())));
    world.wrapping_sum(hashes.fold(0, u64::wrapping_add))
}
