//! A piece's vertices and elements, and how well they fit the metric and the boundary's shape.

use super::background::Background;
use super::elements::{Element, Elements, VertexList, VertexPair};
use crate::numbers::{difference, dot, each, sum};
use crate::remesh::shape::BoundaryShape;
use crate::remesh::simplex::{EDGES, Point, measure, side_normal};
use crate::remesh::simplex_mesh::SimplexVertex;
use crate::remesh::tensor::{Tensor, determinant, squared_length};
use crate::tuning::remeshing::HALF_QUALITY_TILT;

/// The volume of a regular simplex with edges of length 1, in 2D and 3D.
pub const UNIT_VOLUME: [f64; 2] = [0.433_012_701_892_219_3, 0.117_851_130_197_757_92];

/// Where a vertex may go, from the least free.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Freedom {
    /// Some cell at the vertex, or at a periodic image of it, is outside the piece.
    Held,
    Corner,
    Curve,
    Patch,
    Inside,
}

#[derive(Clone, Copy)]
pub struct MetricPoint {
    pub position: Point,
    pub metric: Tensor,
}

#[derive(Clone)]
pub struct PieceVertex {
    /// Its position is that with which the piece began.
    pub label: SimplexVertex,
    pub freedom: Freedom,
    /// The periodic images of a vertex form a ring.
    pub next_image: u32,
    /// The cell of the background that holds the vertex.
    pub donor: u32,
    /// The shape's outward normals at a vertex of the boundary, each with its patch.
    pub normals: Vec<(u32, Point)>,
}

/// The least quality among some cells, and among some sides.
pub type Worst = [f64; 2];

pub struct Piece<'a, const D: usize> {
    pub(super) shape: &'a BoundaryShape,
    pub(super) background: Background<D>,
    pub(super) points: Vec<MetricPoint>,
    pub(super) vertices: Vec<PieceVertex>,
    /// The `clock` at the last change of a cell at each vertex.
    pub(super) changed_at: Vec<u32>,
    /// Counts the sweeps.
    pub(super) clock: u32,
    pub(super) cells: Elements,
    /// Those on the boundary. They turn about the outward normal.
    pub(super) sides: Elements,
    /// In 3D, the edges on the boundary's curves.
    pub(super) segments: Elements,
}

