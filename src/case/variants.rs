//! A case read again: for its mesh, or with some of its numbers changed.

use super::CaseSettings;
use super::overrides::{self, quoted};
use crate::error::Result;

impl CaseSettings {
    /// This case on a mesh of that dimension, if it fits the mesh's `boundary_names`.
    pub fn on_mesh(&self, dimension: usize, boundary_names: &[String]) -> Result<CaseSettings> {
        self.check_against(dimension, boundary_names)?;
        let case =
            Self::read_with_figures(&self.path, self.document.clone(), (dimension, Some(boundary_names)))?;
        Ok(CaseSettings { seed: self.seed.clone(), ..case })
    }

    /// This case with other values for some numbers. What it asks of the solver stays as it is.
    pub fn with_numbers<'a>(
        &self,
        numbers: impl IntoIterator<Item = (&'a str, f64)>,
    ) -> Result<CaseSettings> {
        let numbers = Vec::from_iter(numbers);
        let mut case = self.with_overrides(numbers.iter().map(|(key, value)| format!("{key}={value:e}")))?;
        // Derivatives are taken at the new values, however their keys are quoted.
        let bare = |key: &str| key.replace(['"', '\'', ' '], "");
        let gradients = case.gradient.iter_mut().flat_map(|gradient| &mut gradient.by);
        for number in gradients.chain(case.trim.iter_mut().flat_map(|trim| &mut trim.by)) {
            let changed = numbers.iter().find(|(key, _)| bare(key) == bare(&number.key));
            number.value = changed.map_or(number.value, |&(_, value)| value);
        }
        Ok(case)
    }

    /// This case with the reference stream at other angles of attack and sideslip, in radians.
    pub fn at_angles(&self, angles: [f64; 2]) -> Result<CaseSettings> {
        let Some(reference) = self.reference.map(|reference| reference.at_angles(angles)) else {
            return Ok(self.clone());
        };
        let before = self.reference.map(|reference| reference.state);
        let streams = self.states.constants().filter(|&(_, state)| Some(state) == before);
        let turn = |(name, _)| format!("states.{}.velocity={:?}", quoted(name), reference.state.velocity);
        Ok(CaseSettings { reference: Some(reference), ..self.with_overrides(streams.map(turn))? })
    }

    fn with_overrides(&self, arguments: impl Iterator<Item = String>) -> Result<CaseSettings> {
        let mut root = self.document.clone();
        arguments.into_iter().try_for_each(|argument| overrides::apply(&mut root, &argument))?;
        let CaseSettings { seed, solver, adapt, gradient, trim, .. } = self.clone();
        Ok(CaseSettings {
            seed,
            solver,
            adapt,
            gradient,
            trim,
            ..Self::read(&self.path, root, (self.dimension, self.boundary_names.as_deref()))?
        })
    }
}
