//! Passes the solver's events on, in the user's units.

use super::units::Units;
use super::{Fields, Flow, Observer};
use crate::error::Result;
use crate::parallel::Halo;
use crate::solver::{Control, Iteration, Listener, RestartState, TimeStep};

pub struct Relay<'a, const D: usize, const M: usize> {
    pub observer: &'a mut dyn Observer,
    pub units: Units<D, M>,
    pub halo: &'a Halo,
}

/// Costs nothing unless the observer looks at it.
struct Moment<'a, const D: usize, const M: usize> {
    units: Units<D, M>,
    halo: &'a Halo,
    saved: &'a dyn Fn() -> RestartState,
}

impl<const D: usize, const M: usize> Flow for Moment<'_, D, M> {
    fn fields(&mut self) -> Fields {
        let saved = (self.saved)();
        let detector = saved.field::<1>(RestartState::DETECTOR).expect("the solver saves its detector");
        self.units.fields(
            self.halo,
            saved.field(RestartState::STATE).expect("the solver saves its state"),
            detector.as_flattened().to_vec(),
        )
    }

    fn saved(&mut self) -> RestartState {
        self.units.stamp((self.saved)())
    }
}

impl<const D: usize, const M: usize> Listener for Relay<'_, D, M> {
    fn iteration(&mut self, iteration: &Iteration, saved: &dyn Fn() -> RestartState) -> Result<Control> {
        self.observer.iteration(iteration, &mut Moment { units: self.units, halo: self.halo, saved })
    }

    fn time_step(&mut self, step: &TimeStep, saved: &dyn Fn() -> RestartState) -> Result<Control> {
        self.observer.time_step(step, &mut Moment { units: self.units, halo: self.halo, saved })
    }

    fn note(&mut self, text: &str) {
        self.observer.note(text);
    }
}
