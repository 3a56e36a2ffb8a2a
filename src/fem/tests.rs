use super::{Assembly, Formulation, Geometry, cell_pairs, project};
use crate::mesh::samples::{fillings, sample};
use crate::mesh::{AnyMesh, CellKind, Mesh, make_box};
use crate::numbers::{add_scaled, difference, dot, norm, scaled, sum};
use crate::parallel::{Layout, Part, World, distribute};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::array::from_fn;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() }
}

/// A distorted unit box of each kind of cell and of all kinds, periodic along the first `periodic` axes.
pub fn boxes<const D: usize>(blocks: usize, periodic: usize) -> impl Iterator<Item = (Part<D>, Assembly<D>)> {
    fillings::<D>().into_iter().map(move |filling| {
        let mesh: Mesh<D> = sample([blocks; D], filling);
        let pairs = mesh.boundary_names.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone()));
        let layout = Layout { periodic: pairs.take(periodic).collect(), ..Layout::default() };
        let part = distribute(World::SERIAL, Some(mesh), &layout).unwrap();
        let assembly = Assembly::new(&part, super::StreamOrder::along([0.0; 3]), Formulation::Published);
        (part, assembly)
    })
}

/// A box of equal quadrilaterals from the origin to `upper`, on one rank.
pub fn plane_box(upper: [f64; 2], blocks: usize) -> Part<2> {
    let Ok(AnyMesh::Plane(mesh)) = make_box(&[0.0; 2], &upper, &[blocks; 2], None) else {
        panic!("a plane box")
    };
    distribute(World::SERIAL, Some(mesh), &Layout::default()).unwrap()
}

/// Calls a function that is generic over the dimension.
macro_rules! in_both_dimensions {
    ($check:ident($($argument:expr),*)) => {{
        $check::<2>($($argument),*);
        $check::<3>($($argument),*);
    }};
}

impl<const D: usize> Geometry<D> {
    /// The sum of the normals of the node's patches.
    fn boundary_normal(&self, node: usize) -> [f64; D] {
        let patches = self.patches.iter().filter(|patch| patch.node as usize == node);
        patches.fold([0.0; D], |total, patch| sum(&total, &patch.normal))
    }

    /// Each owned node with each of its links.
    fn all_links(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.owned()).flat_map(|node| self.links(node).map(move |link| (node, link)))
    }

    pub fn is_interior(&self, node: usize) -> bool {
        self.patches.iter().all(|patch| patch.node as usize != node)
    }
}

impl<const D: usize> Assembly<D> {
    fn reverse(&self, node: usize, link: usize) -> usize {
        let back = (node as u32, scaled(&self.offset[link], -1.0));
        self.find_link(self.geometry.links(self.geometry.neighbour[link] as usize), back)
            .expect("links come in pairs")
    }
}

#[track_caller]
fn assert_same<const N: usize>(a: [f64; N], b: [f64; N]) {
    assert!(norm(&difference(&a, &b)) < 1e-12, "{a:?} is not {b:?}");
}

/// Bounded, partly periodic, and periodic with one or two cells across.
fn all_assemblies<const D: usize>() -> impl Iterator<Item = Assembly<D>> {
    [(3, 0), (4, 1), (2, D), (1, 1)]
        .into_iter()
        .flat_map(|(blocks, periodic)| boxes::<D>(blocks, periodic))
        .map(|(_, assembly)| assembly)
}

/// Opposite sides of a sample are distorted alike, so its volume stays 1.
#[test]
fn masses_are_positive_and_sum_to_the_volume() {
    fn check<const D: usize>() {
        for assembly in all_assemblies::<D>() {
            let geometry = &assembly.geometry;
            assert!(geometry.mass.iter().chain(&geometry.m_ij).all(|&mass| mass > 0.0));
            assert_same([geometry.mass.iter().sum()], [1.0]);
        }
    }
    in_both_dimensions!(check());
}

