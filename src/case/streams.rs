//! The streams of a case: the one outside, the exhausts, and the main direction.

use super::vectors::unit;
use super::{Boundary, CaseSettings, FlowField, Primitive};

impl CaseSettings {
    /// The uniform gas that the body flies through or stands in: that of a far field, or else of an inflow that has
    /// the reference or the initial state.
    pub fn free_stream(&self) -> Option<Primitive> {
        let main = [self.reference.map(|reference| reference.state), self.initial.constant()];
        let streams = self.boundaries.values().filter_map(|boundary| {
            let state = boundary.field()?.constant()?;
            let rank = main.iter().position(|&other| other == Some(state));
            Some((rank.or(matches!(boundary, Boundary::Farfield(_)).then_some(main.len()))?, state))
        });
        streams.min_by_key(|&(rank, _)| rank).map(|(_, state)| state)
    }

    /// That of the reference state, or else of the free stream.
    pub fn undisturbed_pressure(&self) -> Option<f64> {
        Some(self.reference.map(|reference| reference.state).or_else(|| self.free_stream())?.pressure)
    }

    /// Whether the boundary supplies gas other than the free stream's.
    pub fn is_exhaust(&self, name: &str) -> bool {
        let is_stream =
            |field: &FlowField| self.free_stream().is_none_or(|stream| field.constant() == Some(stream));
        self.boundaries[name].is_inlet() && !self.boundaries[name].field().is_some_and(is_stream)
    }

    /// The unit direction in which the gas mainly flows, or zero if the case does not tell.
    pub fn stream(&self) -> [f64; 3] {
        let direction = |field: &FlowField| unit(field.background().at([0.0; 3], 0.0).ok()?.velocity);
        let inflows = self.boundaries.values().filter_map(Boundary::field);
        // The main inflow is the one whose state is also the initial state.
        let main = inflows.clone().filter(|field| field.shares_background_with(&self.initial));
        let from_reservoir =
            self.boundaries.values().filter_map(|boundary| boundary.inlet_direction()?.constant());
        let mut directions = main.chain(inflows).filter_map(direction).chain(from_reservoir);
        directions.next().or_else(|| direction(&self.initial)).unwrap_or_default()
    }
}
