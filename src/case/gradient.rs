//! The `[gradient]` table.

use super::document::{TomlNode, TomlValue};
use super::expression::Bound;
use super::requests::{CaseNumber, GradientSettings, Objective};
use super::{CaseSettings, keys, overrides};
use crate::error::Result;
use crate::numbers::norm;

/// The tables whose numbers enter the steady equations or their figures, on a given mesh.
const DIFFERENTIABLE_TABLES: [&str; 7] =
    ["gas", "states", "boundary", "frame", "source", "reference", "scheme"];
/// About the height over which the air's density falls by a factor of e.
const ALTITUDE_SCALE: f64 = 8000.0;

impl GradientSettings {
    pub(super) fn read(table: &TomlNode, case: &CaseSettings) -> Result<Self> {
        table.expect_keys(&keys::GRADIENT)?;
        case.refuse_if_transient(table, "gradients are")?;
        let stability = table.read("stability", |node| match (node.flag()?, stability_lack(case)) {
            (true, Some(lack)) => Err(node.key.place.error(format!("stability derivatives need {lack}"))),
            (flag, _) => Ok(flag),
        })?;
        if stability.is_none() || table.get("by").is_some() {
            table.require("of", "of = [\"lift\", \"drag\"]")?;
        }
        let of = table.read("of", |node| node.names("at least one figure, such as \"drag\""))?;
        let by = table.read("by", TomlNode::distinct_items)?;
        let number = |node| CaseNumber::read(node, case);
        Ok(GradientSettings {
            of: of.into_iter().flatten().map(|node| Objective::read(node, case)).collect::<Result<_>>()?,
            by: by.into_iter().flatten().map(number).collect::<Result<_>>()?,
            stability: stability.unwrap_or(false),
        })
    }
}

/// What the case would need to have stability derivatives.
fn stability_lack(case: &CaseSettings) -> Option<&'static str> {
    if let Some(lack) = Objective::coefficient("normal").figure.lack_in(case) {
        Some(lack)
    } else if case.is_axisymmetric() {
        Some("a flow that is not axisymmetric; mesh the body, or half of it, in 3D")
    } else if case.frame.is_some_and(|frame| frame.rotation != [0.0; 3]) {
        Some("straight flight; remove [frame], or ask for a gradient by `frame.rotation.0`")
    } else if case.free_stream() != case.reference.map(|reference| reference.state) {
        Some("a far field or an inflow that has the state of [reference] throughout; give it that state")
    } else {
        None
    }
}

impl CaseNumber {
    pub(super) fn read(node: &TomlNode, case: &CaseSettings) -> Result<Self> {
        let (key, root, settings) = (node.text()?, &case.document, &case.settings());
        let refuse = |reason: &str| node.place.error(format!("there is no gradient by `{key}`: {reason}"));
        let assignment = format!("{key}=0");
        let (path, _) = overrides::split(&assignment)
            .filter(|&(_, value_start)| value_start > key.len())
            .ok_or_else(|| refuse("write a key as for --set, such as \"states.stream.mach\""))?;
        if !DIFFERENTIABLE_TABLES.contains(&path[0]) {
            let tables = DIFFERENTIABLE_TABLES.map(|table| format!("[{table}]")).join(", ");
            return Err(refuse(&format!(
                "choose a number from {tables}. That by the mesh's points comes unasked"
            )));
        }
        let (last, parents) = (path[path.len() - 1], &path[..path.len() - 1]);
        let parent = parents.iter().try_fold(root, |node, name| child(node, name));
        let is_angle = ["angle", "alpha", "beta"].contains(&last);
        let rivals: &[&str] =
            if last == "angle" { &["direction", "alpha", "beta"] } else { &["direction", "angle"] };
        let is_plain_stream = |state: &TomlNode| {
            state.get("mach").is_some() && rivals.iter().all(|key| state.get(key).is_none())
        };
        let value = match parent.and_then(|parent| child(parent, last)) {
            Some(found) => found.number(Bound::Finite).map_err(|_| {
                refuse("it must be one constant number. Name a vector's component by its index, as in `velocity.0`")
            })?,
            None if is_angle && parent.is_some_and(is_plain_stream) => 0.0,
            None => (path.iter().fold(settings, |table, name| &table[name]).as_f64())
                .ok_or_else(|| refuse("the case has no such number. Check the spelling, or give it a value"))?,
        };
        // A component of a vector may be 0, or nearly so, beside large ones.
        let siblings = parent.and_then(|parent| parent.components().ok()).unwrap_or_default();
        let sizes = siblings.iter().filter_map(|sibling| sibling.number(Bound::Finite).ok());
        let scale = sizes.fold(value.abs(), |most, size| most.max(size.abs()));
        let least = match (case.reference, last) {
            (Some(reference), _) if parents == ["frame", "rotation"] => {
                norm(&reference.state.velocity) / reference.length.max(reference.span)
            }
            (_, "altitude") => ALTITUDE_SCALE,
            _ if scale == 0.0 || is_angle => 10.0,
            _ => 0.0,
        };
        Ok(CaseNumber { key: key.into(), value, scale: scale.max(least) })
    }
}

fn child<'a>(node: &'a TomlNode, name: &str) -> Option<&'a TomlNode> {
    match &node.value {
        TomlValue::List(items) => items.get(name.parse::<usize>().ok()?),
        _ => node.get(name),
    }
}
