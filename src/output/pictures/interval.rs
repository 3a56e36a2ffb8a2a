//! Intervals of numbers.

use crate::parallel::World;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const EMPTY: Interval = Interval { low: f64::INFINITY, high: f64::NEG_INFINITY };

    /// The smallest interval that contains the finite `values`.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Interval {
        let mut interval = Interval::EMPTY;
        values.into_iter().for_each(|value| interval.include(value));
        interval
    }

    pub fn around(middle: f64, reach: f64) -> Interval {
        Interval { low: middle - reach, high: middle + reach }
    }

    /// Extends the interval to `value`, unless that is not finite or could overflow later arithmetic.
    #[inline]
    pub fn include(&mut self, value: f64) {
        if value.abs() < 1e300 {
            *self = Interval { low: self.low.min(value), high: self.high.max(value) };
        }
    }

    /// Collective: the union of each interval over all ranks.
    pub fn global_union<const N: usize>(intervals: [Interval; N], world: World) -> [Interval; N] {
        let mut reaches = intervals.map(|interval| [-interval.low, interval.high]);
        world.max_each(reaches.as_flattened_mut());
        reaches.map(|[below, high]| Interval { low: -below, high })
    }

    #[inline]
    pub fn intersection(self, other: Interval) -> Interval {
        Interval { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn length(self) -> f64 {
        self.high - self.low
    }

    pub fn middle(self) -> f64 {
        0.5 * (self.low + self.high)
    }

    /// 0 at the low end and 1 at the high end.
    pub fn fraction(self, value: f64) -> f64 {
        (value - self.low) / self.length()
    }

    /// Widens an empty or very narrow interval, so that a constant field has a scale and its round-off
    /// does not show.
    pub fn non_degenerate(self) -> Interval {
        let size = self.low.abs().max(self.high.abs());
        if self.is_empty() || size < 1e-290 {
            Interval { low: 0.0, high: 1.0 }
        } else if self.length() < 1e-7 * size {
            Interval::around(self.middle(), 0.05 * size)
        } else {
            self
        }
    }
}
