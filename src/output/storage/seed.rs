//! `initial.from`: the result of another run, on its own mesh or on any other of the same domain.

use super::checkpoint::{Checkpoint, MESH_GROUP, table_hash};
use super::{hdf, hdf_input};
use crate::error::{Error, Result};
use crate::mesh::split_cell;
use crate::numbers::{each, in_space};
use crate::output::fields::vtk_cell::kind_of_vtk;
use crate::output::folder::{CHECKPOINT, SOLUTION};
use crate::parallel::{BlockDistribution, Part, World};
use crate::remesh::{CELLS, Donor, POINTS, Point};
use crate::simulation::Fields;
use crate::tuning::adaptation::OUTSIDE_SEED;
use std::ops::Range;
use std::path::{Path, PathBuf};

const CURE: &str = "`initial.from` must name the output folder of a run on the same domain";

/// The flow at the owned nodes.
pub struct Seed {
    pub fields: Fields,
    pub warning: Option<String>,
}

/// This rank's block of a stored flow.
struct StoredFlow {
    total_points: u64,
    points: Vec<Point>,
    values: Vec<[f64; 5]>,
    simplices: Vec<[u64; 4]>,
    /// 0 if the block has no cell.
    dimension: usize,
}

impl Seed {
    /// From a run's folder, its checkpoint or its solution. Collective.
    pub fn read<const D: usize>(seed: &Path, part: &Part<D>) -> Result<Seed> {
        let world = part.halo.world();
        let (checkpoint, solution) = files_of(world, seed);
        if world.any(!checkpoint.exists() && !solution.exists()) {
            return Err(Error::Input(format!(
                "there is no checkpoint or solution at {}; {CURE}. A run that a later one displaced is in that folder's \
                 earlier-runs/",
                seed.display()
            )));
        } else if world.any(checkpoint.exists()) {
            let file = Checkpoint::open(&checkpoint, world, CURE)?;
            if file.is_of(part)? {
                return Ok(Seed { fields: file.fields(part)?, warning: None });
            } else if file.holds_mesh() {
                return Self::interpolated(&checkpoint, from_checkpoint, part);
            } else if world.any(!solution.exists()) {
                return Err(Error::Input(format!(
                    "the checkpoint {} is of another mesh, which only {} would hold; let that run end, or stop it",
                    checkpoint.display(),
                    solution.display()
                )));
            }
        }
        Self::interpolated(&solution, from_solution, part)
    }

    /// A hash of the flow that [`Seed::read`] would start from. `None` if there is none. Collective.
    pub fn hash(world: World, seed: &Path) -> Option<u64> {
        let (checkpoint, solution) = files_of(world, seed);
        let (path, group) = if world.any(checkpoint.exists()) {
            (checkpoint, "flow")
        } else {
            (solution, "VTKHDF/PointData")
        };
        let read = || {
            let file = hdf_input::open(&path)?;
            primitives(&file, group, &own_rows(&file, &format!("{group}/density"), world)?)
        };
        let values = path.is_file().then(read).and_then(hdf5::Result::ok);
        // Single precision hides the round-off of a seed that was only resumed.
        let rounded =
            values.map(|values| Vec::from_iter(values.as_flattened().iter().map(|&x| f64::from(x as f32))));
        let is_read = !world.any(rounded.is_none());
        rounded.filter(|_| is_read).map(|values| table_hash(world, 5, &values))
    }

    fn interpolated<const D: usize>(
        path: &Path,
        read: fn(&hdf5::File, World) -> hdf5::Result<StoredFlow>,
        part: &Part<D>,
    ) -> Result<Seed> {
        let world = part.halo.world();
        let refusal = |reason: &str| Error::Input(format!("{} {reason}; {CURE}", path.display()));
        let flow = hdf_input::open(path).and_then(|file| read(&file, world)).and_then(StoredFlow::checked);
        let flow = world.agree(flow.map_err(|error| refusal(&format!("cannot be read ({error})"))))?;
        let dimension = world.max(flow.dimension as u64);
        if world.any(dimension != D as u64 || ![0, D].contains(&flow.dimension)) {
            return Err(refusal(&format!("holds a {dimension}D flow, but the mesh is {D}D")));
        }
        let blocks = BlockDistribution::new(world, flow.total_points);
        let (donor, ids) = Donor::from_blocks(world, D, flow.simplices, blocks, &flow.points);

        let mut positions = vec![[0.0; 3]; part.halo.owned()];
        for (point, _) in part.owned_points() {
            part.owned_node(point).inspect(|&node| positions[node] = in_space(&part.mesh.points[point]));
        }
        let found = donor.locate(&positions);
        let fields = Fields::from_primitives(&donor.interpolate(&blocks.fetch(&flow.values, ids), &found));
        let farthest = world.max(found.iter().fold(0.0, |most, point| point.distance.max(most)));
        let warning = (farthest > OUTSIDE_SEED * donor.extent()).then(|| {
            format!(
                "the mesh reaches {farthest:.3e} beyond that of {}, which `initial.from` names. The nodes out there \
                 start from the nearest state. Check that the two are of one domain, in one unit of length.",
                path.display()
            )
        });
        Ok(Seed { fields, warning })
    }
}

