//! The `[trim]` table.

use super::CaseSettings;
use super::document::TomlNode;
use super::expression::Bound;
use super::requests::{CaseNumber, Objective, TrimSettings};
use crate::error::Result;

impl TrimSettings {
    /// As many as a rigid body has loads.
    pub const MOST_TARGETS: usize = 6;

    pub(super) fn read(table: &TomlNode, case: &CaseSettings) -> Result<Self> {
        case.refuse_if_transient(table, "trim is")?;
        let list = table.require("by", "by = \"states.flight.alpha\"")?;
        let by = list.names("at least one key")?;
        let entries: Vec<_> = table.entries()?.iter().filter(|entry| entry.name() != "by").collect();
        let figure = |entry: &&TomlNode| Objective::named(entry.name(), &entry.key.place, case);
        let figures = entries.iter().map(figure).collect::<Result<Vec<_>>>()?;
        if figures.is_empty() {
            return Err(table.place.error("a target is missing; add, for example, lift = 0.25"));
        }
        if by.len() != figures.len() || by.len() > Self::MOST_TARGETS {
            let count = figures.len();
            return Err(
                list.must_be(format!("one key for each target, of which there are {count} and may be 6"))
            );
        }
        Ok(TrimSettings {
            figures,
            targets: entries.iter().map(|entry| entry.number(Bound::Finite)).collect::<Result<_>>()?,
            by: by.iter().map(|node| CaseNumber::read(node, case)).collect::<Result<_>>()?,
        })
    }
}
