//! Simplices of one dimension, with the list of those at each vertex.

use crate::remesh::simplex_mesh::NO_TAG;

/// The vertices of a simplex. One with fewer than four repeats its last.
pub type VertexList = [u32; 4];
pub type VertexPair = [u32; 2];

#[derive(Clone, Copy)]
pub struct Element {
    pub corners: VertexList,
    /// A side's patch, or a segment's curve.
    pub tag: u32,
    /// 1 at best, and not positive if the element is inverted.
    pub quality: f32,
}

impl Element {
    pub fn new(corners: VertexList, tag: u32) -> Element {
        Element { corners, tag, quality: 1.0 }
    }

    #[inline(always)]
    pub fn has(&self, vertex: u32) -> bool {
        self.corners.iter().fold(false, |found, &corner| found | (corner == vertex))
    }

    #[inline(always)]
    pub fn replacing(&self, old: u32, new: u32) -> Element {
        Element { corners: self.corners.map(|corner| if corner == old { new } else { corner }), ..*self }
    }
}

pub struct Elements {
    corners: usize,
    slots: Vec<Element>,
    free_slots: Vec<u32>,
    slots_at: Vec<Vec<u32>>,
}

impl Elements {
    pub fn new(corners: usize) -> Elements {
        Elements { corners, slots: Vec::new(), free_slots: Vec::new(), slots_at: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.slots.len() - self.free_slots.len()
    }

    pub fn add_vertex(&mut self) {
        self.slots_at.push(Vec::new());
    }

    pub fn truncate_vertices(&mut self, count: u32) {
        self.slots_at.truncate(count as usize);
    }

    #[inline(always)]
    pub fn get(&self, slot: u32) -> &Element {
        &self.slots[slot as usize]
    }

    #[inline(always)]
    pub fn slots_at(&self, vertex: u32) -> &[u32] {
        &self.slots_at[vertex as usize]
    }

    #[inline(always)]
    pub fn at(&self, vertex: u32) -> impl Iterator<Item = &Element> + Clone {
        self.slots_at(vertex).iter().map(|&slot| self.get(slot))
    }

    #[inline(always)]
    pub fn on(&self, [a, b]: VertexPair) -> impl Iterator<Item = &Element> + Clone {
        self.at(a).filter(move |element| element.has(b))
    }

    /// The elements that have all of these vertices.
    pub fn slots_with(&self, [a, b, c, _]: VertexList) -> impl Iterator<Item = u32> {
        self.slots_at(a).iter().copied().filter(move |&slot| self.get(slot).has(b) & self.get(slot).has(c))
    }

    pub fn tag_of(&self, corners: VertexList) -> u32 {
        self.slots_with(corners).next().map_or(NO_TAG, |slot| self.get(slot).tag)
    }

    /// The vertices that share an element with `vertex`, each once.
    pub fn neighbours(&self, vertex: u32, found: &mut Vec<u32>) {
        found.clear();
        for corner in self.at(vertex).flat_map(|element| element.corners) {
            if corner != vertex && !found.contains(&corner) {
                found.push(corner);
            }
        }
    }

    pub fn insert(&mut self, element: Element) {
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.slots.push(element);
            self.slots.len() as u32 - 1
        });
        self.slots[slot as usize] = element;
        element.corners[..self.corners].iter().for_each(|&corner| self.slots_at[corner as usize].push(slot));
    }

    pub fn remove(&mut self, slot: u32) -> Element {
        let element = self.slots[slot as usize];
        for &corner in &element.corners[..self.corners] {
            let list = &mut self.slots_at[corner as usize];
            list.swap_remove(
                list.iter().position(|&other| other == slot).expect("a corner lists its element"),
            );
        }
        self.free_slots.push(slot);
        element
    }

    pub fn set_quality(&mut self, slot: u32, quality: f64) {
        self.slots[slot as usize].quality = quality as f32;
    }

    /// The corners of an element but the `k`th.
    pub fn face(&self, corners: VertexList, k: usize) -> VertexList {
        std::array::from_fn(|l| corners[(k + 1 + l.min(self.corners - 2)) % self.corners])
    }

    /// Each face of the hull of these elements, and the element that joins it to `apex`.
    pub fn star(&self, members: &[u32], apex: u32) -> Vec<(VertexList, Element)> {
        let faces = members.iter().flat_map(|&slot| (0..self.corners).map(move |k| (slot, k)));
        let joined = |(slot, k): (u32, usize)| {
            let (old, face) = (self.get(slot), self.face(self.get(slot).corners, k));
            let is_inner = self.slots_with(face).any(|other| other != slot && members.contains(&other));
            (!is_inner).then(|| (face, old.replacing(old.corners[k], apex)))
        };
        faces.filter_map(joined).collect()
    }

    /// What [`Self::fan`] would put in the place of the elements on the edge.
    pub fn fanned(&self, edge: VertexPair, apex: u32) -> impl Iterator<Item = Element> {
        fan_of(self.on(edge), edge, apex)
    }

    /// Removes an edge, and joins `apex` to the hull of the elements on it. A new apex splits the edge, and a
    /// vertex of the hull swaps it.
    pub fn fan(&mut self, edge: VertexPair, apex: u32) {
        while let Some(slot) = { self.slots_with([edge[0], edge[1], edge[1], edge[1]]).next() } {
            let old = self.remove(slot);
            fan_of([old].iter(), edge, apex).for_each(|new| self.insert(new));
        }
    }

    /// What [`Self::merge`] would put in the place of the elements at `from`.
    pub fn merged(&self, [from, to]: VertexPair) -> impl Iterator<Item = Element> {
        self.at(from).filter(move |element| !element.has(to)).map(move |element| element.replacing(from, to))
    }

    /// Collapses an edge onto its second end.
    pub fn merge(&mut self, [from, to]: VertexPair) {
        while let Some(&slot) = self.slots_at(from).last() {
            let old = self.remove(slot);
            if !old.has(to) {
                self.insert(old.replacing(from, to));
            }
        }
    }
}

/// Joins `apex` to the hull of the elements of `shell`, which all have this edge.
#[inline(always)]
pub fn fan_of<'a>(
    shell: impl Iterator<Item = &'a Element>,
    edge: VertexPair,
    apex: u32,
) -> impl Iterator<Item = Element> {
    shell.filter(move |old| !old.has(apex)).flat_map(move |old| edge.map(|end| old.replacing(end, apex)))
}
