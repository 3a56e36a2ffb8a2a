//! Central differences, for the slopes of small functions that are not generic over [`Real`](super::Real).

/// The slope at 0 of a function of one shift.
pub fn slope(step: f64, mut function: impl FnMut(f64) -> f64) -> f64 {
    (function(step) - function(-step)) / (2.0 * step)
}

/// The gradient at `x`.
pub fn slopes<const N: usize>(
    x: &[f64; N],
    step: f64,
    mut function: impl FnMut([f64; N]) -> f64,
) -> [f64; N] {
    std::array::from_fn(|k| slope(step, |shift| function(shifted(x, k, shift))))
}

pub fn shifted<const N: usize>(x: &[f64; N], index: usize, shift: f64) -> [f64; N] {
    let mut moved = *x;
    moved[index] += shift;
    moved
}
