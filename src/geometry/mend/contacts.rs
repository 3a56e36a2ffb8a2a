//! Makes bodies overlap where they touch. Their facets differ there, and would leave hairline gaps of gas.

use crate::geometry::facets::{Facets, are_near, area_vector, nearest_point};
use crate::numbers::{dot, scaled, sum};
use crate::remesh::simplex::{distance, unit};
use crate::remesh::{BoxTree, Point};
use crate::tuning::mending::GAP;

/// The cosine of the angle between normals below which two facets face each other.
const FACING: f64 = -0.9;

/// Sinks the touching points of each body into any larger one. The normals point outward. Points on the plane
/// across the axis `cut` stay on it.
pub fn close_contacts(bodies: &mut [Facets], size: f64, cut: Option<usize>) {
    let depth = GAP[1] * size;
    bodies.sort_by_cached_key(|body| std::cmp::Reverse(body.volume().abs().to_bits()));
    let bounds = Vec::from_iter(bodies.iter().map(Facets::bounds));
    for index in 1..bodies.len() {
        let (larger, smaller) = bodies.split_at_mut(index);
        let (host, tree) = (&larger[index - 1], larger[index - 1].tree());
        for (body, _) in smaller
            .iter_mut()
            .zip(&bounds[index..])
            .filter(|(_, own)| are_near(**own, bounds[index - 1], depth))
        {
            let mut sunk = Vec::new();
            for facet in &body.list {
                let normal = unit(&area_vector(&body.corners(facet)));
                let contacts =
                    body.corners(facet).map(|corner| contact(host, &tree, &corner, &normal, depth));
                if let [Some(a), Some(b), Some(c)] = contacts {
                    sunk.extend(facet.corners.into_iter().zip([a, b, c]));
                }
            }
            for (point, mut place) in sunk {
                cut.filter(|&axis| body.points[point as usize][axis] == 0.0)
                    .into_iter()
                    .for_each(|axis| place[axis] = 0.0);
                // At the host's own rim, a sunk point would leave a ledge.
                if nearest(host, &tree, &place, 0.5 * depth, |_| true).is_none() {
                    body.points[point as usize] = place;
                }
            }
        }
    }
}

/// The place at `depth` in the host, for a point of a facet with this `normal` that touches it.
fn contact(host: &Facets, tree: &BoxTree, point: &Point, normal: &Point, depth: f64) -> Option<Point> {
    let (foot, outward) = nearest(host, tree, point, depth, |outward| dot(outward, normal) < FACING)?;
    Some(sum(&foot, &scaled(&outward, -depth)))
}

/// The nearest point within `reach` on a facet whose normal is wanted, and that normal.
fn nearest(
    host: &Facets,
    tree: &BoxTree,
    point: &Point,
    reach: f64,
    is_wanted: impl Fn(&Point) -> bool,
) -> Option<(Point, Point)> {
    let measure = |facet: usize| {
        let corners = host.corners(&host.list[facet]);
        let (foot, normal) = (nearest_point(&corners, point), unit(&area_vector(&corners)));
        is_wanted(&normal).then(|| (distance(&foot, point), (foot, normal)))
    };
    tree.nearest(point, reach, measure).map(|(_, found)| found)
}