impl<const D: usize> Piece<'_, D> {
    #[inline(always)]
    pub(super) fn position(&self, vertex: u32) -> &Point {
        &self.points[vertex as usize].position
    }

    #[inline(always)]
    pub(super) fn freedom(&self, vertex: u32) -> Freedom {
        self.vertices[vertex as usize].freedom
    }

    pub(super) fn all_elements(&mut self) -> [&mut Elements; 3] {
        [&mut self.cells, &mut self.sides, &mut self.segments]
    }

    /// The edge's length in the metric of each end.
    #[inline(always)]
    pub(super) fn end_lengths(&self, edge: VertexPair) -> [f64; 2] {
        let along = difference(self.position(edge[1]), self.position(edge[0]));
        edge.map(|end| squared_length(&self.points[end as usize].metric, &along).sqrt())
    }

    /// By Simpson's rule, for sizes that change geometrically along the edge.
    #[inline(always)]
    pub(super) fn length(&self, edge: VertexPair) -> f64 {
        let [a, b] = self.end_lengths(edge);
        (a + 4.0 * (a * b).sqrt() + b) / 6.0
    }

    /// The mean metric of a cell's corners, the mean square of its edges' lengths in that metric, and its quality:
    /// its volume over that of a regular simplex with such edges.
    #[inline(always)]
    pub(super) fn measures(&self, corners: &VertexList) -> (Tensor, f64, f64) {
        let points: [&MetricPoint; 4] = corners.map(|corner| &self.points[corner as usize]);
        let total = points[1..=D].iter().fold(points[0].metric, |total, point| sum(&total, &point.metric));
        let metric = total.map(|entry| entry * (1.0 / (D + 1) as f64));
        let positions: [Point; 4] = each!(k => points[k].position);
        let square = |[a, b]: [usize; 2]| squared_length(&metric, &difference(&positions[a], &positions[b]));
        let squares: f64 = EDGES.into_iter().filter(|edge| edge[1] <= D).map(square).sum();
        let mean = squares * (2.0 / (D * (D + 1)) as f64);
        let density = (determinant(&metric, D) / mean.powi(D as i32)).sqrt();
        (metric, mean, measure(&positions[..=D]) * density * (1.0 / UNIT_VOLUME[D - 2]))
    }

    #[inline(always)]
    pub(super) fn cell_quality(&self, cell: &Element) -> f64 {
        self.measures(&cell.corners).2
    }

    pub(super) fn normal_of(&self, side: &Element) -> Point {
        side_normal(&side.corners.map(|corner| *self.position(corner))[..D])
    }

    /// Falls as the side tilts against the shape at its corners, to 0 at a right angle.
    pub(super) fn side_quality(&self, side: &Element) -> f64 {
        let normal = self.normal_of(side);
        let cosine = |&corner: &u32| {
            let normals =
                self.vertices[corner as usize].normals.iter().filter(|(patch, _)| *patch == side.tag);
            normals.map(|(_, other)| dot(other, &normal)).fold(-1.0, f64::max)
        };
        // The tip of a cone has no normal.
        let corners = &side.corners[..D];
        let smooth = corners.iter().filter(|&&corner| self.vertices[corner as usize].label.is_corner == 0);
        let cosine = smooth
            .map(cosine)
            .reduce(f64::min)
            .unwrap_or_else(|| corners.iter().map(cosine).fold(-1.0, f64::max));
        cosine / (1.0 + 2.0 * (1.0 - cosine) / HALF_QUALITY_TILT.powi(2))
    }

    /// Of the elements at a vertex.
    pub(super) fn worst_at(&self, vertex: u32) -> Worst {
        [least_quality(self.cells.at(vertex)), least_quality(self.sides.at(vertex))]
    }

    /// Of new elements. `None` as soon as one is not above its `floor`.
    #[inline(always)]
    pub(super) fn worst_above(
        &self,
        floor: Worst,
        cells: impl Iterator<Item = Element>,
        sides: impl Iterator<Item = Element>,
    ) -> Option<Worst> {
        let above =
            |least: f64, quality: f64, floor: f64| (quality > floor.max(0.0)).then(|| least.min(quality));
        let of_cells =
            { cells }.try_fold(1.0, |least, cell| above(least, self.cell_quality(&cell), floor[0]))?;
        let of_sides =
            { sides }.try_fold(1.0, |least, side| above(least, self.side_quality(&side), floor[1]))?;
        Some([of_cells, of_sides])
    }

    /// Measures the elements at a vertex again. With `is_notable`, the next sweeps visit their corners.
    pub(super) fn refresh(&mut self, vertex: u32, is_notable: bool) {
        for k in 0..self.cells.slots_at(vertex).len() {
            let slot = self.cells.slots_at(vertex)[k];
            let cell = *self.cells.get(slot);
            self.cells.set_quality(slot, self.cell_quality(&cell));
            if is_notable {
                cell.corners.into_iter().for_each(|corner| self.changed_at[corner as usize] = self.clock);
            }
        }
        for k in 0..self.sides.slots_at(vertex).len() {
            let slot = self.sides.slots_at(vertex)[k];
            self.sides.set_quality(slot, self.side_quality(self.sides.get(slot)));
        }
    }

    pub(super) fn add_vertex(&mut self, point: MetricPoint, vertex: PieceVertex) -> u32 {
        self.points.push(point);
        self.vertices.push(vertex);
        self.changed_at.push(self.clock);
        self.all_elements().into_iter().for_each(Elements::add_vertex);
        self.points.len() as u32 - 1
    }
}

pub fn least_quality<'a>(elements: impl Iterator<Item = &'a Element>) -> f64 {
    elements.fold(1.0, |least, element| element.quality.min(least)).into()
}

pub fn worse(a: Worst, b: Worst) -> Worst {
    each!(k => a[k].min(b[k]))
}
