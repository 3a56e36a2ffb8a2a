//! Reads a solution or a snapshot back, and validates its contents.

use super::hdf_input;
use crate::mesh::{Cells, limits};
use crate::output::fields::derived::NodalArray;
use crate::output::fields::vtk_cell::{PrismOrder, kind_of_vtk};
use hdf5::{File, H5Type};
use std::path::Path;

/// A VTKHDF file of any release. Its errors are clauses for the caller's message.
pub struct StoredGrid {
    file: File,
    pub points: Vec<[f64; 3]>,
    /// In the mesh's own order of corners.
    pub cells: Cells,
}

impl StoredGrid {
    pub fn open(path: &Path) -> hdf5::Result<StoredGrid> {
        let file = hdf_input::open(path).map_err(|_| "it does not open as HDF5")?;
        let coordinates: Vec<f64> = array(&file, "Points")?;
        let (points, []) = coordinates.as_chunks::<3>() else {
            return Err("its points are not triples".into());
        };
        if !coordinates.iter().all(|x| x.abs() < 1e100) {
            return Err("a point is not finite".into());
        }
        let stored = read_cells(&file, points.len())?;
        let (order, mut cells) = (PrismOrder::of(&stored, points), Cells::default());
        for (kind, corners) in stored.iter() {
            cells.push(kind, &order.arrange(kind, corners)[..kind.corners()]);
        }
        Ok(StoredGrid { file, points: points.to_vec(), cells })
    }

    /// Every field, with as many components as it has.
    pub fn fields(&self) -> hdf5::Result<Vec<NodalArray>> {
        let group = self.file.group("VTKHDF/PointData").map_err(|_| "it has no /VTKHDF/PointData")?;
        let with_width = |name: String| {
            let width = group.dataset(&name)?.shape().get(1).copied().unwrap_or(1);
            Ok((name, width))
        };
        let widths = group.member_names()?.into_iter().map(with_width).collect::<hdf5::Result<Vec<_>>>()?;
        let array = |(name, width): (String, usize)| {
            Ok(NodalArray { values: self.field(&name, width)?, name, width })
        };
        widths.into_iter().map(array).collect()
    }

    pub fn field(&self, name: &str, width: usize) -> hdf5::Result<Vec<f64>> {
        let values: Vec<f64> = array(&self.file, &format!("PointData/{name}"))?;
        if Some(values.len()) == width.checked_mul(self.points.len()) {
            Ok(values)
        } else {
            Err(format!("{name} does not fit its points").into())
        }
    }
}

fn array<T: H5Type>(file: &File, name: &str) -> hdf5::Result<Vec<T>> {
    // Leaves room for a file that was compressed after the run.
    const MAX_VALUES_PER_BYTE: u64 = 8;
    let dataset = file.dataset(&format!("VTKHDF/{name}")).map_err(|_| format!("it has no /VTKHDF/{name}"))?;
    let count = dataset.shape().iter().fold(1_u64, |count, &length| count.saturating_mul(length as u64));
    if count / MAX_VALUES_PER_BYTE > file.size() {
        return Err(format!("{name} claims more values than the file holds").into());
    }
    dataset.read_raw().map_err(|_| format!("{name} cannot be read as numbers").into())
}

fn read_cells(file: &File, points: usize) -> hdf5::Result<Cells> {
    let (types, offsets): (Vec<u8>, Vec<usize>) = (array(file, "Types")?, array(file, "Offsets")?);
    let connectivity: Vec<u32> = array(file, "Connectivity")?;
    if offsets.len() != types.len() + 1 || connectivity.iter().any(|&point| point as usize >= points) {
        return Err("its cells do not fit its points".into());
    }
    if types.is_empty() {
        return Err("it has no cells".into());
    }
    if types.len() > limits::CELLS {
        return Err(format!("it has over {} cells", limits::CELLS).into());
    }
    let mut cells = Cells::default();
    for (&code, ends) in types.iter().zip(offsets.windows(2)) {
        let kind = kind_of_vtk(code).ok_or_else(|| format!("it has cells of VTK type {code}"))?;
        let corners = connectivity.get(ends[0]..ends[1]).filter(|corners| corners.len() == kind.corners());
        cells.push(kind, corners.ok_or("a cell has the wrong number of corners")?);
    }
    Ok(cells)
}
