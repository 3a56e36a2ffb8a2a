//! A planar section of a mesh: all of it in 2D, and its intersection with a plane in 3D.

use super::interval::Interval;
use crate::mesh::Mesh;
use crate::output::sampling::AXIS_NAMES;
use crate::parallel::World;
use std::str::FromStr;

/// The plane on which coordinate `axis` equals `position`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    pub axis: usize,
    pub position: f64,
}

impl Plane {
    /// Where a 2D mesh lies.
    pub const XY: Plane = Plane { axis: 2, position: 0.0 };

    /// The coordinates that run across and up the picture.
    pub fn axes(self) -> [usize; 2] {
        [[1, 2], [0, 2], [0, 1]][self.axis]
    }
}

impl FromStr for Plane {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Plane, Self::Err> {
        let plane = text.split_once('=').and_then(|(name, position)| {
            let axis = AXIS_NAMES.iter().position(|axis| axis.eq_ignore_ascii_case(name.trim()))?;
            Some(Plane { axis, position: position.trim().parse().ok().filter(|x: &f64| x.is_finite())? })
        });
        plane.ok_or("write x, y or z and a position, such as z=0.1")
    }
}

/// A corner of the section, on the edge between two points of the mesh.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub at: [f64; 2],
    ends: [u32; 2],
    share: f64,
}

impl Vertex {
    /// Interpolates values given at the points of the mesh.
    #[inline]
    pub fn value(&self, values: &[f64]) -> f64 {
        let (from, to) = (values[self.ends[0] as usize], values[self.ends[1] as usize]);
        from + self.share * (to - from)
    }
}

pub type Segment = [Vertex; 2];

/// One rank's part of the section. Its polygons are recomputed on each traversal, to save memory.
pub struct Section<'a, const D: usize> {
    pub world: World,
    pub plane: Plane,
    mesh: &'a Mesh<D>,
    owns_cell: &'a [bool],
    /// The plane's position, moved just inside the mesh so that its outermost faces can be shown.
    level: f64,
}

impl<'a, const D: usize> Section<'a, D> {
    /// Collective.
    pub fn new(world: World, mesh: &'a Mesh<D>, owns_cell: &'a [bool], plane: Plane) -> Self {
        let mut level = plane.position;
        if let Some(extent) = mesh_bounds(world, mesh).get(plane.axis) {
            let inset = 1e-9 * extent.length();
            if Interval::around(extent.middle(), 0.5 * extent.length() + inset).contains(level) {
                level = level.max(extent.low + inset).min(extent.high - inset);
            }
        }
        Section { world, plane, mesh, owns_cell, level }
    }

    /// Visits the section's polygon in each owned cell, as an unordered list of segments.
    pub fn for_each_polygon(&self, mut visit: impl FnMut(&[Segment])) {
        let mut sides = Vec::new();
        for ((kind, points), _) in self.mesh.cells.iter().zip(self.owns_cell).filter(|(_, owned)| **owned) {
            if D == 3 && points.iter().all(|&point| self.is_above(point) == self.is_above(points[0])) {
                continue;
            }
            sides.clear();
            for face in kind.faces() {
                self.cut(face, points, &mut sides);
            }
            visit(&sides);
        }
    }

    /// The segments in which the boundary faces of the owned cells meet the section.
    pub fn outline(&self) -> Vec<[[f64; 2]; 2]> {
        self.outline_of(|_| true)
    }

    /// The part of the outline on the boundaries whose index `is_chosen`.
    pub fn outline_of(&self, is_chosen: impl Fn(usize) -> bool) -> Vec<[[f64; 2]; 2]> {
        let mut sides = Vec::new();
        let owned = self.mesh.faces.iter().filter(|face| self.owns_cell[face.cell as usize]);
        for face in owned.filter(|face| is_chosen(face.boundary as usize)) {
            let (kind, points) = self.mesh.cells.get(face.cell as usize);
            self.cut(kind.faces()[face.side as usize], points, &mut sides);
        }
        sides.into_iter().map(|side| side.map(|vertex| vertex.at)).collect()
    }

    /// Collective. Empty if the plane misses the mesh.
    pub fn bounds(&self) -> [Interval; 2] {
        let mut bounds = [Interval::EMPTY; 2];
        self.for_each_polygon(|sides| include_sides(&mut bounds, sides));
        Interval::global_union(bounds, self.world)
    }

    fn is_above(&self, point: u32) -> bool {
        self.mesh.points[point as usize][self.plane.axis] > self.level
    }

    /// Appends the segments in which a face, given by its corners in a cell, meets the section.
    fn cut(&self, face: &[usize], points: &[u32], sides: &mut Vec<Segment>) {
        if D == 2 {
            let vertex = |point: u32| {
                let place = &self.mesh.points[point as usize];
                Vertex { at: [place[0], place[1]], ends: [point; 2], share: 0.0 }
            };
            sides.push([vertex(points[face[0]]), vertex(points[face[1]])]);
            return;
        }
        let point = |corner: usize| points[face[corner % face.len()]];
        let crosses = |&corner: &usize| self.is_above(point(corner)) != self.is_above(point(corner + 1));
        let crossing = |corner: usize| self.crossing([point(corner), point(corner + 1)]);
        // One side for each run of corners above the plane, so that both cells of a warped face agree.
        for rise in (0..face.len()).filter(crosses).filter(|&corner| !self.is_above(point(corner))) {
            let fall = (rise + 1..rise + face.len()).find(crosses);
            sides.extend(fall.map(|fall| [crossing(rise), crossing(fall)]));
        }
    }

    fn crossing(&self, ends: [u32; 2]) -> Vertex {
        let [from, to] = ends.map(|end| &self.mesh.points[end as usize]);
        let share = (self.level - from[self.plane.axis]) / (to[self.plane.axis] - from[self.plane.axis]);
        Vertex { at: self.plane.axes().map(|k| from[k] + share * (to[k] - from[k])), ends, share }
    }
}

/// Grows `bounds` to hold a polygon, each of whose corners starts one side.
#[inline]
pub fn include_sides(bounds: &mut [Interval; 2], sides: &[Segment]) {
    for [start, _] in sides {
        bounds[0].include(start.at[0]);
        bounds[1].include(start.at[1]);
    }
}

/// Collective.
pub fn mesh_bounds<const D: usize>(world: World, mesh: &Mesh<D>) -> [Interval; D] {
    Interval::global_union(
        std::array::from_fn(|k| Interval::of(mesh.points.iter().map(|point| point[k]))),
        world,
    )
}
