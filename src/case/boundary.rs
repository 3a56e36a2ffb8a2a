//! Boundary conditions, and their match with the mesh's names.

use super::document::TomlNode;
use super::field::{FlowField, NamedStates};
use super::gas::GasSettings;
use super::inlet::{InletDirection, PumpedFlow, Reservoir};
use super::outlet::Outlet;
use super::vectors::VectorReader;
use super::{keys, suggest};
use crate::error::Result;
use crate::gas::GasModel;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug)]
pub enum Boundary {
    Inflow(FlowField),
    Farfield(FlowField),
    Outflow,
    Wall,
    Symmetry,
    Outlet(Outlet),
    TotalInlet(Reservoir),
    MassFlowInlet(PumpedFlow),
    Periodic { partner: String },
}

#[derive(Clone, Copy)]
enum BoundaryKind {
    Inflow,
    Farfield,
    Outflow,
    Wall,
    Symmetry,
    PressureOutlet,
    MassFlowOutlet,
    TotalInlet,
    MassFlowInlet,
    Periodic,
    Interior,
}

const KINDS: [(&str, BoundaryKind); 11] = [
    ("inflow", BoundaryKind::Inflow),
    ("farfield", BoundaryKind::Farfield),
    ("outflow", BoundaryKind::Outflow),
    ("wall", BoundaryKind::Wall),
    ("symmetry", BoundaryKind::Symmetry),
    ("pressure-outlet", BoundaryKind::PressureOutlet),
    ("mass-flow-outlet", BoundaryKind::MassFlowOutlet),
    ("total-inlet", BoundaryKind::TotalInlet),
    ("mass-flow-inlet", BoundaryKind::MassFlowInlet),
    ("periodic", BoundaryKind::Periodic),
    ("interior", BoundaryKind::Interior),
];

impl BoundaryKind {
    fn takes(self, key: &str) -> bool {
        match key {
            "state" | "regions" => matches!(self, BoundaryKind::Inflow | BoundaryKind::Farfield),
            "pressure" => matches!(self, BoundaryKind::PressureOutlet),
            "backflow_temperature" | "radial_equilibrium" => {
                matches!(self, BoundaryKind::PressureOutlet | BoundaryKind::MassFlowOutlet)
            }
            "rotates" | "nozzle" => matches!(self, BoundaryKind::Wall),
            "partner" => matches!(self, BoundaryKind::Periodic),
            "circulation" => matches!(self, BoundaryKind::Farfield),
            "mass_flow" => matches!(self, BoundaryKind::MassFlowInlet | BoundaryKind::MassFlowOutlet),
            "total_temperature" | "direction" => {
                matches!(self, BoundaryKind::TotalInlet | BoundaryKind::MassFlowInlet)
            }
            "total_pressure" | "total_density" => matches!(self, BoundaryKind::TotalInlet),
            _ => key == "type",
        }
    }
}

impl Boundary {
    /// `None` for faces that gas crosses, which the mesh joins.
    fn read(
        table: &TomlNode,
        gas: GasSettings,
        states: &NamedStates,
        vectors: &mut VectorReader,
    ) -> Result<Option<Boundary>> {
        if table.entries().is_err() {
            let name = table.name();
            return Err(table.must_be(format!("a table: write [boundary.{name}], and `type` under it")));
        }
        table.expect_keys(&keys::BOUNDARY)?;
        Ok(Some(match read_kind(table)? {
            BoundaryKind::Interior => return Ok(None),
            BoundaryKind::Inflow => Boundary::Inflow(FlowField::read(table, states)?),
            BoundaryKind::Farfield => Boundary::Farfield(FlowField::read(table, states)?),
            BoundaryKind::Outflow => Boundary::Outflow,
            BoundaryKind::Wall => Boundary::Wall,
            BoundaryKind::Symmetry => Boundary::Symmetry,
            BoundaryKind::PressureOutlet => Boundary::Outlet(Outlet::read(table, gas, false)?),
            BoundaryKind::MassFlowOutlet => Boundary::Outlet(Outlet::read(table, gas, true)?),
            BoundaryKind::TotalInlet => Boundary::TotalInlet(Reservoir::read(table, gas, vectors)?),
            BoundaryKind::MassFlowInlet => Boundary::MassFlowInlet(PumpedFlow::read(table, gas, vectors)?),
            BoundaryKind::Periodic => {
                Boundary::Periodic { partner: table.require("partner", "partner = \"xmax\"")?.text()?.into() }
            }
        }))
    }

    /// The exterior state, if the condition prescribes all of it.
    pub fn field(&self) -> Option<&FlowField> {
        match self {
            Boundary::Inflow(field) | Boundary::Farfield(field) => Some(field),
            _ => None,
        }
    }

    /// Only a reservoir or a pump has a direction.
    pub fn inlet_direction(&self) -> Option<&InletDirection> {
        match self {
            Boundary::TotalInlet(Reservoir { direction, .. })
            | Boundary::MassFlowInlet(PumpedFlow { direction, .. }) => Some(direction),
            _ => None,
        }
    }

    /// The total pressure, and the total temperature times the gas constant, of the gas supplied at the start. A pump's pressure has no limit.
    pub fn supply_at_rest(&self, gas: GasModel, x: [f64; 3]) -> Option<[f64; 2]> {
        let state = match self {
            Boundary::TotalInlet(reservoir) => reservoir.at(x, 0.0).ok()?,
            Boundary::MassFlowInlet(pumped) => {
                return Some([f64::MAX, pumped.total_temperature(x, 0.0).ok()?]);
            }
            _ => self.field()?.at(x, 0.0).ok()?,
        };
        Some([state.total_pressure(gas), state.total_temperature(gas)])
    }