#[test]
fn links_pair_up_and_convection_is_skew_away_from_the_boundary() {
    fn check<const D: usize>() {
        for assembly in all_assemblies::<D>() {
            let geometry = &assembly.geometry;
            for (node, link) in geometry.all_links() {
                let back = assembly.reverse(node, link);
                assert_same([geometry.m_ij[link]], [geometry.m_ij[back]]);
                assert_same(assembly.c_ji[link], geometry.c_ij[back]);
                if geometry.is_interior(node) {
                    assert_same(geometry.c_ij[link], scaled(&assembly.c_ji[link], -1.0));
                }
            }
        }
    }
    in_both_dimensions!(check());
}

/// No cᵢᵢ is stored, since Σⱼ cᵢⱼ = 0. With that, Σⱼ cⱼᵢ = ∫ φᵢ n dS becomes Σⱼ (cⱼᵢ − cᵢⱼ) = ∫ φᵢ n dS
/// over the links, which is what makes the scheme conservative.
#[track_caller]
fn assert_closed<const D: usize>(assembly: &Assembly<D>) {
    let geometry = &assembly.geometry;
    for node in 0..geometry.owned() {
        let areas = geometry.links(node).map(|link| difference(&assembly.c_ji[link], &geometry.c_ij[link]));
        assert_same(areas.fold([0.0; D], |total, area| sum(&total, &area)), geometry.boundary_normal(node));
    }
}

#[test]
fn links_and_patches_close_the_surface_of_each_node() {
    fn check<const D: usize>() {
        all_assemblies::<D>().for_each(|assembly| assert_closed(&assembly));
    }
    in_both_dimensions!(check());
}

/// By the divergence theorem, ∮ n dS = 0 and ∮ x·n dS is D times the volume.
#[test]
fn patches_close_the_domain() {
    fn check<const D: usize>() {
        for (_, Assembly { geometry, .. }) in boxes::<D>(3, 0) {
            let patches = || geometry.patches.iter();
            assert_same(patches().fold([0.0; D], |total, patch| sum(&total, &patch.normal)), [0.0; D]);
            let moments = patches().map(|patch| dot(&geometry.position[patch.node as usize], &patch.normal));
            assert_same([moments.sum()], [D as f64]);
        }
    }
    in_both_dimensions!(check());
}

#[test]
fn the_cells_shares_add_up_to_the_links() {
    fn check<const D: usize>() {
        for (part, assembly) in boxes::<D>(3, 0) {
            let geometry = &assembly.geometry;
            let pairs = cell_pairs(&part);
            let edges: Vec<_> = pairs.chunk_by(|a, b| a.nodes == b.nodes).collect();
            assert_eq!(2 * edges.len(), geometry.neighbour.len());
            for shares in edges {
                let [i, j] = shares[0].nodes;
                let link = geometry.links(i as usize).find(|&link| geometry.neighbour[link] == j).unwrap();
                let total =
                    |end: usize| shares.iter().fold([0.0; D], |total, share| sum(&total, &share.c[end]));
                assert_same(total(0), geometry.c_ij[link]);
                assert_same(total(1), assembly.c_ji[link]);
            }
        }
    }
    in_both_dimensions!(check());
}

/// Distorted boxes, flattened so that their quadrature is partly or wholly nodal.
fn flattened<const D: usize>() -> impl Iterator<Item = Assembly<D>> {
    [0.4, 1e-2].into_iter().flat_map(|height| {
        boxes::<D>(3, 1).map(move |(mut part, assembly)| {
            part.mesh.points.iter_mut().for_each(|x| x[1] *= height);
            Assembly::new(&part, assembly.geometry.order, Formulation::Steady)
        })
    })
}

#[test]
fn thin_cells_conserve_and_their_stiffness_is_symmetric() {
    fn check<const D: usize>() {
        for assembly in flattened::<D>() {
            assert_closed(&assembly);
            let geometry = &assembly.geometry;
            for (node, link) in geometry.all_links() {
                assert!(geometry.k_ij[link] == geometry.k_ij[assembly.reverse(node, link)]);
            }
            for node in 0..geometry.owned() {
                assert!(geometry.links(node).map(|link| geometry.k_ij[link]).sum::<f32>() > 0.0);
            }
        }
    }
    in_both_dimensions!(check());
}

