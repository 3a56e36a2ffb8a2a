//! The motions that join a mesh's periodic sides.

use super::simplex::{Point, combination, distance};
use super::simplex_mesh::{Image, SimplexVertex};
use crate::error::{Error, Result};
use crate::numbers::{difference, each, norm, scaled, sum};
use crate::parallel::{PeriodicBoundaries, PointLabel, RigidMotion, Submesh};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// An [`Image`] counts each of the translations, and then the rotation.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Periods {
    pub translations: Vec<Point>,
    pub rotation: Option<RigidMotion>,
}

/// The periodic sides of a mesh.
#[derive(Default)]
pub struct MatchedSides {
    pub periods: Periods,
    /// Each boundary's `periodic_side`.
    pub sides: Vec<i32>,
    /// One for each point, with its index as its id. The images of a node count from 0.
    pub vertices: Vec<SimplexVertex>,
}

impl Periods {
    pub fn count(&self) -> usize {
        self.translations.len() + usize::from(self.rotation.is_some())
    }

    pub fn turns(&self, image: Image) -> i32 {
        self.rotation.map_or(0, |_| image[self.translations.len()].into())
    }

    /// The image of a point that lies so many of each period away.
    pub fn moved(&self, point: &Point, offset: Image) -> Point {
        sum(&self.turned(point, self.turns(offset)), &combination(&self.translations, &offset.map(f64::from)))
    }

    pub fn turned(&self, point: &Point, turns: i32) -> Point {
        self.rotation.filter(|_| turns != 0).map_or(*point, |rotation| rotation.repeated(turns).point(point))
    }

    /// The multiples of the translations that add up to `offset`.
    fn image_of(&self, offset: &Point) -> Image {
        let candidate = |code: i16| [1, 3, 9].map(|digit| (code / digit + 1) % 3 - 1);
        let misfit =
            |image: &Image| distance(&combination(&self.translations, &image.map(f64::from)), offset);
        let candidates = (0..3_i16.pow(self.translations.len() as u32)).map(candidate);
        candidates.min_by(|a, b| misfit(a).total_cmp(&misfit(b))).unwrap_or_default()
    }

    /// The `periodic_side` to which this translation leads. Pairs with one translation share a period.
    fn side_of(&mut self, shift: Point) -> i32 {
        let both_ways = |(side, period): (i32, &Point)| [(side, *period), (-side, scaled(period, -1.0))];
        let mut known = (1..).zip(&self.translations).flat_map(both_ways);
        let found = known.find(|(_, period)| distance(period, &shift) < 1e-9 * norm(&shift));
        found.map(|(side, _)| side).unwrap_or_else(|| {
            self.translations.push(shift);
            self.translations.len() as i32
        })
    }
}

impl MatchedSides {
    /// `whole` must have all cells along the `pairs` of boundaries. Its images move onto exact copies.
    pub fn find<const D: usize>(whole: &mut Submesh<D>, pairs: &[(String, String)]) -> Result<MatchedSides> {
        let periodicity = PeriodicBoundaries::find(whole, pairs)?;
        let (mesh, mut periods) =
            (&whole.mesh, Periods { rotation: periodicity.rotation(), ..Periods::default() });
        let mut sides = vec![0; mesh.boundary_names.len()];
        for ([from, to], shift) in periodicity.pairs() {
            let side = periods.side_of(shift);
            (sides[from as usize], sides[to as usize]) = (-side, side);
        }
        if periods.count() > 3 {
            let text = "adaptation takes periodic boundaries with at most three different translations";
            return Err(Error::Input(text.into()));
        }

        let (mut turns, turned_side) = (vec![0; mesh.points.len()], periods.translations.len() as i32 + 1);
        for face in mesh.faces.iter().filter(|face| periodicity.contains(face)) {
            let side = &mut sides[face.boundary as usize];
            if periodicity.is_turned(face) {
                *side = turned_side;
                for point in mesh.face_points(*face).map(|point| point as usize) {
                    turns[point] = i16::from(!periodicity.is_on_axis(&mesh.points[point]));
                }
            } else if *side == 0 {
                *side = -turned_side;
            }
        }

        let unturned =
            |point: u64| periods.turned(&mesh.position(point as u32), -i32::from(turns[point as usize]));
        let mut lowest = FxHashMap::<u64, Image>::default();
        let vertex = |label: &PointLabel| {
            let mut image = [0; 3];
            if label.node != label.id {
                image = periods.image_of(&difference(&unturned(label.id), &unturned(label.node)));
                let least = lowest.entry(label.node).or_default();
                *least = each!(k => least[k].min(image[k]));
            }
            if periods.rotation.is_some() {
                image[periods.translations.len()] = turns[label.id as usize];
            }
            SimplexVertex {
                node: label.node,
                image,
                ..SimplexVertex::new(mesh.position(label.id as u32), label.id)
            }
        };
        let mut vertices: Vec<SimplexVertex> = whole.labels.iter().map(vertex).collect();
        for vertex in &mut vertices {
            let least = lowest.get(&vertex.node).copied().unwrap_or_default();
            vertex.image = each!(k => vertex.image[k] - least[k]);
        }
        Ok(MatchedSides { periods, sides, vertices })
    }
}