    /// Whether the boundary is meant only to let gas in.
    pub fn is_inlet(&self) -> bool {
        matches!(self, Boundary::Inflow(_) | Boundary::TotalInlet(_) | Boundary::MassFlowInlet(_))
    }

    pub fn varies_in_time(&self) -> bool {
        match self {
            Boundary::Inflow(field) | Boundary::Farfield(field) => field.varies_in_time(),
            Boundary::Outlet(outlet) => outlet.varies_in_time(),
            Boundary::TotalInlet(reservoir) => reservoir.varies_in_time(),
            Boundary::MassFlowInlet(pumped) => pumped.varies_in_time(),
            Boundary::Outflow | Boundary::Wall | Boundary::Symmetry | Boundary::Periodic { .. } => false,
        }
    }

    /// Whether no gas crosses the boundary.
    pub fn is_closed(&self) -> bool {
        matches!(self, Boundary::Wall | Boundary::Symmetry)
    }

    pub(super) fn partner(&self) -> Option<&str> {
        if let Boundary::Periodic { partner } = self { Some(partner) } else { None }
    }
}

fn read_kind(table: &TomlNode) -> Result<BoundaryKind> {
    let node = table.require("type", "type = \"wall\"")?;
    let kind = node.choice(&KINDS)?;
    // If `--set` changes the type, the file's keys for the old type are ignored.
    let is_superseded = |entry: &TomlNode| node.place.is_argument() && !entry.place.is_argument();
    match table.entries()?.iter().find(|entry| !kind.takes(entry.name()) && !is_superseded(entry)) {
        None => Ok(kind),
        Some(entry) => {
            let (key, name) = (entry.name(), node.text()?);
            let accepting_kinds: Vec<_> =
                KINDS.iter().filter(|(_, kind)| kind.takes(key)).map(|(name, _)| *name).collect();
            Err(entry.key.place.error(format!(
                "a boundary of type `{name}` takes no `{key}`; remove it, or use a type that does: {}",
                suggest::listed(&accepting_kinds)
            )))
        }
    }
}

/// All conditions, with both sides of each periodic pair.
pub fn read_all(
    table: &TomlNode,
    gas: GasSettings,
    states: &NamedStates,
    vectors: &mut VectorReader,
) -> Result<BTreeMap<String, Boundary>> {
    let mut boundaries = BTreeMap::new();
    for entry in table.entries()? {
        boundaries
            .extend(Boundary::read(entry, gas, states, vectors)?.map(|read| (entry.name().to_owned(), read)));
    }
    for entry in table.entries()? {
        let name = entry.name();
        let Some(partner) = boundaries.get(name).and_then(Boundary::partner).map(str::to_owned) else {
            continue;
        };
        let place = &entry.get("partner").unwrap_or(entry).place;
        if partner == name {
            return Err(place.error("a boundary cannot be its own partner; name the opposite one"));
        }
        let other = boundaries.entry(partner.clone()).or_insert(Boundary::Periodic { partner: name.into() });
        if other.partner() != Some(name) {
            return Err(place.error(format!(
                "`{partner}` has another condition or partner already; make it periodic with partner `{name}`, \
                 or leave its table out"
            )));
        }
    }
    Ok(boundaries)
}

/// Checks that the `[boundary]` table, read as `boundaries`, names all of the mesh's and no other.
pub fn check_names(
    table: &TomlNode,
    boundaries: &BTreeMap<String, Boundary>,
    in_mesh: &[String],
) -> Result<()> {
    let names: Vec<&str> = in_mesh.iter().map(String::as_str).collect();
    let known: BTreeSet<&str> = names.iter().copied().collect();
    for entry in table.entries()?.iter().filter(|entry| boundaries.contains_key(entry.name())) {
        let partner = boundaries.get(entry.name()).and_then(Boundary::partner);
        let partner = partner.zip(entry.get("partner").map(|node| &node.place));
        for (name, place) in [(entry.name(), &entry.key.place)].into_iter().chain(partner) {
            if !known.contains(name) {
                let hint = suggest::hint(name, &names, "Its boundaries are");
                return Err(place.error(format!("the mesh has no boundary `{name}`{hint}")));
            }
        }
    }
    let missing: Vec<&str> = names.iter().copied().filter(|&name| !boundaries.contains_key(name)).collect();
    let Some(first) = missing.first() else { return Ok(()) };
    if let Some(cut) = table.entries()?.iter().find(|entry| missing.contains(&entry.name())) {
        return Err(cut.key.place.error(format!(
            "`{}` has the type \"interior\", but is a boundary of this mesh. Cuts are joined only as the original mesh \
             is read: for a converted mesh, name the original here and run `euler-mpi convert` on this case",
            cut.name()
        )));
    }
    let is_bare = first.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter));
    let key = if is_bare { first.to_string() } else { format!("{first:?}") };
    Err(table.place.error(format!(
        "no condition is given for {}; add [boundary.{key}] with a `type`, such as type = \"wall\". \
         The mesh's boundaries are {}",
        suggest::listed(&missing),
        suggest::listed(&names)
    )))
}
