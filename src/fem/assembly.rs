//! Finite element assembly: from cells to rows of links.

use super::cell_matrices::CellMatrices;
use super::edge_stencil::{diagonal_corners, edge_factor, is_regular};
use super::element::{MOST_CORNERS, Quadrature};
use super::geometry::{Geometry, RADIAL, Revolution};
use super::incidence::{Incidence, prefetch_cells};
use super::ordering::StreamOrder;
use super::patches::patches;
use super::rays::{Facet, cast_rays};
use crate::mesh::{CellKind, Mesh};
use crate::numbers::{array_from, difference, dot, linear_ramp, norm, scaled, sum};
use crate::parallel::Part;
use crate::tuning::boundary::{APEX_SINE, AXIAL_LINK, NEAR_AXIS};

/// The scheme for which a mesh is assembled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Formulation {
    /// The paper's: Gauss quadrature, and exact symmetric points or none.
    Published,
    /// Nodal quadrature in thin cells, and approximate symmetric points where the exact ones do not serve.
    Transient,
    /// `Transient`, with the shock viscosity's stiffness matrix, and links only along the edges of regular solids.
    Steady,
    /// Nodal quadrature in all cells, and no symmetric points.
    Explicit,
}

/// The consistent share of a link's hoop weight; the rest is lumped. Along the axis and close to it, the
/// diffusion is too weak to upwind it, and no linear flux needs it there.
pub(super) fn consistent_hoop_share<const D: usize>(mesh: &Mesh<D>, ends: [u32; 2]) -> f64 {
    let [from, to] = ends.map(|point| mesh.points[point as usize]);
    let length = norm(&difference(&to, &from));
    let is_axial = 1.0 - linear_ramp((to[RADIAL] - from[RADIAL]).abs() / length, AXIAL_LINK);
    1.0 - is_axial * (1.0 - linear_ramp(0.5 * (from[RADIAL] + to[RADIAL]) / length, NEAR_AXIS))
}

/// The node at the point `to`, and its offset from the point `from`.
pub(super) fn link_between<const D: usize>(part: &Part<D>, from: u32, to: u32) -> (u32, [f64; D]) {
    let points = &part.mesh.points;
    (part.node_of_point[to as usize], difference(&points[to as usize], &points[from as usize]))
}

/// A geometry, with the further values on its links from which edges and coarse grids are built.
///
/// The kernels need only the geometry. The rest is a tenth of a solve's memory in 3D, so it is not kept.
pub struct Assembly<const D: usize> {
    pub geometry: Geometry<D>,
    pub formulation: Formulation,
    /// Whether Gauss quadrature alone made the link. It is false on a coarse grid.
    pub is_exact: Vec<bool>,
    /// ∫ φⱼ ∇φᵢ.
    pub c_ji: Vec<[f64; D]>,
    /// xⱼ − xᵢ.
    pub offset: Vec<[f64; D]>,
    /// Whether each cell links only the ends of its edges. A coarse grid has no cells.
    pub(super) has_edge_stencil: Vec<bool>,
}

impl<const D: usize> Assembly<D> {
    /// Collective.
    pub fn new(part: &Part<D>, order: StreamOrder<D>, formulation: Formulation) -> Self {
        let (part, owned) = (part.closed(), part.halo.owned());
        let geometry = Geometry {
            position: vec![[0.0; D]; owned],
            mass: vec![0.0; owned],
            size: vec![0.0; part.halo.nodes()],
            // Steady flow has a rule of its own for edges.
            patches: patches(part, formulation != Formulation::Steady),
            ..Geometry::empty(part.halo.clone(), order)
        };
        let quadrature = Quadrature::for_steady_flow();
        let has_edge_stencil = (0..part.mesh.cells.len())
            .map(|cell| formulation == Formulation::Steady && is_regular(&quadrature, &part.mesh, cell))
            .collect();
        let mut assembly = Assembly { has_edge_stencil, ..Assembly::around(geometry, formulation) };
        let incidence = Incidence::new(part);
        assembly.link(part, &incidence);
        assembly.geometry.sweep = order.sorted(&assembly.geometry.position);
        assembly.integrate(part, &incidence);
        part.halo.exchange(&mut assembly.geometry.size);
        assembly.geometry.axis = assembly.axis_nodes();
        assembly
    }

