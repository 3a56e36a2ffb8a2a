//! The bounded, conservative projection of initial data.
//!
//! The lumped L² projection is bounded but smears. Flux correction moves it toward the consistent
//! one as far as the data around each node allow.

use super::element::Quadrature;
use super::geometry::Geometry;
use crate::numbers::{add_scaled, difference, each, scaled};
use crate::parallel::Part;

/// Jacobi sweeps toward the consistent projection; each gains two orders on smooth data.
const SWEEPS: usize = 8;

/// Lets a constant component pass the limiter despite round-off.
const ROUND_OFF: f64 = 1e-13;

/// Projects `data` onto the owned nodes. Collective, and it completes even where `data` fails.
///
/// `concave`, such as the pressure, stays above half its least value in the lumped projection. The bounds come from
/// the cells' quadrature points. They clip a slope at the boundary, unless they take in the data `at_nodes` too.
pub fn project<const D: usize, const M: usize>(
    part: &Part<D>,
    geometry: &Geometry<D>,
    mut data: impl FnMut([f64; D]) -> [f64; M],
    concave: impl Fn(&[f64; M]) -> f64,
    at_nodes: bool,
) -> Vec<[f64; M]> {
    let (part, owned, nodes) = (part.closed(), geometry.owned(), geometry.halo.nodes());
    let mut lumped = vec![[0.0; M]; nodes];
    let mut bounds = vec![[[f64::INFINITY; M], [f64::NEG_INFINITY; M]]; owned];
    // Nodal quadrature gives a distorted cell's corners other masses, which would not keep a constant.
    let (quadrature, mut weights) = (Quadrature::for_data().on(part), vec![0.0; owned]);
    for (cell, (_, points)) in part.mesh.cells.iter().enumerate() {
        for sample in quadrature.samples(&part.mesh, cell) {
            let value = data(sample.position);
            for (&point, shape) in points.iter().zip(sample.shape) {
                let node = part.node_of_point[point as usize] as usize;
                if let Some([low, high]) = bounds.get_mut(node) {
                    add_scaled(&mut lumped[node], sample.weight * shape, &value);
                    weights[node] += sample.weight * shape;
                    (*low, *high) = (each!(k => low[k].min(value[k])), each!(k => high[k].max(value[k])));
                }
            }
        }
    }
    lumped.iter_mut().zip(weights).for_each(|(value, weight)| *value = value.map(|sum| sum / weight));
    for ([low, high], &position) in bounds.iter_mut().zip(&geometry.position).filter(|_| at_nodes) {
        let value = data(position);
        (*low, *high) = (each!(k => low[k].min(value[k])), each!(k => high[k].max(value[k])));
    }
    geometry.halo.exchange_states(&mut lumped);

    let mut consistent = lumped.clone();
    for _ in 0..SWEEPS {
        consistent = corrected(geometry, &lumped, &consistent, |_, _, _| 1.0);
    }

    let mut shares = vec![[[1.0; M]; 2]; nodes];
    for node in 0..owned {
        shares[node] = allowed_shares(geometry, node, &lumped[node], &consistent, &bounds[node]);
    }
    loop {
        geometry.halo.exchange(&mut shares);
        let mut result = corrected(geometry, &lumped, &consistent, |i, j, flux| {
            let share = |k: usize| {
                let rising = usize::from(flux[k] > 0.0);
                shares[i][rising][k].min(shares[j][1 - rising][k])
            };
            (0..M).map(share).fold(1.0, f64::min)
        });
        let mut is_changed = false;
        for node in (0..owned).filter(|&node| concave(&result[node]) < 0.5 * concave(&lumped[node])) {
            is_changed |= std::mem::replace(&mut shares[node], [[0.0; M]; 2]) != [[0.0; M]; 2];
        }
        if !geometry.halo.world().any(is_changed) {
            result.truncate(owned);
            return result;
        }
    }
}

/// What each link would add to the node on the way to the consistent projection.
fn corrections<'a, const D: usize, const M: usize>(
    geometry: &'a Geometry<D>,
    node: usize,
    consistent: &'a [[f64; M]],
) -> impl Iterator<Item = (usize, [f64; M])> + 'a {
    geometry.links(node).map(move |link| {
        let j = geometry.neighbour[link] as usize;
        (j, scaled(&difference(&consistent[node], &consistent[j]), geometry.m_ij[link] / geometry.mass[node]))
    })
}

fn corrected<const D: usize, const M: usize>(
    geometry: &Geometry<D>,
    lumped: &[[f64; M]],
    consistent: &[[f64; M]],
    share: impl Fn(usize, usize, &[f64; M]) -> f64,
) -> Vec<[f64; M]> {
    let mut result = lumped.to_vec();
    for (node, value) in result[..geometry.owned()].iter_mut().enumerate() {
        for (j, flux) in corrections(geometry, node, consistent) {
            add_scaled(value, share(node, j, &flux), &flux);
        }
    }
    geometry.halo.exchange_states(&mut result);
    result
}

/// Zalesak's limiter: the shares of the falling and of the rising corrections that fit the bounds.
fn allowed_shares<const D: usize, const M: usize>(
    geometry: &Geometry<D>,
    node: usize,
    lumped: &[f64; M],
    consistent: &[[f64; M]],
    bounds: &[[f64; M]; 2],
) -> [[f64; M]; 2] {
    let mut wanted = [[0.0; M]; 2];
    for (_, flux) in corrections(geometry, node, consistent) {
        for k in 0..M {
            wanted[usize::from(flux[k] > 0.0)][k] += flux[k].abs();
        }
    }
    let room = |bound: f64, value: f64| (bound - value).abs() + ROUND_OFF * bound.abs();
    each!(side => each!(k => (room(bounds[side][k], lumped[k]) / wanted[side][k]).min(1.0)))
}
