//! The `[output]` table: what to report.

use super::document::TomlNode;
use super::expression::Bound;
use super::vectors::{VectorReader, unit};
use super::{Place, keys, parse_duration};
use crate::error::Result;
use std::path::{Path, PathBuf};
use std::time::Duration;

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(300);
const MAX_PROBES: usize = 1000;
const MAX_LINES: usize = 100;
const MAX_SECTIONS: usize = 1000;
const MAX_LINE_POINTS: u32 = 10_000;
const LINE_POINTS: u32 = 201;

#[derive(Clone, Debug)]
pub struct OutputSettings {
    pub directory: PathBuf,
    /// Simulated time between snapshots.
    pub interval: Option<f64>,
    pub checkpoint_interval: Duration,
    pub pictures: bool,
    pub probes: Vec<Probe>,
    pub lines: Vec<Line>,
    pub sections: Vec<SectionPlane>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    pub name: String,
    pub point: [f64; 3],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub name: String,
    pub from: [f64; 3],
    pub to: [f64; 3],
    /// At least 2: both ends count.
    pub points: usize,
}

/// A plane that cuts the walls.
#[derive(Clone, Debug)]
pub struct SectionPlane {
    pub name: String,
    pub point: [f64; 3],
    /// Of unit length.
    pub normal: [f64; 3],
    pub place: Place,
}

impl OutputSettings {
    pub(super) fn read(
        table: &TomlNode,
        case_file: &Path,
        vectors: &mut VectorReader,
    ) -> Result<OutputSettings> {
        table.expect_keys(&keys::OUTPUT)?;
        let duration =
            |node: &TomlNode| parse_duration(node.text()?).map_err(|message| node.place.error(message));
        let default_directory = || {
            let mut name = case_file.file_stem().unwrap_or_default().to_owned();
            name.push("-output");
            name.into()
        };
        Ok(OutputSettings {
            directory: table
                .read("directory", |node| node.path(case_file))?
                .unwrap_or_else(default_directory),
            interval: table.read("interval", |node| node.number(Bound::POSITIVE))?,
            checkpoint_interval: table.read("checkpoint_interval", duration)?.unwrap_or(CHECKPOINT_INTERVAL),
            pictures: table.read("pictures", TomlNode::flag)?.unwrap_or(true),
            probes: read_named(table.get("probes"), "probe", MAX_PROBES, |item, name| {
                item.expect_keys(&keys::PROBE)?;
                Ok(Probe { name, point: vectors.point(item.require("point", "point = [1, 0.5]")?)? })
            })?,
            lines: read_named(table.get("lines"), "line", MAX_LINES, |item, name| {
                read_line(item, name, vectors)
            })?,
            sections: read_named(table.get("sections"), "section", MAX_SECTIONS, |item, name| {
                read_section(item, name, vectors)
            })?,
        })
    }
}

/// A list of tables with distinct names, which default to `kind` and a number.
fn read_named<T>(
    list: Option<&TomlNode>,
    kind: &str,
    limit: usize,
    mut read: impl FnMut(&TomlNode, String) -> Result<T>,
) -> Result<Vec<T>> {
    let Some(list) = list else { return Ok(Vec::new()) };
    let items = list.list("[{ name = \"exit\", ... }]")?;
    if items.len() > limit {
        return Err(list.must_be(format!("a list of at most {limit}")));
    }
    let (mut names, mut values) = (Vec::new(), Vec::new());
    for (number, item) in (1..).zip(items) {
        let name =
            item.read("name", TomlNode::text)?.map_or_else(|| format!("{kind}-{number}"), str::to_owned);
        if names.contains(&name) {
            return Err(item
                .place
                .error(format!("another {kind} is called `{name}`; give each its own name")));
        }
        names.push(name.clone());
        values.push(read(item, name)?);
    }
    Ok(values)
}

fn read_line(table: &TomlNode, name: String, vectors: &mut VectorReader) -> Result<Line> {
    table.expect_keys(&keys::LINE)?;
    let from = vectors.point(table.require("from", "from = [0, 0.5]")?)?;
    let to_node = table.require("to", "to = [1, 0.5]")?;
    let to = vectors.point(to_node)?;
    if from == to {
        return Err(to_node.must_be("another point than `from`; for one point, use a probe"));
    }
    let points = table.read("points", |node| node.count(2..=MAX_LINE_POINTS))?.unwrap_or(LINE_POINTS);
    Ok(Line { name, from, to, points: points as usize })
}

fn read_section(table: &TomlNode, name: String, vectors: &mut VectorReader) -> Result<SectionPlane> {
    table.expect_keys(&keys::SECTION)?;
    let point = vectors.point(table.require("point", "point = [0, 0.5, 0]")?)?;
    let node = table.require("normal", "normal = [0, 1, 0]")?;
    let normal =
        unit(vectors.point(node)?).ok_or_else(|| node.must_be("other than zero, such as [0, 1, 0]"))?;
    Ok(SectionPlane { name, point, normal, place: table.place.clone() })
}
