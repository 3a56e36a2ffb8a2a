//! Chooses each node's owner, with METIS.

mod cut_cost;
mod signals;
mod sliced;

pub use sliced::{GraphPartitioner, GraphRows, block_owners};

use super::submesh::Submesh;
use crate::error::{Error, Result};
use crate::mesh::{CellKind, Mesh};
use cut_cost::cut_cost;
use metis::Idx;

/// With fewer nodes per part, METIS leaves parts empty and prints warnings.
const MIN_NODES_PER_PART: usize = 8;
/// The allowed load imbalance, in thousandths. All ranks wait for the slowest, so it is tighter than
/// METIS's default.
const IMBALANCE: Idx = 5;

/// Gives each point of the whole mesh an owner, so that the ranks have equal shares of the nodes
/// after `levels` more refinements.
pub fn assign_owners<const D: usize>(
    whole: &mut Submesh<D>,
    ranks: usize,
    levels: u32,
    stream: [f64; 3],
) -> Result<()> {
    let mut node_of_point = Vec::with_capacity(whole.labels.len());
    let mut nodes = 0;
    for label in &whole.labels {
        if label.node == label.id {
            node_of_point.push(nodes as u32);
            nodes += 1;
        } else {
            node_of_point.push(node_of_point[label.node as usize]);
        }
    }

    let mut owners: Vec<Idx> = (0..nodes).map(|node| (node * ranks / nodes) as Idx).collect();
    if nodes >= MIN_NODES_PER_PART * ranks {
        let [starts, neighbours, costs] = node_graph(&whole.mesh, &node_of_point, nodes, stream)?;
        let weights = node_weights(&whole.mesh, &node_of_point, nodes, levels);
        let failure = |error: &dyn std::error::Error| {
            Error::Failure(format!("METIS cannot partition the mesh: {error}"))
        };
        let partitioner = metis::Graph::new(1, ranks as Idx, &starts, &neighbours)
            .map_err(|error| failure(&error))?
            .set_vwgt(&weights)
            .set_adjwgt(&costs)
            .set_option(metis::option::UFactor(IMBALANCE));
        signals::shielded(|| partitioner.part_kway(&mut owners)).map_err(|error| failure(&error))?;
    }
    for (label, &node) in whole.labels.iter_mut().zip(&node_of_point) {
        label.owner = owners[node as usize] as u64;
    }
    Ok(())
}

/// Links the nodes that share a cell. Gives METIS's arrays: where each row starts, the neighbours, and the costs.
fn node_graph<const D: usize>(
    mesh: &Mesh<D>,
    node_of_point: &[u32],
    nodes: usize,
    stream: [f64; 3],
) -> Result<[Vec<Idx>; 3]> {
    let node = |point: u32| node_of_point[point as usize] as usize;
    let mut firsts = vec![0; nodes + 1];
    for &point in mesh.cells.iter().flat_map(|(_, corners)| corners) {
        firsts[node(point)] += 1;
    }
    for next in 1..=nodes {
        firsts[next] += firsts[next - 1];
    }
    let mut incidences = vec![(0, 0); firsts[nodes]];
    for (cell, (_, corners)) in mesh.cells.iter().enumerate() {
        for &point in corners {
            firsts[node(point)] -= 1;
            incidences[firsts[node(point)]] = (cell as u32, point);
        }
    }

    let (mut starts, mut neighbours, mut costs) = (vec![0], Vec::new(), Vec::new());
    // The last position of each node in the adjacency array, counted from 1.
    let mut entered = vec![0; nodes];
    let mut total_cost = 0;
    for (centre, range) in firsts.windows(2).enumerate() {
        let start = neighbours.len();
        for &(cell, point) in &incidences[range[0]..range[1]] {
            for &other in mesh.cells.get(cell as usize).1.iter().filter(|&&other| node(other) != centre) {
                let cost =
                    || Idx::from(cut_cost(mesh.points[point as usize], mesh.points[other as usize], stream));
                if entered[node(other)] <= start {
                    neighbours.push(node(other) as Idx);
                    costs.push(cost());
                    entered[node(other)] = neighbours.len();
                } else if nodes < node_of_point.len() {
                    // Periodic images can link two nodes twice, and METIS needs symmetric costs.
                    let known = &mut costs[entered[node(other)] - 1];
                    *known = cost().max(*known);
                }
            }
        }
        total_cost += costs[start..].iter().map(|&cost| cost as u64).sum::<u64>();
        starts.push(neighbours.len() as Idx);
        if total_cost > Idx::MAX as u64 {
            return Err(Error::Input(format!(
                "a mesh of {nodes} nodes is too large for METIS's 32-bit indices: \
                 run `euler-mpi convert` on it, so that it is partitioned in parallel"
            )));
        }
    }
    Ok([starts, neighbours, costs])
}

/// Vertex weights for METIS, in proportion to the number of refined nodes that will lie nearest to each
/// node.
fn node_weights<const D: usize>(
    mesh: &Mesh<D>,
    node_of_point: &[u32],
    nodes: usize,
    levels: u32,
) -> Vec<Idx> {
    if levels == 0 {
        return vec![1; nodes];
    }
    let inherited = 0.5f64.powi(D as i32 * levels as i32);
    let mut shares = vec![inherited; nodes];
    for (kind, corners) in mesh.cells.iter() {
        let cells_per_node = match kind {
            CellKind::Quadrilateral | CellKind::Hexahedron => 1.0,
            CellKind::Triangle | CellKind::Prism => 2.0,
            CellKind::Pyramid => 3.0,
            CellKind::Tetrahedron => 6.0,
        };
        for &point in corners {
            shares[node_of_point[point as usize] as usize] +=
                (1.0 - inherited) / (cells_per_node * corners.len() as f64);
        }
    }
    // METIS sums the weights in 32 bits.
    let scale = (f64::from(Idx::MAX / 4) / shares.iter().sum::<f64>()).min(48.0);
    shares.iter().map(|share| ((share * scale).round() as Idx).max(1)).collect()
}
