//! Chooses each point's owner in a mesh that no rank holds whole.

use super::cut_cost::cut_cost;
use crate::error::Result;
use crate::mesh::Cells;
use crate::numbers::{distinct, in_space};
use crate::parallel::World;
use crate::parallel::bisection::{WeightedBox, bisect};
use crate::parallel::blocks::BlockDistribution;

/// The rows of a symmetric graph for one rank's consecutive vertices. The ranks' vertices follow each other.
pub struct GraphRows {
    pub starts: Vec<usize>,
    /// By their global numbers, in ascending order within a row.
    pub neighbours: Vec<u32>,
    /// The cost of cutting each link.
    pub costs: Vec<u8>,
}

/// Gives a rank for each row, or `None` on all ranks if it has no library for that. Collective.
pub type GraphPartitioner = fn(World, GraphRows) -> Result<Option<Vec<u32>>>;

/// The owners of this rank's block of `points`, each of which goes with the point that `nodes` names for it.
///
/// The ranks together give each cell once. Collective.
pub fn block_owners<const D: usize>(
    (world, blocks): (World, BlockDistribution),
    (points, nodes, cells): (&[[f64; D]], &[u32], &Cells),
    stream: [f64; 3],
    partitioner: GraphPartitioner,
) -> Result<Vec<u32>> {
    let links = links_of_block(world, blocks, nodes, cells);
    let ends = distinct(links.iter().map(|&[_, to]| to));
    let (positions, first) = (blocks.fetch(points, ends.iter().map(|&end| end.into())), blocks.range().start);
    let cost = |&[from, to]: &[u32; 2]| {
        let end = positions[ends.partition_point(|&end| end < to)];
        cut_cost(points[(u64::from(from) - first) as usize], end, stream)
    };
    let start = |point: u64| links.partition_point(|&[from, _]| u64::from(from) < point);
    let graph = GraphRows {
        starts: (first..=blocks.range().end).map(start).collect(),
        neighbours: links.iter().map(|&[_, to]| to).collect(),
        costs: links.iter().map(cost).collect(),
    };
    drop((links, ends, positions));
    let owners = partitioner(world, graph)?.unwrap_or_else(|| {
        let item = |x| WeightedBox { centre: in_space(x), half_size: [0.0; 3], weight: 1.0 };
        bisect(world, &points.iter().map(item).collect::<Vec<_>>(), D, world.size())
    });
    Ok(blocks.fetch(&owners, nodes.iter().map(|&node| node.into())))
}

/// The cells' edges and the links between periodic images that start at this rank's block of points, sorted.
fn links_of_block(world: World, blocks: BlockDistribution, nodes: &[u32], cells: &Cells) -> Vec<[u32; 2]> {
    let images = nodes.iter().zip(blocks.range()).map(|(&node, point)| [node, point as u32]);
    let links = distinct(cells.edges().chain(images).filter(|[a, b]| a != b));
    let both_ways = links.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]);
    distinct(world.deliver(both_ways.map(|link| (blocks.holder(link[0].into()), link))))
}
