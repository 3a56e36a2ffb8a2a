//! A mixture's properties as splines in x = ln ρ and y = ln e, in SI units.
//!
//! The internal energy e is 0 at absolute zero, so it is positive like an ideal gas's. Each tabulated function is
//! constant in an ideal gas, and the splines level off outside the table. Any state therefore has sound properties.

use super::equilibrium::{Reactor, ThermalCondition};
use super::mixture::{Chemistry, Mixture};
use crate::numbers::{BicubicSpline, KnotLine};
use crate::tuning::gas_table::*;
use std::sync::Mutex;

pub struct GasTable {
    pub mixture: Mixture,
    pub chemistry: Chemistry,
    /// Of the gas below the data's range.
    pub cold_gas_constant: f64,
    pub cold_heat_ratio: f64,
    /// p/(ρe).
    pub(super) pressure_share: BicubicSpline,
    /// The gas constant over the cold gas's.
    pub(super) compressibility: BicubicSpline,
    /// The entropy beyond that of an ideal gas like the cold one, over its gas constant.
    pub(super) excess_entropy: BicubicSpline,
    /// For each of the `densities`, the temperatures between which the data hold.
    data_ranges: Vec<[f64; 2]>,
    densities: KnotLine,
}

/// One knot of the table.
#[derive(Clone, Copy, Default)]
struct GasKnot {
    temperature: f64,
    gas_constant: f64,
    entropy: f64,
    has_data: bool,
}

