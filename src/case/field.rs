//! Flow fields that are defined piecewise, by a state for each region.

use super::axes::Attitude;
use super::document::TomlNode;
use super::expression::{Bound, Expression};
use super::gas::GasSettings;
use super::state::{Primitive, StateDefinition};
use super::vectors::VectorReader;
use super::{keys, suggest};
use crate::error::Result;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The states of a case, by name.
#[derive(Clone, Debug)]
pub struct NamedStates {
    by_name: BTreeMap<String, Arc<StateDefinition>>,
    /// The state of a table that names none.
    default: Option<Arc<StateDefinition>>,
}

impl NamedStates {
    pub(super) fn read(
        table: &TomlNode,
        gas: GasSettings,
        attitude: Attitude,
        vectors: &mut VectorReader,
    ) -> Result<NamedStates> {
        let read = |entry: &TomlNode| {
            Ok((entry.name().to_owned(), StateDefinition::read(entry, gas, attitude, vectors)?.into()))
        };
        Ok(NamedStates { by_name: table.entries()?.iter().map(read).collect::<Result<_>>()?, default: None })
    }

    /// Lets tables leave out `state`, if the `reference` names one or there is only one.
    pub(super) fn take_default(&mut self, reference: &TomlNode) {
        let only = self.by_name.values().next().filter(|_| self.by_name.len() == 1).cloned();
        self.default = self.named_in(reference).ok().or(only);
    }

    /// Each state at one point at the start, unless it has no valid value there.
    pub fn at(&self, x: [f64; 3]) -> impl Iterator<Item = (&str, Primitive)> {
        self.by_name.iter().filter_map(move |(name, state)| Some((name.as_str(), state.at(x, 0.0).ok()?)))
    }

    /// The states that are the same everywhere and always.
    pub fn constants(&self) -> impl Iterator<Item = (&str, Primitive)> {
        self.by_name.iter().filter_map(|(name, state)| Some((name.as_str(), state.constant()?)))
    }

    /// The state that the `state` key of `table` names.
    pub fn named_in(&self, table: &TomlNode) -> Result<Arc<StateDefinition>> {
        if let (None, Some(default)) = (table.get("state"), &self.default) {
            return Ok(Arc::clone(default));
        }
        let example = self.by_name.keys().next().map_or("freestream", String::as_str);
        let node = table.require("state", &format!("state = {example:?}"))?;
        let name = node.text().map_err(|_| node.must_be("the name of a [states.NAME] table, in quotes"))?;
        self.by_name.get(name).cloned().ok_or_else(|| {
            let names: Vec<&str> = self.by_name.keys().map(String::as_str).collect();
            let hint = if names.is_empty() {
                format!("; define it under [states.{name}]")
            } else {
                suggest::hint(name, &names, "The states are")
            };
            node.place.error(format!("there is no state `{name}`{hint}"))
        })
    }
}

/// A background state, overridden in regions.
#[derive(Clone, Debug)]
pub struct FlowField {
    background: Arc<StateDefinition>,
    /// Each holds where its condition is not 0. Later regions win.
    regions: Vec<(Expression, Arc<StateDefinition>)>,
}

impl FlowField {
    /// Reads the keys `state` and `regions`.
    pub(super) fn read(table: &TomlNode, states: &NamedStates) -> Result<FlowField> {
        let region = |item: &TomlNode| {
            item.expect_keys(&keys::REGION)?;
            let condition = item.require("where", "where = \"x > 0.5\"")?.expression(Bound::Finite)?;
            Ok((condition, states.named_in(item)?))
        };
        let items =
            table.read("regions", |node| node.list("[{ where = \"x > 0.5\", state = \"right\" }]"))?;
        Ok(FlowField {
            background: states.named_in(table)?,
            regions: items.unwrap_or_default().iter().map(region).collect::<Result<_>>()?,
        })
    }

    pub(super) fn of_state(background: Arc<StateDefinition>) -> FlowField {
        FlowField { background, regions: Vec::new() }
    }

    pub fn at(&self, x: [f64; 3], t: f64) -> Result<Primitive> {
        for (condition, state) in self.regions.iter().rev() {
            if condition.at(x, t)? != 0.0 {
                return state.at(x, t);
            }
        }
        self.background.at(x, t)
    }

    pub fn varies_in_time(&self) -> bool {
        self.background.varies_in_time()
            || self
                .regions
                .iter()
                .any(|(condition, state)| condition.varies_in_time() || state.varies_in_time())
    }

    /// Whether the field is constant in space and time.
    pub fn is_uniform(&self) -> bool {
        self.constant().is_some()
    }

    /// The state, if the field is uniform.
    pub fn constant(&self) -> Option<Primitive> {
        self.background.constant().filter(|_| self.regions.is_empty())
    }

    pub fn shares_background_with(&self, other: &FlowField) -> bool {
        Arc::ptr_eq(&self.background, &other.background)
    }

    pub(super) fn background(&self) -> &Arc<StateDefinition> {
        &self.background
    }
}
