//! The `[gas]` table.

use super::document::TomlNode;
use super::expression::Bound;
use super::species::{SpeciesEntry, SpeciesLibrary};
use super::{atmosphere, keys, suggest};
use crate::error::Result;
use crate::gas::{Chemistry, ELECTRON, GasModel, GasTable, Mixture};
use crate::numbers::stable_hash;
use crate::text;
use crate::tuning::gas_checks::SI_GAS_CONSTANT;
use serde_json::{Value, json};
use std::path::Path;

const MODELS: [(&str, Option<Chemistry>); 3] = [
    ("ideal", None),
    ("thermally-perfect", Some(Chemistry::Frozen)),
    ("equilibrium", Some(Chemistry::Equilibrium)),
];
/// Dry air by moles. The argon stands for the carbon dioxide too, which gives the standard atmosphere's molar mass.
const AIR: [(&str, f64); 3] = [("N2", 0.7808), ("O2", 0.2095), ("Ar", 0.0097)];
/// The most charge for each mole that counts as round-off.
const NEUTRAL: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GasSettings {
    pub model: GasModel,
    /// It turns the model's temperature into the user's. A hot gas has that of its cold state.
    pub gas_constant: Option<f64>,
}

impl GasSettings {
    /// If any of the `states` has an altitude, the case is in SI units and its gas constant is by default that of air.
    pub(super) fn read(table: &TomlNode, states: &TomlNode, case_file: &Path) -> Result<GasSettings> {
        table.expect_keys(&keys::GAS)?;
        let chemistry = table.read("model", |node| node.choice(&MODELS))?.flatten();
        let (foreign, cure) = match chemistry {
            None => (
                ["composition", "species"],
                "needs model = \"thermally-perfect\" or \"equilibrium\"; add one",
            ),
            Some(_) => (
                ["gamma", "gas_constant"],
                "is only for the ideal gas, since this model has it from its species; remove it",
            ),
        };
        if let Some(node) = foreign.iter().find_map(|key| table.get(key)) {
            return Err(node.key.place.error(format!("`{}` {cure}", node.name())));
        }
        if let Some(chemistry) = chemistry {
            let built = GasTable::shared(read_mixture(table, case_file)?, chemistry).ok_or_else(|| {
                let place = &table.get("species").or(table.get("composition")).unwrap_or(table).place;
                place.error("these species give no gas whose pressure rises with its energy; check their coefficients")
            })?;
            return Ok(GasSettings {
                model: GasModel::tabulated(built),
                gas_constant: Some(built.cold_gas_constant),
            });
        }
        let has_altitude = states.entries()?.iter().any(|state| state.get("altitude").is_some());
        let given = table.read("gas_constant", |node| node.number(Bound::POSITIVE))?;
        Ok(GasSettings {
            model: GasModel::ideal(table.number_or("gamma", Bound::Above(1.0), 1.4)?),
            gas_constant: given.or(has_altitude.then_some(atmosphere::GAS_CONSTANT)),
        })
    }

    pub(super) fn constant_for(self, temperature: &TomlNode) -> Result<f64> {
        self.gas_constant.ok_or_else(|| {
            let hint = "add `gas_constant` under [gas]; air has 287.058 in SI units";
            temperature.key.place.error(format!("a temperature needs the gas constant: {hint}"))
        })
    }

    /// Whether the gas constant shows that it is.
    pub fn is_in_si_units(self) -> bool {
        let [low, high] = SI_GAS_CONSTANT;
        self.model.table().is_some()
            || self.gas_constant.is_some_and(|constant| (low..high).contains(&constant))
    }

    /// Fills in the defaults of the table as it was `written`. A hash of a file's data lets a checkpoint notice an edit.
    pub(super) fn record(self, written: &mut Value) {
        let Some(table) = self.model.table() else {
            written["gamma"] = json!(self.model.heat_ratio());
            return;
        };
        if written.get("composition").is_none() {
            written["composition"] = Value::from_iter(AIR);
        }
        if written.get("species").is_some() {
            let hash = stable_hash(0, json!(table.mixture.species).to_string().bytes().map(u64::from));
            written["species_hash"] = json!(format!("{hash:016x}"));
        }
    }
}

/// The given species, and all others that their elements can form.
fn read_mixture(table: &TomlNode, case_file: &Path) -> Result<Mixture> {
    let mut library = SpeciesLibrary::bundled();
    if let Some(node) = table.get("species") {
        let path = node.input_path(case_file)?;
        let bytes = std::fs::read(&path).map_err(|error| {
            node.place
                .error(format!("cannot read {}: {error}; give a file in Cantera's YAML", path.display()))
        })?;
        library = library.with(&path, &text::decode(&bytes))?;
    }
    let given = read_composition(table, &library)?;
    let is_given = |element: &String| given.iter().any(|(entry, _)| entry.atoms.contains_key(element));
    let can_form =
        |entry: &&SpeciesEntry| entry.atoms.keys().all(|element| element == ELECTRON || is_given(element));
    let formed = library.entries.iter().filter(|entry| !entry.atoms.is_empty()).filter(can_form);
    let mut species: Vec<_> = formed.map(|entry| library.species(entry)).collect::<Result<_>>()?;
    if species.iter().all(|one| one.charge() <= 0.0) {
        species.retain(|one| one.charge() == 0.0);
    }
    let amount =
        |name: &String| given.iter().filter(|(entry, _)| entry.name == *name).map(|(_, amount)| amount).sum();
    let amounts: Vec<f64> = species.iter().map(|one| amount(&one.name)).collect();
    Ok(Mixture::new(species, &amounts))
}

/// Each species that the gas holds, with its mole fraction.
fn read_composition<'a>(
    table: &TomlNode,
    library: &'a SpeciesLibrary,
) -> Result<Vec<(&'a SpeciesEntry, f64)>> {
    let find = |name: &str, node: &TomlNode| {
        library.find(name).ok_or_else(|| {
            let names: Vec<_> = library.entries.iter().map(|entry| entry.name.as_str()).collect();
            let hint = suggest::hint(name, &names, "The species are");
            node.key
                .place
                .error(format!("there is no species `{name}`{hint}. `gas.species` adds more from a file"))
        })
    };
    let Some(node) = table.get("composition") else {
        return AIR.iter().map(|&(name, fraction)| Ok((find(name, table)?, fraction))).collect();
    };
    let entries = node
        .entries()
        .map_err(|_| node.must_be("a table of mole fractions, such as { N2 = 0.79, O2 = 0.21 }"))?;
    let read = |entry: &TomlNode| Ok((find(entry.name(), entry)?, entry.number(Bound::NOT_NEGATIVE)?));
    let mut given: Vec<_> = entries.iter().map(read).collect::<Result<_>>()?;
    given.retain(|(entry, amount)| *amount > 0.0 && !entry.atoms.is_empty());
    let total: f64 = given.iter().map(|(_, amount)| amount).sum();
    if !total.is_normal() {
        return Err(node.must_be("the mole fractions of at least one species, such as { CO2 = 1 }"));
    }
    given.iter_mut().for_each(|(_, amount)| *amount /= total);
    let electrons: f64 =
        given.iter().map(|(entry, amount)| amount * entry.atoms.get(ELECTRON).unwrap_or(&0.0)).sum();
    if electrons.abs() > NEUTRAL {
        return Err(node.must_be("neutral; give as many electrons, `e-`, as its ions have charges"));
    }
    Ok(given)
}
