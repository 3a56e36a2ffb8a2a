//! Linear interpolation from a distributed mesh, at points that any rank asks for.

use super::box_tree::BoxTree;
use super::simplex::{Point, barycentric, bounding_box, combination, distance, nearest_weights};
use super::simplex_mesh::distinct_by;
use crate::mesh::split_cell;
use crate::numbers::{each, in_space};
use crate::parallel::{BlockDistribution, Part, WeightedBox, World, bisect};
use bytemuck::{Pod, Zeroable};

/// A point lies in a cell if no barycentric coordinate is below this.
const ROUND_OFF: f64 = -1e-9;

/// This rank's share of the simplices to interpolate from.
pub struct Donor {
    world: World,
    corners: usize,
    points: Vec<Point>,
    cells: Vec<[u32; 4]>,
    tree: BoxTree,
    /// The box round each rank's cells.
    ranks: BoxTree,
}

/// The point of the donor mesh that is nearest to one that was asked for.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct DonorPoint {
    /// 0 inside the mesh.
    pub distance: f64,
    weights: [f64; 4],
    rank: u32,
    cell: u32,
}

const NOWHERE: DonorPoint = DonorPoint { distance: f64::INFINITY, weights: [0.0; 4], rank: 0, cell: 0 };

impl Donor {
    /// A triangle's last corner is ignored. Some rank must have a cell. Collective.
    pub fn new(world: World, dimension: usize, points: Vec<Point>, cells: Vec<[u32; 4]>) -> Donor {
        let corners = dimension + 1;
        let box_of =
            |cell: &[u32; 4]| bounding_box(cell[..corners].iter().map(|&point| &points[point as usize]));
        let tree = BoxTree::new(dimension, cells.iter().map(box_of));
        let own = bounding_box(
            cells.iter().flat_map(|cell| &cell[..corners]).map(|&point| &points[point as usize]),
        );
        let ranks = BoxTree::new(dimension, world.broadcast(world.gather(&[own])).into_iter());
        Donor { world, corners, points, cells, tree, ranks }
    }

    /// A donor whose values are given at the points of the part's mesh. Collective.
    pub fn of_part<const D: usize>(part: &Part<D>) -> Donor {
        let mut cells = Vec::new();
        for ((kind, corners), _) in part.mesh.cells.iter().zip(&part.owns_cell).filter(|(_, owned)| **owned) {
            split_cell(kind, corners, f64::from, |simplex| cells.push(each!(k => simplex[k.min(D)])));
        }
        Donor::new(part.halo.world(), D, part.mesh.points.iter().map(in_space).collect(), cells)
    }

    /// From each rank's share of the cells, which may lie anywhere, and its block of the points. Also gives the ids
    /// of the points at which values are then to be given. Collective.
    pub fn from_blocks(
        world: World,
        dimension: usize,
        cells: Vec<[u64; 4]>,
        blocks: BlockDistribution,
        points: &[Point],
    ) -> (Donor, Vec<u64>) {
        // Compact shares keep the ranks' boxes apart, so that a point is looked for on few ranks.
        let item = |centre| WeightedBox { centre, half_size: [0.0; 3], weight: 1.0 };
        let items: Vec<_> =
            blocks.fetch(points, cells.iter().map(|cell| cell[0])).into_iter().map(item).collect();
        let ranks = bisect(world, &items, dimension, world.size());
        let cells = world.deliver(ranks.into_iter().map(|rank| rank as usize).zip(cells));
        let ids = distinct_by(cells.as_flattened().iter().copied(), |&id| id);
        let local = cells.iter().map(|cell| cell.map(|id| ids.partition_point(|&other| other < id) as u32));
        (Donor::new(world, dimension, blocks.fetch(points, ids.iter().copied()), local.collect()), ids)
    }

    /// The diagonal of the box round the whole mesh. Collective.
    pub fn extent(&self) -> f64 {
        let [lower, upper] = bounding_box(&self.points);
        distance(&lower.map(|x| self.world.min(x)), &upper.map(|x| self.world.max(x)))
    }

