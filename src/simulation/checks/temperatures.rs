//! Gas that is too hot or too cold for its model.

use super::quality::NodalFlow;
use crate::case::{AIR_GAS_CONSTANT, CaseSettings};
use crate::gas::{Chemistry, GasTable};
use crate::simulation::input::data::CaseData;
use crate::tuning::gas_checks::*;

/// Each node's density and temperature, in SI units.
struct Temperatures<'a, const D: usize, const M: usize> {
    flow: &'a NodalFlow<'a, D, M>,
    states: Vec<[f64; 2]>,
}

/// Collective.
pub fn warnings<const D: usize, const M: usize>(
    data: &CaseData<D, M>,
    flow: &NodalFlow<D, M>,
) -> Vec<String> {
    let (units, model) = (data.units, data.units.gas.model);
    let Some(constant) = gas_constant_in_si_units(&data.case).filter(|_| flow.is_physical()) else {
        return Vec::new();
    };
    let states = flow.nodes[flow.owned()].iter().map(|gas| {
        let temperature =
            model.temperature([gas.density, gas.pressure]) * units.speed * units.speed / constant;
        [gas.density * units.density, temperature]
    });
    let temperatures = Temperatures { flow, states: states.collect() };
    let Some(table) = model.table() else { return Vec::from_iter(temperatures.too_hot_to_be_ideal()) };
    let found = [
        temperatures.above_data(table),
        temperatures.below_data(table),
        temperatures.beyond_densities(table),
        temperatures.would_react(table),
    ];
    found.into_iter().flatten().collect()
}

/// A case with no gas constant is taken for air in SI units if its stream then has a temperature of the atmosphere.
fn gas_constant_in_si_units(case: &CaseSettings) -> Option<f64> {
    if case.gas.gas_constant.is_some() {
        return case.gas.gas_constant.filter(|_| case.gas.is_in_si_units());
    }
    let [low, high] = ATMOSPHERIC_TEMPERATURE;
    let stream = case.free_stream()?;
    (low..high).contains(&(stream.pressure / (stream.density * AIR_GAS_CONSTANT))).then_some(AIR_GAS_CONSTANT)
}

impl<const D: usize, const M: usize> Temperatures<'_, D, M> {
    /// The state and the place at which the `excess` is greatest, if it is above 1 anywhere.
    fn worst(&self, excess: impl Fn([f64; 2]) -> f64) -> Option<([f64; 2], String)> {
        let flow = self.flow;
        let peak =
            flow.peak(flow.owned(), |node| excess(self.states[node])).filter(|peak| peak.value > 1.0)?;
        Some(([0, 1].map(|k| flow.at_peak(peak, |node| self.states[node][k])), flow.place_of(Some(peak))))
    }

    fn too_hot_to_be_ideal(&self) -> Option<String> {
        let ([_, temperature], place) = self.worst(|[_, temperature]| temperature / HOT_GAS)?;
        Some(format!(
            "the gas reaches {temperature:.0} K at {place}, if the case is in SI units. Above about {HOT_GAS} K a real \
             gas has no constant γ, so its temperature and density differ from these. Give [gas] model = \"equilibrium\", \
             or \"thermally-perfect\" if it has no time to react."
        ))
    }

    fn above_data(&self, table: &GasTable) -> Option<String> {
        let ([density, temperature], place) =
            self.worst(|[density, temperature]| temperature / table.temperature_range(density)[1])?;
        Some(format!(
            "the gas reaches {temperature:.0} K at {place}, but its data end at about {:.0} K. Beyond that, each species \
             keeps its heat capacity and no others form, so the temperature and the density there are in doubt.",
            table.temperature_range(density)[1]
        ))
    }

    fn below_data(&self, table: &GasTable) -> Option<String> {
        let ([density, temperature], place) =
            self.worst(|[density, temperature]| table.temperature_range(density)[0] / temperature)?;
        Some(format!(
            "the gas cools to {temperature:.0} K at {place}, but its data begin at about {:.0} K. Below that it keeps its \
             heat capacity and does not condense. That suits dry air, but not steam or carbon dioxide.",
            table.temperature_range(density)[0]
        ))
    }

    fn beyond_densities(&self, table: &GasTable) -> Option<String> {
        let [low, high] = table.density_range();
        let ([density, _], place) = self.worst(|[density, _]| (low / density).max(density / high))?;
        Some(format!(
            "the density is {density:.2e} kg/m³ at {place}, outside the range of {low:e} to {high:e} for which the \
             equilibrium is tabulated. Check that the case is in SI units."
        ))
    }

    /// A frozen gas whose hottest part is far from equilibrium.
    fn would_react(&self, table: &GasTable) -> Option<String> {
        let is_frozen = table.chemistry == Chemistry::Frozen;
        let (state, place) = self.worst(|[_, temperature]| f64::from(is_frozen) * temperature / HOT_GAS)?;
        let [given, reacted] = [Chemistry::Frozen, Chemistry::Equilibrium].map(|chemistry| {
            table.mole_fractions(chemistry, std::iter::once(state)).next().unwrap_or_default()
        });
        let change = 0.5 * given.iter().zip(reacted).map(|(a, b)| (a - b).abs()).sum::<f64>();
        (change > REACTED_SHARE).then(|| {
            format!(
                "the gas reaches {:.0} K at {place}, where {:.0}% of it would react if it had the time. This model keeps \
                 the composition frozen. Run model = \"equilibrium\" too: the real flow lies between the two.",
                state[1],
                100.0 * change
            )
        })
    }
}