    /// With none of the further values yet.
    pub(super) fn around(geometry: Geometry<D>, formulation: Formulation) -> Self {
        let (is_exact, c_ji, offset, has_edge_stencil) = Default::default();
        Assembly { geometry, formulation, is_exact, c_ji, offset, has_edge_stencil }
    }

    /// The link to this image of the neighbour in the row under way, which gains it if need be.
    #[inline]
    pub(super) fn add_link(&mut self, first: usize, (node, offset): (u32, [f64; D])) -> usize {
        self.find_link(first..self.offset.len(), (node, offset)).unwrap_or_else(|| {
            self.geometry.neighbour.push(node);
            self.offset.push(offset);
            self.offset.len() - 1
        })
    }

    /// The link to this image of the neighbour, among `links`.
    #[inline]
    pub(super) fn find_link(
        &self,
        links: std::ops::Range<usize>,
        (node, offset): (u32, [f64; D]),
    ) -> Option<usize> {
        // A search that stops at its find would be mispredicted nearly every time.
        let (mut count, mut last) = (0, 0);
        for (place, &other) in (0_u32..).zip(&self.geometry.neighbour[links.clone()]) {
            (count, last) =
                (count + u32::from(other == node), last.max(if other == node { place } else { 0 }));
        }
        let is_image = |&link: &usize| {
            let gap = difference(&self.offset[link], &offset);
            dot(&gap, &gap) <= 1e-6 * dot(&offset, &offset)
        };
        match count {
            0 => None,
            1 => Some(links.start + last as usize).filter(is_image),
            _ => links.into_iter().filter(|&link| self.geometry.neighbour[link] == node).find(is_image),
        }
    }

    /// The corners to which a cell links one of them.
    pub(super) fn linked_corners(
        &self,
        cell: usize,
        kind: CellKind,
        corner: usize,
    ) -> impl Iterator<Item = usize> + use<D> {
        let on_edges = self.has_edge_stencil[cell];
        (0..kind.corners()).filter(move |&other| {
            if on_edges { edge_factor(kind, corner, other).is_some() } else { other != corner }
        })
    }

    /// The corners that a cell joins to an owned one by a diagonal alone, each with its place among the diagonals.
    pub(super) fn diagonal_places(
        &self,
        part: &Part<D>,
        cell: usize,
        corner: usize,
    ) -> impl Iterator<Item = (usize, usize)> {
        let ((kind, points), diagonals) = (part.mesh.cells.get(cell), &self.geometry.diagonals);
        let node = move |corner: usize| part.node_of_point[points[corner] as usize];
        let others =
            self.has_edge_stencil[cell].then(|| diagonal_corners(kind, corner)).into_iter().flatten();
        others.filter_map(move |other| Some((other, diagonals.find(node(corner) as usize, node(other))?)))
    }

