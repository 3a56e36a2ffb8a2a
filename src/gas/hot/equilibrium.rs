//! Chemical equilibrium at a given density, by Gordon and McBride's iteration (NASA RP-1311).
//!
//! Newton's method moves the logarithm of each species' moles. Eliminating those leaves one unknown for each element,
//! its potential, and one for the temperature.

use super::mixture::{Chemistry, Mixture};
use super::species::MOLAR_GAS_CONSTANT;
use std::collections::BTreeSet;

const MOST_ITERATIONS: usize = 400;
/// On the mean square of a step, which is the size of the error that it leaves.
const TOLERANCE: f64 = 1e-13;
/// In cold gas, traces alone fix some potentials, such as that of the charge. This share of the diagonal holds them.
const REGULARISATION: f64 = 1e-12;
/// RP-1311's damping. A species below the first mole fraction may rise to the second in one step, and any other by
/// `LONGEST_STEP` in its logarithm. The temperature's logarithm may change by `LONGEST_WARMING`.
const TRACE: [f64; 2] = [1e-8, 1e-4];
const LONGEST_STEP: f64 = 2.0;
const LONGEST_WARMING: f64 = 0.4;

/// What is given besides the density.
#[derive(Clone, Copy)]
pub enum ThermalCondition {
    Temperature(f64),
    /// With the heats of formation.
    Energy(f64),
}

/// A state of a mixture. Each solve starts from the last, so nearby states are fastest.
pub struct Reactor<'a> {
    pub mixture: &'a Mixture,
    chemistry: Chemistry,
    /// Of each species, in a kilogram.
    pub moles: Vec<f64>,
    pub temperature: f64,
    log_moles: Vec<f64>,
    /// For each species, its atoms of each element and then its molar energy over RT.
    contents: Vec<Vec<f64>>,
    /// The moles of each element.
    totals: Vec<f64>,
    potentials: Vec<f64>,
}

impl<'a> Reactor<'a> {
    pub fn new(mixture: &'a Mixture, chemistry: Chemistry) -> Self {
        let elements = BTreeSet::from_iter(mixture.species.iter().flat_map(|species| species.atoms.keys()));
        let contents = Vec::from_iter(mixture.species.iter().map(|species| {
            let atoms = elements.iter().map(|&element| species.atoms.get(element).copied().unwrap_or(0.0));
            Vec::from_iter(atoms.chain([0.0]))
        }));
        let total =
            |k: usize| contents.iter().zip(&mixture.moles).map(|(atoms, moles)| atoms[k] * moles).sum();
        let mut reactor = Reactor {
            mixture,
            chemistry,
            moles: mixture.moles.clone(),
            temperature: 0.0,
            log_moles: vec![0.0; contents.len()],
            totals: (0..elements.len()).map(total).collect(),
            potentials: vec![0.0; elements.len()],
            contents,
        };
        reactor.start_afresh();
        reactor
    }

    /// RP-1311's first guess: equal amounts of all species, at 3,800 K.
    fn start_afresh(&mut self) {
        let each = self.mixture.moles.iter().sum::<f64>() / self.log_moles.len() as f64;
        self.log_moles.fill(each.ln());
        self.potentials.fill(0.0);
        self.temperature = 3800.0;
    }

    /// False if it finds no state, as with data whose heat capacity is negative.
    #[must_use]
    pub fn solve(&mut self, density: f64, condition: ThermalCondition) -> bool {
        let converge = |reactor: &mut Self| {
            if let ThermalCondition::Temperature(given) = condition {
                reactor.temperature = given;
            }
            (0..MOST_ITERATIONS).any(|_| match reactor.chemistry {
                Chemistry::Frozen => reactor.warm(condition) < TOLERANCE,
                Chemistry::Equilibrium => reactor.react(density, condition) < TOLERANCE,
            })
        };
        converge(self) || {
            self.start_afresh();
            converge(self)
        }
    }

