//! Replaces each link of a CGNS tree by the node that it stands for, which may be in another file.

use super::tree::{CgnsNode, MAX_DEPTH, NodeData};
use super::{adf, hdf};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::read::files::parse_other;
use crate::mesh::read::hdf_filters::ArrayBudget;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A longer chain of links is taken for a circle.
const MAX_HOPS: usize = 16;

/// The whole tree of the file at `path`, and the other files that have a part in it.
pub fn read_whole(bytes: &[u8], path: &Path, max_bytes: u64) -> MeshResult<(CgnsNode, Vec<PathBuf>)> {
    let mut links = LinkedFiles { trees: BTreeMap::new(), budget: ArrayBudget::new(max_bytes), max_bytes };
    let mut root = read_tree(bytes, &links.budget)?;
    links.resolve(&mut root, path, 0)?;
    Ok((root, links.trees.into_keys().collect()))
}

fn read_tree(bytes: &[u8], budget: &ArrayBudget) -> MeshResult<CgnsNode> {
    if adf::recognises(bytes) { adf::read(bytes) } else { hdf::read(bytes, budget) }
}

struct LinkedFiles {
    trees: BTreeMap<PathBuf, CgnsNode>,
    budget: ArrayBudget,
    max_bytes: u64,
}

impl LinkedFiles {
    /// `parent` is a node of `file`.
    fn resolve(&mut self, parent: &mut CgnsNode, file: &Path, depth: usize) -> MeshResult<()> {
        // A link has no label, so only its name tells that it leads to a solution, which may be large or absent.
        let is_solution = |node: &CgnsNode| node.name.to_lowercase().contains("solution");
        parent.children.retain(|child| !(matches!(child.data, NodeData::Link { .. }) && is_solution(child)));
        for child in parent.children.iter_mut().filter(|_| depth < MAX_DEPTH) {
            let mut home = file.to_owned();
            if let NodeData::Link { file: other, path } = &child.data {
                let (target, name) = (self.follow(file, other, path, 0), child.name.clone());
                (*child, home) = target.map_err(|mut error| {
                    error.text += &format!(". The link {name:?} of {} leads there", file.display());
                    error
                })?;
                child.name = name;
            }
            self.resolve(child, &home, depth + 1)?;
        }
        Ok(())
    }

    /// A copy of the node at `path` of the file that `from` calls `other`, and the file that holds it in the end.
    fn follow(
        &mut self,
        from: &Path,
        other: &str,
        path: &str,
        hops: usize,
    ) -> MeshResult<(CgnsNode, PathBuf)> {
        let file = if other.is_empty() { from.to_owned() } else { linked_file(from, other) };
        let flaw = |text: &str| MeshError::new(text).in_file(file.display());
        if hops == MAX_HOPS {
            return Err(flaw("its links lead in a circle; export the mesh again, as one file"));
        } else if !file.exists() {
            return Err(flaw("there is no such file; put it beside the mesh"));
        } else if !self.trees.contains_key(&file) {
            let tree = parse_other(&file, self.max_bytes, |bytes| read_tree(bytes, &self.budget))?;
            self.trees.insert(file.clone(), tree);
        }
        let (mut node, mut names) = (&self.trees[&file], path.split('/').filter(|name| !name.is_empty()));
        while let Some(name) = names.next() {
            let missing =
                || flaw(&format!("it has no node {path:.200}; use the file that was written with the mesh"));
            node = node.named(name).ok_or_else(missing)?;
            if let NodeData::Link { file: further, path } = node.data.clone() {
                let path = names.fold(path, |path, name| format!("{path}/{name}"));
                return self.follow(&file, &further, &path, hops + 1);
            }
        }
        self.budget.spend(node.bytes())?;
        Ok((node.clone(), file))
    }
}

/// A link's path is often that of the machine that wrote it, so the file is also looked for beside the one that links.
fn linked_file(from: &Path, other: &str) -> PathBuf {
    let written = from.parent().unwrap_or(Path::new("")).join(other);
    let beside = from.with_file_name(other.rsplit(['/', '\\']).next().unwrap_or(other));
    if written.exists() { written } else { beside }
}
