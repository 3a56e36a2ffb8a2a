//! The species that a hot gas may hold: the bundled ones, and those of a file in Cantera's YAML.

use super::document::{TomlNode, TomlValue};
use super::expression::Bound;
use super::yaml;
use crate::error::Result;
use crate::gas::{ELECTRON, Species};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

/// In g/mol.
#[rustfmt::skip]
const ATOMIC_WEIGHTS: [(&str, f64); 25] = [
    (ELECTRON, 5.485_799e-4), ("H", 1.00794), ("D", 2.014102), ("He", 4.002602), ("Li", 6.941), ("B", 10.811),
    ("C", 12.0107), ("N", 14.0067), ("O", 15.9994), ("F", 18.998403), ("Ne", 20.1797), ("Na", 22.98977),
    ("Mg", 24.305), ("Al", 26.981538), ("Si", 28.0855), ("P", 30.973761), ("S", 32.065), ("Cl", 35.453),
    ("Ar", 39.948), ("K", 39.0983), ("Br", 79.904), ("Kr", 83.8), ("I", 126.90447), ("Xe", 131.293), ("Cs", 132.90545),
];
const PRESSURE_UNITS: [(&str, f64); 5] =
    [("Pa", 1.0), ("kPa", 1e3), ("MPa", 1e6), ("bar", 1e5), ("atm", ATMOSPHERE)];
/// Cantera's default for the standard pressure.
const ATMOSPHERE: f64 = 101_325.0;
/// In kelvin. No fit reaches beyond these.
const DATA_TEMPERATURES: Bound = Bound::Between(1.0, 1e6);

/// A species whose polynomials are read only if the gas needs it, since a mechanism may hold others of any kind.
#[derive(Clone)]
pub struct SpeciesEntry {
    pub name: String,
    pub atoms: BTreeMap<String, f64>,
    node: TomlNode,
}

#[derive(Clone)]
pub struct SpeciesLibrary {
    pub entries: Vec<SpeciesEntry>,
    weights: BTreeMap<String, f64>,
    /// The unit of a standard pressure that names none.
    pressure_unit: f64,
}

impl SpeciesLibrary {
    pub fn bundled() -> Self {
        static BUNDLED: LazyLock<SpeciesLibrary> = LazyLock::new(|| {
            let weights = ATOMIC_WEIGHTS.iter().map(|&(symbol, weight)| (symbol.into(), weight)).collect();
            let empty = SpeciesLibrary { entries: Vec::new(), weights, pressure_unit: 1.0 };
            empty.with(Path::new("species.yaml"), include_str!("species.yaml")).expect("the tests read it")
        });
        BUNDLED.clone()
    }

    /// Each species of the file replaces any earlier one of its formula or its name.
    pub fn with(mut self, path: &Path, text: &str) -> Result<Self> {
        let root = yaml::parse(path, text)?;
        let listed = root.require("species", "`species:` with a list, as in Cantera's files")?;
        for element in
            root.read("elements", |node| node.list("- {symbol: Fe, atomic-weight: 55.845}"))?.unwrap_or(&[])
        {
            let weight =
                element.require("atomic-weight", "atomic-weight: 55.845")?.number(Bound::POSITIVE)?;
            self.weights.insert(symbol(element.require("symbol", "symbol: Fe")?.text()?), weight);
        }
        let unit = root.section("units").read("pressure", |node| node.choice(&PRESSURE_UNITS))?;
        let added: Vec<_> =
            listed.list("- name: N2")?.iter().map(SpeciesEntry::read).collect::<Result<_>>()?;
        for (index, entry) in added.iter().enumerate() {
            if added[..index].iter().any(|earlier| earlier.name == entry.name) {
                return Err(entry.node.place.error(format!("`{}` is listed twice; remove one", entry.name)));
            }
        }
        self.entries.retain(|old| added.iter().all(|new| new.atoms != old.atoms && new.name != old.name));
        self.entries.extend(added);
        Ok(SpeciesLibrary { pressure_unit: unit.unwrap_or(1.0), ..self })
    }

