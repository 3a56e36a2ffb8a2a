//! The sizes that keep a mesh close to a curved boundary, and round at its corners and ridges.

use super::adaptive_mesh::AdaptiveMesh;
use super::simplex::{EDGES, Point, distance, side_normal, unit};
use super::simplex_mesh::{NO_TAG, SimplexMesh};
use super::tensor::{IDENTITY, Spectrum, Tensor, intersection, outer_square, sandwich, squared_length};
use crate::numbers::{add_scaled, cross, difference, each, in_space, scaled};
use crate::parallel::Part;
use crate::tuning::metric::{MOST_TURN, WALL_ASPECT_RATIO, WALL_GAP, WALL_TILT};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// An owned node on a curved boundary.
struct CurvedNode {
    curvature: Spectrum,
    normal: Point,
    /// The diagonal of the node's wall. It is infinite on another kind of boundary, whose shape matters little.
    wall_size: f64,
}

pub struct BoundaryMetric {
    nodes: FxHashMap<usize, CurvedNode>,
    /// The tangent at each owned node of a ridge, and zero at each corner. In 2D a corner is a ridge along z.
    ridges: FxHashMap<usize, Point>,
}

impl BoundaryMetric {
    pub fn new<const D: usize>(part: &Part<D>, mesh: &AdaptiveMesh, is_wall: &[bool]) -> BoundaryMetric {
        let (shape, boxes) = (&mesh.shape, mesh.shape.boxes());
        let (mut nodes, mut seen) =
            (FxHashMap::<usize, CurvedNode>::default(), rustc_hash::FxHashSet::default());
        for &face in &part.mesh.faces {
            let points: Vec<usize> = part.mesh.face_points(face).map(|point| point as usize).collect();
            let corners: [Point; D] = each!(k => in_space(&part.mesh.points[points[k]]));
            let ([lower, upper], normal) = (boxes[face.boundary as usize], side_normal(&corners));
            let wall_size =
                if is_wall[face.boundary as usize] { distance(&lower, &upper) } else { f64::INFINITY };
            for (&point, position) in points.iter().zip(&corners) {
                if part.owns_point(point) && seen.insert((point, face.boundary)) {
                    let squared = shape.squared_curvature(face.boundary, position, &normal);
                    let curvature = Spectrum::of(&squared, D).map(|value| value.max(0.0).sqrt());
                    let node = part.node_of_point[point] as usize;
                    // Where boundaries meet, the one that needs the smaller cells decides.
                    let need =
                        |at: &CurvedNode| (at.curvature.largest() / at.wall_size, at.curvature.largest());
                    let here = CurvedNode { curvature, normal, wall_size };
                    if need(&here) > nodes.get(&node).map_or((0.0, 0.0), need) {
                        nodes.insert(node, here);
                    }
                }
            }
        }
        BoundaryMetric { nodes, ridges: ridge_tangents(part, &mesh.mesh) }
    }

    /// The `flow`'s metric at a node, with the sizes that the boundary needs there. The gap between an edge and its
    /// wall falls as `fineness` grows, which is the inverse square of a relative cell size.
    pub fn bound(&self, node: usize, flow: &Tensor, fineness: f64, dimension: usize) -> Tensor {
        // The cells at a corner fix where its shock starts, so they must be as short as the shock is thin.
        let flow = &self.ridges.get(&node).map_or(*flow, |tangent| {
            let across = difference(&IDENTITY, &outer_square(tangent));
            let finest = Spectrum::of(&sandwich(&across, flow), dimension).largest();
            intersection(flow, &scaled(&across, finest), dimension)
        });
        let Some(at) = self.nodes.get(&node) else { return *flow };
        // A chord h lies κ h² / 8 from its arc.
        let mut gap = WALL_GAP * at.wall_size / fineness;
        if dimension == 3 && at.wall_size.is_finite() {
            // That gap tilts the faces in the wall's straightest direction, and the waves that they shed would ask
            // for ever shorter ones. A tilt well within the wall's own turn does no harm.
            let straightest = cross(&at.normal, &at.curvature.principal_direction());
            let length = squared_length(flow, &straightest).sqrt().recip();
            let turn = length * squared_length(&at.curvature.tensor(), &straightest);
            gap = gap.min(length * WALL_TILT.0.max(WALL_TILT.1 * turn));
        }
        let along =
            at.curvature.map(|curvature| (curvature / (8.0 * gap)).max((curvature / MOST_TURN).powi(2)));
        let mut metric = along.tensor();
        add_scaled(&mut metric, along.largest() / WALL_ASPECT_RATIO.powi(2), &outer_square(&at.normal));
        intersection(flow, &metric, dimension)
    }
}

/// Collective.
fn ridge_tangents<const D: usize>(part: &Part<D>, mesh: &SimplexMesh) -> FxHashMap<usize, Point> {
    let mut found = BTreeMap::<u64, Point>::new();
    for cell in &mesh.cells {
        let on_curves = EDGES.into_iter().zip(cell.curves).filter(|&(_, curve)| curve != NO_TAG);
        for ends in on_curves.map(|(edge, _)| edge.map(|k| cell.vertices[k])) {
            let tangent = unit(&difference(&ends[0].position, &ends[1].position));
            found.extend(ends.iter().filter(|end| end.is_corner == 0).map(|end| (end.point, tangent)));
        }
        let corners = cell.vertices.iter().filter(|vertex| vertex.is_corner > 0);
        found.extend(corners.map(|corner| (corner.point, [0.0, 0.0, f64::from(D == 2)])));
    }
    let rows = Vec::from_iter(found.into_iter().map(|(id, [x, y, z])| [id as f64, x, y, z]));
    let owned = |[id, tangent @ ..]: [f64; 4]| {
        Some((part.owned_node(part.point_ids.binary_search(&(id as u64)).ok()?)?, tangent))
    };
    mesh.world.broadcast(mesh.world.gather(&rows)).into_iter().filter_map(owned).collect()
}