/// The checkpoint and the solution that a `seed` stands for. Collective.
fn files_of(world: World, seed: &Path) -> (PathBuf, PathBuf) {
    match (world.any(seed.is_dir()), seed.extension()) {
        (true, _) => (seed.join(CHECKPOINT), seed.join(SOLUTION)),
        (false, Some(extension)) if extension == "vtkhdf" => (Default::default(), seed.to_owned()),
        (false, _) if world.any(!seed.exists()) => Default::default(),
        (false, _) => (seed.to_owned(), seed.with_file_name(SOLUTION)),
    }
}

impl StoredFlow {
    fn checked(self) -> hdf5::Result<StoredFlow> {
        if !self.simplices.as_flattened().iter().all(|&point| point < self.total_points) {
            return Err("its cells do not fit its points".into());
        }
        let is_finite =
            self.points.as_flattened().iter().chain(self.values.as_flattened()).all(|x| x.abs() < 1e100);
        let is_physical = self.values.iter().all(|&[density, .., pressure]| density > 0.0 && pressure > 0.0);
        if is_finite && is_physical { Ok(self) } else { Err("it holds no physical state".into()) }
    }
}

/// Some rows of a dataset that has `width` columns.
fn rows<T: hdf5::H5Type + Clone>(
    file: &hdf5::File,
    name: &str,
    width: usize,
    rows: Range<u64>,
) -> hdf5::Result<Vec<T>> {
    let dataset = file.dataset(name)?;
    let length = dataset.shape().first().copied().unwrap_or(0);
    if dataset.shape() != hdf::shape(length, width) || rows.end > length as u64 || rows.start > rows.end {
        return Err(format!("{name} has the wrong size").into());
    }
    hdf::read_rows(&dataset, rows.start as usize..rows.end as usize)
}

fn length(file: &hdf5::File, name: &str) -> hdf5::Result<u64> {
    let length = file.dataset(name)?.shape().first().copied().unwrap_or(0) as u64;
    if length <= file.size() {
        Ok(length)
    } else {
        Err(format!("{name} claims more values than the file holds").into())
    }
}

/// This rank's block of a dataset's rows.
fn own_rows(file: &hdf5::File, name: &str, world: World) -> hdf5::Result<Range<u64>> {
    Ok(BlockDistribution::new(world, length(file, name)?).range())
}

fn primitives(file: &hdf5::File, group: &str, block: &Range<u64>) -> hdf5::Result<Vec<[f64; 5]>> {
    let field = |name: &str, width| rows::<f64>(file, &format!("{group}/{name}"), width, block.clone());
    let velocity = field("velocity", 3)?.as_chunks().0.to_vec();
    let fields = Fields {
        density: field("density", 1)?,
        velocity,
        pressure: field("pressure", 1)?,
        ..Fields::default()
    };
    Ok((0..fields.density.len()).map(|point| fields.primitive(point)).collect())
}

fn from_checkpoint(file: &hdf5::File, world: World) -> hdf5::Result<StoredFlow> {
    let [points, cells] = [POINTS, CELLS].map(|(name, _)| format!("{MESH_GROUP}/{name}"));
    let (own_points, own_cells) = (own_rows(file, &points, world)?, own_rows(file, &cells, world)?);
    let (corners, position) = (|row: &[f64]| each!(k => row[k] as u64), |row: &[f64]| each!(k => row[k]));
    let simplices: Vec<[u64; 4]> =
        rows(file, &cells, CELLS.1, own_cells)?.chunks(CELLS.1).map(corners).collect();
    Ok(StoredFlow {
        total_points: length(file, &points)?,
        values: primitives(file, "flow", &own_points)?,
        points: rows(file, &points, POINTS.1, own_points)?.chunks(POINTS.1).map(position).collect(),
        dimension: simplices.first().map_or(0, |cell| if cell[2] == cell[3] { 2 } else { 3 }),
        simplices,
    })
}

fn from_solution(file: &hdf5::File, world: World) -> hdf5::Result<StoredFlow> {
    let own_points = own_rows(file, "VTKHDF/Points", world)?;
    let own_cells = own_rows(file, "VTKHDF/Types", world)?;
    let offsets: Vec<u64> = rows(file, "VTKHDF/Offsets", 1, own_cells.start..own_cells.end + 1)?;
    length(file, "VTKHDF/Connectivity")?;
    let connectivity: Vec<u64> =
        rows(file, "VTKHDF/Connectivity", 1, offsets[0]..offsets[offsets.len() - 1])?;

    let (mut simplices, mut dimension, mut rest) = (Vec::new(), 0, &connectivity[..]);
    for code in rows::<u8>(file, "VTKHDF/Types", 1, own_cells)? {
        let kind = kind_of_vtk(code).filter(|kind| [0, kind.dimension()].contains(&dimension));
        let kind = kind.ok_or_else(|| format!("it has cells of VTK type {code}"))?;
        let corners = rest.split_off(..kind.corners()).ok_or("a cell has the wrong number of corners")?;
        dimension = kind.dimension();
        let (local, height) =
            (&[0, 1, 2, 3, 4, 5, 6, 7][..corners.len()], |k: u32| corners[k as usize] as f64);
        split_cell(kind, local, height, |simplex| {
            simplices.push(each!(k => corners[simplex[k.min(dimension)] as usize]))
        });
    }
    Ok(StoredFlow {
        total_points: length(file, "VTKHDF/Points")?,
        values: primitives(file, "VTKHDF/PointData", &own_points)?,
        points: rows(file, "VTKHDF/Points", 3, own_points)?.as_chunks().0.to_vec(),
        simplices,
        dimension,
    })
}
