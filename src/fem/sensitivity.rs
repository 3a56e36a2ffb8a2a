//! From the derivatives of a number by the steady formulation's operators, to those by the nodes' positions.

use super::assembly::{Assembly, consistent_hoop_share, link_between};
use super::cell_matrices::CellMatrices;
use super::element::{MOST_CORNERS, Quadrature};
use super::geometry::{Geometry, RADIAL};
use crate::mesh::Mesh;
use crate::numbers::{add_scaled, dot, each, norm, shifted, slope};
use crate::parallel::Part;
use crate::tuning::adjoint::STEP;
use bytemuck::Zeroable;

/// Each derivative has the shape of its operator.
pub struct AssemblySensitivity<const D: usize> {
    pub by_mass: Vec<f64>,
    pub by_size: Vec<f64>,
    pub by_c_ij: Vec<[f64; D]>,
    pub by_c_ji: Vec<[f64; D]>,
    pub by_offset: Vec<[f64; D]>,
    pub by_m_ij: Vec<f64>,
    pub by_k_ij: Vec<f64>,
    pub by_diagonals: Vec<f64>,
    /// The derivatives by the hoop weights are empty unless the mesh is axisymmetric.
    pub by_hoop: Vec<f64>,
    pub by_lumped_hoop: Vec<f64>,
    /// By the positions of all local nodes, where a term reads those itself.
    pub by_position: Vec<[f64; D]>,
}

#[derive(Zeroable)]
struct CellSensitivity<const D: usize> {
    by_lumped_mass: [f64; MOST_CORNERS],
    by_size: f64,
    by_c: [[[f64; D]; MOST_CORNERS]; MOST_CORNERS],
    by_m: [[f64; MOST_CORNERS]; MOST_CORNERS],
    by_k: [[f64; MOST_CORNERS]; MOST_CORNERS],
    by_hoop: [[f64; 4]; 4],
    by_lumped_hoop: [f64; 4],
}

/// The gradient of a function of a point. One on the axis of an axisymmetric mesh cannot leave it.
pub fn free_slopes<const D: usize>(
    part: &Part<D>,
    x: &[f64; D],
    step: f64,
    mut function: impl FnMut([f64; D]) -> f64,
) -> [f64; D] {
    let is_free = |d: usize| !(part.is_axisymmetric && d == RADIAL && x[d] == 0.0);
    std::array::from_fn(
        |d| if is_free(d) { slope(step, |shift| function(shifted(x, d, shift))) } else { 0.0 },
    )
}

impl<const D: usize> AssemblySensitivity<D> {
    pub fn zeroed(geometry: &Geometry<D>) -> Self {
        let (nodes, links, revolved) =
            (geometry.owned(), geometry.neighbour.len(), usize::from(geometry.revolution.is_some()));
        AssemblySensitivity {
            by_mass: vec![0.0; nodes],
            by_size: vec![0.0; nodes],
            by_c_ij: bytemuck::zeroed_vec(links),
            by_c_ji: bytemuck::zeroed_vec(links),
            by_offset: bytemuck::zeroed_vec(links),
            by_m_ij: vec![0.0; links],
            by_k_ij: vec![0.0; links],
            by_diagonals: vec![0.0; geometry.diagonals.entries.len()],
            by_hoop: vec![0.0; revolved * links],
            by_lumped_hoop: vec![0.0; revolved * nodes],
            by_position: vec![[0.0; D]; geometry.halo.nodes()],
        }
    }

    /// Takes the derivative by a node's [`Revolution::stiffness`](super::Revolution::stiffness).
    pub fn add_hoop_stiffness(&mut self, assembly: &Assembly<D>, node: usize, by_stiffness: f64) {
        let (geometry, radius) = (&assembly.geometry, assembly.geometry.position[node][RADIAL]);
        for link in geometry.links(node).filter(|_| radius > 0.0) {
            let (k_ij, rise) = (f64::from(geometry.k_ij[link]), assembly.offset[link][RADIAL]);
            self.by_k_ij[link] += by_stiffness * rise / radius;
            self.by_offset[link][RADIAL] += by_stiffness * k_ij / radius;
            self.by_position[node][RADIAL] -= by_stiffness * k_ij * rise / (radius * radius);
        }
    }

    /// This rank's share of the derivatives by the positions of its nodes, ghosts included.
    pub fn by_positions(&self, assembly: &Assembly<D>, part: &Part<D>) -> Vec<[f64; D]> {
        let (part, geometry) = (part.closed(), &assembly.geometry);
        let mut total = self.by_position.clone();
        for node in 0..geometry.owned() {
            for link in geometry.links(node) {
                add_scaled(&mut total[geometry.neighbour[link] as usize], 1.0, &self.by_offset[link]);
                add_scaled(&mut total[node], -1.0, &self.by_offset[link]);
            }
        }
        let (mut cell_counts, node_of) =
            (vec![0.0; total.len()], |&point: &u32| part.node_of_point[point as usize] as usize);
        for point in part.mesh.cells.iter().flat_map(|(_, points)| points) {
            cell_counts[node_of(point)] += 1.0;
        }

        let (quadrature, mut workspace, mut moved) =
            (Quadrature::for_steady_flow().on(part), Vec::new(), part.mesh.clone());
        for (cell, (_, points)) in part.mesh.cells.iter().enumerate() {
            let (slopes, is_gauss) = self.of_cell(assembly, part, cell, &cell_counts);
            let has_stiffness = slopes.by_k != [[0.0; MOST_CORNERS]; MOST_CORNERS];
            if is_gauss && !has_stiffness && !part.is_axisymmetric {
                for (point, found) in points.iter().zip(slopes.by_corners(&quadrature, &part.mesh, cell)) {
                    add_scaled(&mut total[node_of(point)], 1.0, &found);
                }
                continue;
            }
            let step = STEP * least_height(&quadrature, &part.mesh, cell);
            for point in points {
                let x = part.mesh.points[*point as usize];
                let found = free_slopes(part, &x, step, |x| {
                    moved.points[*point as usize] = x;
                    let matrices = match assembly.has_edge_stencil[cell] {
                        true => CellMatrices::on_edges(&quadrature, &moved, cell),
                        false => {
                            CellMatrices::adapted(&quadrature, &moved, cell, has_stiffness, &mut workspace)
                        }
                    };
                    slopes.times(&matrices, &moved, points)
                });
                moved.points[*point as usize] = x;
                add_scaled(&mut total[node_of(point)], 1.0, &found);
            }
        }
        total
    }

