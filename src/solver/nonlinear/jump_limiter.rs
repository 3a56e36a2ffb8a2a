//! Keeps Newton's step from overshooting in a shock or a slip line that has to move.
//!
//! The linear model moves a jump by adding a multiple of its slope. For a move of more than a cell that is a spike,
//! while the true change ends at the state on the jump's other side.

use super::problem::NonlinearProblem;
use crate::numbers::{each, scaled};
use crate::tuning::line_search::{JUMP_MARGIN, JUMP_RINGS, LEAST_JUMP};

/// Shortens the step at each node of a jump, so that its density and pressure stay about within the range of the
/// nodes round it. The problem must be at the step's start. Collective.
pub fn confine_at_jumps<const D: usize, const M: usize>(
    problem: &NonlinearProblem<D, M>,
    step: &mut [[f64; M]],
) {
    for (node, (step, range)) in step.iter_mut().zip(nearby_ranges(problem)).enumerate() {
        let own = problem.evaluation().gas_at(node);
        let share = |k: usize, value: f64, rise: &dyn Fn() -> f64| {
            let (high, low) = (f64::from(range[k]), -f64::from(range[k + 2]));
            if high - low <= LEAST_JUMP * high {
                return 1.0;
            }
            let rise = rise();
            (if rise > 0.0 { high - value } else { value - low } + JUMP_MARGIN * (high - low)) / rise.abs()
        };
        let by_pressure = share(1, own.pressure(), &|| -own.gas.pressure_change(&own.roe_state(), step));
        *step = scaled(step, share(0, own.u[0], &|| -step[0]).min(by_pressure).min(1.0));
    }
}

/// The greatest density and pressure within `JUMP_RINGS` of each node, and the least, negated.
fn nearby_ranges<const D: usize, const M: usize>(problem: &NonlinearProblem<D, M>) -> Vec<[f32; 4]> {
    let geometry = problem.geometry();
    let own = |node: usize| {
        let gas = problem.evaluation().gas_at(node);
        let [density, pressure] = [gas.u[0], gas.pressure()].map(|value| value as f32);
        [density, pressure, -density, -pressure]
    };
    let mut ranges: Vec<[f32; 4]> = (0..geometry.halo.nodes()).map(own).collect();
    for ring in 0..JUMP_RINGS {
        if ring > 0 {
            geometry.halo.exchange(&mut ranges);
        }
        let before = ranges.clone();
        for (node, range) in ranges[..geometry.owned()].iter_mut().enumerate() {
            for other in geometry.neighbours(node).iter().map(|&other| &before[other as usize]) {
                *range = each!(k => if other[k] > range[k] { other[k] } else { range[k] });
            }
        }
    }
    ranges
}
