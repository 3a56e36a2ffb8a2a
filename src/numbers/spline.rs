//! Bicubic splines on a uniform grid. They have two continuous derivatives everywhere, and level off outside it.

use super::{LANES, Real, dot, each, each_lane, scaled};

/// So many copies of the outermost coefficients lie on each side, so that a stencil needs no clamped index.
const PADDING: usize = 4;

/// Equally spaced points.
#[derive(Clone, Copy, Debug)]
pub struct KnotLine {
    pub first: f64,
    pub step: f64,
    pub count: usize,
}

impl KnotLine {
    /// The multiples of `step` that cover this range, so that no knot moves if the range does.
    pub fn covering([low, high]: [f64; 2], step: f64) -> Self {
        let [first, last] = [(low / step).floor(), (high / step).ceil()];
        KnotLine { first: first * step, step, count: (last - first) as usize + 1 }
    }

    pub fn at(&self, index: usize) -> f64 {
        self.first + self.step * index as f64
    }

    pub fn nearest(&self, x: f64) -> usize {
        (((x - self.first) / self.step).round() as usize).min(self.count - 1)
    }
}

/// A function's value and its derivatives at one point.
#[derive(Clone, Copy, Debug)]
pub struct SecondOrderJet<T> {
    pub value: T,
    pub slope: [T; 2],
    /// By xx, xy and yy.
    pub curvature: [T; 3],
}

pub struct BicubicSpline {
    lines: [KnotLine; 2],
    inverse_steps: [f64; 2],
    /// Those of one x lie together.
    coefficients: Vec<f64>,
}

impl BicubicSpline {
    /// It passes through `value(i, j)` at the knots.
    pub fn through(lines: [KnotLine; 2], value: impl Fn(usize, usize) -> f64) -> Self {
        let along_y = |i| coefficients_through((0..lines[1].count).map(|j| value(i, j)).collect());
        let columns: Vec<_> = (0..lines[0].count).map(along_y).collect();
        let along_x = |j: usize| coefficients_through(columns.iter().map(|column| column[j]).collect());
        let rows: Vec<_> = (0..columns[0].len()).map(along_x).collect();
        let coefficients = (0..rows[0].len()).flat_map(|i| rows.iter().map(move |row| row[i])).collect();
        BicubicSpline { lines, inverse_steps: lines.map(|line| line.step.recip()), coefficients }
    }

    /// It is inlined so that a caller pays only for the derivatives that it reads. NaN counts as far below the grid.
    #[inline(always)]
    pub fn at<T: Real>(&self, point: [T; 2]) -> SecondOrderJet<T> {
        let ((i, across), (j, along)) = (self.basis(0, point[0]), self.basis(1, point[1]));
        let stride = self.lines[1].count + 2 * PADDING;
        let blocks = each_lane!(lane => &self.coefficients[i[lane] * stride + j[lane]..][..3 * stride + 4]);
        let stencil: [[T; 4]; 4] = each_lane!(row => each_lane!(k => T::of_lanes(&each_lane!(lane => blocks[lane][row * stride + k]))));
        let by_y: [[T; 4]; 3] = each!(order => each_lane!(row => dot(&stencil[row], &along[order])));
        SecondOrderJet {
            value: dot(&by_y[0], &across[0]),
            slope: [dot(&by_y[0], &across[1]), dot(&by_y[1], &across[0])],
            curvature: [dot(&by_y[0], &across[2]), dot(&by_y[1], &across[1]), dot(&by_y[2], &across[0])],
        }
    }

    /// The first of the four B-splines that are not 0 at `x`, and their values and first two derivatives.
    #[inline(always)]
    fn basis<T: Real>(&self, axis: usize, x: T) -> ([usize; LANES], [[T; 4]; 3]) {
        let (line, rate) = (&self.lines[axis], self.inverse_steps[axis]);
        let place = ((x - line.first) * rate + (PADDING - 1) as f64)
            .at_least(T::zeroed())
            .at_most(T::constant((line.count + PADDING) as f64));
        let index: [i32; LANES] = each_lane!(lane => place.lanes()[lane] as i32);
        let t = place - T::of_lanes(&each_lane!(lane => f64::from(index[lane])));
        let s = t.complement();
        let (tt, ss) = (t.squared(), s.squared());
        let values = [
            ss * s * (1.0 / 6.0),
            (t * 0.5 - 1.0) * tt + 2.0 / 3.0,
            (s * 0.5 - 1.0) * ss + 2.0 / 3.0,
            tt * t * (1.0 / 6.0),
        ];
        let slopes = [ss * -0.5, (t * 1.5 - 2.0) * t, (s * -1.5 + 2.0) * s, tt * 0.5];
        let bends = [s, t * 3.0 - 2.0, s * 3.0 - 2.0, t];
        let derivatives =
            [values, scaled(&slopes, T::constant(rate)), scaled(&bends, T::constant(rate * rate))];
        (each_lane!(lane => index[lane] as usize), derivatives)
    }
}

/// Solves (cₖ₋₁ + 4cₖ + cₖ₊₁)/6 = `values[k]` by Thomas's algorithm, and pads the result.
fn coefficients_through(mut values: Vec<f64>) -> Vec<f64> {
    let last = values.len() - 1;
    let mut pivots = vec![0.0; last + 1];
    for k in 0..=last {
        let (factor, earlier) = if k > 0 { (1.0 / pivots[k - 1], values[k - 1]) } else { (0.0, 0.0) };
        pivots[k] = 4.0 + f64::from(k == 0) + f64::from(k == last) - factor;
        values[k] = 6.0 * values[k] - factor * earlier;
    }
    for k in (0..=last).rev() {
        values[k] = (values[k] - values.get(k + 1).unwrap_or(&0.0)) / pivots[k];
    }
    [&[values[0]; PADDING], &values[..], &[values[last]; PADDING]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wave() -> BicubicSpline {
        let lines = [KnotLine::covering([0.0, 3.0], 0.05), KnotLine::covering([-1.0, 1.0], 0.02)];
        BicubicSpline::through(lines, |i, j| lines[0].at(i).sin() * lines[1].at(j).exp())
    }

    #[test]
    fn a_spline_has_the_derivatives_of_its_function() {
        let [x, y] = [1.234_f64, 0.321_f64];
        let (found, sine, cosine) = (wave().at([x, y]), x.sin() * y.exp(), x.cos() * y.exp());
        assert!((found.value - sine).abs() < 1e-7);
        assert!((found.slope[0] - cosine).abs() < 1e-5 && (found.slope[1] - sine).abs() < 1e-6);
        for (found, exact) in found.curvature.into_iter().zip([-sine, cosine, sine]) {
            assert!((found - exact).abs() < 3e-4);
        }
    }

    #[test]
    fn a_spline_levels_off_outside_its_grid() {
        let spline = wave();
        for (far, farther) in [(1.1, f64::INFINITY), (-1.1, f64::NAN)] {
            let (near, distant) = (spline.at([1.0, far]), spline.at([1.0, farther]));
            assert!((near.value - distant.value).abs() < 1e-14 && distant.slope[1].abs() < 1e-12);
        }
    }
}
