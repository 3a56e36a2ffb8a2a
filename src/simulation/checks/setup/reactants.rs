//! An inlet that is given the temperature of its fuel, where an equilibrium gas needs that of the flame.

use crate::case::{Boundary, CaseSettings, Vector3};
use crate::gas::Chemistry;
use crate::tuning::gas_checks::{UNBURNT_SHARE, USUAL_CHAMBER_PRESSURE};

/// Values that vary are judged at the point `centre`.
pub fn warnings(case: &CaseSettings, centre: Vector3) -> Vec<String> {
    let model = case.gas.model;
    let Some(table) = model.table().filter(|table| table.chemistry == Chemistry::Equilibrium) else {
        return Vec::new();
    };
    let warning = |(name, boundary): (&String, &Boundary)| {
        let [pressure, temperature] =
            boundary.supply_at_rest(model, centre).filter(|_| boundary.is_inlet())?;
        let pressure = if pressure == f64::MAX { USUAL_CHAMBER_PRESSURE } else { pressure };
        let temperature = temperature / table.cold_gas_constant;
        let flame = table
            .flame_temperature(pressure, temperature)
            .filter(|flame| temperature < UNBURNT_SHARE * flame)?;
        let message = format!(
            "gas in equilibrium has burnt already, so this inlet supplies cold products, at {temperature:.0} K. Burning \
             the composition from that temperature at {pressure:.3e} Pa gives {flame:.0} K: give that to the inlet, or \
             use model = \"thermally-perfect\" for gas that does not burn."
        );
        Some(case.warning_at(&["boundary", name, "total_temperature"], message))
    };
    case.boundaries.iter().filter_map(warning).collect()
}
