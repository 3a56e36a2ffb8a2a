//! All that decides a run's result. A checkpoint stores it, and whatever goes on from one compares it.

use crate::case::CaseSettings;
use crate::numbers::{rounded_bits, stable_hash};
use crate::parallel::Part;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeSet;
use std::fmt;

/// A part that is `None` is unknown, as in a checkpoint of release 30b476f, and differs from nothing. The mesh's points
/// and cells are not here: a checkpoint's state fits only those of its own `mesh_hash`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Fingerprint {
    pub settings: Value,
    /// A hash of each boundary face's place and name, on the case's own mesh. It leaves out periodic faces.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub boundaries: Option<u64>,
    /// A hash of the flow that `initial.from` names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// In a sweep, a hash of the program and of the mesh's files. While it holds, no mesh need be read to know that a
    /// result is current.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sources: Option<u64>,
}

#[derive(Debug, PartialEq)]
pub enum Change {
    /// A table of the case.
    Table(String),
    /// Faces have moved to another boundary, or have become periodic or ceased to be.
    Boundaries,
    Seed,
    /// What a transient run records as it goes.
    Series,
}

impl Fingerprint {
    pub fn of(case: &CaseSettings, seed: Option<u64>) -> Fingerprint {
        Fingerprint { settings: case.settings(), seed, ..Fingerprint::default() }
    }

    /// Collective.
    pub fn on<const D: usize>(&self, part: &Part<D>) -> Fingerprint {
        let mesh = &part.mesh;
        let hash = |&face| {
            let corners = mesh
                .face_points(face)
                .map(|point| stable_hash(0, mesh.points[point as usize].map(rounded_bits)));
            let name = mesh.boundary_names[face.boundary as usize].bytes().map(u64::from);
            stable_hash(corners.fold(0, u64::wrapping_add), name)
        };
        let owned = mesh.faces.iter().filter(|face| part.owns_cell[face.cell as usize]);
        let boundaries = part.halo.world().wrapping_sum(owned.map(hash).fold(0, u64::wrapping_add));
        Fingerprint { boundaries: Some(boundaries), ..self.clone() }
    }

    /// Empty if a run with this fingerprint is the one that `earlier` began.
    pub fn changes_from(&self, earlier: &Fingerprint) -> Vec<Change> {
        let (now, before) = (&self.settings, &earlier.settings);
        let tables = [now, before].into_iter().flat_map(Value::as_object).flat_map(|tables| tables.keys());
        let differs = |table: &str| match (table, before[table].as_object()) {
            ("output", _) => false,
            // These tables have their defaults filled in, and an earlier release did not know all of their keys.
            ("scheme" | "solver", Some(keys)) => keys.iter().any(|(key, value)| *value != now[table][key]),
            _ => before[table] != now[table],
        };
        let changed_tables = BTreeSet::from_iter(tables).into_iter().filter(|table| differs(table));
        let both_differ = |a: Option<u64>, b: Option<u64>| a.zip(b).is_some_and(|(a, b)| a != b);
        let records_otherwise =
            ["interval", "probes"].iter().any(|key| now["output"][key] != before["output"][key]);
        let others = [
            (
                Change::Boundaries,
                both_differ(self.boundaries, earlier.boundaries) || partners(now) != partners(before),
            ),
            (Change::Seed, both_differ(self.seed, earlier.seed)),
            (Change::Series, records_otherwise && !now["time"].is_null()),
        ];
        let others = others.into_iter().filter_map(|(change, has_changed)| has_changed.then_some(change));
        changed_tables.cloned().map(Change::Table).chain(others).collect()
    }

    /// Whether a sweep may go on from a checkpoint with the `earlier` one. A steady flow of a release that had other
    /// defaults converges to that of the present scheme.
    pub fn continues(&self, earlier: &Fingerprint) -> bool {
        let is_old_and_steady = earlier.boundaries.is_none() && self.settings["time"].is_null();
        self.changes_from(earlier)
            .iter()
            .all(|change| is_old_and_steady && *change == Change::Table("scheme".into()))
    }

    /// Whether the results that came with `earlier` are the very files that a run would write now.
    pub fn vouches_for(&self, earlier: &Fingerprint) -> bool {
        let shapes_files = |key: &&str| self.settings["output"][key] == earlier.settings["output"][key];
        self.sources.is_some()
            && self.sources == earlier.sources
            && self.changes_from(earlier).is_empty()
            && ["pictures", "probes", "lines", "sections"].iter().all(shapes_files)
    }
}

/// The periodic boundaries that these settings name.
fn partners(settings: &Value) -> BTreeSet<&str> {
    let boundaries = settings["boundary"].as_object().into_iter().flatten();
    let periodic = boundaries.filter(|(_, boundary)| boundary["type"] == "periodic");
    periodic
        .flat_map(|(name, boundary)| [name.as_str(), boundary["partner"].as_str().unwrap_or_default()])
        .collect()
}

/// Goes on from "the checkpoint was written with".
impl fmt::Display for Change {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Change::Table(name) => write!(out, "other settings under [{name}]"),
            Change::Boundaries => write!(out, "other faces in its boundaries, or other periodic sides"),
            Change::Seed => write!(out, "another flow in `initial.from`, which only a fresh start takes"),
            Change::Series => {
                write!(
                    out,
                    "another `output.interval` or other probes, so the present ones apply only from its time on"
                )
            }
        }
    }
}
