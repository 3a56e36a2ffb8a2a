//! Extra work only where the residual is still large.
//!
//! A Newton step fails at a few nodes: where the detector flickers, or where a shock must cross a cell.
//! Relaxing those nodes alone, with the rest frozen, costs a small share of one iteration, and lets the
//! whole mesh keep its full step.

use super::adaptive::Adaptive;
use super::driver::{Driver, Start, StoppingCriteria};
use super::equations::Equations;
use super::events::{Control, Counts};
use super::settings::{SolverSettings, Strategy};
use crate::numbers::dot;
use crate::scheme::Blend;
use std::time::Instant;

/// Nodes are ranked by their squared residual, in classes a factor of two apart.
const CLASSES: usize = 24;
/// The troubled nodes are at most this share of the mesh, or this many on a small one.
const MOST_TROUBLED: (f64, f64) = (0.04, 30.0);
/// The share of the squared residual that may lie outside them.
const MOST_LEFT_OUT: f64 = 0.4;
/// The margin around them in each round. The residual's stencil is two rings wide.
const RINGS: [usize; 4] = [2, 6, 10, 14];
/// No later round works on more than this share of the mesh.
const WIDEST: f64 = 0.4;
/// Bounds on the factor by which one round tries to lower the residual.
const TOLERANCE: (f64, f64) = (1e-3, 0.1);
/// The least in one round, and the most for each unit of effort. Between them the cost decides.
const ITERATIONS: (f64, f64) = (3.0, 10.0);

/// Lowers the residual toward `good_enough` if it sits in few nodes, at about the cost of `effort` whole
/// iterations at most. Collective.
///
/// The frozen frame can push the trouble to its own edge instead of removing it. The next round then
/// takes in that edge too, and the best state of all rounds stands.
pub fn relax_trouble<const D: usize, const M: usize>(
    equations: &mut Equations<D, M>,
    good_enough: f64,
    effort: f64,
) {
    let (mut chosen, mut budget) = (vec![false; equations.u.len()], effort);
    let (mut best, mut best_norm) = (Vec::new(), equations.norm);
    // A blended scheme is only a stage on the way, and not worth more than one round.
    let rounds = if equations.scheme.blend == Blend::NONE { RINGS.len() } else { 1 };
    for (round, rings) in RINGS.into_iter().enumerate().take(rounds) {
        let Some(troubled) = troubled_nodes(equations, good_enough) else { break };
        let added = equations.scheme.geometry.surroundings(troubled, rings);
        chosen.iter_mut().zip(added).for_each(|(chosen, added)| *chosen |= added);
        let mut counts = [chosen.iter().filter(|&&chosen| chosen).count() as f64, chosen.len() as f64];
        equations.world().sum_each(&mut counts);
        let share = counts[0] / counts[1];
        if round > 0 && (share > WIDEST || budget < ITERATIONS.0 * share) {
            break;
        }
        if equations.norm <= best_norm {
            best.clone_from(&equations.u);
        }

        let settings = SolverSettings {
            tolerance: (good_enough / equations.norm).clamp(TOLERANCE.0, TOLERANCE.1),
            max_iterations: (budget / share).clamp(ITERATIONS.0, effort * ITERATIONS.1) as u64,
            ..SolverSettings::defaults(Strategy::Adaptive, false)
        };
        let (counts, norm_within) = solve_excerpt(equations, &chosen, &settings);
        equations.local_work.add(counts, share);
        // Cutting the excerpt out and evaluating the whole mesh again have their own cost.
        budget -= share * (counts.nonlinear() + 1) as f64 + 0.1;
        best_norm = best_norm.min(equations.norm);
        if equations.norm < (4.0 * good_enough).max(2.0 * norm_within) {
            break;
        }
    }
    if equations.norm > best_norm {
        equations.start_from(&best);
    }
}

/// Moves the chosen nodes alone. Also gives the norm that it reached on them.
fn solve_excerpt<const D: usize, const M: usize>(
    equations: &mut Equations<D, M>,
    chosen: &[bool],
    settings: &SolverSettings,
) -> (Counts, f64) {
    let began = Instant::now();
    let (scheme, selection) = equations.scheme.excerpt(chosen);
    let state = selection.pick(&equations.u, scheme.geometry.owned());
    let mut excerpt = Equations::new(scheme, state);
    let (goal, mut counts) = (StoppingCriteria::new(settings, &excerpt, 0), Counts::default());
    let mut pilot = Adaptive::new(settings, &excerpt, &goal, Start::Local);
    let mut driver = Driver::new(&excerpt);
    let status =
        driver.converge(&mut excerpt, &mut pilot, goal, &mut counts, &mut |_, _, _, _| Ok(Control::Continue));
    status.expect("only a report can fail");
    equations.seconds.local_solves += began.elapsed().as_secs_f64();

    selection.nodes.iter().zip(&excerpt.u).for_each(|(&node, u)| equations.u[node as usize] = *u);
    equations.evaluate();
    (counts, excerpt.norm)
}

/// The few nodes that hold most of the residual, if there are such.
fn troubled_nodes<const D: usize, const M: usize>(
    equations: &Equations<D, M>,
    good_enough: f64,
) -> Option<impl Iterator<Item = bool>> {
    let total = equations.norm * equations.norm;
    let class = move |residual: &[f64; M]| {
        (((total / dot(residual, residual)) as u32).max(1).ilog2() as usize).min(CLASSES - 1)
    };
    let mut classes = [[0.0; 2]; CLASSES];
    for residual in &equations.residual {
        let [count, squares] = &mut classes[class(residual)];
        (*count, *squares) = (*count + 1.0, *squares + dot(residual, residual));
    }
    equations.world().sum_each(classes.as_flattened_mut());

    let nodes: f64 = classes.iter().map(|[count, _]| count).sum();
    let most = (MOST_TROUBLED.0 * nodes).max(MOST_TROUBLED.1);
    let (mut taken, mut count, mut rest) = (0, 0.0, total);
    while taken < CLASSES - 1 && rest > good_enough * good_enough && count + classes[taken][0] <= most {
        (count, rest) = (count + classes[taken][0], rest - classes[taken][1]);
        taken += 1;
    }
    (taken > 0 && rest <= MOST_LEFT_OUT * total)
        .then(|| equations.residual.iter().map(move |residual| class(residual) < taken))
}
