//! From a case's `solver.strategy` to its implementation.

use super::adaptive::AdaptiveStrategy;
use super::published::PublishedStrategy;
use super::stopping::StoppingCriteria;
use super::strategy::{InitialGuess, NonlinearStrategy};
use crate::solver::settings::{SolverSettings, Strategy};

pub fn strategy_for<const D: usize, const M: usize>(
    settings: &SolverSettings,
    criteria: &StoppingCriteria,
    guess: InitialGuess,
) -> Box<dyn NonlinearStrategy<D, M>> {
    match settings.strategy {
        Strategy::Adaptive => Box::new(AdaptiveStrategy::new(settings, criteria, guess)),
        Strategy::Published => Box::new(PublishedStrategy::new(settings, criteria)),
    }
}
