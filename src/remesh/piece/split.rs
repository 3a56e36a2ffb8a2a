//! Splits an edge. A new vertex of the boundary lies on its shape from the start.

use super::cavity::Cavity;
use super::elements::VertexPair;
use super::mesh::{Freedom, MetricPoint, Piece, PieceVertex, least_quality, worse};
use crate::numbers::distinct;
use crate::remesh::simplex::combination;
use crate::remesh::simplex_mesh::{Image, SimplexVertex};
use crate::tuning::remeshing::{FLAT_QUALITY, SPLIT_QUALITY};

impl<const D: usize> Piece<'_, D> {
    pub(super) fn split(&mut self, edge: VertexPair) -> bool {
        let images = self.edge_images(edge);
        let freedom = images.iter().map(|&(edge, _)| self.freedom_on(edge)).min().unwrap_or(Freedom::Held);
        if freedom == Freedom::Held {
            return false;
        }
        let first = self.points.len() as u32;
        self.add_middles(&images, freedom);
        let pairs = (first..).zip(images.iter().map(|&(edge, _)| edge));
        let of_edge = |edge| [least_quality(self.cells.on(edge)), least_quality(self.sides.on(edge))];
        let before = pairs.clone().map(|(_, edge)| of_edge(edge)).fold([1.0; 2], worse);
        let (share, enough) = SPLIT_QUALITY;
        let floor = before.map(|quality| (share * quality).min(enough).max(quality.min(FLAT_QUALITY)));
        let fits = |(middle, edge): (u32, VertexPair)| {
            self.worst_above(floor, self.cells.fanned(edge, middle), self.sides.fanned(edge, middle))
                .is_some()
        };
        if pairs.clone().all(fits) {
            for (middle, edge) in pairs.clone() {
                self.all_elements().into_iter().for_each(|elements| elements.fan(edge, middle));
            }
        } else if let Some(cavities) =
            (freedom != Freedom::Inside).then(|| self.cavities(pairs.clone())).flatten()
        {
            cavities.into_iter().for_each(|cavity| self.fill(cavity));
            pairs.clone().for_each(|(middle, edge)| self.segments.fan(edge, middle));
        } else {
            self.drop_vertices_from(first);
            return false;
        }
        pairs.for_each(|(middle, _)| self.refresh(middle, true));
        true
    }

    /// One for each new vertex and its edge, if they share no cell.
    fn cavities(&self, pairs: impl Iterator<Item = (u32, VertexPair)>) -> Option<Vec<Cavity>> {
        let cavities: Vec<Cavity> =
            pairs.map(|(middle, edge)| self.cavity(edge, middle)).collect::<Option<_>>()?;
        let cells = || cavities.iter().flat_map(|cavity| cavity.old[0].iter().copied());
        (distinct(cells()).len() == cells().count()).then_some(cavities)
    }

    /// Adds a vertex for each image of an edge, where it halves the edge's length in the metric.
    fn add_middles(&mut self, images: &[(VertexPair, Image)], freedom: Freedom) {
        let (edge, first) = (images[0].0, self.points.len() as u32);
        let [near, far] = self.end_lengths(edge);
        let share = (1.0 / (1.0 + (near / far).sqrt())).clamp(0.25, 0.75);
        let mut place = combination(&edge.map(|end| *self.position(end)), &[1.0 - share, share]);
        let lowest: Image =
            std::array::from_fn(|k| images.iter().map(|(_, offset)| offset[k]).min().unwrap_or(0));
        for (index, &(edge, offset)) in (0..).zip(images) {
            let (mut position, mut normals) = (self.shape.periods.moved(&place, offset), Vec::new());
            if freedom != Freedom::Inside {
                let curve = self.segments.on(edge).next().map(|segment| segment.tag);
                let on_shape = self.on_shape(&position, curve, self.sides.on(edge));
                normals = on_shape.1;
                if index == 0 {
                    (position, place) = (on_shape.0, on_shape.0);
                }
            }
            let (metric, donor) =
                self.background.metric_at(&position, edge.map(|end| self.vertices[end as usize].donor));
            let image = std::array::from_fn(|k| offset[k] - lowest[k]);
            let label = SimplexVertex { image, ..SimplexVertex::new(position, 0) };
            let next_image = first + (index + 1) % images.len() as u32;
            self.add_vertex(
                MetricPoint { position, metric },
                PieceVertex { label, freedom, next_image, donor, normals },
            );
        }
    }

    /// For vertices that no element has.
    fn drop_vertices_from(&mut self, first: u32) {
        self.points.truncate(first as usize);
        self.vertices.truncate(first as usize);
        self.changed_at.truncate(first as usize);
        self.all_elements().into_iter().for_each(|elements| elements.truncate_vertices(first));
    }
}