#[test]
fn thin_quadrilaterals_couple_only_the_ends_of_their_edges() {
    let part = plane_box([1.0, 1e-3], 3);
    for (formulation, are_diagonals_coupled) in [(Formulation::Steady, false), (Formulation::Published, true)]
    {
        let assembly = Assembly::new(&part, super::StreamOrder::along([0.0; 3]), formulation);
        for (c_ij, offset) in assembly.geometry.c_ij.iter().zip(&assembly.offset) {
            assert_eq!(norm(c_ij) > 1e-12, offset.contains(&0.0) || are_diagonals_coupled);
        }
    }
}

/// The steady operators on a box of 4³ blocks whose points `map` moves.
fn mapped_box(kind: CellKind, map: impl Fn([f64; 3]) -> [f64; 3]) -> Assembly<3> {
    let Ok(AnyMesh::Solid(mut mesh)) = make_box(&[0.0; 3], &[1.0; 3], &[4; 3], Some(kind)) else {
        panic!("a solid box")
    };
    mesh.points.iter_mut().for_each(|x| *x = map(*x));
    let part = distribute(World::SERIAL, Some(mesh), &Layout::default()).unwrap();
    Assembly::new(&part, super::StreamOrder::along([0.0; 3]), Formulation::Steady)
}

#[test]
fn skewed_regular_cells_link_only_their_edges_and_are_exact_for_linear_data() {
    for (kind, edges) in [(CellKind::Hexahedron, 6), (CellKind::Prism, 8)] {
        let assembly = mapped_box(kind, |[x, y, z]| [x + 0.4 * y, y + 0.3 * z, z - 0.2 * x]);
        let geometry = &assembly.geometry;
        assert_eq!(geometry.most_links(), edges);
        assert_linear_gradients(&assembly);
        // The stiffness has the second moments 2 m H only with its diagonals. H is isotropic in these hexahedra.
        for node in (0..geometry.owned()).filter(|&node| edges == 6 && geometry.is_interior(node)) {
            let links = geometry.links(node).map(|link| (geometry.neighbour[link], geometry.k_ij[link]));
            let mut moments = [[0.0; 3]; 3];
            for (other, k) in links.chain(geometry.diagonals.row(node).iter().copied()) {
                let offset = difference(&geometry.position[other as usize], &geometry.position[node]);
                (0..3).for_each(|d| add_scaled(&mut moments[d], f64::from(k) * offset[d], &offset));
            }
            let across = [moments[0][1], moments[1][2], moments[2][0]];
            assert!(norm(&across) < 1e-5 * moments[0][0], "{kind:?}: {moments:?}");
        }
    }
}

#[test]
fn warped_regular_cells_conserve_beside_irregular_ones() {
    for kind in [CellKind::Hexahedron, CellKind::Prism] {
        let assembly = mapped_box(kind, |[x, y, z]| {
            let kink = if [x, y, z] == [0.25; 3] { 0.1 } else { 0.0 };
            [x + 0.1 * y * z + kink, y + 0.1 * x * y * z, z * (1.0 + 0.1 * x * y)]
        });
        let regular = assembly.has_edge_stencil.iter().filter(|&&is_regular| is_regular).count();
        assert!((assembly.has_edge_stencil.len() / 2..assembly.has_edge_stencil.len()).contains(&regular));
        assert_closed(&assembly);
    }
}

/// Each coordinate is linear data, and all other linear data combine them.
fn assert_linear_gradients<const D: usize>(assembly: &Assembly<D>) {
    let geometry = &assembly.geometry;
    for (node, axis) in (0..geometry.owned()).flat_map(|node| (0..D).map(move |axis| (node, axis))) {
        let mut gradient = [0.0; D];
        for link in geometry.links(node) {
            add_scaled(
                &mut gradient,
                assembly.offset[link][axis] / geometry.mass[node],
                &geometry.c_ij[link],
            );
        }
        assert_same(gradient, from_fn(|k| f64::from(k == axis)));
    }
}

