//! From cells to rows of links.

use super::element::{MOST_CORNERS, Quadrature};
use super::patches::patches;
use super::rays::{Facet, cast_rays};
use super::{Geometry, Sweep};
use crate::mesh::Mesh;
use crate::numbers::{add_scaled, difference, dot, sum};
use crate::parallel::Part;

/// The mass and convection matrices of one cell.
struct CellMatrices<const D: usize> {
    m: [[f64; MOST_CORNERS]; MOST_CORNERS],
    c: [[[f64; D]; MOST_CORNERS]; MOST_CORNERS],
    size: f64,
}

impl<const D: usize> CellMatrices<D> {
    fn new(quadrature: &Quadrature<D>, mesh: &Mesh<D>, cell: usize) -> Self {
        let corners = mesh.cells.get(cell).1.len();
        let (mut m, mut c, mut volume) =
            ([[0.0; MOST_CORNERS]; MOST_CORNERS], [[[0.0; D]; MOST_CORNERS]; MOST_CORNERS], 0.0);
        for sample in quadrature.samples(mesh, cell) {
            volume += sample.weight;
            for a in 0..corners {
                let weight = sample.weight * sample.shape[a];
                for b in 0..corners {
                    m[a][b] += weight * sample.shape[b];
                    add_scaled(&mut c[a][b], weight, &sample.gradient[b]);
                }
            }
        }
        CellMatrices { m, c, size: volume.powf(1.0 / D as f64) }
    }
}

/// The cells around each owned node, as (cell, corner).
struct Incidence {
    starts: Vec<usize>,
    corners: Vec<(u32, u8)>,
}

impl Incidence {
    fn new<const D: usize>(part: &Part<D>) -> Self {
        let owned = part.halo.owned();
        let all = || {
            let cells = part.mesh.cells.iter().enumerate();
            let corners = cells.flat_map(|(cell, (_, points))| {
                points.iter().enumerate().map(move |(corner, &point)| (point, (cell as u32, corner as u8)))
            });
            corners
                .map(|(point, place)| (part.node_of_point[point as usize] as usize, place))
                .filter(|&(node, _)| node < owned)
        };
        let mut starts = vec![0; owned + 1];
        all().for_each(|(node, _)| starts[node + 1] += 1);
        (0..owned).for_each(|node| starts[node + 1] += starts[node]);
        let (mut next, mut corners) = (starts.clone(), vec![(0, 0); starts[owned]]);
        for (node, place) in all() {
            corners[next[node]] = place;
            next[node] += 1;
        }
        Incidence { starts, corners }
    }

    fn around(&self, node: usize) -> impl ExactSizeIterator<Item = (usize, usize)> {
        self.corners[self.starts[node]..self.starts[node + 1]]
            .iter()
            .map(|&(cell, corner)| (cell as usize, corner as usize))
    }
}

/// The node at the point `to`, and its offset from the point `from`.
fn link_between<const D: usize>(part: &Part<D>, from: u32, to: u32) -> (u32, [f64; D]) {
    let points = &part.mesh.points;
    (part.node_of_point[to as usize], difference(&points[to as usize], &points[from as usize]))
}

impl<const D: usize> Geometry<D> {
    pub fn new(part: &Part<D>, sweep: Sweep<D>) -> Self {
        let owned = part.halo.owned();
        let mut geometry = Geometry {
            halo: part.halo.clone(),
            sweep,
            position: vec![[0.0; D]; owned],
            mass: vec![0.0; owned],
            size: vec![0.0; owned],
            starts: vec![0],
            neighbour: Vec::new(),
            c_ij: Vec::new(),
            m_ij: Vec::new(),
            rays: Vec::new(),
            patches: patches(part),
            c_ji: Vec::new(),
            offset: Vec::new(),
        };
        let incidence = Incidence::new(part);
        geometry.link(part, &incidence);
        geometry.integrate(part, &incidence);
        geometry
    }

    /// The link to this image of the neighbour, among `links`.
    pub(super) fn find_link(
        &self,
        links: std::ops::Range<usize>,
        (node, offset): (u32, [f64; D]),
    ) -> Option<usize> {
        links.into_iter().find(|&link| {
            self.neighbour[link] == node && {
                let gap = difference(&self.offset[link], &offset);
                dot(&gap, &gap) <= 1e-6 * dot(&offset, &offset)
            }
        })
    }

