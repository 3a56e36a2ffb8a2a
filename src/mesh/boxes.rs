//! The built-in mesh of a rectangle or a box.

use super::faces::outer_faces;
use super::{AnyMesh, BoundaryFace, CellKind, Mesh, limits};
use crate::error::{Error, Result};
use std::array::from_fn;

const BOUNDARY_NAMES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

/// Stands for the centre of a block in [`pattern`].
const CENTRE: usize = 8;

/// The cells that fill one block of the grid, chosen so that neighbouring blocks conform. Bit `k` of a
/// corner tells whether it lies at the upper end of axis `k`.
fn pattern(kind: CellKind) -> &'static [&'static [usize]] {
    match kind {
        CellKind::Triangle => &[&[0, 1, 3], &[0, 3, 2]],
        CellKind::Quadrilateral => &[&[0, 1, 3, 2]],
        CellKind::Tetrahedron => {
            &[&[0, 1, 3, 7], &[0, 3, 2, 7], &[0, 2, 6, 7], &[0, 6, 4, 7], &[0, 4, 5, 7], &[0, 5, 1, 7]]
        }
        CellKind::Hexahedron => &[&[0, 1, 3, 2, 4, 5, 7, 6]],
        CellKind::Prism => &[&[0, 1, 3, 4, 5, 7], &[0, 3, 2, 4, 7, 6]],
        CellKind::Pyramid => &[
            &[0, 1, 3, 2, CENTRE],
            &[4, 6, 7, 5, CENTRE],
            &[0, 4, 5, 1, CENTRE],
            &[2, 3, 7, 6, CENTRE],
            &[0, 2, 6, 4, CENTRE],
            &[1, 5, 7, 3, CENTRE],
        ],
    }
}

/// Meshes the box from `lower` to `upper` with `cells` blocks along each axis, each cut into cells
/// of `shape`. An error does not say where the numbers came from: the caller adds that.
pub fn make_box(lower: &[f64], upper: &[f64], cells: &[usize], shape: Option<CellKind>) -> Result<AnyMesh> {
    let kind = shape.unwrap_or(default_shape(cells.len()));
    match [lower.len(), upper.len(), cells.len()] {
        [2, 2, 2] => BoxGrid { lower, upper, blocks: from_fn(|k| cells[k]) }.mesh(kind).map(AnyMesh::Plane),
        [3, 3, 3] => BoxGrid { lower, upper, blocks: from_fn(|k| cells[k]) }.mesh(kind).map(AnyMesh::Solid),
        [a, b, c] => Err(Error::Input(format!(
            "the box's `lower`, `upper` and `cells` have {a}, {b} and {c} entries; give each of them 2 for a 2D \
             box, or 3 for a 3D box"
        ))),
    }
}

/// The size of a box that is yet to be made. It is counted in floating point, which cannot overflow.
pub struct BoxSize {
    pub points: f64,
    cells: f64,
    kind: CellKind,
}

impl BoxSize {
    pub fn of(blocks: &[usize], shape: Option<CellKind>) -> BoxSize {
        let kind = shape.unwrap_or(default_shape(blocks.len()));
        let count = |extra: f64| blocks.iter().map(|&blocks| blocks as f64 + extra).product::<f64>();
        let centres = if kind == CellKind::Pyramid { count(0.0) } else { 0.0 };
        BoxSize { points: count(1.0) + centres, cells: count(0.0) * pattern(kind).len() as f64, kind }
    }

    pub fn is_within_limits(&self) -> bool {
        self.cells <= limits::CELLS as f64 && self.points <= limits::POINTS as f64
    }

    /// A lower bound on the memory that making the box takes: the mesh, and the sides that `outer_faces` sorts.
    pub fn bytes(&self) -> f64 {
        let per_point = 8 * (self.kind.dimension() + 1);
        let per_cell = 9 + 4 * self.kind.corners() + 16 * self.kind.faces().len();
        self.points * per_point as f64 + self.cells * per_cell as f64
    }
}

fn default_shape(dimension: usize) -> CellKind {
    if dimension == 2 { CellKind::Quadrilateral } else { CellKind::Hexahedron }
}

struct BoxGrid<'a, const D: usize> {
    lower: &'a [f64],
    upper: &'a [f64],
    blocks: [usize; D],
}

