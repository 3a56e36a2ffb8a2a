//! Puts a mesh's points where its case says: at those of `mesh.points`, and on the axis of an axisymmetric mesh.

use crate::case::CaseSettings;
use crate::error::Result;
use crate::mesh::converted::MeshSlice;
use crate::mesh::{self, AnyMesh, Cells, Mesh, MeshOutline};
use crate::numbers::distinct;
use crate::parallel::{BlockDistribution, World};

/// The whole mesh, times `scale`.
pub fn placed(case: &CaseSettings, mesh: AnyMesh, scale: f64) -> Result<AnyMesh> {
    let mut mesh = mesh.scaled(scale);
    match (&mut mesh, &case.mesh.points) {
        (AnyMesh::Plane(mesh), Some(path)) => mesh::move_points(mesh, path)?,
        (AnyMesh::Solid(mesh), Some(path)) => mesh::move_points(mesh, path)?,
        (_, None) => (),
    }
    if let (AnyMesh::Plane(mesh), true) = (&mut mesh, case.is_axisymmetric()) {
        let heights = mesh::lowest_cell_heights(mesh);
        refuse_below_axis(case, mesh::snap_to_axis(&mut mesh.points, &heights))?;
    }
    Ok(mesh)
}

/// [`placed`] for a mesh that no rank holds whole, and that is scaled already. Collective.
pub fn place_slice<const D: usize>(
    world: World,
    case: &CaseSettings,
    slice: &mut MeshSlice<D>,
    outline: &mut MeshOutline,
) -> Result<()> {
    let has_axis = D == 2 && case.is_axisymmetric();
    if case.mesh.points.is_none() && !has_axis {
        return Ok(());
    }
    let blocks = BlockDistribution::new(world, outline.points);
    let (ids, mut own) = own_cells::<D>(&slice.cells);
    let corners = || ids.iter().map(|&id| u64::from(id));
    let mut points = blocks.collect((slice.first_point..).zip(std::mem::take(&mut slice.points)));
    let mut line_numbers = Vec::new();
    if let Some(path) = &case.mesh.points {
        // Each point travels with the number of its line.
        let read = |take: &mut dyn FnMut([[f64; D]; 2])| {
            mesh::read_points(path, outline.points, |point, line| take([point, [line as f64; D]]))
        };
        (points, line_numbers) =
            blocks.dealt_by_root(read)?.into_iter().map(|[point, line]| (point, line[0] as u64)).unzip();
    }
    own.points = blocks.fetch(&points, corners());
    if let Some(path) = &case.mesh.points {
        world.agree(mesh::check_moved_cells(&own, path, &blocks.fetch(&line_numbers, corners())))?;
    }
    if has_axis {
        let mut heights = vec![f64::INFINITY; points.len()];
        blocks.combine(&mut heights, corners().zip(mesh::lowest_cell_heights(&own)), f64::min);
        refuse_below_axis(case, world.least(mesh::snap_to_axis(&mut points, &heights).into_iter()))?;
    }
    for (axis, extent) in outline.extents.iter_mut().enumerate() {
        let reach = |sign: f64| world.max(points.iter().map(|x| sign * x[axis]).fold(f64::MIN, f64::max));
        *extent = [0.0 - reach(-1.0), reach(1.0)];
    }
    (slice.first_point, slice.points) = (blocks.range().start, points);
    Ok(())
}

/// The ids of the `cells`' corners, and those cells as a mesh that has no points yet.
fn own_cells<const D: usize>(cells: &Cells) -> (Vec<u32>, Mesh<D>) {
    let (ids, mut own) = (distinct(cells.iter().flat_map(|(_, corners)| corners).copied()), Mesh::default());
    for (kind, corners) in cells.iter() {
        own.cells.push(kind, corners.iter().map(|corner| ids.partition_point(|id| id < corner) as u32));
    }
    (ids, own)
}

fn refuse_below_axis(case: &CaseSettings, lowest: Option<[f64; 2]>) -> Result<()> {
    let Some(([y, x], place)) = lowest.zip(case.mesh.axisymmetric.as_ref()) else { return Ok(()) };
    Err(place.error(format!(
        "the mesh has a point at ({x}, {y}), below the axis. In an axisymmetric mesh, x runs along the axis and y is \
         the radius, so mesh only the half with y ≥ 0"
    )))
}
