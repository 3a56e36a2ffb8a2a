//! An adaptive mesh as tables of numbers, whose names and columns are a part of the checkpoint's format.

use super::adaptive_mesh::AdaptiveMesh;
use super::periods::Periods;
use super::shape::{BezierElement, BoundaryPatch, BoundaryShape, ShapeData};
use super::simplex_mesh::{SimplexCell, SimplexMesh, SimplexVertex};
use crate::error::Result;
use crate::numbers::each;
use crate::parallel::BlockDistribution;
use std::rc::Rc;

/// x, y, z, the node, the image's three shifts, and whether it is a corner.
pub const POINTS: (&str, usize) = ("points", 8);
/// Four points, four patches and six curves.
pub const CELLS: (&str, usize) = ("cells", 14);
/// The boundary, and the periodic side.
const PATCHES: (&str, usize) = ("patches", 2);
/// The translations. A rotation is that of the first mesh.
const PERIODS: (&str, usize) = ("periods", 3);
const ON_PATCHES: (&str, usize) = ("patch_elements", BezierElement::COLUMNS);
const ON_CURVES: (&str, usize) = ("curve_elements", BezierElement::COLUMNS);

/// The name and the width of each table.
pub const TABLES: [(&str, usize); 6] = [POINTS, CELLS, PATCHES, PERIODS, ON_PATCHES, ON_CURVES];

impl AdaptiveMesh {
    /// This rank's rows of the named table. The ranks' rows follow one another. Collective.
    pub fn table(&self, name: &str) -> Vec<f64> {
        let (mesh, shape, world) = (&self.mesh, &self.shape, self.mesh.world);
        let patch_row = |patch: &BoundaryPatch| [patch.boundary.into(), patch.periodic_side.into()];
        if name == POINTS.0 {
            let vertices = mesh.vertices();
            let total = world.max(vertices.iter().map(|vertex| vertex.point + 1).max().unwrap_or(0));
            let rows = vertices.iter().map(|vertex| (vertex.point, point_row(vertex)));
            BlockDistribution::new(world, total).collect(rows).into_flattened()
        } else if name == CELLS.0 {
            let blocks = BlockDistribution::new(world, world.sum(mesh.cells.len() as u64));
            blocks.collect(mesh.cells.iter().map(|cell| (cell.id, cell_row(cell)))).into_flattened()
        } else if !world.is_root() {
            Vec::new()
        } else if name == PERIODS.0 {
            shape.periods.translations.concat()
        } else if name == PATCHES.0 {
            shape.patches.iter().flat_map(patch_row).collect()
        } else {
            shape.elements()[usize::from(name == ON_CURVES.0)].iter().flat_map(BezierElement::row).collect()
        }
    }

    /// A mesh that was adapted from this one. `read` gives this rank's block of a table, which it must know to be
    /// undamaged. Collective.
    pub fn with_tables(&self, read: impl Fn((&str, usize)) -> Result<Vec<f64>>) -> Result<AdaptiveMesh> {
        let (world, dimension, origin) = (self.mesh.world, self.mesh.dimension, self.origin);
        let on_root = |table| Ok(world.gather(&read(table)?));
        let elements =
            |table| Ok(on_root(table)?.as_chunks().0.iter().map(BezierElement::from_row).collect());
        let patch = |&[boundary, side]: &[f64; 2]| BoundaryPatch {
            boundary: boundary as u32,
            periodic_side: side as i32,
        };
        let data = ShapeData {
            boundary_names: self.shape.boundary_names.clone(),
            patches: on_root(PATCHES)?.as_chunks().0.iter().map(patch).collect(),
            periods: Periods { translations: on_root(PERIODS)?.as_chunks().0.to_vec(), ..self.shape.periods },
            on_patches: elements(ON_PATCHES)?,
            on_curves: elements(ON_CURVES)?,
        };

        let (points, cells) = (read(POINTS)?, read(CELLS)?);
        let (points, cells) = (points.as_chunks::<{ POINTS.1 }>().0, cells.as_chunks::<{ CELLS.1 }>().0);
        let ids = cells.iter().flat_map(|row| row[..4].iter().map(|&id| id as u64));
        let corners = BlockDistribution::new(world, world.sum(points.len() as u64)).fetch(points, ids);
        let cell = |(id, (row, corners)): (u64, (&[f64; CELLS.1], &[[f64; POINTS.1]]))| SimplexCell {
            vertices: each!(k => vertex_of(row[k] as u64, &corners[k])),
            id,
            patches: each!(k => row[4 + k] as u32),
            curves: each!(k => row[8 + k] as u32),
        };
        let numbered = (world.offset(cells.len() as u64)..).zip(cells.iter().zip(corners.chunks(4)));
        let mut mesh = SimplexMesh { world, dimension, cells: numbered.map(cell).collect() };
        mesh.balance();
        Ok(AdaptiveMesh { mesh, shape: Rc::new(BoundaryShape::shared(world, dimension, data)), origin })
    }
}

fn point_row(vertex: &SimplexVertex) -> [f64; POINTS.1] {
    let ([x, y, z], [a, b, c]) = (vertex.position, vertex.image.map(f64::from));
    [x, y, z, vertex.node as f64, a, b, c, vertex.is_corner.into()]
}

fn vertex_of(point: u64, &[x, y, z, node, a, b, c, is_corner]: &[f64; POINTS.1]) -> SimplexVertex {
    let image = [a, b, c].map(|shift| shift as i16);
    let (position, node, is_corner) = ([x, y, z], node as u64, is_corner as u8);
    SimplexVertex { position, node, point, image, is_corner, is_pending: 0 }
}

fn cell_row(cell: &SimplexCell) -> [f64; CELLS.1] {
    each!(k => match k {
        ..4 => cell.vertices[k].point as f64,
        4..8 => cell.patches[k - 4].into(),
        _ => cell.curves[k - 8].into(),
    })
}
