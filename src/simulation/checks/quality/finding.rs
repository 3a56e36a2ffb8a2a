//! What the measures look at, and the result of each.

use super::corners::Corners;
use super::flow::{BoundaryLoad, NodalFlow};
use super::shocks::Shocks;
use super::supply::Supply;

/// A flow that its boundaries alone drive, with what has been found in it.
pub struct Evidence<'a, const D: usize, const M: usize> {
    pub flow: &'a NodalFlow<'a, D, M>,
    pub supply: &'a Supply<D>,
    pub shocks: &'a Shocks,
    pub corners: &'a Corners,
    pub loads: &'a [BoundaryLoad<D>],
}

/// A finding is the same on every rank.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// The key under `quality` in the summary.
    pub key: &'static str,
    /// 0 in the exact solution.
    pub value: f64,
    pub warning: Option<String>,
}

impl Finding {
    /// Calls `warning` if the value is farther from 0 than `limit`. All ranks then do, so it may be collective.
    pub(super) fn new(key: &'static str, value: f64, limit: f64, warning: impl FnOnce() -> String) -> Self {
        Finding { key, value, warning: (value.abs() > limit).then(warning) }
    }
}