#[test]
fn the_lumped_gradient_is_exact_for_linear_data() {
    fn check<const D: usize>() {
        all_assemblies::<D>().chain(flattened()).for_each(|assembly| assert_linear_gradients(&assembly));
    }
    in_both_dimensions!(check());
}

#[test]
fn rays_cancel_linear_data_unless_they_leave_the_domain() {
    fn check<const D: usize>() {
        for assembly in all_assemblies::<D>() {
            let geometry = &assembly.geometry;
            for (node, link) in geometry.all_links() {
                let (ray, offset) = (&geometry.rays[link], &assembly.offset[link]);
                let offsets = &assembly.offset[geometry.links(node)];
                let mut total = *offset;
                (0..D).for_each(|k| add_scaled(&mut total, ray.weights[k], &offsets[ray.slots[k] as usize]));
                let leaves = !geometry.is_interior(node) && ray.weights == [0.0; D];
                // A ray may miss its facet by a hair.
                assert!(leaves || norm(&total) < 1e-3 * norm(offset), "{ray:?} leaves {total:?}");
                assert!(ray.weights.iter().all(|&weight| weight >= 0.0));
            }
        }
    }
    in_both_dimensions!(check());
}

#[test]
fn coarsening_keeps_the_mass_and_closes_the_surface_of_each_node() {
    fn check<const D: usize>() {
        for (_, fine) in boxes::<D>(5, 0).chain(boxes::<D>(4, D - 1)) {
            let (coarse, coarsening) = fine.coarsened();
            assert_closed(&coarse);
            let (fine, coarse) = (fine.geometry, coarse.geometry);
            assert!(2 * coarse.owned() < fine.owned());
            let mut gathered = vec![0.0; coarse.owned()];
            for (&parent, mass) in coarsening.parent.iter().zip(&fine.mass) {
                gathered[parent as usize] += mass;
            }
            gathered.iter().zip(&coarse.mass).for_each(|(&gathered, &mass)| assert_same([gathered], [mass]));
            for (patch, &source) in coarse.patches.iter().zip(&coarsening.patch_source) {
                let source = fine.patches[source];
                assert_eq!(
                    (patch.node, patch.boundary),
                    (coarsening.parent[source.node as usize], source.boundary)
                );
            }
        }
    }
    in_both_dimensions!(check());
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn the_projection_of_a_jump_is_bounded_and_conservative(normal in [-1.0..1.0, -1.0..1.0, -1.0..1.0], high in 1.1..1e3) {
        fn check<const D: usize>(normal: [f64; 3], high: f64) {
            let data = |x: [f64; D]| if (0..D).map(|k| normal[k] * (x[k] - 0.5)).sum::<f64>() > 0.0 { [1.0, 2.0] } else { [1.0 / high, 2.0] };
            for (part, Assembly { geometry, .. }) in boxes::<D>(3, 1) {
                let values = project(&part, &geometry, data, |u| u[0], true);
                assert!(values.iter().all(|u| (1.0 / high - 1e-12..1.0 + 1e-12).contains(&u[0]) && (u[1] - 2.0).abs() < 1e-12));

                let (quadrature, mut balance) = (super::Quadrature::for_data(), [0.0; 2]);
                for sample in (0..part.mesh.cells.len()).flat_map(|cell| quadrature.samples(&part.mesh, cell)) {
                    add_scaled(&mut balance, sample.weight, &data(sample.position));
                }
                values.iter().zip(&geometry.mass).for_each(|(u, mass)| add_scaled(&mut balance, -mass, u));
                assert_same(balance, [0.0; 2]);
            }
        }
        in_both_dimensions!(check(normal, high));
    }
}
