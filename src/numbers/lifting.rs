//! Applies a function of plain numbers, such as a table, to SIMD lanes and dual numbers.

use super::{Dual, LANES, Real, each};
use bytemuck::Zeroable;

/// `function` gives its results with their derivatives by its two arguments. It is called once for each lane.
#[inline(always)]
pub fn lifted<T: Real, const N: usize>(
    [first, second]: [T; 2],
    function: impl Fn([f64; 2]) -> [Dual<f64, 2>; N],
) -> [T; N] {
    let (arguments, mut results) = ([first.lanes(), second.lanes()], [[Dual::zeroed(); N]; LANES]);
    for (lane, result) in results.iter_mut().enumerate().take(T::WIDTH) {
        *result = function([arguments[0][lane], arguments[1][lane]]);
    }
    each!(k => {
        let slopes = each!(by => T::of_lanes(&each!(lane => results[lane][k].slope[by])));
        T::of_lanes(&each!(lane => results[lane][k].value)).chained(slopes, [first, second])
    })
}