    fn link(&mut self, part: &Part<D>, incidence: &Incidence) {
        // A grid of boxes has the most links, and pages that stay unused cost nothing.
        let expected = self.geometry.owned() * (3_usize.pow(D as u32) - 1) + self.geometry.owned() / 8;
        self.geometry.neighbour.reserve_exact(expected);
        self.offset.reserve_exact(expected);
        let has_rays = self.formulation != Formulation::Explicit;
        self.geometry.rays.reserve_exact(if has_rays { expected } else { 0 });
        let mut facets: Vec<Facet<D>> = Vec::new();
        for node in 0..self.geometry.owned() {
            let first = self.geometry.neighbour.len();
            facets.clear();
            for (nth, (cell, corner)) in incidence.around(node).enumerate() {
                incidence.prefetch(part, node, nth);
                let (kind, points) = part.mesh.cells.get(cell);
                self.geometry.position[node] = part.mesh.points[points[corner] as usize];
                let mut slots = [0; MOST_CORNERS];
                for other in self.linked_corners(cell, kind, corner) {
                    slots[other] =
                        self.add_link(first, link_between(part, points[corner], points[other])) - first;
                }
                if self.has_edge_stencil[cell] {
                    let mut ends = self.linked_corners(cell, kind, corner);
                    let slots = array_from(|_| slots[ends.next().expect("a corner has D edges")]);
                    facets.push(Facet::new(slots, &self.offset[first..]));
                    continue;
                }
                for face in kind.faces().iter().filter(|face| has_rays && !face.contains(&corner)) {
                    for fan in 0..=face.len() - D {
                        let slots = std::array::from_fn(|k| slots[face[if k == 0 { 0 } else { fan + k }]]);
                        facets.push(Facet::new(slots, &self.offset[first..]));
                    }
                }
            }
            let regular = incidence.around(node).filter(|&(cell, _)| self.has_edge_stencil[cell]);
            let diagonals = regular.flat_map(|(cell, corner)| {
                let (kind, points) = part.mesh.cells.get(cell);
                diagonal_corners(kind, corner).map(|other| (part.node_of_point[points[other] as usize], 0.0))
            });
            self.geometry.diagonals.push_row(node, diagonals);
            let may_approximate = self.formulation != Formulation::Published;
            if has_rays {
                self.geometry.rays.extend(cast_rays(&self.offset[first..], &facets, may_approximate));
            }
            self.geometry.starts.push(self.geometry.neighbour.len());
        }
    }

    /// All on the axis, but in axisymmetric flow not the apexes of cones. The gas turns there, and holding it would
    /// bring it to rest.
    fn axis_nodes(&self) -> Vec<usize> {
        let (geometry, is_revolved) = (&self.geometry, self.geometry.revolution.is_some());
        let is_on_axis = |(x, &size): (&[f64; D], &f64)| match geometry.halo.rotation() {
            Some(rotation) => rotation.coordinate_axis().is_some() && rotation.leaves(x, size),
            None => is_revolved && x[RADIAL] == 0.0,
        };
        let mut is_held: Vec<bool> = geometry.position.iter().zip(&geometry.size).map(is_on_axis).collect();
        for patch in geometry.patches.iter().filter(|_| is_revolved) {
            is_held[patch.node as usize] &= patch.unit_normal()[RADIAL].abs() < APEX_SINE;
        }
        (0..is_held.len()).filter(|&node| is_held[node]).collect()
    }

