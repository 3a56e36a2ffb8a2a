//! The keys of `[mesh]` that name a geometry.

use super::document::TomlNode;
use super::expression::Bound;
use crate::error::Result;
use crate::geometry::GeometryRequest;
use std::path::Path;

/// Nearer, the far field would touch the body; farther, its cells would lose the body in round-off.
const FAR_FIELD_RANGE: [f64; 2] = [0.1, 1000.0];

/// What depends on the flow is filled in once that is read.
pub(super) fn read_request(table: &TomlNode, case_file: &Path) -> Result<Option<GeometryRequest>> {
    let Some(node) = table.get("geometry") else {
        let unused = ["symmetry", "inside", "farfield"].into_iter().find_map(|key| table.get(key));
        return unused.map_or(Ok(None), |node| {
            Err(node
                .key
                .place
                .error(format!("`{}` is only for a `geometry`; name one, or remove the key", node.name())))
        });
    };
    table.at_most_one("box", "geometry")?;
    table.at_most_one("file", "farfield")?;
    let flag = |key| table.read(key, TomlNode::flag).map(|flag| flag.unwrap_or(false));
    if flag("axisymmetric")? {
        table.at_most_one("axisymmetric", "symmetry")?;
    }
    let [nearest, farthest] = FAR_FIELD_RANGE;
    let read_distance = |node: &TomlNode| {
        Some(node.number(Bound::POSITIVE)?)
            .filter(|distance| (nearest..=farthest).contains(distance))
            .ok_or_else(|| {
                node.must_be(format!("from {nearest} to {farthest} times the geometry's diagonal"))
            })
    };
    Ok(Some(GeometryRequest {
        files: node
            .names("at least one file")?
            .iter()
            .map(|item| item.input_path(case_file))
            .collect::<Result<_>>()?,
        symmetry: table.read("symmetry", |node| node.choice(&[("x", 0), ("y", 1), ("z", 2)]))?,
        is_axisymmetric: flag("axisymmetric")?,
        is_inside: flag("inside")?,
        keeps_numbers: table.get("scale").is_some() || table.get("file").is_some(),
        far_field: table.read("farfield", read_distance)?,
        ..GeometryRequest::default()
    }))
}
