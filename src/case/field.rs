//! States laid out over space by regions.

use super::document::Node;
use super::expression::{Bound, Expression};
use super::state::{GasSettings, Primitive, State};
use super::vectors::Vectors;
use super::{keys, suggest};
use crate::error::Result;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The states of a case, by name.
pub struct States(BTreeMap<String, Arc<State>>);

impl States {
    pub fn read(table: &Node, gas: GasSettings, vectors: &mut Vectors) -> Result<States> {
        let read = |entry: &Node| Ok((entry.name().to_owned(), State::read(entry, gas, vectors)?.into()));
        table.entries()?.iter().map(read).collect::<Result<_>>().map(States)
    }

    /// The state that the `state` key of `table` names.
    pub fn named_in(&self, table: &Node) -> Result<Arc<State>> {
        let example = self.0.keys().next().map_or("freestream", String::as_str);
        let node = table.require("state", &format!("state = {example:?}"))?;
        let name = node.text().map_err(|_| node.must_be("the name of a [states.NAME] table, in quotes"))?;
        self.0.get(name).cloned().ok_or_else(|| {
            let names: Vec<&str> = self.0.keys().map(String::as_str).collect();
            let cure = if names.is_empty() {
                format!("; define it under [states.{name}]")
            } else {
                suggest::cure(name, &names, "The states are")
            };
            node.place.error(format!("there is no state `{name}`{cure}"))
        })
    }
}

/// One state, with others in regions.
#[derive(Clone, Debug)]
pub struct FlowField {
    background: Arc<State>,
    /// Each holds where its condition is not 0. Later regions win.
    regions: Vec<(Expression, Arc<State>)>,
}

impl FlowField {
    /// Reads the keys `state` and `regions`.
    pub(super) fn read(table: &Node, states: &States) -> Result<FlowField> {
        let region = |item: &Node| {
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

    /// The same everywhere and always.
    pub fn is_uniform(&self) -> bool {
        self.regions.is_empty() && self.background.constant().is_some()
    }

    pub(super) fn background(&self) -> &Arc<State> {
        &self.background
    }
}