    /// The transpose of the assembly. It also tells whether the cell is known to have Gauss's quadrature.
    fn of_cell(
        &self,
        assembly: &Assembly<D>,
        part: &Part<D>,
        cell: usize,
        cell_counts: &[f64],
    ) -> (CellSensitivity<D>, bool) {
        let mut found = CellSensitivity::<D>::zeroed();
        let ((kind, points), mut is_gauss) = (part.mesh.cells.get(cell), false);
        for (a, &point) in points.iter().enumerate() {
            let Some(node) = part.owned_node(point as usize) else { continue };
            found.by_lumped_mass[a] = self.by_mass[node];
            found.by_size += self.by_size[node] / cell_counts[node];
            self.by_lumped_hoop.get(node).inspect(|&&entry| found.by_lumped_hoop[a] = entry);
            for (b, place) in assembly.diagonal_places(part, cell, a) {
                found.by_k[a][b] = -self.by_diagonals[place];
            }
            for b in assembly.linked_corners(cell, kind, a) {
                let link =
                    assembly.find_link(assembly.geometry.links(node), link_between(part, point, points[b]));
                let link = link.expect("the cell made this link");
                add_scaled(&mut found.by_c[a][b], 1.0, &self.by_c_ij[link]);
                add_scaled(&mut found.by_c[b][a], 1.0, &self.by_c_ji[link]);
                (found.by_m[a][b], found.by_k[a][b]) = (self.by_m_ij[link], -self.by_k_ij[link]);
                self.by_hoop.get(link).inspect(|&&entry| found.by_hoop[a][b] = entry);
                is_gauss |= assembly.is_exact[link];
            }
        }
        (found, is_gauss)
    }
}

impl<const D: usize> CellSensitivity<D> {
    fn times(&self, matrices: &CellMatrices<D>, mesh: &Mesh<D>, points: &[u32]) -> f64 {
        let mut total = self.by_size * matrices.size + dot(&self.by_lumped_mass, &matrices.lumped_mass);
        for (a, &from) in points.iter().enumerate() {
            total += dot(&self.by_m[a], &matrices.m[a]) + dot(&self.by_k[a], &matrices.k[a]);
            for (b, &to) in points.iter().enumerate() {
                total += dot(&self.by_c[a][b], &matrices.c[a][b]);
                if D == 2 {
                    let by_link = if self.by_hoop[a][b] == 0.0 {
                        0.0
                    } else {
                        self.by_hoop[a][b] * consistent_hoop_share(mesh, [from, to])
                    };
                    total += (self.by_lumped_hoop[a] + by_link) * matrices.hoop[a][b];
                }
            }
        }
        total
    }

    /// For plain Gauss matrices. Moving the corner c by δ changes dx by δ·∇φ_c dx, and ∇φ_b by −(δ·∇φ_b) ∇φ_c.
    fn by_corners(
        &self,
        quadrature: &Quadrature<D>,
        mesh: &Mesh<D>,
        cell: usize,
    ) -> [[f64; D]; MOST_CORNERS] {
        let (corners, mut found, mut by_volume) =
            (mesh.cells.get(cell).1.len(), [[0.0; D]; MOST_CORNERS], 0.0);
        if self.by_size != 0.0 {
            let volume: f64 = quadrature.samples(mesh, cell).map(|sample| sample.weight).sum();
            by_volume = self.by_size * volume.powf(1.0 / D as f64 - 1.0) / D as f64;
        }
        for sample in quadrature.samples(mesh, cell) {
            let (mut stress, mut integrand) =
                ([[0.0; D]; D], by_volume + dot(&self.by_lumped_mass, &sample.shape));
            for b in 0..corners {
                let mut by_gradient = [0.0; D];
                (0..corners).for_each(|a| add_scaled(&mut by_gradient, sample.shape[a], &self.by_c[a][b]));
                (0..D).for_each(|d| add_scaled(&mut stress[d], sample.gradient[b][d], &by_gradient));
                integrand += dot(&by_gradient, &sample.gradient[b])
                    + sample.shape[b] * dot(&self.by_m[b], &sample.shape);
            }
            for (total, gradient) in found[..corners].iter_mut().zip(&sample.gradient) {
                add_scaled(
                    total,
                    sample.weight,
                    &each!(d => integrand * gradient[d] - dot(&stress[d], gradient)),
                );
            }
        }
        found
    }
}

fn least_height<const D: usize>(quadrature: &Quadrature<D>, mesh: &Mesh<D>, cell: usize) -> f64 {
    let gradients = quadrature.samples(mesh, cell).flat_map(|sample| sample.gradient);
    1.0 / gradients.map(|gradient| norm(&gradient)).fold(0.0, f64::max)
}
