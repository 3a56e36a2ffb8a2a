//! Which links carry the `roe` diffusion, and along which area vector.

use crate::fem::{Assembly, Formulation};
use crate::numbers::{add_scaled, difference, dot, linear_ramp, norm, scaled, sum};
use crate::scheme::node_shape::{NodeShape, Star};
use crate::tuning::scheme::STAGNATION_DAMPING;
use crate::tuning::thin_cells::*;

#[derive(Clone, Copy)]
pub struct Edge<const D: usize> {
    pub nodes: [u32; 2],
    pub area_vector: [f64; D],
    /// The vector along which the gradients predict the jump: xⱼ − xᵢ, or less of it across a thin layer.
    pub offset: [f64; D],
    /// The least |λ| of the background damping in slow flow, over the speed of sound.
    pub damping: f64,
    /// Whether it is the skew part of cᵢⱼ, which carries the central flux.
    pub is_skew: bool,
    /// Whether it has the background damping, or diffuses only at shocks.
    pub is_damped: bool,
}

/// What the edges need of a node: its largest link's volume, the share of its area that would remain after all
/// cuts, its layer's width, and its cells' aspect ratio.
pub type NodeMeasures = [f64; 4];

pub fn node_measures<const D: usize>(star: &Star<D>, shape: &NodeShape<D>) -> NodeMeasures {
    let (mut largest_volume, mut remaining, mut area) = (0.0_f64, 0.0, 0.0);
    for (vector, offset) in star.skew_parts() {
        let (volume, whole) = (dot(&vector, offset), norm(&vector));
        largest_volume = largest_volume.max(volume);
        remaining += oblique_excess(&vector, offset, volume)
            .map_or(whole, |excess| norm(&difference(&vector, &excess)));
        area += whole;
    }
    [largest_volume, remaining / area, shape.layer_width, shape.layer_width * star.area() / (2.0 * star.mass)]
}

/// It includes the ghosts. Collective.
pub fn all_node_measures<const D: usize>(
    assembly: &Assembly<D>,
    shapes: &[NodeShape<D>],
) -> Vec<NodeMeasures> {
    let of_node = |(node, shape)| node_measures(&Star::of(assembly, node), shape);
    assembly.geometry.halo.with_ghosts(shapes.iter().enumerate().map(of_node).collect())
}

/// All that the edges of one link follow from.
#[derive(Clone, Copy)]
pub struct LinkGeometry<const D: usize> {
    pub nodes: [u32; 2],
    /// (cᵢⱼ − cⱼᵢ)/2 and (cᵢⱼ + cⱼᵢ)/2.
    pub skew: [f64; D],
    pub symmetric: [f64; D],
    pub offset: [f64; D],
    /// The lesser of each at the two ends.
    pub measures: NodeMeasures,
    pub is_exact: bool,
    pub is_steady: bool,
}

impl<const D: usize> LinkGeometry<D> {
    /// Each link that leads to an earlier node or to a ghost, with its index. A sweep then meets no node before its turn.
    pub fn all(assembly: &Assembly<D>, measures: &[NodeMeasures]) -> impl Iterator<Item = (usize, Self)> {
        let geometry = &assembly.geometry;
        let links = (0..geometry.owned()).flat_map(|i| geometry.links(i).map(move |link| (i, link)));
        links.filter(|&(i, link)| !(i..geometry.owned()).contains(&(geometry.neighbour[link] as usize))).map(
            move |(i, link)| {
                let (j, c_ij, c_ji) = (geometry.neighbour[link], &geometry.c_ij[link], &assembly.c_ji[link]);
                let found = LinkGeometry {
                    nodes: [i as u32, j],
                    skew: scaled(&difference(c_ij, c_ji), 0.5),
                    symmetric: scaled(&sum(c_ij, c_ji), 0.5),
                    offset: assembly.offset[link],
                    measures: std::array::from_fn(|k| measures[i][k].min(measures[j as usize][k])),
                    is_exact: assembly.is_exact[link],
                    is_steady: assembly.formulation == Formulation::Steady,
                };
                (link, found)
            },
        )
    }