    /// Mechanisms write argon as `AR`, so the case of the letters decides only between two that match.
    pub fn find(&self, name: &str) -> Option<&SpeciesEntry> {
        let exact = self.entries.iter().find(|entry| entry.name == name);
        exact.or_else(|| self.entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(name)))
    }

    pub fn species(&self, entry: &SpeciesEntry) -> Result<Species> {
        let mass = |(element, count): (&String, &f64)| {
            let weight = self.weights.get(element).ok_or_else(|| {
                entry.node.place.error(format!(
                    "the element `{element}` is unknown; give its `symbol` and `atomic-weight` under `elements:`"
                ))
            });
            Ok(1e-3 * count * weight?)
        };
        let molar_mass = entry.atoms.iter().map(mass).sum::<Result<f64>>()?;
        let thermo = entry.node.require("thermo", "`thermo:` with model: NASA9")?;
        let width = thermo.require("model", "model: NASA9")?.choice(&[("NASA9", 9), ("NASA7", 7)])?;
        let ranges = thermo.require("temperature-ranges", "temperature-ranges: [200, 1000, 6000]")?;
        let limits = numbers(ranges, DATA_TEMPERATURES)?;
        if limits.len() < 2 || !limits.is_sorted() {
            return Err(ranges.must_be("two or more temperatures, in rising order"));
        }
        let data = thermo.require("data", "`data:` with a list of coefficients for each range")?;
        let fit = |node: &TomlNode| {
            let given = numbers(node, Bound::Finite)?;
            // The older form lacks the two negative powers.
            let padded = [&[0.0; 2][..9 - width], &given].concat();
            <[f64; 9]>::try_from(padded).map_err(|_| node.must_be(format!("lists of {width} coefficients")))
        };
        let fits: Vec<_> = data.list("[[...], [...]]")?.iter().map(fit).collect::<Result<_>>()?;
        if fits.len() + 1 != limits.len() {
            return Err(
                data.must_be(format!("{} lists, one for each range of temperature", limits.len() - 1))
            );
        }
        let pressure = thermo.read("reference-pressure", |node| self.pressure(node))?.unwrap_or(ATMOSPHERE);
        let species =
            Species::new((entry.name.clone(), entry.atoms.clone(), molar_mass), &limits, &fits, pressure);
        match limits.iter().find(|&&t| !(species.at(t, t.ln()).capacity > 1.0 && molar_mass > 0.0)) {
            None => Ok(species),
            Some(t) => Err(data
                .must_be(format!("those of a gas, but give cp/R of 1 or less at {t} K; check their order"))),
        }
    }

    fn pressure(&self, node: &TomlNode) -> Result<f64> {
        let TomlValue::Text(text) = &node.value else {
            return Ok(node.number(Bound::POSITIVE)? * self.pressure_unit);
        };
        let value = text.split_once(' ').and_then(|(number, unit)| {
            Some(number.parse::<f64>().ok()? * PRESSURE_UNITS.iter().find(|known| known.0 == unit.trim())?.1)
        });
        value
            .filter(|value| value.is_normal() && *value > 0.0)
            .ok_or_else(|| node.must_be("a pressure, such as 1 bar or 1 atm"))
    }
}

impl SpeciesEntry {
    fn read(node: &TomlNode) -> Result<Self> {
        let count = |entry: &TomlNode| {
            let element = symbol(entry.name());
            let count =
                entry.number(if element == ELECTRON { Bound::Finite } else { Bound::NOT_NEGATIVE })?;
            Ok((element, count))
        };
        let name = node.require("name", "name: N2")?.text()?.to_owned();
        let formula = node.require("composition", "composition: {N: 2}")?;
        let mut atoms: BTreeMap<_, _> = formula.entries()?.iter().map(count).collect::<Result<_>>()?;
        atoms.retain(|_, count| *count != 0.0);
        Ok(SpeciesEntry { name, atoms, node: node.clone() })
    }
}

fn numbers(node: &TomlNode, bound: Bound) -> Result<Vec<f64>> {
    node.list("[200, 1000]")?.iter().map(|item| item.number(bound)).collect()
}

/// An element's symbol as chemists write it.
fn symbol(written: &str) -> String {
    let cased = |(index, letter): (usize, char)| {
        if index == 0 { letter.to_ascii_uppercase() } else { letter.to_ascii_lowercase() }
    };
    written.char_indices().map(cased).collect()
}
