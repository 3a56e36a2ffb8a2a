//! Checks and timings of the kernels, outside any solve.

use super::equations::Equations;
use super::events::{Phase, Seconds, timed};
use super::linear::{Linear, Preconditioner};
use crate::numbers::{difference, each, scaled};
use crate::scheme::{Jacobian, TimeDerivative};
use serde::Serialize;
use std::hint::black_box;

/// In [−1, 1], and the same at a point on any partition.
fn noise<const D: usize>(position: &[f64; D], channel: usize) -> f64 {
    let mix = |hash: u64, bits: u64| (hash ^ bits).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
    let hash = position.iter().fold(mix(1, channel as u64), |hash, x| mix(hash, x.to_bits()));
    (mix(hash, 0) >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
}

/// Shakes the state by relative amounts up to `amplitude`, so that every term of the scheme is at work.
fn shake<const D: usize, const M: usize>(equations: &mut Equations<D, M>, amplitude: f64) {
    let gas = equations.scheme.gas;
    for (u, x) in equations.u.iter_mut().zip(&equations.scheme.geometry.position) {
        let (velocity, speed) = (gas.velocity(u), gas.fastest_wave(u));
        let factor = |channel: usize| 1.0 + amplitude * noise(x, channel);
        *u = gas.state(
            u[0] * factor(0),
            each!(d => velocity[d] + amplitude * speed * noise(x, 2 + d)),
            gas.pressure(u) * factor(1),
        );
    }
    equations.evaluate();
}

/// The relative gap between J v and central differences of the residual, at a shaken state. Collective.
///
/// With `time_step`, in the scheme's units, the residual is that of a backward Euler step.
pub fn jacobian_error<const D: usize, const M: usize>(
    equations: &mut Equations<D, M>,
    time_step: Option<f64>,
) -> f64 {
    equations.scheme.time_derivative = time_step.map(|step| TimeDerivative {
        coefficient: 1.0 / step,
        history: equations.scheme.state().iter().map(|u| scaled(u, -1.0 / step)).collect(),
    });
    shake(equations, 0.3);
    let base = equations.u.clone();
    let direction =
        base.iter().zip(&equations.scheme.geometry.position).map(|(u, x)| each!(k => u[0] * noise(x, M + k)));
    let direction: Vec<[f64; M]> = direction.collect();
    let (mut jacobian, mut product) = (Jacobian::new(&equations.scheme), base.clone());
    jacobian.update(&mut equations.scheme);
    jacobian.multiply(&equations.scheme, &vec![0.0; base.len()], &direction, &mut product);

    let gap_with = |step: f64| {
        equations.try_step(&base, &direction, -step);
        let ahead = equations.residual.clone();
        equations.try_step(&base, &direction, step);
        let slopes = ahead
            .iter()
            .zip(&equations.residual)
            .map(|(ahead, behind)| scaled(&difference(ahead, behind), 0.5 / step));
        let gaps: Vec<_> = slopes.zip(&product).map(|(slope, exact)| difference(&slope, exact)).collect();
        equations.norm_of(&gaps) / equations.norm_of(&product)
    };
    // Differences suffer from truncation at long steps and from round-off at short ones.
    [1e-6, 1e-7, 1e-8].map(gap_with).into_iter().fold(f64::INFINITY, f64::min)
}

#[derive(Serialize)]
pub struct Kernel {
    pub name: &'static str,
    /// Of one call: the least of several, on the slowest rank.
    pub seconds: f64,
    /// That one call must stream at the least, on all ranks.
    pub bytes: f64,
}

/// Collective.
pub fn time_kernels<const D: usize, const M: usize>(equations: &mut Equations<D, M>) -> Vec<Kernel> {
    const REPEATS: usize = 10;
    /// Far beyond any cache.
    const TRIAD_LENGTH: usize = 1 << 24;

    shake(equations, 0.01);
    let mut linear = Linear::new(&equations.scheme);
    let (vector, mut result) = (equations.u.clone(), equations.u.clone());
    let (mut a, b, c) = (vec![0.0; TRIAD_LENGTH], vec![1.0; TRIAD_LENGTH], vec![2.0; TRIAD_LENGTH]);
    let mut least = [f64::INFINITY; 6];
    for _ in 0..REPEATS {
        equations.seconds = Seconds::default();
        equations.evaluate();
        linear.update(equations, Phase::Newton, Some(Preconditioner { theta: 0.5, is_coupled: true }), None);
        let [mut product, mut solve, mut triad] = [0.0; 3];
        timed(&mut product, || linear.multiply(&equations.scheme, &vector, &mut result));
        timed(&mut solve, || linear.precondition(&vector, &mut result));
        timed(&mut triad, || {
            black_box(&mut a).iter_mut().zip(&b).zip(&c).for_each(|((a, b), c)| *a = b + 3.0 * c)
        });
        let Seconds { residual, jacobian, preconditioner_setup, .. } = equations.seconds;
        least =
            each!(k => least[k].min([residual, jacobian, product, preconditioner_setup, solve, triad][k]));
    }

    let [shared, blocks, factors] =
        [equations.scheme.bytes(), Jacobian::bytes(&equations.scheme), linear.preconditioner_bytes()];
    let vectors = 2 * size_of_val(&vector[..]);
    let mut bytes =
        [shared, shared + blocks, shared + blocks, shared + 2 * factors, factors, 24 * TRIAD_LENGTH]
            .map(|bytes| (bytes + vectors) as f64);
    equations.world().sum_each(&mut bytes);
    equations.world().max_each(&mut least);
    let names =
        ["residual", "jacobian", "jacobian product", "preconditioner set-up", "preconditioner", "triad"];
    (0..names.len()).map(|k| Kernel { name: names[k], seconds: least[k], bytes: bytes[k] }).collect()
}
