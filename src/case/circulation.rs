//! The far fields that allow for the circulation round a lifting body.

use super::Place;
use super::boundary::Boundary;
use super::document::TomlNode;
use super::state::Primitive;
use crate::error::Result;
use crate::gas::GasModel;
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub struct Circulation {
    pub far_fields: Vec<String>,
    /// The far fields' common state.
    pub stream: Primitive,
    /// The place of the first far field's key.
    pub place: Place,
}

impl Circulation {
    /// `table` is `[boundary]`, which was read as `boundaries`.
    pub(super) fn read(
        table: &TomlNode,
        boundaries: &BTreeMap<String, Boundary>,
        gas: GasModel,
    ) -> Result<Option<Self>> {
        let mut found: Option<Circulation> = None;
        for entry in table.entries()? {
            let (Some(node), Some(Boundary::Farfield(field))) =
                (entry.get("circulation"), boundaries.get(entry.name()))
            else {
                continue;
            };
            if !node.flag()? {
                continue;
            }
            let stream = field
                .constant()
                .filter(|stream| (f64::MIN_POSITIVE..1.0).contains(&stream.mach(gas)))
                .ok_or_else(|| {
                    node.place.error(
                        "a far field can allow for circulation only in a uniform, moving, subsonic stream; \
                    remove the key",
                    )
                })?;
            let first = found.get_or_insert(Circulation {
                far_fields: Vec::new(),
                stream,
                place: node.place.clone(),
            });
            if first.stream != stream {
                return Err(node
                    .place
                    .error("all far fields that allow for circulation must have the same state"));
            }
            first.far_fields.push(entry.name().into());
        }
        Ok(found)
    }
}
