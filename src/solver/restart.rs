//! The solver's own state, as a checkpoint stores it. The names of its values are a part of that format.

use super::statistics::IterationCounts;
use crate::error::{Error, Result};
use std::collections::BTreeMap;

/// All that the solver needs to go on, on any number of ranks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RestartState {
    /// The scalars are the same on every rank, and may be infinite.
    pub scalars: BTreeMap<String, f64>,
    /// A width, and that many values for each owned node.
    pub nodal: BTreeMap<String, (usize, Vec<f64>)>,
}

impl RestartState {
    pub const STATE: &str = "state";
    pub const DETECTOR: &str = "detector";
    /// The names of the state's adjoints, and of their progress, start with this.
    pub const ADJOINT: &str = "adjoint_";

    pub fn adjoints(&self) -> RestartState {
        fn named<T: Clone>(values: &BTreeMap<String, T>) -> BTreeMap<String, T> {
            let adjoints = values.iter().filter(|(name, _)| name.starts_with(RestartState::ADJOINT));
            adjoints.map(|(name, value)| (name.clone(), value.clone())).collect()
        }
        RestartState { scalars: named(&self.scalars), nodal: named(&self.nodal) }
    }

    pub fn extend(&mut self, more: RestartState) {
        self.scalars.extend(more.scalars);
        self.nodal.extend(more.nodal);
    }

    pub fn scalar(&self, name: &str) -> Result<f64> {
        self.scalars.get(name).copied().ok_or_else(|| missing(name))
    }

    pub fn set_scalars<const N: usize>(&mut self, scalars: [(&str, f64); N]) {
        self.scalars.extend(scalars.map(|(name, value)| (name.to_owned(), value)));
    }

    pub fn field<const N: usize>(&self, name: &str) -> Result<&[[f64; N]]> {
        let field = self.nodal.get(name).filter(|(width, _)| *width == N);
        field.map(|(_, values)| values.as_chunks().0).ok_or_else(|| missing(name))
    }

    pub fn set_field<const N: usize>(&mut self, name: &str, values: impl IntoIterator<Item = [f64; N]>) {
        self.nodal.insert(name.to_owned(), (N, values.into_iter().flatten().collect()));
    }

    pub(super) fn with_counts(counts: IterationCounts) -> RestartState {
        let mut restart = RestartState::default();
        restart.set_scalars([
            ("picard", counts.picard as f64),
            ("newton", counts.newton as f64),
            ("linear", counts.linear as f64),
        ]);
        restart
    }

    pub(super) fn counts(&self) -> Result<IterationCounts> {
        let count = |name| self.scalar(name).map(|count| count as u64);
        Ok(IterationCounts { picard: count("picard")?, newton: count("newton")?, linear: count("linear")? })
    }
}

fn missing(name: &str) -> Error {
    Error::Input(format!("lacks the solver's value `{name}`"))
}