    /// One edge along the skew part, and another along the symmetric part where that is not negligible: on the
    /// boundary and in distorted thin cells. Then the edges that diffuse only at shocks, likewise.
    ///
    /// In steady flow, the damping across a thin layer is of first order and nearly scalar. Its error is of the order of the
    /// layer's tiny thickness, and without it each sheet of nodes would be a stream tube of its own.
    ///
    /// A shock that runs along stretched simplices needs their whole area vectors to stay within bounds. So what
    /// [`oblique_excess`] cuts from one makes a further edge, with no background damping, unless the cells are very thin.
    #[inline]
    pub fn edges(&self) -> [Option<Edge<D>>; 4] {
        let (LinkGeometry { nodes, skew, symmetric, offset, .. }, mut edges) = (*self, [None; 4]);
        let ([largest_volume, remaining, layer_width, cell_aspect], volume) =
            (self.measures, dot(&skew, &offset));
        if volume.abs() <= NEGLIGIBLE_LINK * largest_volume {
            return edges;
        }
        let aspect = layer_width / norm(&offset);
        let thinness = if self.is_steady && aspect > THIN_ASPECT[0] {
            linear_ramp(aspect.ln(), THIN_ASPECT.map(f64::ln))
        } else {
            0.0
        };
        let cut = if self.is_exact { linear_ramp(remaining, REMAINING_AREA) } else { 0.0 };
        let is_large =
            |vector: &[f64; D]| dot(vector, vector) > NEGLIGIBLE_SYMMETRIC.powi(2) * dot(&skew, &skew);
        let edge = Edge {
            nodes,
            area_vector: skew,
            offset: scaled(&offset, 1.0 - thinness * thinness),
            damping: if self.is_steady { STAGNATION_DAMPING + THIN_DAMPING * thinness } else { 0.0 },
            is_skew: false,
            is_damped: true,
        };
        for (part, mut area_vector) in [skew, symmetric].into_iter().enumerate() {
            if is_large(&area_vector)
                && let Some(excess) = oblique_excess(&area_vector, &offset, volume)
            {
                add_scaled(&mut area_vector, -cut, &excess);
                let at_shocks = scaled(&excess, cut * (1.0 - linear_ramp(cell_aspect, SHOCK_CELL_ASPECT)));
                if norm(&at_shocks) > NEGLIGIBLE_EXCESS * norm(&area_vector) && is_large(&at_shocks) {
                    edges[2 + part] =
                        Some(Edge { area_vector: at_shocks, damping: 0.0, is_damped: false, ..edge });
                }
            }
            if part == 0 || is_large(&area_vector) {
                edges[part] = Some(Edge { area_vector, is_skew: part == 0, ..edge });
            }
        }
        edges
    }
}

/// Collective.
pub fn diffusive_edges<const D: usize>(assembly: &Assembly<D>, shapes: &[NodeShape<D>]) -> Vec<Edge<D>> {
    let (mut edges, mut shock_edges) = (Vec::with_capacity(assembly.offset.len()), Vec::new());
    for (_, link) in LinkGeometry::all(assembly, &all_node_measures(assembly, shapes)) {
        for edge in link.edges().into_iter().flatten() {
            if edge.is_damped { &mut edges } else { &mut shock_edges }.push(edge);
        }
    }
    // Last, so that few batches mix the two kinds.
    edges.append(&mut shock_edges);
    edges
}

/// The part of `vector` across the edge `offset` that is too large for a link of this `volume`, if any.
///
/// The long edges of thin simplices have such vectors. Their diffusion along the edge would grow with the aspect ratio.
fn oblique_excess<const D: usize>(vector: &[f64; D], offset: &[f64; D], volume: f64) -> Option<[f64; D]> {
    let inverse_square = 1.0 / dot(offset, offset);
    let across = difference(vector, &scaled(offset, dot(vector, offset) * inverse_square));
    let (square, most) = (dot(&across, &across), (MOST_OBLIQUE * volume).powi(2) * inverse_square);
    (square > most).then(|| scaled(&across, 1.0 - (most / square).sqrt()))
}
