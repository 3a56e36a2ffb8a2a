//! The names of a STEP file's solids and faces. Gmsh reads only those of its products.

use rustc_hash::{FxHashMap, FxHashSet};

/// The entities through which a solid leads to its vertices.
const TOPOLOGY: [&str; 9] = [
    "CLOSED_SHELL",
    "ADVANCED_FACE",
    "FACE_BOUND",
    "FACE_OUTER_BOUND",
    "EDGE_LOOP",
    "VERTEX_LOOP",
    "ORIENTED_EDGE",
    "EDGE_CURVE",
    "VERTEX_POINT",
];

pub struct StepSolid {
    pub name: String,
    /// In the order of its shell.
    pub face_names: Vec<String>,
    /// In the file's unit, before an assembly places them.
    pub vertices: Vec<[f64; 3]>,
}

struct StepEntity<'a> {
    kind: &'a str,
    name: &'a str,
    /// What follows the name.
    rest: &'a str,
}

impl StepEntity<'_> {
    fn references(&self) -> impl Iterator<Item = u64> {
        let number = |text: &str| text.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok();
        self.rest.split('#').skip(1).filter_map(number)
    }

    fn point(&self) -> Option<[f64; 3]> {
        let numbers = self.rest.split([',', '(', ')']).filter_map(|word| word.trim().parse().ok());
        Vec::from_iter(numbers).try_into().ok().filter(|_| self.kind == "CARTESIAN_POINT")
    }
}

/// What cannot be understood is left out: the names are not needed to read the shapes.
pub fn solids_of(text: &str) -> Vec<StepSolid> {
    let entities = FxHashMap::from_iter(text.split(';').filter_map(entity));
    let children = |parent: &StepEntity| {
        Vec::from_iter(parent.references().filter_map(|id| Some((id, entities.get(&id)?))))
    };
    let mut solids = Vec::from_iter(
        entities
            .iter()
            .filter(|(_, entity)| matches!(entity.kind, "MANIFOLD_SOLID_BREP" | "BREP_WITH_VOIDS")),
    );
    solids.sort_by_key(|(id, _)| **id);
    let solid = |(_, solid): (_, &StepEntity)| {
        let faces = children(solid).into_iter().take(1).flat_map(|(_, shell)| children(shell));
        let (mut vertices, mut pending, mut seen) = (Vec::new(), children(solid), FxHashSet::default());
        while let Some((id, entity)) = pending.pop() {
            if TOPOLOGY.contains(&entity.kind) && seen.insert(id) {
                pending.extend(children(entity));
            }
            vertices.extend(entity.point());
        }
        let face_names = faces.map(|(_, face)| face.name.to_owned()).collect();
        StepSolid { name: solid.name.to_owned(), face_names, vertices }
    };
    solids.into_iter().map(solid).collect()
}

/// `#12 = KIND('name', ...)`.
fn entity(record: &str) -> Option<(u64, StepEntity<'_>)> {
    let (id, body) = record.split_once('=')?;
    let (kind, arguments) = body.split_once('(')?;
    let (name, rest) = arguments.trim_start().strip_prefix('\'')?.rsplit_once('\'')?;
    Some((id.rsplit_once('#')?.1.trim().parse().ok()?, StepEntity { kind: kind.trim(), name, rest }))
}