    fn integrate(&mut self, part: &Part<D>, incidence: &Incidence) {
        let (links, has_stiffness) = (self.geometry.neighbour.len(), self.formulation == Formulation::Steady);
        let (mut k_ij, mut workspace) = (vec![0.0; if has_stiffness { links } else { 0 }], Vec::new());
        let mut diagonal_stiffness = vec![0.0; self.geometry.diagonals.entries.len()];
        self.is_exact = vec![true; links];
        (self.geometry.c_ij, self.c_ji, self.geometry.m_ij) =
            (vec![[0.0; D]; links], vec![[0.0; D]; links], vec![0.0; links]);
        self.geometry.revolution = part.is_axisymmetric.then(|| Revolution {
            lumped: vec![0.0; self.geometry.owned()],
            links: vec![0.0; links],
            stiffness: Vec::new(),
        });
        let quadrature =
            if has_stiffness { Quadrature::for_steady_flow() } else { Quadrature::for_matrices() }.on(part);
        let cells = incidence.cells_in_turn(part.mesh.cells.len(), has_stiffness);
        for (nth, &cell) in cells.iter().enumerate() {
            prefetch_cells(part, |ahead| cells.get(nth + ahead).copied());
            let (kind, points) = part.mesh.cells.get(cell);
            let matrices = match self.formulation {
                _ if self.has_edge_stencil[cell] => CellMatrices::on_edges(&quadrature, &part.mesh, cell),
                Formulation::Published => CellMatrices::exact(&quadrature, &part.mesh, cell),
                Formulation::Explicit => CellMatrices::nodal(&quadrature, &part.mesh, cell, &mut workspace),
                _ => CellMatrices::adapted(&quadrature, &part.mesh, cell, has_stiffness, &mut workspace),
            };
            for (a, &point) in points.iter().enumerate() {
                let node = part.node_of_point[point as usize] as usize;
                if node >= self.geometry.owned() {
                    continue;
                }
                self.geometry.mass[node] += matrices.lumped_mass[a];
                if let Some(revolution) = &mut self.geometry.revolution {
                    revolution.lumped[node] += matrices.hoop[a].iter().sum::<f64>();
                }
                self.geometry.size[node] += matrices.size / incidence.around(node).len() as f64;
                for (b, place) in self.diagonal_places(part, cell, a) {
                    diagonal_stiffness[place] -= matrices.k[a][b];
                }
                for b in self.linked_corners(cell, kind, a) {
                    let link =
                        self.find_link(self.geometry.links(node), link_between(part, point, points[b]));
                    let link = link.expect("the cell made this link");
                    self.geometry.c_ij[link] = sum(&self.geometry.c_ij[link], &matrices.c[a][b]);
                    self.c_ji[link] = sum(&self.c_ji[link], &matrices.c[b][a]);
                    self.geometry.m_ij[link] += matrices.m[a][b];
                    if let Some(revolution) = &mut self.geometry.revolution {
                        revolution.links[link] +=
                            matrices.hoop[a][b] * consistent_hoop_share(&part.mesh, [point, points[b]]);
                    }
                    self.is_exact[link] &= matrices.nodal_share == 0.0;
                    if has_stiffness {
                        k_ij[link] -= matrices.k[a][b];
                    }
                }
            }
        }
        if part.is_axisymmetric && has_stiffness {
            let of_node = |(node, x): (usize, &[f64; D])| {
                let moment: f64 =
                    self.geometry.links(node).map(|link| k_ij[link] * self.offset[link][RADIAL]).sum();
                if x[RADIAL] > 0.0 { moment / x[RADIAL] } else { 0.0 }
            };
            let stiffness = self.geometry.position.iter().enumerate().map(of_node).collect();
            self.geometry.revolution.get_or_insert_default().stiffness = stiffness;
        }
        for (entry, k) in self.geometry.diagonals.entries.iter_mut().zip(diagonal_stiffness) {
            entry.1 = k as f32;
        }
        self.geometry.k_ij = k_ij.iter().map(|&k| k as f32).collect();
    }
}

/// Two corners of one cell, with that cell's own share of cᵢⱼ and cⱼᵢ.
pub struct CellPair<const D: usize> {
    /// The lower node first; it is owned.
    pub nodes: [u32; 2],
    /// For a unit depth.
    pub c: [[f64; D]; 2],
    pub size: f64,
    /// The cell's mean circumference if it is revolved, and otherwise 1.
    pub depth: f64,
}

/// The pairs on which the published scheme, which works cell by cell, puts its diffusion.
pub fn cell_pairs<const D: usize>(part: &Part<D>) -> Vec<CellPair<D>> {
    let (quadrature, part) = (Quadrature::for_matrices().on(part), part.closed());
    let mut pairs = Vec::new();
    for (cell, (_, points)) in part.mesh.cells.iter().enumerate() {
        let CellMatrices { c, size, volume, .. } = CellMatrices::exact(&quadrature, &part.mesh, cell);
        let depth = if part.is_axisymmetric { volume / (size * size) } else { 1.0 };
        for (a, &first) in points.iter().enumerate() {
            for (b, &second) in points.iter().enumerate() {
                let nodes = [first, second].map(|point| part.node_of_point[point as usize]);
                if nodes[0] < nodes[1] && (nodes[0] as usize) < part.halo.owned() {
                    let c = [c[a][b], c[b][a]].map(|c| scaled(&c, 1.0 / depth));
                    pairs.push(CellPair { nodes, c, size, depth });
                }
            }
        }
    }
    pairs.sort_by_key(|pair| pair.nodes);
    pairs
}