    /// One step of the temperature alone. It gives the step's square.
    fn warm(&mut self, condition: ThermalCondition) -> f64 {
        let ThermalCondition::Energy(energy) = condition else { return 0.0 };
        let found = self.mixture.properties(&self.moles, 1.0, self.temperature);
        let step = (energy - found.energy) / (found.frozen_capacity * self.temperature);
        self.temperature *= step.clamp(-LONGEST_WARMING, LONGEST_WARMING).exp();
        step * step
    }

    /// One step of all unknowns. It gives the step's mean square.
    fn react(&mut self, density: f64, condition: ThermalCondition) -> f64 {
        let (elements, t, log_t) = (self.totals.len(), self.temperature, self.temperature.ln());
        let (size, mut right) = match condition {
            ThermalCondition::Temperature(_) => (elements, self.totals.clone()),
            ThermalCondition::Energy(energy) => {
                (elements + 1, [&self.totals[..], &[energy / (MOLAR_GAS_CONSTANT * t)]].concat())
            }
        };
        let (mut matrix, mut steps) = (vec![0.0; size * size], Vec::with_capacity(self.moles.len()));
        let log_pressure = (density * MOLAR_GAS_CONSTANT * t).ln();
        for (j, (species, content)) in self.mixture.species.iter().zip(&mut self.contents).enumerate() {
            let (own, moles) = (species.at(t, log_t), self.log_moles[j].exp());
            (content[elements], self.moles[j]) = (own.enthalpy - 1.0, moles);
            let potential = own.enthalpy - own.entropy + self.log_moles[j] + log_pressure;
            let imbalance = inner(content, &self.potentials) - potential;
            steps.push(imbalance);
            for (k, row) in matrix.chunks_exact_mut(size).enumerate().filter(|&(k, _)| content[k] != 0.0) {
                let weight = moles * content[k];
                right[k] -= weight * (1.0 + imbalance);
                row.iter_mut().zip(&*content).for_each(|(entry, other)| *entry += weight * other);
                if k == elements {
                    row[k] += moles * (own.capacity - 1.0);
                }
            }
        }
        let total: f64 = self.moles.iter().sum();
        for (k, &own) in self.totals.iter().enumerate() {
            matrix[k * size + k] += REGULARISATION * if own > REGULARISATION * total { own } else { total };
        }
        solve_definite(&mut matrix, &mut right);

        let warming = right.get(elements).copied().unwrap_or(0.0);
        let (mut share, mut square) = ((LONGEST_WARMING / warming.abs()).min(1.0), warming * warming);
        let trace_limit = (TRACE[1] * total).ln();
        for (j, step) in steps.iter_mut().enumerate() {
            *step += inner(&self.contents[j], &right);
            let is_trace = self.moles[j] < TRACE[0] * total;
            let room = if is_trace { trace_limit - self.log_moles[j] } else { LONGEST_STEP };
            share = if *step * share > room { room / *step } else { share };
        }
        for ((log_moles, moles), step) in self.log_moles.iter_mut().zip(&mut self.moles).zip(steps) {
            *log_moles += share * step;
            let before = std::mem::replace(moles, log_moles.exp());
            square += before.max(*moles) / total * step * step;
        }
        self.potentials.iter_mut().zip(&right).for_each(|(potential, step)| *potential += step);
        self.temperature *= (share * warming).exp();
        square
    }
}

/// Over the shorter of the two.
fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Gauss's elimination, which needs no pivoting for a positive definite `matrix`. The solution replaces `right`.
fn solve_definite(matrix: &mut [f64], right: &mut [f64]) {
    let size = right.len();
    for k in 0..size {
        for row in k + 1..size {
            let factor = matrix[row * size + k] / matrix[k * size + k];
            (k + 1..size)
                .for_each(|column| matrix[row * size + column] -= factor * matrix[k * size + column]);
            right[row] -= factor * right[k];
        }
    }
    for k in (0..size).rev() {
        right[k] =
            (right[k] - inner(&matrix[k * size..][k + 1..size], &right[k + 1..])) / matrix[k * size + k];
    }
}
