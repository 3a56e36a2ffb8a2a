//! The fields that follow from the state and the case, for those who open a solution elsewhere.

use crate::case::{CaseSettings, Primitive};
use crate::simulation::Fields;

/// `total_pressure`; `temperature` with a gas constant; and `cp` with a reference.
pub fn derived_fields(case: &CaseSettings, fields: &Fields) -> Vec<(&'static str, Vec<f64>)> {
    let each = |value: &dyn Fn(Primitive) -> f64| {
        let state = |node: usize| Primitive {
            density: fields.density[node],
            velocity: fields.velocity[node],
            pressure: fields.pressure[node],
        };
        (0..fields.density.len()).map(state).map(value).collect()
    };
    let mut derived = vec![("total_pressure", each(&|state| state.total_pressure(case.gas.gamma)))];
    if let Some(constant) = case.gas.gas_constant {
        derived.push(("temperature", each(&|state| state.pressure / (constant * state.density))));
    }
    if let Some(reference) = case.reference {
        derived.push(("cp", each(&|state| reference.pressure_coefficient(state.pressure))));
    }
    derived
}