    /// Collective.
    pub fn locate(&self, points: &[Point]) -> Vec<DonorPoint> {
        let mut found = vec![NOWHERE; points.len()];
        let mut reach: Vec<f64> = vec![-1.0; points.len()];
        // First ask the ranks whose boxes are nearest; then, for a point outside, all others that could do better.
        for _ in 0..2 {
            let mut queries = Vec::new();
            for (index, point) in points.iter().enumerate().filter(|&(index, _)| found[index].distance > 0.0)
            {
                let mut ranks = self.ranks.by_distance(point).peekable();
                let nearest = ranks.peek().map_or(0.0, |&(_, gap)| gap);
                let (from, to) =
                    (reach[index], if reach[index] < 0.0 { nearest } else { found[index].distance });
                let within = ranks.take_while(|&(_, gap)| gap <= to).filter(|&(_, gap)| gap > from);
                queries.extend(within.map(|(rank, _)| (rank, index)));
                reach[index] = to;
            }
            let asked = queries.iter().map(|&(rank, index)| (rank, points[index]));
            let replies = self.world.ask(asked, |point| self.locate_here(&point));
            for (&(_, index), reply) in queries.iter().zip(replies) {
                if reply.distance < found[index].distance {
                    found[index] = reply;
                }
            }
        }
        found
    }

    fn locate_here(&self, point: &Point) -> DonorPoint {
        let corners = |cell: usize| -> [Point; 4] { each!(k => self.points[self.cells[cell][k] as usize]) };
        let rank = self.world.rank() as u32;
        let at = |cell: usize, distance, weights| DonorPoint { distance, weights, rank, cell: cell as u32 };
        let inside = self.tree.find_at(point, |cell| {
            let weights = barycentric(&corners(cell)[..self.corners], point);
            weights.iter().all(|&weight| weight >= ROUND_OFF).then(|| at(cell, 0.0, weights))
        });
        let nearest = || {
            let measure = |cell| {
                let weights = nearest_weights(&corners(cell)[..self.corners], point);
                let gap = distance(&combination(&corners(cell), &weights), point);
                Some((gap, at(cell, gap, weights)))
            };
            self.tree.nearest(point, f64::INFINITY, measure).map_or(NOWHERE, |(_, found)| found)
        };
        inside.unwrap_or_else(nearest)
    }

    /// `values` has an entry for each of this rank's points. No result lies outside the range of its cell's
    /// values. Collective.
    pub fn interpolate<const N: usize>(&self, values: &[[f64; N]], at: &[DonorPoint]) -> Vec<[f64; N]> {
        self.world.ask(at.iter().map(|point| (point.rank as usize, *point)), |point| {
            let corners: [[f64; N]; 4] = each!(k => values[self.cells[point.cell as usize][k] as usize]);
            let mixed = combination(&corners, &point.weights);
            let extreme =
                |k: usize, pick: fn(f64, f64) -> f64| corners.iter().map(|v| v[k]).fold(corners[0][k], pick);
            each!(k => mixed[k].max(extreme(k, f64::min)).min(extreme(k, f64::max)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn linear_data_is_exact_inside_and_never_extrapolated_outside() {
        let points = vec![[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
        let values: Vec<[f64; 1]> = points.iter().map(|x| [1e-9 + x[0] + 2.0 * x[1]]).collect();
        let donor = Donor::new(World::SERIAL, 2, points, vec![[0, 1, 2, 2], [0, 2, 3, 3]]);
        let found = donor.locate(&[[0.25, 0.5, 0.0], [0.5, 3.0, 0.0], [-1.0, -1.0, 0.0]]);
        assert_eq!(found.iter().map(|point| point.distance).collect::<Vec<_>>(), [0.0, 2.0, 2.0_f64.sqrt()]);
        for ([value], expected) in donor.interpolate(&values, &found).into_iter().zip([1.25, 2.5, 0.0]) {
            assert!((value - 1e-9 - expected).abs() < 1e-15);
        }
    }
}