    fn link(&mut self, part: &Part<D>, incidence: &Incidence) {
        // A grid of boxes has the most links, and pages that stay unused cost nothing.
        let expected = self.owned() * (3_usize.pow(D as u32) - 1) + self.owned() / 8;
        self.neighbour.reserve_exact(expected);
        self.offset.reserve_exact(expected);
        self.rays.reserve_exact(expected);
        let mut facets: Vec<Facet<D>> = Vec::new();
        for node in 0..self.owned() {
            let first = self.neighbour.len();
            facets.clear();
            for (cell, corner) in incidence.around(node) {
                let (kind, points) = part.mesh.cells.get(cell);
                self.position[node] = part.mesh.points[points[corner] as usize];
                let mut slots = [0; MOST_CORNERS];
                for other in (0..points.len()).filter(|&other| other != corner) {
                    let link = link_between(part, points[corner], points[other]);
                    let found = self.find_link(first..self.neighbour.len(), link).unwrap_or_else(|| {
                        self.neighbour.push(link.0);
                        self.offset.push(link.1);
                        self.neighbour.len() - 1
                    });
                    slots[other] = found - first;
                }
                for face in kind.faces().iter().filter(|face| !face.contains(&corner)) {
                    for fan in 0..=face.len() - D {
                        let slots = std::array::from_fn(|k| slots[face[if k == 0 { 0 } else { fan + k }]]);
                        facets.push(Facet::new(slots, &self.offset[first..]));
                    }
                }
            }
            self.rays.extend(cast_rays(&self.offset[first..], &facets));
            self.starts.push(self.neighbour.len());
        }
    }

    fn integrate(&mut self, part: &Part<D>, incidence: &Incidence) {
        let links = self.neighbour.len();
        (self.c_ij, self.c_ji, self.m_ij) = (vec![[0.0; D]; links], vec![[0.0; D]; links], vec![0.0; links]);
        let quadrature = Quadrature::for_matrices();
        for (cell, (_, points)) in part.mesh.cells.iter().enumerate() {
            let matrices = CellMatrices::new(&quadrature, &part.mesh, cell);
            for (a, &point) in points.iter().enumerate() {
                let node = part.node_of_point[point as usize] as usize;
                if node >= self.owned() {
                    continue;
                }
                self.mass[node] += matrices.m[a].iter().sum::<f64>();
                self.size[node] += matrices.size / incidence.around(node).len() as f64;
                for b in (0..points.len()).filter(|&b| b != a) {
                    let link = self.find_link(self.links(node), link_between(part, point, points[b]));
                    let link = link.expect("every two corners of a cell are linked");
                    self.c_ij[link] = sum(&self.c_ij[link], &matrices.c[a][b]);
                    self.c_ji[link] = sum(&self.c_ji[link], &matrices.c[b][a]);
                    self.m_ij[link] += matrices.m[a][b];
                }
            }
        }
    }
}

/// Two corners of one cell, with that cell's own share of cᵢⱼ and cⱼᵢ.
pub struct CellPair<const D: usize> {
    /// The lower node first; it is owned.
    pub nodes: [u32; 2],
    pub c: [[f64; D]; 2],
    pub size: f64,
}

/// The pairs on which the published scheme, which works cell by cell, puts its diffusion.
pub fn cell_pairs<const D: usize>(part: &Part<D>) -> Vec<CellPair<D>> {
    let quadrature = Quadrature::for_matrices();
    let mut pairs = Vec::new();
    for (cell, (_, points)) in part.mesh.cells.iter().enumerate() {
        let CellMatrices { c, size, .. } = CellMatrices::new(&quadrature, &part.mesh, cell);
        for (a, &first) in points.iter().enumerate() {
            for (b, &second) in points.iter().enumerate() {
                let nodes = [first, second].map(|point| part.node_of_point[point as usize]);
                if nodes[0] < nodes[1] && (nodes[0] as usize) < part.halo.owned() {
                    pairs.push(CellPair { nodes, c: [c[a][b], c[b][a]], size });
                }
            }
        }
    }
    pairs.sort_by_key(|pair| pair.nodes);
    pairs
}