impl<const D: usize> BoxGrid<'_, D> {
    fn mesh(&self, kind: CellKind) -> Result<Mesh<D>> {
        self.check_size(kind).and_then(|()| self.check_extent()).map_err(Error::Input)?;
        let sizes = self.blocks.map(|blocks| blocks + 1);
        let points = (0..sizes.iter().product()).map(|point| self.position(split(point, sizes), 0.0));
        let mut mesh = Mesh { points: points.collect(), ..Mesh::default() };

        let strides: [usize; D] = from_fn(|axis| sizes[..axis].iter().product());
        for block in (0..self.blocks.iter().product()).map(|block| split(block, self.blocks)) {
            let centre = mesh.points.len();
            if kind == CellKind::Pyramid {
                mesh.points.push(self.position(block, 0.5));
            }
            let point = |&corner: &usize| match corner {
                CENTRE => centre as u32,
                _ => (0..D).map(|axis| (block[axis] + (corner >> axis & 1)) * strides[axis]).sum::<usize>()
                    as u32,
            };
            for cell in pattern(kind) {
                mesh.cells.push(kind, cell.iter().map(point));
            }
        }

        name_walls(&mut mesh, |point, axis, end| split(point, sizes)[axis] == end * self.blocks[axis]);
        Ok(mesh)
    }

    /// The position of a grid point, offset by `shift` blocks along every axis.
    fn position(&self, index: [usize; D], shift: f64) -> [f64; D] {
        from_fn(|axis| {
            // This form of interpolation is exact at both ends.
            let fraction = (index[axis] as f64 + shift) / self.blocks[axis] as f64;
            (1.0 - fraction) * self.lower[axis] + fraction * self.upper[axis]
        })
    }

    fn check_size(&self, kind: CellKind) -> std::result::Result<(), String> {
        if kind.dimension() != D {
            let fitting = CellKind::ALL.into_iter().filter(|kind| kind.dimension() == D).map(CellKind::name);
            let fitting = fitting.collect::<Vec<_>>().join(", ");
            return Err(format!("a {} does not fill a {D}D box; use one of: {fitting}", kind.name()));
        }
        if self.blocks.contains(&0) {
            return Err("the box needs at least 1 cell along each axis".into());
        }
        let size @ BoxSize { points, cells, .. } = BoxSize::of(&self.blocks, Some(kind));
        if !size.is_within_limits() {
            return Err(format!(
                "the box would have {cells:.2e} cells and {points:.2e} points, past the limit of {} cells and {} \
                 points; make it coarser and set `mesh.refine`",
                limits::CELLS,
                limits::POINTS
            ));
        }
        Ok(())
    }

    fn check_extent(&self) -> std::result::Result<(), String> {
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate().take(D) {
            let (lower, upper) = (self.lower[axis], self.upper[axis]);
            let problem = if ![lower, upper].iter().all(|end| end.abs() <= limits::COORDINATE) {
                format!("both ends must lie within ±{:e}", limits::COORDINATE)
            } else if upper <= lower {
                "`upper` must be greater than `lower`".into()
            } else if (upper - lower) / (self.blocks[axis] as f64)
                < (1e-12 * lower.abs().max(upper.abs())).max(1.0 / limits::COORDINATE)
            {
                "its cells are too thin to tell from round-off; widen it, or move it to the origin".into()
            } else {
                continue;
            };
            return Err(format!("the box runs from {lower:?} to {upper:?} in {name}: {problem}"));
        }
        Ok(())
    }
}

/// Lists the faces of a box. `is_at` tells whether a point is at the lower (0) or upper (1) end of an axis.
pub(super) fn name_walls<const D: usize>(mesh: &mut Mesh<D>, is_at: impl Fn(usize, usize, usize) -> bool) {
    mesh.boundary_names = BOUNDARY_NAMES[..2 * D].iter().map(|&name| name.to_owned()).collect();
    for outer in outer_faces(&mesh.cells, mesh.points.len()).expect("the patterns conform") {
        let face = BoundaryFace { cell: outer.cell, side: outer.side, boundary: 0 };
        let holds_face =
            |&wall: &usize| mesh.face_points(face).all(|k| is_at(k as usize, wall / 2, wall % 2));
        let wall = (0..2 * D).find(holds_face).expect("outer faces lie on the walls");
        mesh.faces.push(BoundaryFace { boundary: wall as u32, ..face });
    }
}

/// The index along each axis of an entry of an array whose first axis runs fastest.
pub(super) fn split<const D: usize>(mut entry: usize, sizes: [usize; D]) -> [usize; D] {
    sizes.map(|size| {
        let index = entry % size;
        entry /= size;
        index
    })
}
