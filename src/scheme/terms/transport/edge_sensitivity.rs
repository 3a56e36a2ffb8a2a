//! The derivatives of a weighted sum of the `roe` diffusion by the values on the links.
//!
//! Each edge, link or star is a small function of a few numbers, so central differences through the scheme's own
//! code give its slopes.

use super::diffusion::Diffusion;
use crate::fem::{Assembly, AssemblySensitivity};
use crate::numbers::{Simd, add_scaled, difference, dispatch, dot, norm, shifted, slope, slopes};
use crate::scheme::edges::batches::Edges;
use crate::scheme::edges::ends::{EdgeEnds, EdgeValues};
use crate::scheme::edges::geometry::{Edge, LinkGeometry, NodeMeasures, all_node_measures, node_measures};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::node_shape::{NodeShape, Star};
use crate::tuning::adjoint::{DAMPING_STEP, STEP};

/// So many links are differentiated together, within the cache.
const CHUNK: usize = 256;
/// Two measures this close are equal but for round-off, and share a derivative.
const TIE: f64 = 1e-10;

#[derive(Clone, Copy)]
struct EdgeSlopes<const D: usize> {
    by_area_vector: [f64; D],
    by_offset: [f64; D],
    by_damping: f64,
}

impl<const D: usize, const M: usize> Evaluation<'_, D, M> {
    /// What each edge adds to the rows times `weights`, which are given at the ghosts too.
    pub(in crate::scheme) fn weighted_fluxes(
        &self,
        diffusion: Diffusion<D, M>,
        weights: &[[f64; M]],
    ) -> Vec<f64> {
        let mut found = Vec::new();
        dispatch!(V => for (index, batch) in diffusion.edges.batches.iter().enumerate() {
            let flux = diffusion.flux_at::<V>(index, &EdgeValues::of(batch, &self.nodal));
            found.extend(dot(&flux, &EdgeEnds::new(batch.nodes, weights).jump()).store());
        });
        found
    }

    fn edge_slopes(&self, edges: &[Edge<D>], weights: &[[f64; M]]) -> Vec<EdgeSlopes<D>> {
        let by = |step: &dyn Fn(&Edge<D>) -> f64, change: &dyn Fn(&Edge<D>, f64) -> Edge<D>| -> Vec<f64> {
            let [ahead, behind] = [1.0, -1.0].map(|sign| {
                let moved: Vec<_> = edges.iter().map(|edge| change(edge, sign * step(edge))).collect();
                let edges = &Edges::of_links(&moved, usize::MAX);
                self.weighted_fluxes(Diffusion { edges, ..self.equations.diffusion() }, weights)
            });
            edges.iter().enumerate().map(|(k, edge)| (ahead[k] - behind[k]) / (2.0 * step(edge))).collect()
        };
        let by_area_vector: [Vec<f64>; D] = std::array::from_fn(|d| {
            by(&|edge| STEP * norm(&edge.area_vector), &|edge, shift| Edge {
                area_vector: shifted(&edge.area_vector, d, shift),
                ..*edge
            })
        });
        // The flux is linear in the offset.
        let by_offset: [Vec<f64>; D] = std::array::from_fn(|d| {
            by(&|edge| self.geometry().size[edge.nodes[0] as usize], &|edge, shift| Edge {
                offset: shifted(&edge.offset, d, shift),
                ..*edge
            })
        });
        let by_damping =
            by(&|_| DAMPING_STEP, &|edge, shift| Edge { damping: edge.damping + shift, ..*edge });
        let of_edge = |k: usize| EdgeSlopes {
            by_area_vector: by_area_vector.each_ref().map(|slopes| slopes[k]),
            by_offset: by_offset.each_ref().map(|slopes| slopes[k]),
            by_damping: by_damping[k],
        };
        (0..edges.len()).map(of_edge).collect()
    }

    /// Adds the derivatives through the edges, and gives those by the nodes' measures. Collective.
    pub(in crate::scheme) fn add_edge_sensitivity(
        &self,
        assembly: &Assembly<D>,
        weights: &[[f64; M]],
        total: &mut AssemblySensitivity<D>,
    ) -> Vec<NodeMeasures> {
        let measures = all_node_measures(assembly, &self.discretisation().shapes);
        let (mut by_measures, mut links) =
            (vec![[0.0; 4]; measures.len()], LinkGeometry::all(assembly, &measures).peekable());
        while links.peek().is_some() {
            let chunk: Vec<_> =
                links.by_ref().take(CHUNK).map(|(index, link)| (index, link, link.edges())).collect();
            let edges: Vec<_> = chunk.iter().flat_map(|(.., edges)| edges).flatten().copied().collect();
            let mut edge_slopes = self.edge_slopes(&edges, weights).into_iter();
            for (index, link, edges) in chunk.into_iter().filter(|(.., edges)| edges[0].is_some()) {
                let edges = edges.map(|edge| edge.and_then(|edge| Some((edge, edge_slopes.next()?))));
                let by_least = add_link_sensitivity((index, &link), &edges, total);
                for k in (0..by_least.len()).filter(|&k| by_least[k] != 0.0) {
                    let is_least = |node: &usize| measures[*node][k] <= link.measures[k] * (1.0 + TIE);
                    let ends = link.nodes.into_iter().map(|node| node as usize).filter(is_least);
                    ends.clone()
                        .for_each(|node| by_measures[node][k] += by_least[k] / ends.clone().count() as f64);
                }
            }
        }
        assembly.geometry.halo.accumulate(&mut by_measures, |_, _| ());
        by_measures
    }
}

