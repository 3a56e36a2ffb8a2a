//! Keeps a piece's boundary on its shape, and its periodic sides matched.

use super::elements::{Element, VertexPair};
use super::mesh::{Freedom, Piece};
use crate::numbers::dot;
use crate::remesh::simplex::Point;
use crate::remesh::simplex_mesh::Image;

/// Normals of one patch at one vertex lie on two sides of a ridge if their cosine is below this.
const SAME_SIDE: f64 = 0.7;

/// A place on the boundary's shape, and the normals there.
pub type ShapePoint = (Point, Vec<(u32, Point)>);

impl<const D: usize> Piece<'_, D> {
    /// The point of the shape that is nearest to `near`: on `curve` if there is one, and else on the `sides`' patch.
    pub(super) fn on_shape<'e>(
        &self,
        near: &Point,
        curve: Option<u32>,
        sides: impl Iterator<Item = &'e Element>,
    ) -> ShapePoint {
        let mut position = curve.map_or(*near, |curve| self.shape.onto_curve(curve, near));
        let mut normals: Vec<(u32, Point)> = Vec::new();
        for side in sides {
            let outward = self.normal_of(side);
            let is_known =
                |&(patch, normal): &(u32, Point)| patch == side.tag && dot(&normal, &outward) > SAME_SIDE;
            if !normals.iter().any(is_known) {
                let (foot, normal) = self.shape.onto_patch(side.tag, &position, &outward);
                position = if curve.is_none() && normals.is_empty() { foot } else { position };
                normals.push((side.tag, normal));
            }
        }
        (position, normals)
    }

    /// Where a vertex on this edge may go. Only a held vertex can have cells outside the piece.
    pub(super) fn freedom_on(&self, edge: VertexPair) -> Freedom {
        match edge.map(|end| self.freedom(end)) {
            [Freedom::Held, Freedom::Held] => Freedom::Held,
            [Freedom::Inside, _] | [_, Freedom::Inside] => Freedom::Inside,
            _ if self.segments.on(edge).next().is_some() => Freedom::Curve,
            _ if self.sides.on(edge).next().is_some() => Freedom::Patch,
            _ => Freedom::Inside,
        }
    }

    /// The vertex, and then its periodic images.
    pub(super) fn images(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let next =
            move |&last: &u32| Some(self.vertices[last as usize].next_image).filter(|&next| next != vertex);
        std::iter::successors(Some(vertex), next)
    }

    /// By how many of each period the vertex `to` lies beyond its image `from`.
    pub(super) fn offset(&self, from: u32, to: u32) -> Image {
        let [from, to] = [from, to].map(|vertex| self.vertices[vertex as usize].label.image);
        std::array::from_fn(|period| to[period] - from[period])
    }

    /// The offset that takes a periodic side onto its partner.
    pub(super) fn crossing(&self, side: &Element) -> Option<Image> {
        let patch = self.shape.patches[side.tag as usize];
        let period = patch.period()?;
        Some(std::array::from_fn(|k| if k == period { -patch.periodic_side.signum() as i16 } else { 0 }))
    }

    /// There is none for a vertex on the axis of a rotation, which is its own image.
    pub(super) fn image_beyond(&self, vertex: u32, offset: Image) -> Option<u32> {
        self.images(vertex).find(|&image| self.offset(vertex, image) == offset)
    }

    /// The edge and then its periodic images, each with its offset. An operation changes them all alike.
    pub(super) fn edge_images(&self, edge: VertexPair) -> Vec<(VertexPair, Image)> {
        let (mut found, mut visited) = (vec![(edge, [0; 3])], 0);
        while let Some(&(edge, offset)) = found.get(visited).filter(|_| self.shape.periods.count() > 0) {
            for crossing in self.sides.on(edge).filter_map(|side| self.crossing(side)) {
                let image = edge.map(|end| self.image_beyond(end, crossing).unwrap_or(end));
                if found.iter().all(|(known, _)| *known != image) {
                    found.push((image, std::array::from_fn(|k| offset[k] + crossing[k])));
                }
            }
            visited += 1;
        }
        found
    }
}
