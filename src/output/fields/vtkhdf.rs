//! A state as a VTKHDF unstructured grid of one piece.

use super::derived::NodalArray;
use super::vtk_cell::{PrismOrder, vtk_type};
use crate::error::Result;
use crate::fem::MOST_CORNERS;
use crate::mesh::CellKind;
use crate::numbers::in_space;
use crate::output::storage::hdf::{self, HdfWriter};
use crate::output::storage::order::rows_from_nodes;
use crate::parallel::{BlockDistribution, Part};
use crate::simulation::Fields;
use hdf5::types::FixedAscii;
use std::path::Path;

/// Collective. The file is the same on any number of ranks.
pub fn write<const D: usize>(
    path: &Path,
    part: &Part<D>,
    fields: &Fields,
    derived: &[NodalArray],
) -> Result<()> {
    hdf::write(part.halo.world(), path, |file| {
        // VTK accepts only a string of fixed length here.
        let kind = FixedAscii::<16>::from_ascii("UnstructuredGrid").expect("the name fits");
        file.attribute("VTKHDF", "Type", &[kind])?;
        file.attribute("VTKHDF", "Version", &[1_i64, 0])?;
        write_points(file, part)?;
        write_cells(file, part)?;
        let arrays = [
            ("density", 1, &fields.density[..]),
            ("velocity", 3, fields.velocity.as_flattened()),
            ("pressure", 1, &fields.pressure),
            ("mach", 1, &fields.mach),
            ("detector", 1, &fields.detector),
        ];
        let derived = derived.iter().map(|array| (&*array.name, array.width, &array.values[..]));
        arrays.into_iter().chain(derived).try_for_each(|(name, width, values)| {
            file.rows(&format!("VTKHDF/PointData/{name}"), width, &rows_from_nodes(part, width, values))
        })
    })
}

fn write_points<const D: usize>(file: &mut HdfWriter, part: &Part<D>) -> Result<()> {
    let owned = part.owned_points().map(|(point, id)| (id, in_space(&part.mesh.points[point])));
    let points = part.point_blocks().collect(owned);
    file.list("VTKHDF/NumberOfPoints", &[part.total_points as i64])?;
    file.rows("VTKHDF/Points", 3, points.as_flattened())
}

fn write_cells<const D: usize>(file: &mut HdfWriter, part: &Part<D>) -> Result<()> {
    let world = part.halo.world();
    // Each record is the kind, then the corners.
    let cells =
        BlockDistribution::new(world, part.total_cells).collect(part.owned_cells().map(|(cell, id)| {
            let (kind, points) = part.mesh.cells.get(cell);
            let mut record = [kind as i64; 1 + MOST_CORNERS];
            for (corner, point) in record[1..].iter_mut().zip(PrismOrder::Outward.arrange(kind, points)) {
                *corner = part.point_ids[point as usize] as i64;
            }
            (id, record)
        }));
    let (mut types, mut connectivity) = (Vec::with_capacity(cells.len()), Vec::new());
    let mut offsets = if world.is_root() { vec![0] } else { Vec::new() };
    for [kind, corners @ ..] in cells {
        let kind = CellKind::ALL[kind as usize];
        types.push(vtk_type(kind));
        connectivity.extend_from_slice(&corners[..kind.corners()]);
        offsets.push(connectivity.len() as i64);
    }
    let before = world.offset(connectivity.len() as u64) as i64;
    offsets.iter_mut().for_each(|offset| *offset += before);

    file.list("VTKHDF/NumberOfCells", &[part.total_cells as i64])?;
    file.list("VTKHDF/NumberOfConnectivityIds", &[world.sum(connectivity.len() as i64)])?;
    file.rows("VTKHDF/Types", 1, &types)?;
    file.rows("VTKHDF/Offsets", 1, &offsets)?;
    file.rows("VTKHDF/Connectivity", 1, &connectivity)
}
