//! Finds the corners and edges of the walls. The flow is singular there, and has local errors on any mesh.

use super::flow::NodalFlow;
use super::node_set::NodeSet;
use crate::numbers::{cross, difference, dot, each, in_space, norm, scaled, sum};
use crate::tuning::quality::{CORNER_MARGIN, CORNER_REACH, CORNER_TURN, EXPANSION_TURN, SHARP_TURN};
use std::collections::BTreeSet;

pub struct Corners {
    /// The greatest angle in degrees between two wall faces at each owned node. It is positive where the wall
    /// turns away from the gas.
    turn: Vec<f64>,
    /// The nodes near any corner.
    pub zone: NodeSet,
}

impl Corners {
    pub fn find<const D: usize, const M: usize>(flow: &NodalFlow<D, M>) -> Self {
        let (geometry, turn) = (flow.geometry, turns(flow));
        let is_corner = |node: usize| turn[node].abs() > CORNER_TURN;
        let rings = NodeSet::of(geometry, is_corner).widened(geometry, CORNER_MARGIN);
        // Rings alone reach nowhere through thin cells.
        let is_within_reach = within_reach(flow, &is_corner);
        let zone = NodeSet::of(geometry, |node| rings.has(node) || is_within_reach(&geometry.position[node]));
        Corners { turn, zone }
    }

    /// Whether an owned node is on an edge that can fix where the gas leaves the wall.
    pub fn is_sharp(&self, node: usize) -> bool {
        self.turn[node].abs() > SHARP_TURN
    }

    pub fn is_convex(&self, node: usize) -> bool {
        self.turn[node] > EXPANSION_TURN
    }
}

fn turns<const D: usize, const M: usize>(flow: &NodalFlow<D, M>) -> Vec<f64> {
    // For each face at a node: its unit normal, and a direction from the node into it.
    let mut sides = Vec::new();
    for face in flow.wall_faces() {
        let corners: Vec<_> = flow.located(flow.part.mesh.face_points(face)).collect();
        let x: Vec<[f64; 3]> = corners.iter().map(|(_, x)| in_space(x)).collect();
        let normal = match x[..] {
            [a, b] => cross(&difference(&b, &a), &[0.0, 0.0, 1.0]),
            [a, b, c] => cross(&difference(&b, &a), &difference(&c, &a)),
            [a, b, c, d] => cross(&difference(&c, &a), &difference(&d, &b)),
            _ => continue,
        };
        for ((node, _), own) in corners.iter().zip(&x).filter(|((node, _), _)| flow.owned().contains(node)) {
            let inward = x.iter().fold([0.0; 3], |total, x| sum(&total, &difference(x, own)));
            sides.push((*node, scaled(&normal, 1.0 / norm(&normal)), inward));
        }
    }
    sides.sort_by_key(|side| side.0);

    let mut turn = vec![0.0; flow.owned().len()];
    for at_node in sides.chunk_by(|a, b| a.0 == b.0) {
        let pairs = at_node.iter().flat_map(|a| at_node.iter().map(move |b| (a, b)));
        let angles = pairs.map(|(a, b)| dot(&a.1, &b.1).clamp(-1.0, 1.0).acos().copysign(dot(&a.1, &b.2)));
        let widest = angles.max_by(|a, b| a.abs().total_cmp(&b.abs()).then(a.total_cmp(b)));
        turn[at_node[0].0] = widest.map_or(0.0, f64::to_degrees);
    }
    turn
}

/// Tells whether a point is in or next to a box that holds a corner, on a lattice whose spacing is a share of the
/// size of the walls that have corners. A long edge has many nodes, but passes through few boxes.
fn within_reach<const D: usize, const M: usize>(
    flow: &NodalFlow<D, M>,
    is_corner: &dyn Fn(usize) -> bool,
) -> impl Fn(&[f64; D]) -> bool + use<D, M> {
    let world = flow.world();
    let walls = flow.boundary_sums(|_, patch| match flow.is_wall(patch.boundary) {
        true => [patch.area(), f64::from(is_corner(patch.node as usize))],
        false => [0.0; 2],
    });
    let area: f64 = walls.iter().filter(|[_, corners]| *corners > 0.0).map(|[area, _]| area).sum();
    // Single precision drops the round-off of the sum, which depends on the partition.
    let spacing = f64::from(
        (CORNER_REACH * if D == 3 || flow.part.is_axisymmetric { area.sqrt() } else { area }) as f32,
    );
    let box_of = move |x: &[f64; D]| -> [i64; D] { each!(d => (x[d] / spacing).round() as i64) };

    let corners = flow.wall_nodes().filter(|&node| is_corner(node));
    let own: BTreeSet<_> = corners.map(|node| box_of(&flow.geometry.position[node])).collect();
    let all = world.gather(&own.into_iter().flatten().collect::<Vec<i64>>());
    let all = world.first(world.is_root().then_some(all)).unwrap_or_default();
    let mut boxes = BTreeSet::<[i64; D]>::new();
    for centre in all.chunks_exact(D) {
        let shifted = |k: i64| each!(d => centre[d].saturating_add(k / 3_i64.pow(d as u32) % 3 - 1));
        boxes.extend((0..3_i64.pow(D as u32)).map(shifted));
    }
    move |x| boxes.contains(&box_of(x))
}