/// Gives the derivatives by the link's measures.
fn add_link_sensitivity<const D: usize>(
    (index, link): (usize, &LinkGeometry<D>),
    edges: &[Option<(Edge<D>, EdgeSlopes<D>)>; 4],
    total: &mut AssemblySensitivity<D>,
) -> NodeMeasures {
    // An edge that appears or vanishes is a jump of the scheme, and no part of its slope.
    let change = |moved: LinkGeometry<D>| -> f64 {
        let of_edge = |(before, after): (&Option<(Edge<D>, EdgeSlopes<D>)>, Option<Edge<D>>)| {
            let ((before, slopes), after) = (before.as_ref()?, after?);
            let by_area = dot(&slopes.by_area_vector, &difference(&after.area_vector, &before.area_vector));
            let by_offset = dot(&slopes.by_offset, &difference(&after.offset, &before.offset));
            Some(by_area + by_offset + slopes.by_damping * (after.damping - before.damping))
        };
        edges.iter().zip(moved.edges()).filter_map(of_edge).sum()
    };
    let volume = STEP * dot(&link.skew, &link.offset).abs();
    let by_skew =
        slopes(&link.skew, volume / norm(&link.offset), |skew| change(LinkGeometry { skew, ..*link }));
    add_scaled(&mut total.by_c_ij[index], 0.5, &by_skew);
    add_scaled(&mut total.by_c_ji[index], -0.5, &by_skew);
    if edges[1].is_some() || edges[3].is_some() {
        let by_symmetric = slopes(&link.symmetric, volume / norm(&link.offset), |symmetric| {
            change(LinkGeometry { symmetric, ..*link })
        });
        add_scaled(&mut total.by_c_ij[index], 0.5, &by_symmetric);
        add_scaled(&mut total.by_c_ji[index], 0.5, &by_symmetric);
    }
    let by_offset =
        slopes(&link.offset, volume / norm(&link.skew), |offset| change(LinkGeometry { offset, ..*link }));
    add_scaled(&mut total.by_offset[index], 1.0, &by_offset);
    let by_measure = |k: usize| {
        slope(STEP * link.measures[k], |shift| {
            change(LinkGeometry { measures: shifted(&link.measures, k, shift), ..*link })
        })
    };
    [0.0, by_measure(1), by_measure(2), by_measure(3)]
}

/// Adds the derivatives through a node's shape and measures.
pub fn add_star_sensitivity<const D: usize>(
    (assembly, node): (&Assembly<D>, usize),
    (by_extent, by_measures): (&[[f64; D]; D], &NodeMeasures),
    total: &mut AssemblySensitivity<D>,
) {
    let (star, links) = (Star::of(assembly, node), assembly.geometry.links(node));
    if *by_extent == [[0.0; D]; D] && by_measures[1] == 0.0 {
        if *by_measures != [0.0; 4] {
            total.by_mass[node] +=
                pull_back_layer(&star, [by_measures[2], by_measures[3]], &mut total.by_c_ij[links]);
        }
        return;
    }
    let value = |star: Star<D>| {
        let shape = NodeShape::new(&star);
        (0..D).map(|d| dot(&by_extent[d], &shape.extent[d])).sum::<f64>()
            + if *by_measures == [0.0; 4] { 0.0 } else { dot(by_measures, &node_measures(&star, &shape)) }
    };
    total.by_mass[node] += slope(STEP * star.mass, |shift| value(Star { mass: star.mass + shift, ..star }));
    let add =
        |vectors: &[[f64; D]], step: f64, totals: &mut [[f64; D]], value: &dyn Fn(&[[f64; D]]) -> f64| {
            let mut moved = vectors.to_vec();
            for (slot, total) in totals[links.clone()].iter_mut().enumerate() {
                let found = slopes(&vectors[slot], step, |vector| {
                    moved[slot] = vector;
                    value(&moved)
                });
                moved[slot] = vectors[slot];
                add_scaled(total, 1.0, &found);
            }
        };
    let area_step = STEP * star.mass / star.offset.iter().map(norm).fold(0.0, f64::max);
    add(star.c_ij, area_step, &mut total.by_c_ij, &|c_ij| value(Star { c_ij, ..star }));
    add(star.c_ji, area_step, &mut total.by_c_ji, &|c_ji| value(Star { c_ji, ..star }));
    add(star.offset, STEP * star.thickness(), &mut total.by_offset, &|offset| value(Star { offset, ..star }));
}

/// For the layer's width and aspect ratio alone, which all stretched cells need. It gives the derivative by the mass.
fn pull_back_layer<const D: usize>(
    star: &Star<D>,
    [by_width, by_aspect]: [f64; 2],
    by_c_ij: &mut [[f64; D]],
) -> f64 {
    let (values, axes) = star.gradient_metric();
    let mut order: [usize; D] = std::array::from_fn(|k| k);
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let (value, axis) = (values[order[1]], &axes[order[1]]);
    let (width, area) = ((0.5 / value).sqrt(), star.area());
    // By the logarithms of the area and of the width.
    let by_area = by_aspect * width / star.thickness();
    let by_width = by_width * width + by_area;
    for (total, c_ij) in by_c_ij.iter_mut().zip(star.c_ij) {
        add_scaled(total, -by_width * dot(axis, c_ij) / (value * star.mass * star.mass), axis);
        // A link of nodal quadrature may have no area but round-off, whose direction means nothing.
        add_scaled(total, if norm(c_ij) > TIE * area { by_area / (area * norm(c_ij)) } else { 0.0 }, c_ij);
    }
    (by_width - by_area) / star.mass
}
