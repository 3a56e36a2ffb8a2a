//! Extra work only where the residual is still large.
//!
//! A Newton step fails at a few nodes: where the detector flickers, or where a shock must cross a cell.
//! Relaxing those nodes alone, with the rest frozen, costs a small share of one iteration, and lets the
//! whole mesh keep its full step.

use super::adaptive::Adaptive;
use super::driver::{Driver, Goal, Start};
use super::equations::Equations;
use super::events::{Control, Counts};
use super::settings::{Settings, Strategy};
use crate::numbers::dot;
use std::time::Instant;

/// Nodes are ranked by their squared residual, in classes a factor of two apart.
const CLASSES: usize = 24;
/// The troubled nodes are at most this share of the mesh, or this many on a small one.
const MOST_TROUBLED: (f64, f64) = (0.02, 30.0);
/// The share of the squared residual that may lie outside them: at best, and at worst.
const LEFT_OUT: (f64, f64) = (0.03, 0.4);
/// The residual's stencil is this many rings wide.
const RINGS: usize = 2;
const TOLERANCE: f64 = 0.1;
/// For each unit of effort, on top of the bound by cost.
const MOST_ITERATIONS: f64 = 10.0;

/// Lowers the residual if it sits in few nodes, at about the cost of `effort` whole iterations at most.
///
/// A residual of `good_enough` needs no work. Collective.
pub fn relax_trouble<const D: usize, const M: usize>(
    equations: &mut Equations<D, M>,
    good_enough: f64,
    effort: f64,
) {
    let (began, before) = (Instant::now(), equations.norm);
    let Some((chosen, share)) = troubled_nodes(equations, good_enough) else { return };
    let (scheme, selection) = equations.scheme.excerpt(&chosen);
    let unrelaxed = selection.pick(&equations.u, scheme.geometry.owned());
    let mut excerpt = Equations::new(scheme, unrelaxed.clone());

    let max_iterations = (effort / share).clamp(3.0, effort * MOST_ITERATIONS) as u64;
    let settings =
        Settings { tolerance: TOLERANCE, max_iterations, ..Settings::defaults(Strategy::Adaptive, false) };
    let (goal, mut counts) = (Goal::new(&settings, &excerpt, 0), Counts::default());
    let mut pilot = Adaptive::new(&settings, &excerpt, &goal, Start::Local);
    let mut driver = Driver::new(&excerpt);
    let status =
        driver.converge(&mut excerpt, &mut pilot, goal, &mut counts, &mut |_, _, _, _| Ok(Control::Continue));
    status.expect("only a report can fail");
    equations.seconds.local_solves += began.elapsed().as_secs_f64();
    equations.local_work.add(counts, share);

    // The frozen frame can push the trouble to its own edge instead of removing it.
    for state in [&excerpt.u, &unrelaxed] {
        selection.nodes.iter().zip(state).for_each(|(&node, u)| equations.u[node as usize] = *u);
        equations.evaluate();
        if equations.norm <= before {
            break;
        }
    }
}

/// The nodes that hold most of the residual, with a margin around them, and their share of the mesh.
fn troubled_nodes<const D: usize, const M: usize>(
    equations: &Equations<D, M>,
    good_enough: f64,
) -> Option<(Vec<bool>, f64)> {
    let (world, total) = (equations.world(), equations.norm * equations.norm);
    let class = |residual: &[f64; M]| {
        (((total / dot(residual, residual)) as u32).max(1).ilog2() as usize).min(CLASSES - 1)
    };
    let mut classes = [[0.0; 2]; CLASSES];
    for residual in &equations.residual {
        let [count, squares] = &mut classes[class(residual)];
        (*count, *squares) = (*count + 1.0, *squares + dot(residual, residual));
    }
    world.sum_each(classes.as_flattened_mut());

    let nodes: f64 = classes.iter().map(|[count, _]| count).sum();
    let (most, enough) =
        ((MOST_TROUBLED.0 * nodes).max(MOST_TROUBLED.1), (good_enough * good_enough).max(LEFT_OUT.0 * total));
    let (mut taken, mut count, mut rest) = (0, 0.0, total);
    while taken < CLASSES - 1 && rest > enough && count + classes[taken][0] <= most {
        (count, rest) = (count + classes[taken][0], rest - classes[taken][1]);
        taken += 1;
    }
    if rest > LEFT_OUT.1 * total {
        return None;
    }
    let chosen = equations
        .scheme
        .geometry
        .surroundings(equations.residual.iter().map(|residual| class(residual) < taken), RINGS);
    let share = world.sum(chosen.iter().filter(|&&chosen| chosen).count() as u64) as f64 / nodes;
    Some((chosen, share))
}
