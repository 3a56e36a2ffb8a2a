//! Finds set-ups that are valid, but cannot be what was meant, before any solving.

mod closed_domain;
mod lift_axis;
mod magnitudes;
mod openings;
mod reactants;
mod reference_size;
mod survey;
mod symmetry;
mod time_step;

use crate::case::CaseSettings;
use crate::parallel::Part;
use crate::simulation::figures::vehicle::Vehicle;
use survey::Survey;
use time_step::CflNumber;

/// A review is the same on every rank.
pub struct SetupReview {
    pub warnings: Vec<String>,
    /// What the user should know even of a sound set-up.
    pub notes: Vec<String>,
}

impl SetupReview {
    /// `pending_refinements` are those of the case that the part has not had. Collective.
    ///
    /// Values that cannot be evaluated are passed over: the simulation refuses them.
    pub fn of<const D: usize>(case: &CaseSettings, part: &Part<D>, pending_refinements: u32) -> SetupReview {
        let survey = Survey::new(case, part);
        let cfl = CflNumber::of(&survey, pending_refinements);
        let mut warnings = magnitudes::warnings(case, survey.centre());
        warnings.extend(reactants::warnings(case, survey.centre()));
        warnings.extend(openings::warnings(&survey));
        warnings.extend(closed_domain::warning(&survey));
        warnings.extend(cfl.as_ref().and_then(|cfl| cfl.warning(case)));
        warnings.extend(reference_size::warning(&survey));
        warnings.extend(lift_axis::warning(&survey));
        warnings.extend(symmetry::warnings(&survey));
        let notes = cfl
            .iter()
            .map(CflNumber::describe)
            .chain(symmetry::rotation_note(&survey))
            .chain(Vehicle::of(case, part).engine_note(case));
        SetupReview { warnings, notes: notes.collect() }
    }
}
