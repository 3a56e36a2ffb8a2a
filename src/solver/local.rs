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
use crate::numbers::{dot, knob};
use std::time::Instant;

/// Nodes are ranked by their squared residual, in classes a factor of two apart.
const CLASSES: usize = 24;

/// Returns whether the residual sat in few enough nodes to try. Collective.
pub fn relax_trouble<const D: usize, const M: usize>(
    equations: &mut Equations<D, M>,
    good_enough: f64,
    effort: f64,
) -> bool {
    let began = Instant::now();
    let Some((chosen, share)) = troubled_nodes(equations, good_enough) else { return false };
    let (scheme, selection) = equations.scheme.excerpt(&chosen);
    let state = selection.pick(&equations.u, scheme.geometry.owned());
    let mut excerpt = Equations::new(scheme, state);

    let mut settings = Settings::defaults(Strategy::Adaptive, false);
    settings.tolerance = knob("LTOL", 0.1);
    settings.max_iterations =
        (effort * knob("LWORK", 1.0) / share).clamp(3.0, effort * knob("LMAX", 10.0)) as u64;
    let goal = Goal::new(&settings, &excerpt, 0);
    let mut pilot = Adaptive::new(&settings, &excerpt, &goal, Start::Local);
    let mut counts = Counts::default();
    let status = Driver::new(&excerpt, settings.strategy).converge(
        &mut excerpt,
        &mut pilot,
        goal,
        &mut counts,
        &mut |_, _, _, _| Ok(Control::Continue),
    );
    status.expect("only a report can fail");

    let unrelaxed = selection.pick(&equations.u, excerpt.u.len());
    for (&node, u) in selection.nodes.iter().zip(&excerpt.u) {
        equations.u[node as usize] = *u;
    }
    equations.seconds.local_solves += began.elapsed().as_secs_f64();
    let before = equations.norm;
    equations.evaluate();
    if knob("DEBUG", 0.0) > 0.0 {
        eprint!(
            "   [local {:.1}% {}/{} in {:.2} all {:.2}]",
            share * 100.0,
            counts.newton,
            counts.linear,
            excerpt.norm / goal.reference,
            equations.norm / before
        );
    }
    if equations.norm > knob("LREVERT", 1.0) * before {
        for (&node, u) in selection.nodes.iter().zip(&unrelaxed) {
            equations.u[node as usize] = *u;
        }
        equations.evaluate();
    }
    true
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
    let most = (knob("LHOT", 0.02) * nodes).max(knob("LMIN", 30.0));
    let (mut taken, mut count, mut rest) = (0, 0.0, total);
    while taken < CLASSES - 1
        && rest > (good_enough * good_enough).max(knob("LREST", 0.03) * total)
        && count + classes[taken][0] <= most
    {
        (count, rest) = (count + classes[taken][0], rest - classes[taken][1]);
        taken += 1;
    }
    if rest > knob("LNEED", 0.4) * total {
        return None;
    }
    let chosen = equations.scheme.geometry.surroundings(
        equations.residual.iter().map(|residual| class(residual) < taken),
        knob("RINGS", 2.0) as usize,
    );
    let share = world.sum(chosen.iter().filter(|&&chosen| chosen).count() as u64) as f64 / nodes;
    Some((chosen, share))
}
