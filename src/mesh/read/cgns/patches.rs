//! The named parts of a zone's boundary.

use super::tree::CgnsNode;
use crate::mesh::error::{MeshError, MeshResult};
use crate::numbers::distinct;

pub enum PatchExtent<'a> {
    /// The first index along each axis, then the last.
    Range(&'a [i64]),
    List(&'a [i64]),
}

pub struct ZonePatch<'a> {
    pub name: String,
    /// CGNS's type of condition, such as `BCWall`, if the name is not a family's.
    pub condition: Option<String>,
    pub extent: PatchExtent<'a>,
    /// Whether the extent counts nodes, not faces.
    pub is_of_nodes: bool,
}

/// Its boundary conditions and its periodic connections. Other connections are found from the nodes' positions.
pub fn of_zone(zone: &CgnsNode) -> MeshResult<Vec<ZonePatch<'_>>> {
    let conditions = zone.labelled("ZoneBC_t").flat_map(|all| all.labelled("BC_t"));
    let is_periodic = |connection: &&CgnsNode| {
        connection.labelled("GridConnectivityProperty_t").any(|of| of.labelled("Periodic_t").count() > 0)
    };
    let connections = zone.labelled("ZoneGridConnectivity_t").flat_map(|all| &all.children);
    conditions.chain(connections.filter(is_periodic)).map(patch).collect()
}

fn patch(node: &CgnsNode) -> MeshResult<ZonePatch<'_>> {
    let mut sets = ["PointRange", "PointList", "ElementRange", "ElementList"].into_iter();
    let set = sets.find_map(|name| node.named(name)).ok_or_else(|| node.lacks("PointRange or PointList"))?;
    let extent = if set.name.ends_with("Range") { PatchExtent::Range } else { PatchExtent::List };
    let location = node.text_of("GridLocation_t")?;
    let is_of_nodes = set.name.starts_with("Point") && location.is_none_or(|place| place == "Vertex");
    // Pointwise puts what has no family in this one.
    let family = node.text_of("FamilyName_t")?.filter(|name| !name.is_empty() && name != "Unspecified");
    let condition = (family.is_none() && node.label == "BC_t").then(|| node.text()).transpose()?;
    Ok(ZonePatch {
        name: family.unwrap_or(node.name.clone()),
        condition,
        extent: extent(set.integers()),
        is_of_nodes,
    })
}

/// Each zone numbers its own conditions, so one name may be a wall here and a far field there. Such a name gets
/// the type as a suffix.
pub fn tell_apart(patches: &mut [Vec<ZonePatch>]) {
    let uses = distinct(
        patches.iter().flatten().filter_map(|patch| Some((patch.name.clone(), patch.condition.clone()?))),
    );
    for patch in patches.iter_mut().flatten() {
        let first = uses.partition_point(|(name, _)| *name < patch.name);
        let is_ambiguous = uses.get(first + 1).is_some_and(|(name, _)| *name == patch.name);
        if let Some(condition) = patch.condition.as_ref().filter(|_| is_ambiguous) {
            patch.name = format!("{}-{condition}", patch.name);
        }
    }
}

impl ZonePatch<'_> {
    pub fn out_of_bounds(&self) -> MeshError {
        MeshError::damaged(format!("the boundary {:?} reaches beyond its zone", self.name))
    }
}
