//! The edges and the gradient's stencil, from the finite element coefficients.

use crate::fem::{Assembly, Geometry, RADIAL};
use crate::numbers::{LANES, Lanes, add_scaled, cross, difference, dot, each, in_space, norm, scaled, sum};
use crate::parallel::Part;
use crate::tuning::explicit::NEGLIGIBLE_COEFFICIENT;

/// Four edges. Their fluxes are computed in each one's own frame, whose first axis is along cᵢⱼ − cⱼᵢ.
pub struct FluxBatch<const D: usize> {
    pub nodes: [[u32; LANES]; 2],
    /// |cᵢⱼ − cⱼᵢ|. It is 0 in the lanes that only fill a batch.
    pub area: Lanes,
    pub frame: [[Lanes; D]; D],
    /// xⱼ − xᵢ of each edge.
    pub offset: [[f64; D]; LANES],
}

struct GraphEdge<const D: usize> {
    nodes: [u32; 2],
    area: f64,
    frame: [[f64; D]; D],
    /// (cᵢⱼ + cⱼᵢ)/2, which only boundaries and distorted cells have, with the hoop weight of an axisymmetric mesh.
    symmetric: [f64; D],
    offset: [f64; D],
}

/// Edges that are computed together.
#[derive(Default)]
pub struct EdgeGroup<const D: usize> {
    pub batches: Vec<FluxBatch<D>>,
    /// For the first batches: (cᵢⱼ + cⱼᵢ)/2 over the area, in the frame.
    pub symmetric: Vec<[Lanes; D]>,
}

/// One rank's share of a mesh, for explicit steps.
///
/// Each pair below has first what needs no ghost, which is computed during the exchange, and then the rest.
pub struct EdgeGraph<const D: usize> {
    geometry: Geometry<D>,
    pub(super) edges: [EdgeGroup<D>; 2],
    pub(super) nodes: [Vec<u32>; 2],
    link_starts: Vec<u32>,
    /// The neighbour, and cᵢⱼ/mᵢ.
    links: Vec<(u32, [f64; D])>,
}

impl<const D: usize> EdgeGraph<D> {
    /// `assembly` must be that of `part`. Collective.
    pub fn new(assembly: Assembly<D>, part: &Part<D>) -> Self {
        let (geometry, owned) = (&assembly.geometry, assembly.geometry.owned());
        // Both owners of an edge give it the same direction, so that they compute the same flux to the last bit.
        let mut ids = vec![u64::MAX; geometry.halo.nodes()];
        for (&node, &id) in part.node_of_point.iter().zip(&part.point_ids) {
            ids[node as usize] = ids[node as usize].min(id);
        }
        geometry.halo.exchange(&mut ids);
        let sizes =
            geometry.halo.with_ghosts((0..owned).map(|node| geometry.coefficient_sum(node)).collect());

        let (mut edges, mut nodes) = ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
        let (mut link_starts, mut links) = (vec![0], Vec::new());
        for i in 0..owned {
            let mut meets_ghost = false;
            for link in geometry.links(i) {
                let (j, c_ij, c_ji) =
                    (geometry.neighbour[link] as usize, &geometry.c_ij[link], &assembly.c_ji[link]);
                let (normal, negligible) =
                    (difference(c_ij, c_ji), NEGLIGIBLE_COEFFICIENT * sizes[i].min(sizes[j]));
                if j == i || norm(c_ij).max(norm(c_ji)) <= negligible {
                    continue;
                }
                links.push((j as u32, scaled(c_ij, geometry.mass[i].recip())));
                meets_ghost |= j >= owned;
                if j > i && norm(&normal) > negligible {
                    let mut symmetric = scaled(&sum(c_ij, c_ji), 0.5);
                    symmetric[RADIAL] +=
                        geometry.revolution.as_ref().map_or(0.0, |revolution| revolution.links[link]);
                    let (nodes, sign) = if ids[i] < ids[j] { ([i, j], 1.0) } else { ([j, i], -1.0) };
                    // Both owners take the edge's frame from its first end's axes, which a periodic rotation turns.
                    let (normal, motion) = (scaled(&normal, sign), geometry.halo.motion_of(nodes[0]));
                    let frame = motion.map_or_else(
                        || frame_of(&normal),
                        |motion| frame_of(&motion.inverse().vector(&normal)).map(|axis| motion.vector(&axis)),
                    );
                    edges[usize::from(j >= owned)].push(GraphEdge {
                        nodes: nodes.map(|node| node as u32),
                        area: norm(&normal),
                        frame,
                        symmetric: if norm(&symmetric) > negligible { symmetric } else { [0.0; D] },
                        offset: scaled(&assembly.offset[link], sign),
                    });
                }
            }
            link_starts.push(links.len() as u32);
            nodes[usize::from(meets_ghost)].push(i as u32);
        }
        EdgeGraph { geometry: assembly.geometry, edges: edges.map(EdgeGroup::of), nodes, link_starts, links }
    }

    #[inline(always)]
    pub fn geometry(&self) -> &Geometry<D> {
        &self.geometry
    }

    #[inline(always)]
    pub(super) fn links(&self, node: usize) -> &[(u32, [f64; D])] {
        &self.links[self.link_starts[node] as usize..self.link_starts[node + 1] as usize]
    }

    /// The bytes of the graph that a stage reads.
    pub(super) fn bytes(&self) -> usize {
        let of_group =
            |group: &EdgeGroup<D>| size_of_val(&group.batches[..]) + size_of_val(&group.symmetric[..]);
        self.edges.iter().map(of_group).sum::<usize>()
            + size_of_val(&self.links[..])
            + 16 * self.geometry.owned()
    }
}

impl<const D: usize> EdgeGroup<D> {
    fn of(mut edges: Vec<GraphEdge<D>>) -> Self {
        edges.sort_by_key(|edge| edge.symmetric == [0.0; D]);
        let mut group = EdgeGroup::default();
        for chunk in edges.chunks(LANES) {
            let edge = |lane: usize| &chunk[lane.min(chunk.len() - 1)];
            let frames: [[[f64; D]; D]; LANES] = std::array::from_fn(|lane| edge(lane).frame);
            group.batches.push(FluxBatch {
                nodes: each!(end => each!(lane => edge(lane).nodes[end])),
                area: each!(lane => chunk.get(lane).map_or(0.0, |edge| edge.area)),
                frame: each!(axis => each!(d => each!(lane => frames[lane][axis][d]))),
                offset: each!(lane => edge(lane).offset),
            });
            if chunk[0].symmetric != [0.0; D] {
                let along = |axis: usize, lane: usize| dot(&edge(lane).symmetric, &frames[lane][axis]);
                group.symmetric.push(each!(axis => each!(lane => along(axis, lane) / edge(lane).area)));
            }
        }
        group
    }
}

/// Orthonormal axes, of which the first is along `normal`.
pub fn frame_of<const D: usize>(normal: &[f64; D]) -> [[f64; D]; D] {
    let unit = |vector: [f64; 3]| scaled(&vector, norm(&vector).recip());
    let first = unit(in_space(normal));
    let least_aligned = (0..3).rev().min_by(|&a, &b| first[a].abs().total_cmp(&first[b].abs())).unwrap_or(2);
    let mut third: [f64; 3] = each!(d => f64::from(d == least_aligned));
    add_scaled(&mut third, -first[least_aligned], &first);
    let third = unit(third);
    let axes = [first, cross(&third, &first), third];
    each!(axis => each!(d => axes[axis][d]))
}
