//! `checkpoint.h5`: the state needed to resume a run, on any number of ranks.

use super::folder::CHECKPOINT;
use super::order::{nodes_from_rows, rows_from_nodes};
use super::{hdf, hdf_input};
use crate::error::{Error, Result};
use crate::parallel::Part;
use crate::simulation::Fields;
use crate::solver::RestartState;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The file format's version. Increase it whenever an older program would misread the file.
const FORMAT: u32 = 1;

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
    pub settings: serde_json::Value,
}

/// Collective. A failure leaves the last checkpoint as it was.
pub fn write<const D: usize>(
    path: &Path,
    part: &Part<D>,
    position: &Position,
    saved: &RestartState,
    fields: &Fields,
) -> Result<()> {
    hdf::write(part.halo.world(), path, |file| {
        file.attribute("/", "format", &[FORMAT])?;
        file.attribute("/", "mesh_hash", &[mesh_hash(part)])?;
        file.attribute("/", "points", &[part.total_points])?;
        file.list("run", &serde_json::to_vec(position).expect("plain data serialises"))?;
        for (name, &value) in &saved.scalars {
            file.attribute("solver", name, &[value])?;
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

fn read_position(file: &hdf5::File) -> hdf5::Result<Position> {
    let text = file.dataset("run")?.read_raw()?;
    serde_json::from_slice(&text).map_err(|error| error.to_string().into())
}

/// What tells one checkpoint from another, whatever its mesh.
pub struct CheckpointStamp {
    pub position: Position,
    /// That of the last time step.
    pub step_residual: Option<f64>,
    points: u64,
}

impl CheckpointStamp {
    /// `None` if the file is no checkpoint. Not collective.
    pub fn read(path: &Path) -> Option<CheckpointStamp> {
        let file = hdf_input::open(path.is_file().then_some(path)?).ok()?;
        let residual = || file.group("solver")?.attr("residual")?.read_scalar();
        Some(CheckpointStamp {
            position: read_position(&file).ok()?,
            step_residual: residual().ok(),
            points: file.attr("points").ok()?.read_scalar().ok()?,
        })
    }

    /// A measure of what it would cost to compute the checkpoint again.
    pub fn work(&self) -> u64 {
        self.position.iteration.saturating_mul(self.points)
    }
}

impl PartialEq for CheckpointStamp {
    /// The position has the wall-clock time to the nanosecond, so no two checkpoints share it.
    fn eq(&self, other: &Self) -> bool {
        self.position == other.position
    }
}

/// An open checkpoint whose mesh and format version have been checked. Every method is collective.
pub struct Checkpoint<'a, const D: usize> {
    file: hdf5::File,
    context: ReadContext<'a, D>,
}

struct ReadContext<'a, const D: usize> {
    path: &'a Path,
    part: &'a Part<D>,
    /// Advice to append to an error message.
    hint: &'a str,
}

impl<const D: usize> ReadContext<'_, D> {
    fn input_error(&self, reason: &str) -> Error {
        Error::Input(format!("the checkpoint {} {reason}; {}", self.path.display(), self.hint))
    }

    /// Each rank reads independently; an error on any rank is returned on all.
    fn read<T>(&self, read: impl FnOnce() -> hdf5::Result<T>) -> Result<T> {
        self.part
            .halo
            .world()
            .agree(read().map_err(|error| self.input_error(&format!("cannot be read ({error})"))))
    }
}

impl<'a, const D: usize> Checkpoint<'a, D> {
    pub fn open(path: &'a Path, part: &'a Part<D>, hint: &'a str) -> Result<Self> {
        let context = ReadContext { path, part, hint };
        let file = context.read(|| hdf_input::open(path))?;
        let attribute = |name| context.read(|| file.attr(name)?.read_scalar::<u64>());
        let format = attribute("format")?;
        if format > u64::from(FORMAT) {
            return Err(context.input_error(&format!(
                "has format {format}, from a newer euler-mpi: this one reads up to format {FORMAT}"
            )));
        }
        if attribute("mesh_hash")? != mesh_hash(part) {
            let (theirs, ours) = (attribute("points")?, part.total_points);
            return Err(context.input_error(&if theirs == ours {
                "is of another mesh, with as many points as this one".to_owned()
            } else {
                format!("is of another mesh, with {theirs} points where this one has {ours}")
            }));
        }
        Ok(Checkpoint { file, context })
    }

    /// Refuses to turn a steady run into a transient one, or the reverse.
    pub fn position(&self, transient: bool) -> Result<Position> {
        let position = self.context.read(|| read_position(&self.file))?;
        let kind = |transient| if transient { "transient" } else { "steady" };
        if position.transient != transient {
            let reason = format!("is of a {} run, but the case is {}", kind(!transient), kind(transient));
            return Err(self.context.input_error(&reason));
        }
        Ok(position)
    }

    pub fn saved(&self) -> Result<RestartState> {
        let mut saved = RestartState::default();
        let names = self.context.read(|| {
            let solver = self.file.group("solver")?;
            for name in solver.attr_names()? {
                let value = solver.attr(&name)?.read_scalar()?;
                saved.scalars.insert(name, value);
            }
            solver.member_names()
        })?;
        for name in names {
            let path = format!("solver/{name}");
            let width =
                self.context.read(|| Ok(self.file.dataset(&path)?.shape().get(1).copied().unwrap_or(1)))?;
            saved.nodal.insert(name, (width, self.nodal(&path, width)?));
        }
        Ok(saved)
    }

    /// Density, velocity and pressure at the owned nodes, in the user's units.
    pub fn fields(&self) -> Result<Fields> {
        Ok(Fields {
            density: self.nodal("flow/density", 1)?,
            velocity: self.nodal("flow/velocity", 3)?.as_chunks().0.to_vec(),
            pressure: self.nodal("flow/pressure", 1)?,
            ..Fields::default()
        })
    }

    fn nodal(&self, name: &str, width: usize) -> Result<Vec<f64>> {
        let part = self.context.part;
        let rows = self.context.read(|| {
            let dataset = self.file.dataset(name)?;
            let points = part.total_points as usize;
            let is_whole = dataset.storage_size() == (dataset.size() * size_of::<f64>()) as u64;
            if !is_whole || dataset.shape() != hdf::shape(points, width) {
                return Err(format!("{name} has the wrong size").into());
            }
            let ids = part.point_blocks().range();
            hdf::read_rows(&dataset, ids.start as usize..ids.end as usize)
        })?;
        Ok(nodes_from_rows(part, width, &rows))
    }
}

/// The result of another run, from its folder or its checkpoint.
pub fn read_seed<const D: usize>(seed: &Path, part: &Part<D>) -> Result<Fields> {
    let path = if seed.is_dir() { &seed.join(CHECKPOINT) } else { seed };
    Checkpoint::open(path, part, "`initial.from` must name the output folder of a run on the same mesh")?
        .fields()
}

/// A sum of one hash for each point and cell, so that the partition does not matter. Collective.
fn mesh_hash<const D: usize>(part: &Part<D>) -> u64 {
    // Rounding to single precision hides round-off differences between machines. Adding 0 turns -0 into
    // 0.
    let coordinate = |x: f64| u64::from((x as f32 + 0.0).to_bits());
    let points = part.owned_points().map(|(point, id)| hash(id, part.mesh.points[point].map(coordinate)));
    let cells = part.owned_cells().map(|(cell, id)| {
        hash(!id, part.mesh.cells.get(cell).1.iter().map(|&point| part.point_ids[point as usize]))
    });
    let own = points.chain(cells).fold(0, u64::wrapping_add);
    // Summed in 32-bit halves, since MPI does not guarantee wrapping on overflow.
    let mut halves = [own >> 32, own & u64::from(u32::MAX)];
    part.halo.world().sum_each(&mut halves);
    (halves[0] << 32).wrapping_add(halves[1])
}

/// A hash that is stable between releases, which the standard library's are not.
fn hash(id: u64, words: impl IntoIterator<Item = u64>) -> u64 {
    const ODD_GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |state: u64| {
        let product = state.wrapping_add(1).wrapping_mul(ODD_GOLDEN_RATIO);
        product ^ (product >> 29)
    };
    mix(words.into_iter().fold(mix(id), |state, word| mix(state ^ word)))
}
