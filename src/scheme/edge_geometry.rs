//! Which links carry the `roe` diffusion, and along which area vector.

use super::node_shape::NodeShape;
use crate::fem::{Assembly, Formulation};
use crate::numbers::{add_scaled, difference, dot, linear_ramp, norm, scaled, sum};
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

/// One edge along (cᵢⱼ − cⱼᵢ)/2 for each link, and another along (cᵢⱼ + cⱼᵢ)/2 where that is not negligible:
/// on the boundary and in distorted thin cells. Collective.
///
/// In steady flow, the damping across a thin layer is of first order and nearly scalar. Its error is of the order of the
/// layer's tiny thickness, and without it each sheet of nodes would be a stream tube of its own.
///
/// A shock that runs along stretched simplices needs their whole area vectors to stay within bounds. So what
/// [`oblique_excess`] cuts from one makes a further edge, with no background damping, unless the cells are very thin.
pub fn diffusive_edges<const D: usize>(assembly: &Assembly<D>, shapes: &[NodeShape<D>]) -> Vec<Edge<D>> {
    let (geometry, is_steady) = (&assembly.geometry, assembly.formulation == Formulation::Steady);
    let skew = |link: usize| scaled(&difference(&geometry.c_ij[link], &assembly.c_ji[link]), 0.5);
    let of_node = |(node, shape): (usize, &NodeShape<D>)| {
        let (mut largest_volume, mut remaining, mut area) = (0.0_f64, 0.0, 0.0);
        for link in geometry.links(node) {
            let (vector, offset) = (skew(link), &assembly.offset[link]);
            let (volume, whole) = (dot(&vector, offset), norm(&vector));
            largest_volume = largest_volume.max(volume);
            remaining += oblique_excess(&vector, offset, volume)
                .map_or(whole, |excess| norm(&difference(&vector, &excess)));
            area += whole;
        }
        let aspect = shape.layer_width * geometry.coefficient_sum(node) / (2.0 * geometry.mass[node]);
        [largest_volume, remaining / area, shape.layer_width, aspect]
    };
    let nodes: Vec<[f64; 4]> = geometry.halo.with_ghosts(shapes.iter().enumerate().map(of_node).collect());

    let (mut edges, mut shock_edges) = (Vec::with_capacity(geometry.neighbour.len()), Vec::new());
    for i in 0..geometry.owned() {
        for link in geometry.links(i).filter(|&link| geometry.neighbour[link] as usize > i) {
            let (j, offset, skew) = (geometry.neighbour[link], &assembly.offset[link], skew(link));
            let [largest_volume, remaining, layer_width, cell_aspect] =
                std::array::from_fn(|k| nodes[i][k].min(nodes[j as usize][k]));
            let volume = dot(&skew, offset);
            if volume.abs() <= NEGLIGIBLE_LINK * largest_volume {
                continue;
            }
            let aspect = layer_width / norm(offset);
            let thinness = if is_steady && aspect > THIN_ASPECT[0] {
                linear_ramp(aspect.ln(), THIN_ASPECT.map(f64::ln))
            } else {
                0.0
            };
            let damping = if is_steady { STAGNATION_DAMPING + THIN_DAMPING * thinness } else { 0.0 };
            let cut = if assembly.is_exact[link] { linear_ramp(remaining, REMAINING_AREA) } else { 0.0 };
            let symmetric = scaled(&sum(&geometry.c_ij[link], &assembly.c_ji[link]), 0.5);
            let is_large =
                |vector: &[f64; D]| dot(vector, vector) > NEGLIGIBLE_SYMMETRIC.powi(2) * dot(&skew, &skew);
            let (nodes, predicted_offset) = ([i as u32, j], scaled(offset, 1.0 - thinness * thinness));
            let edge = Edge {
                nodes,
                area_vector: skew,
                offset: predicted_offset,
                damping,
                is_skew: false,
                is_damped: true,
            };
            for (mut area_vector, is_skew) in [(skew, true), (symmetric, false)] {
                if is_large(&area_vector)
                    && let Some(excess) = oblique_excess(&area_vector, offset, volume)
                {
                    add_scaled(&mut area_vector, -cut, &excess);
                    let at_shocks =
                        scaled(&excess, cut * (1.0 - linear_ramp(cell_aspect, SHOCK_CELL_ASPECT)));
                    if norm(&at_shocks) > NEGLIGIBLE_EXCESS * norm(&area_vector) && is_large(&at_shocks) {
                        shock_edges.push(Edge {
                            area_vector: at_shocks,
                            damping: 0.0,
                            is_damped: false,
                            ..edge
                        });
                    }
                }
                if is_skew || is_large(&area_vector) {
                    edges.push(Edge { area_vector, is_skew, ..edge });
                }
            }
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
