//! The named parts of a zone's boundary.

use super::tree::CgnsNode;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::raw::RawMesh;
use crate::numbers::distinct;

/// The types of condition that start with one of these differ only in details, which a family may mix.
const CLASSES: [&str; 3] = ["BCWall", "BCInflow", "BCOutflow"];
/// Types of condition that tell nothing about a face.
const VAGUE_TYPES: [&str; 7] = [
    "",
    "Null",
    "UserDefined",
    "FamilySpecified",
    "BCDegenerateLine",
    "BCDegeneratePoint",
    "BCSymmetryPolar",
];

#[derive(PartialEq)]
pub enum PatchExtent<'a> {
    /// The first index along each axis, then the last.
    Range(&'a [i64]),
    List(&'a [i64]),
}

/// What the indices of a patch count.
#[derive(Clone, Copy, PartialEq)]
pub enum PatchLocation {
    Nodes,
    Faces,
    /// The faces of a structured zone on which the index along this axis is constant.
    FacesAcross(usize),
    /// In a structured zone, the cells beside the boundary. In an unstructured one, any elements.
    Cells,
}

pub struct ZonePatch<'a> {
    /// There are several only for a Gmsh entity in several groups.
    names: Vec<String>,
    /// What tells the patch from another of the same name, and the suffix that it then gets.
    distinction: Option<(String, String)>,
    pub extent: PatchExtent<'a>,
    pub location: PatchLocation,
    pub is_periodic: bool,
}

/// A zone's boundary conditions and periodic connections. Other connections are found from the nodes' positions.
pub fn of_zone<'a>(base: &CgnsNode, zone: &'a CgnsNode) -> MeshResult<Vec<ZonePatch<'a>>> {
    let conditions = zone.labelled("ZoneBC_t").flat_map(|all| all.labelled("BC_t"));
    let mut patches: Vec<ZonePatch> =
        conditions.map(|node| condition(base, node)).collect::<MeshResult<_>>()?;
    for connection in zone.labelled("ZoneGridConnectivity_t").flat_map(|all| &all.children) {
        let mut motions =
            connection.labelled("GridConnectivityProperty_t").flat_map(|of| of.labelled("Periodic_t"));
        let Some(motion) = motions.next() else { continue };
        // The two sides of a pair have opposite motions.
        let numbers =
            ["Translation", "RotationAngle"].map(|name| motion.named(name).map_or(&[][..], CgnsNode::reals));
        let motion = numbers.concat().iter().map(|x| format!("{:.3e} ", x + 0.0)).collect();
        let distinction = Some((motion, zone.name.clone()));
        let side = ZonePatch { distinction, is_periodic: true, ..patch(connection)? };
        if !patches.iter().any(|other| other.extent == side.extent && other.location == side.location) {
            patches.push(side);
        }
    }
    Ok(patches)
}

fn family_name(node: &CgnsNode) -> MeshResult<Option<String>> {
    // Pointwise puts what has no family in this one.
    Ok(node.text_of("FamilyName_t")?.filter(|name| !name.is_empty() && name != "Unspecified"))
}

fn patch(node: &CgnsNode) -> MeshResult<ZonePatch<'_>> {
    let mut sets = ["PointRange", "PointList", "ElementRange", "ElementList"].into_iter();
    let set = sets.find_map(|name| node.named(name)).ok_or_else(|| node.lacks("PointRange or PointList"))?;
    let extent = if set.name.ends_with("Range") { PatchExtent::Range } else { PatchExtent::List };
    let location = match node.text_of("GridLocation_t")?.as_deref() {
        None | Some("Vertex") if set.name.starts_with("Point") => PatchLocation::Nodes,
        Some("IFaceCenter") => PatchLocation::FacesAcross(0),
        Some("JFaceCenter") => PatchLocation::FacesAcross(1),
        Some("KFaceCenter") => PatchLocation::FacesAcross(2),
        Some("CellCenter") => PatchLocation::Cells,
        _ => PatchLocation::Faces,
    };
    let names = vec![family_name(node)?.unwrap_or(node.name.clone())];
    Ok(ZonePatch { names, distinction: None, extent: extent(set.integers()), location, is_periodic: false })
}

fn condition<'a>(base: &CgnsNode, node: &'a CgnsNode) -> MeshResult<ZonePatch<'a>> {
    let (mut patch, mut kind) = (patch(node)?, Some(node.text()?));
    if let Some(name) = family_name(node)? {
        let family = base.labelled("Family_t").find(|family| family.name == name);
        if let Some(family) = family.filter(|_| kind.as_deref() == Some("FamilySpecified")) {
            kind = family.text_of("FamilyBC_t")?;
        }
        let class = |kind: String| {
            CLASSES.into_iter().find(|class| kind.starts_with(class)).map_or(kind, String::from)
        };
        kind = kind.filter(|kind| !VAGUE_TYPES.contains(&kind.as_str())).map(class);
        // Gmsh makes a family of each entity, and lists its physical groups in that.
        let is_by_gmsh =
            base.labelled("Descriptor_t").any(|note| note.text().is_ok_and(|text| text.contains("Gmsh")));
        let groups =
            family.filter(|_| is_by_gmsh).into_iter().flat_map(|family| family.labelled("FamilyName_t"));
        let groups: Vec<String> = groups.map(CgnsNode::text).collect::<MeshResult<_>>()?;
        patch.names = if groups.is_empty() { patch.names } else { groups };
    }
    patch.distinction = kind.map(|kind| (kind.clone(), kind));
    Ok(patch)
}

/// One name may be a wall here and a far field there, or stand for both periodic sides. It then gets a suffix: the
/// type of condition, or the first zone on that side.
pub fn tell_apart(patches: &mut [Vec<ZonePatch>]) {
    let use_of = |patch: &ZonePatch| Some((patch.names[0].clone(), patch.distinction.clone()?));
    let mut uses = distinct(patches.iter().flatten().filter_map(use_of));
    uses.dedup_by(|a, b| a.0 == b.0 && a.1.0 == b.1.0);
    for patch in patches.iter_mut().flatten() {
        let Some((own, _)) = &patch.distinction else { continue };
        let namesakes = &uses[uses.partition_point(|(name, _)| *name < patch.names[0])..];
        let namesakes = &namesakes[..namesakes.partition_point(|(name, _)| *name == patch.names[0])];
        if let Some((name, (_, suffix))) =
            namesakes.iter().find(|(_, (other, _))| other == own && namesakes.len() > 1)
        {
            patch.names[0] = format!("{name}-{suffix}");
        }
    }
}

impl ZonePatch<'_> {
    /// Gives the entity tag for the patch's faces, which have this `dimension`.
    pub fn new_group(&self, dimension: usize, raw_mesh: &mut RawMesh) -> i32 {
        let entity_tag = raw_mesh.new_group(dimension, String::new());
        raw_mesh.groups.insert((dimension, entity_tag), self.names.clone());
        entity_tag
    }

    pub fn add_node_set(&self, tags: &[u64], raw_mesh: &mut RawMesh) {
        raw_mesh.node_sets.entry(self.names[0].clone()).or_default().extend(tags);
    }

    pub fn out_of_bounds(&self) -> MeshError {
        MeshError::damaged(format!("the boundary {:?} reaches beyond its zone", self.names[0]))
    }
}
