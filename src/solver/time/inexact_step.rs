//! Solves an implicit step only as far as its own error in time deserves. Every function is collective.

use super::history::TimeHistory;
use crate::numbers::{add_scaled, difference, dot, each, scaled};
use crate::solver::nonlinear::NonlinearProblem;
use crate::solver::settings::TimeMethod;
use crate::tuning::time::{LOOSEST_TOLERANCE, SPARE_ENERGY, TOLERANCE_OVER_ERROR};

/// Moves the problem from the last state to one extrapolated over `length`, if that lowers the residual.
pub fn predict<const D: usize, const M: usize>(
    problem: &mut NonlinearProblem<D, M>,
    history: &TimeHistory<M>,
    length: f64,
) {
    let before = problem.norms.residual;
    problem.start_from(&history.extrapolated(length / history.length));
    if problem.norms.residual >= before {
        problem.start_from(&history.state);
    }
}

/// The next step's tolerance, from how much the rate of change turned in the last step, of this `length`.
pub fn next_tolerance<const D: usize, const M: usize>(
    problem: &NonlinearProblem<D, M>,
    history: &TimeHistory<M>,
    length: f64,
    method: TimeMethod,
) -> f64 {
    if !history.has_earlier {
        return 0.0;
    }
    let mut squares = [0.0; 2];
    for ((new, old), older) in problem.state().iter().zip(&history.state).zip(&history.earlier) {
        let change = difference(new, old);
        let turn = difference(&change, &scaled(&difference(old, older), length / history.length));
        add_scaled(&mut squares, 1.0, &[dot(&turn, &turn), dot(&change, &change)]);
    }
    problem.world().sum_each(&mut squares);
    let turn = (squares[0] / squares[1].max(f64::MIN_POSITIVE)).sqrt();
    // The leading term of the truncation error, over the rate of change.
    let error = if method == TimeMethod::Bdf2 { turn * turn / 3.0 } else { turn / 2.0 };
    (TOLERANCE_OVER_ERROR * error).min(LOOSEST_TOLERANCE)
}

/// The sum of the residual is mass, momentum and energy that the step has made. This takes them back, from each node
/// in proportion to its own residual, so that a loose tolerance costs no conservation.
pub fn restore_totals<const D: usize, const M: usize>(problem: &mut NonlinearProblem<D, M>) {
    let (gas, evaluation, mass, solved) =
        (problem.gas(), problem.evaluation(), &problem.geometry().mass, problem.state().to_vec());
    let errors: Vec<[f64; M]> = (0..solved.len())
        .map(|node| scaled(&problem.residual()[node], evaluation.time_weight(node).recip()))
        .collect();
    // Cold gas has no internal energy to spare.
    let weight = |(u, error): (&[f64; M], &[f64; M])| {
        let (sizes, speeds) = (error.map(f64::abs), gas.velocity(u).map(f64::abs));
        let kinetic = dot(&speeds, &gas.momentum(&sizes)) + dot(&speeds, &speeds) * sizes[0];
        let loss = sizes[M - 1] + kinetic + dot(&gas.momentum(error), &gas.momentum(error)) / u[0];
        scaled(&sizes, (SPARE_ENERGY * gas.pressure(u) / loss.max(f64::MIN_POSITIVE)).min(1.0))
    };
    let (weights, mut sums): (Vec<_>, _) = (solved.iter().zip(&errors).map(weight).collect(), [[0.0; M]; 2]);
    for ((error, weight), &mass) in errors.iter().zip(&weights).zip(mass) {
        add_scaled(&mut sums[0], mass, error);
        add_scaled(&mut sums[1], mass, weight);
    }
    problem.world().sum_each(sums.as_flattened_mut());
    let shares: [f64; M] = each!(k => sums[0][k] / sums[1][k].max(f64::MIN_POSITIVE));
    let restored = solved.iter().zip(weights).map(|(u, weight)| each!(k => u[k] - shares[k] * weight[k]));
    problem.start_from(&restored.collect::<Vec<_>>());
    if !problem.norms.residual.is_finite() {
        problem.start_from(&solved);
    }
}
