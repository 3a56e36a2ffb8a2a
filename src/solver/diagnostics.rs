//! Checks and timings of the kernels, outside any solve.

use super::nonlinear::{LinearSystem, NonlinearProblem, PreconditionerOptions};
use super::statistics::{Timings, timed};
use crate::error::Result;
use crate::explicit::ExplicitDerivative;
use crate::numbers::{difference, dot, each, scaled};
use crate::parallel::World;
use crate::scheme::{Conditions, JacobianStorage, Linearisation, TimeDerivative};
use serde::Serialize;
use std::hint::black_box;

/// In [−1, 1], and the same at a point on any partition.
fn noise<const D: usize>(position: &[f64; D], channel: usize) -> f64 {
    let mix = |hash: u64, bits: u64| (hash ^ bits).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
    let hash = position.iter().fold(mix(1, channel as u64), |hash, x| mix(hash, x.to_bits()));
    (mix(hash, 0) >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
}

/// Perturbs the state by relative amounts up to `amplitude`, so that every term of the scheme is active.
fn perturb<const D: usize, const M: usize>(problem: &mut NonlinearProblem<D, M>, amplitude: f64) {
    let (gas, geometry) = (problem.gas(), problem.geometry());
    problem.update(|_, state| {
        for (u, x) in state.iter_mut().zip(&geometry.position) {
            let (velocity, speed) = (gas.velocity(u), gas.max_wave_speed(u));
            let factor = |channel: usize| 1.0 + amplitude * noise(x, channel);
            let velocity = each!(d => velocity[d] + amplitude * speed * noise(x, 2 + d));
            *u = gas.state(u[0] * factor(0), velocity, gas.pressure(u) * factor(1));
        }
    });
}

/// The relative gap between J v and central differences of the residual, at a perturbed state. Collective.
///
/// With `time_step`, in the scheme's units, the residual is that of a backward Euler step.
pub fn jacobian_error<const D: usize, const M: usize>(
    problem: &mut NonlinearProblem<D, M>,
    time_step: Option<f64>,
) -> f64 {
    let derivative = time_step.map(|step| TimeDerivative {
        coefficient: 1.0 / step,
        history: problem.evaluation().state().iter().map(|u| scaled(u, -1.0 / step)).collect(),
    });
    problem.update(|parameters, _| parameters.time_derivative = derivative);
    perturb(problem, 0.3);
    let base = problem.state().to_vec();
    let direction =
        base.iter().zip(&problem.geometry().position).map(|(u, x)| each!(k => u[0] * noise(x, M + k)));
    let direction: Vec<[f64; M]> = direction.collect();
    let (mut storage, mut product) = (JacobianStorage::new(problem.evaluation()), base.clone());
    Linearisation::new(problem.evaluation(), &mut storage).multiply(
        &vec![0.0; base.len()],
        &direction,
        &mut product,
    );

    let gap_with = |step: f64| {
        problem.try_step(&base, &direction, -step);
        let ahead = problem.residual().to_vec();
        problem.try_step(&base, &direction, step);
        let slopes = ahead
            .iter()
            .zip(problem.residual())
            .map(|(ahead, behind)| scaled(&difference(ahead, behind), 0.5 / step));
        let gaps: Vec<_> = slopes.zip(&product).map(|(slope, exact)| difference(&slope, exact)).collect();
        problem.norm_of(&gaps) / problem.norm_of(&product)
    };
    // Differences suffer from truncation at long steps and from round-off at short ones.
    [1e-6, 1e-7, 1e-8].map(gap_with).into_iter().fold(f64::INFINITY, f64::min)
}

/// The gap between ⟨J v, w⟩ and ⟨v, Jᵀ w⟩ over |J v| |w|, for the steady equations at a perturbed state. Collective.
pub fn transpose_error<const D: usize, const M: usize>(problem: &mut NonlinearProblem<D, M>) -> f64 {
    perturb(problem, 0.3);
    let [v, w]: [Vec<[f64; M]>; 2] = [M, 2 * M]
        .map(|first| problem.geometry().position.iter().map(|x| each!(k => noise(x, first + k))).collect());
    let (mut storage, mut product, mut transposed) =
        (JacobianStorage::new(problem.evaluation()), v.clone(), v.clone());
    let mut jacobian = Linearisation::new(problem.evaluation(), &mut storage);
    jacobian.multiply(&vec![0.0; v.len()], &v, &mut product);
    jacobian.multiply_transposed(&w, &mut transposed);
    let gap: f64 =
        (0..v.len()).map(|node| dot(&product[node], &w[node]) - dot(&v[node], &transposed[node])).sum();
    problem.world().sum(gap).abs() / (problem.norm_of(&product) * problem.norm_of(&w))
}

const REPEATS: usize = 10;
/// Far beyond any cache.
const TRIAD_LENGTH: usize = 1 << 24;

#[derive(Serialize)]
pub struct KernelTiming {
    pub name: &'static str,
    /// The time of one call: the least of several, on the slowest rank.
    pub seconds: f64,
    /// The bytes that one call must stream at the least, on all ranks.
    pub bytes: f64,
}

/// Collective.
pub fn time_kernels<const D: usize, const M: usize>(
    problem: &mut NonlinearProblem<D, M>,
) -> Result<Vec<KernelTiming>> {
    perturb(problem, 0.01);
    let (mut linear, preconditioner) = LinearSystem::new(problem);
    let (vector, mut result) = (problem.state().to_vec(), problem.state().to_vec());
    let mut run_triad = triad();
    let mut least = [f64::INFINITY; 6];
    for _ in 0..REPEATS {
        problem.timings = Timings::default();
        problem.update(|_, _| ());
        let options = PreconditionerOptions::plain(problem.evaluation(), 0.5);
        let mut multiply = linear.newton(problem, &preconditioner, Some(options), None)?;
        let [mut product, mut solve, mut triad] = [0.0; 3];
        timed(&mut product, || multiply(vector.as_flattened(), result.as_flattened_mut()));
        drop(multiply);
        timed(&mut solve, || preconditioner.apply(vector.as_flattened(), result.as_flattened_mut()));
        timed(&mut triad, &mut run_triad);
        let Timings { residual, jacobian, preconditioner_setup, .. } = problem.timings;
        least =
            each!(k => least[k].min([residual, jacobian, product, preconditioner_setup, solve, triad][k]));
    }

    let [shared, blocks, factors] =
        [problem.evaluation().bytes(), JacobianStorage::bytes(problem.evaluation()), preconditioner.bytes()];
    let vectors = 2 * size_of_val(&vector[..]);
    let bytes = [shared, shared + blocks, shared + blocks, shared + 2 * factors, factors, 24 * TRIAD_LENGTH];
    let names =
        ["residual", "jacobian", "jacobian product", "preconditioner set-up", "preconditioner", "triad"];
    Ok(over_ranks(problem.world(), &names, &mut least, &bytes.map(|bytes| bytes + vectors)))
}

/// One stage of an explicit step from `state`, and the triad. Collective.
pub fn time_explicit_stage<const D: usize, const M: usize>(
    mut derivative: ExplicitDerivative<D, M>,
    conditions: &Conditions<D, M>,
    mut state: Vec<[f64; M]>,
) -> Vec<KernelTiming> {
    let (world, mut run_triad) = (derivative.geometry().halo.world(), triad());
    let mut least = [f64::INFINITY; 2];
    for _ in 0..REPEATS {
        let [mut stage, mut triad] = [0.0; 2];
        timed(&mut stage, || {
            let length = derivative.evaluate(&state, conditions);
            derivative.advance(&mut state, 0.5 * length);
        });
        timed(&mut triad, &mut run_triad);
        least = [least[0].min(stage), least[1].min(triad)];
    }
    over_ranks(world, &["stage", "triad"], &mut least, &[derivative.bytes(), 24 * TRIAD_LENGTH])
}

fn over_ranks(
    world: World,
    names: &[&'static str],
    seconds: &mut [f64],
    bytes: &[usize],
) -> Vec<KernelTiming> {
    let mut bytes = Vec::from_iter(bytes.iter().map(|&bytes| bytes as f64));
    world.sum_each(&mut bytes);
    world.max_each(seconds);
    (0..names.len()).map(|k| KernelTiming { name: names[k], seconds: seconds[k], bytes: bytes[k] }).collect()
}

/// a = b + 3c, which measures the memory's bandwidth.
fn triad() -> impl FnMut() {
    let (mut a, b, c) = (vec![0.0; TRIAD_LENGTH], vec![1.0; TRIAD_LENGTH], vec![2.0; TRIAD_LENGTH]);
    move || black_box(&mut a).iter_mut().zip(&b).zip(&c).for_each(|((a, b), c)| *a = b + 3.0 * c)
}