impl GasTable {
    /// `None` if the data give no stable gas.
    ///
    /// A case is read many times, so each table is built once and kept to the end of the process. It takes 1 to 2 MB.
    pub fn shared(mixture: Mixture, chemistry: Chemistry) -> Option<&'static GasTable> {
        static BUILT: Mutex<Vec<&GasTable>> = Mutex::new(Vec::new());
        let mut built = BUILT.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        if let Some(table) =
            built.iter().find(|table| table.chemistry == chemistry && table.mixture == mixture)
        {
            return Some(table);
        }
        built.push(Box::leak(Box::new(Self::new(mixture, chemistry)?)));
        built.last().copied()
    }

    fn new(mixture: Mixture, chemistry: Chemistry) -> Option<Self> {
        let densities = KnotLine::covering(
            if chemistry == Chemistry::Frozen { [0.0; 2] } else { DENSITIES.map(f64::ln) },
            DENSITY_STEP,
        );
        let mut reactor = Reactor::new(&mixture, chemistry);
        let mut at = |density: f64, temperature: f64| {
            let is_found = reactor.solve(density, ThermalCondition::Temperature(temperature));
            is_found.then(|| mixture.properties(&reactor.moles, density, temperature))
        };
        let lowest = mixture.species.iter().map(|species| species.range[0]).fold(HOTTEST, f64::min);
        let coldest = COLD_MARGIN * lowest;
        let (hot, cold) = (at(DENSITIES[0], HOTTEST)?, at(1.0, coldest)?);
        let zero = cold.energy - cold.frozen_capacity * coldest;
        let span = [cold.energy, hot.energy].map(|energy| (energy - zero).ln());
        let energies = (span[0] < span[1]).then(|| KnotLine::covering(span, ENERGY_STEP))?;

        let column =
            |i| Self::column(Reactor::new(&mixture, chemistry), densities.at(i).exp(), energies, zero);
        let knots: Vec<_> = (0..densities.count).map(column).collect::<Option<_>>()?;
        let (lines, cold_share) = ([densities, energies], cold.gas_constant / cold.frozen_capacity);
        let share =
            |i: usize, j: usize| knots[i][j].gas_constant * knots[i][j].temperature / energies.at(j).exp();
        let excess = |i: usize, j: usize| {
            knots[i][j].entropy / cold.gas_constant + densities.at(i) - energies.at(j) / cold_share
        };
        let range = |column: &Vec<GasKnot>| data_range(column, chemistry);
        Some(GasTable {
            cold_gas_constant: cold.gas_constant,
            cold_heat_ratio: 1.0 + cold_share,
            pressure_share: BicubicSpline::through(lines, share),
            compressibility: BicubicSpline::through(lines, |i, j| {
                knots[i][j].gas_constant / cold.gas_constant
            }),
            excess_entropy: BicubicSpline::through(lines, excess),
            data_ranges: knots.iter().map(range).collect(),
            densities,
            mixture,
            chemistry,
        })
    }

    /// It goes from hot to cold, since traces fade more surely than they appear.
    fn column(mut reactor: Reactor, density: f64, energies: KnotLine, zero: f64) -> Option<Vec<GasKnot>> {
        let mut knots = vec![GasKnot::default(); energies.count];
        for (j, knot) in knots.iter_mut().enumerate().rev() {
            reactor.solve(density, ThermalCondition::Energy(zero + energies.at(j).exp())).then_some(())?;
            let (mixture, temperature) = (reactor.mixture, reactor.temperature);
            let found = mixture.properties(&reactor.moles, density, temperature);
            let [low, high] = mixture.data_range(&reactor.moles, SIGNIFICANT_FRACTION);
            let has_data = (low..=high).contains(&temperature);
            *knot =
                GasKnot { temperature, gas_constant: found.gas_constant, entropy: found.entropy, has_data };
        }
        let pressure = |knot: &GasKnot| knot.gas_constant * knot.temperature;
        knots.windows(2).all(|pair| pressure(&pair[0]) < pressure(&pair[1])).then_some(knots)
    }

    /// The temperatures between which the data hold at this density.
    pub fn temperature_range(&self, density: f64) -> [f64; 2] {
        self.data_ranges[self.densities.nearest(density.ln())]
    }

    /// The densities between which the table holds.
    pub fn density_range(&self) -> [f64; 2] {
        if self.chemistry == Chemistry::Frozen { [0.0, f64::INFINITY] } else { ACCURATE_DENSITIES }
    }

    /// For each species of the mixture, at each pair of a density and a temperature. NaN where there is no such state.
    pub fn mole_fractions(
        &self,
        chemistry: Chemistry,
        states: impl Iterator<Item = [f64; 2]>,
    ) -> impl Iterator<Item = Vec<f64>> {
        let mut reactor = Reactor::new(&self.mixture, chemistry);
        states.map(move |[density, temperature]| {
            let is_found = reactor.solve(density, ThermalCondition::Temperature(temperature));
            let total = if is_found { reactor.moles.iter().sum() } else { f64::NAN };
            reactor.moles.iter().map(|moles| moles / total).collect()
        })
    }

    /// The temperature of the given species after they have reacted from this one, at this pressure and with no heat lost.
    pub fn flame_temperature(&self, pressure: f64, temperature: f64) -> Option<f64> {
        let mut reactor = Reactor::new(&self.mixture, Chemistry::Equilibrium);
        let given = self.mixture.properties(&self.mixture.moles, 1.0, temperature);
        let mut work = given.gas_constant * temperature;
        let enthalpy = given.energy + work;
        // The work p/ρ is a small part of the enthalpy, so this iteration converges fast.
        for _ in 0..FLAME_ITERATIONS {
            reactor.solve(pressure / work, ThermalCondition::Energy(enthalpy - work)).then_some(())?;
            work = self.mixture.properties(&reactor.moles, 1.0, reactor.temperature).gas_constant
                * reactor.temperature;
        }
        Some(reactor.temperature)
    }
}

/// From the knot below the first that has data, to the first above that which has none.
fn data_range(column: &[GasKnot], chemistry: Chemistry) -> [f64; 2] {
    let first = column.iter().position(|knot| knot.has_data).unwrap_or(0);
    let last = column[first..].iter().find(|knot| !knot.has_data).unwrap_or(&column[column.len() - 1]);
    let ceiling = if chemistry == Chemistry::Frozen { f64::INFINITY } else { SINGLY_IONISED };
    [column[first.saturating_sub(1)].temperature, last.temperature.min(ceiling)]
}

/// Each gas has one table.
impl PartialEq for GasTable {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl std::fmt::Debug for GasTable {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{:?} {:?}", self.chemistry, self.mixture.moles)
    }
}
