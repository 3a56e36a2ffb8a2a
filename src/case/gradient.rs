//! The `[gradient]` table.

use super::document::{TomlNode, TomlValue};
use super::expression::Bound;
use super::objective::Objective;
use super::{keys, overrides};
use crate::error::Result;

/// The tables whose numbers enter the steady equations or their figures, on a given mesh.
const DIFFERENTIABLE_TABLES: [&str; 6] = ["gas", "states", "boundary", "source", "reference", "scheme"];

#[derive(Clone, Debug)]
pub struct GradientSettings {
    pub of: Vec<Objective>,
    pub by: Vec<CaseNumber>,
}

#[derive(Clone, Debug)]
pub struct CaseNumber {
    /// As `--set` takes it.
    pub key: String,
    pub value: f64,
    /// What a change of the value should be compared with.
    pub scale: f64,
}

impl GradientSettings {
    /// `settings` are the case's, with its defaults.
    pub(super) fn read(
        root: &TomlNode,
        settings: &serde_json::Value,
        read_objective: impl Fn(&TomlNode) -> Result<Objective>,
    ) -> Result<Option<Self>> {
        let Some(table) = root.get("gradient") else { return Ok(None) };
        table.expect_keys(&keys::GRADIENT)?;
        if root.get("time").is_some() {
            let message =
                "gradients are only for steady flow, and this case has a [time] table; remove one of the two";
            return Err(table.key.place.error(message));
        }
        let of = table.require("of", "of = [\"lift\", \"drag\"]")?;
        if items(of)?.is_empty() {
            return Err(of.must_be("at least one figure, such as \"drag\""));
        }
        let by = table.read("by", items)?.unwrap_or_default();
        Ok(Some(GradientSettings {
            of: items(of)?.iter().map(read_objective).collect::<Result<_>>()?,
            by: by.iter().map(|node| CaseNumber::read(node, root, settings)).collect::<Result<_>>()?,
        }))
    }
}

/// A list of different names, or one name.
fn items(node: &TomlNode) -> Result<&[TomlNode]> {
    let TomlValue::List(items) = &node.value else { return Ok(std::slice::from_ref(node)) };
    for (index, item) in items.iter().enumerate() {
        let text = item.text()?;
        if items[..index].iter().any(|earlier| earlier.text().is_ok_and(|other| other == text)) {
            return Err(item.place.error(format!("`{text}` is listed twice; remove one")));
        }
    }
    Ok(items)
}

impl CaseNumber {
    fn read(node: &TomlNode, root: &TomlNode, settings: &serde_json::Value) -> Result<Self> {
        let key = node.text()?;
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
        let is_plain_stream =
            |state: &TomlNode| state.get("mach").is_some() && state.get("direction").is_none();
        let value = match parent.and_then(|parent| child(parent, last)) {
            Some(found) => found.number(Bound::Finite).map_err(|_| {
                refuse("it must be one constant number. Name a vector's component by its index, as in `velocity.0`")
            })?,
            None if last == "angle" && parent.is_some_and(is_plain_stream) => 0.0,
            None => (path.iter().fold(settings, |table, name| &table[name]).as_f64())
                .ok_or_else(|| refuse("the case has no such number. Check the spelling, or give it a value"))?,
        };
        // A component of a vector may be 0, or nearly so, beside large ones.
        let siblings = parent.and_then(|parent| parent.components().ok()).unwrap_or_default();
        let sizes = siblings.iter().filter_map(|sibling| sibling.number(Bound::Finite).ok());
        let scale = sizes.fold(value.abs(), |most, size| most.max(size.abs()));
        Ok(CaseNumber {
            key: key.into(),
            value,
            scale: if scale == 0.0 || last == "angle" { scale.max(10.0) } else { scale },
        })
    }
}

fn child<'a>(node: &'a TomlNode, name: &str) -> Option<&'a TomlNode> {
    match &node.value {
        TomlValue::List(items) => items.get(name.parse::<usize>().ok()?),
        _ => node.get(name),
    }
}
