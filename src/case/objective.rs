//! The figures of a run that can be differentiated, or be the goal of an adaptation.

use super::boundary::Boundary;
use super::document::TomlNode;
use super::suggest;
use crate::error::Result;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
pub enum Figure {
    Lift,
    Drag,
    Moment,
    /// A figure of a boundary holds that boundary's name.
    MassFlow(String),
    Recovery(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Objective {
    /// As the case gives it.
    pub name: String,
    pub figure: Figure,
}

impl Objective {
    /// `root` is the whole case, and has these `boundaries`.
    pub(super) fn read(
        node: &TomlNode,
        root: &TomlNode,
        boundaries: &BTreeMap<String, Boundary>,
    ) -> Result<Self> {
        let mut known = Vec::from(
            [("lift", Figure::Lift), ("drag", Figure::Drag), ("moment", Figure::Moment)]
                .map(|(name, figure)| (name.to_owned(), figure)),
        );
        for (name, _) in boundaries.iter().filter(|(_, boundary)| boundary.partner().is_none()) {
            known.push((format!("{name}_mass_flow"), Figure::MassFlow(name.clone())));
            known.push((format!("{name}_total_pressure_recovery"), Figure::Recovery(name.clone())));
        }
        let name = node.text()?;
        let Some((_, figure)) =
            known.iter().find(|(other, _)| other.replace('.', "_") == name.replace('.', "_"))
        else {
            let names: Vec<&str> = known.iter().map(|(name, _)| &**name).collect();
            let hint = suggest::hint(name, &names, "The figures are");
            return Err(node.place.error(format!("a run has no figure `{name}`{hint}")));
        };
        let has_reference = root.get("reference").is_some();
        let lack = match figure {
            Figure::MassFlow(_) => None,
            Figure::Recovery(_) => (!has_reference && !boundaries.values().any(Boundary::is_inlet))
                .then_some("an inlet or a [reference] table, to give the supplied total pressure"),
            _ if !has_reference => Some("a [reference] table, as in state = \"freestream\""),
            _ => (!boundaries.values().any(|boundary| matches!(boundary, Boundary::Wall)))
                .then_some("a boundary of the type \"wall\""),
        };
        match lack {
            Some(lack) => Err(node.place.error(format!("`{name}` needs {lack}; add one"))),
            None => Ok(Objective { name: name.into(), figure: figure.clone() }),
        }
    }
}
