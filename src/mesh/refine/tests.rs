use super::samples::{cone_volume, fillings, open_sides, sample, volume};
use super::*;

fn check_levels<const D: usize>(counts: [usize; D]) {
    for filling in fillings::<D>() {
        let first = sample(counts, filling);
        let mut coarse = first.clone();
        for level in 1..=2 {
            let Refined { mesh, first_children, .. } = refine(&coarse);
            for (cell, children) in first_children.windows(2).enumerate() {
                let shares = (children[0]..children[1])
                    .map(|child| volume(&mesh, child) / volume(&coarse, cell as u32));
                assert!(shares.clone().all(|share| share > 0.04), "{filling:?} has a flat or inverted child");
                assert!((shares.sum::<f64>() - 1.0).abs() < 1e-10, "{filling:?} loses volume");
            }
            let listed: Vec<_> = mesh.faces.iter().map(|face| (face.cell, face.side)).collect();
            assert_eq!(open_sides(&mesh), listed, "{filling:?} does not conform");
            for boundary in 0..2 * D as u32 {
                let swept = |mesh: &Mesh<D>| {
                    let faces = mesh.faces.iter().filter(|face| face.boundary == boundary);
                    faces.map(|&face| cone_volume(mesh, face)).sum::<f64>()
                };
                assert!((swept(&mesh) - swept(&first)).abs() < 1e-12, "{filling:?} moves a boundary");
            }
            coarse = mesh;
            assert_eq!(refined_size(&first, level), refined_size(&coarse, 0));
            assert_eq!(refined_size(&first, level + 2), refined_size(&coarse, 2));
        }
    }
}

#[test]
fn children_fill_their_parents_and_conform() {
    check_levels([3, 2]);
    check_levels([2, 1, 3]);
}

#[test]
fn tetrahedra_keep_their_shape() {
    let longest_edge_cubed_over_volume = |mesh: &Mesh<3>| {
        let of_cell = |(cell, (_, corners)): (usize, (_, &[u32]))| {
            let points = || corners.iter().map(|&point| mesh.points[point as usize]);
            let squares =
                points().flat_map(|a| points().map(move |b| (0..3).map(|k| (a[k] - b[k]).powi(2)).sum()));
            squares.fold(0.0, f64::max).powf(1.5) / volume(mesh, cell as u32)
        };
        mesh.cells.iter().enumerate().map(of_cell).fold(0.0, f64::max)
    };
    let once = refine(&sample([1, 1, 1], Some(CellKind::Tetrahedron))).mesh;
    let thrice = refine(&refine(&once).mesh).mesh;
    assert!(longest_edge_cubed_over_volume(&thrice) < 1.01 * longest_edge_cubed_over_volume(&once));
}

#[test]
fn sizes_pass_32_bits_and_saturate() {
    let cube = sample([1, 1, 1], Some(CellKind::Hexahedron));
    assert_eq!(refined_size(&cube, 12), (4097u64.pow(3), 4096u64.pow(3)));
    assert_eq!(refined_size(&cube, u32::MAX), (u64::MAX, u64::MAX));
}

fn refined_size<const D: usize>(mesh: &Mesh<D>, levels: u32) -> (u64, u64) {
    crate::mesh::MeshOutline::of(mesh, true).refined_size(levels)
}
