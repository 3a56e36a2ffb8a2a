use super::assert_refused;
use crate::mesh::samples::{open_sides, volume};
use crate::mesh::{AnyMesh, CellKind, Mesh, make_box};

const LOWER: [f64; 3] = [-1.0, 0.1, 2.0];
const UPPER: [f64; 3] = [0.7, 0.4, 5.0];
const BLOCKS: [usize; 3] = [3, 2, 4];

fn assert_fills_the_box<const D: usize>(mesh: &Mesh<D>) {
    let (lower, upper) = mesh.bounds();
    assert_eq!((&lower[..], &upper[..]), (&LOWER[..D], &UPPER[..D]));
    let share = (0..D).map(|axis| UPPER[axis] - LOWER[axis]).product::<f64>() / mesh.cells.len() as f64;
    assert!((0..mesh.cells.len()).all(|cell| (volume(mesh, cell as u32) - share).abs() < 1e-13));

    assert_eq!(mesh.faces.len(), open_sides(mesh).len());
    for &face in &mesh.faces {
        let (axis, end) = mesh.boundary_names[face.boundary as usize].split_at(1);
        let axis = "xyz".find(axis).unwrap();
        let wall = if end == "min" { LOWER[axis] } else { UPPER[axis] };
        assert!(mesh.face_points(face).all(|point| mesh.points[point as usize][axis] == wall));
    }
}

#[test]
fn every_kind_of_cell_fills_a_box() {
    for kind in CellKind::ALL {
        let d = kind.dimension();
        match make_box(&LOWER[..d], &UPPER[..d], &BLOCKS[..d], Some(kind)).unwrap() {
            AnyMesh::Plane(mesh) => assert_fills_the_box(&mesh),
            AnyMesh::Solid(mesh) => assert_fills_the_box(&mesh),
        }
    }
}

#[test]
fn impossible_boxes_are_refused() {
    assert_refused(make_box(&LOWER, &UPPER[..2], &BLOCKS, None), &["3, 2 and 3 entries"]);
    assert_refused(make_box(&UPPER, &LOWER, &BLOCKS, None), &["in x", "greater than"]);
    assert_refused(make_box(&LOWER, &[1.0, f64::NAN, 9.0], &BLOCKS, None), &["in y", "within"]);
    assert_refused(make_box(&LOWER, &[1.0, 1.0, 2.0 + 1e-14], &BLOCKS, None), &["in z", "too thin"]);
    assert_refused(make_box(&LOWER, &UPPER, &[1, 0, 1], None), &["at least 1"]);
    assert_refused(make_box(&LOWER, &UPPER, &[usize::MAX; 3], None), &["limit"]);
    assert_refused(make_box(&LOWER, &UPPER, &BLOCKS, Some(CellKind::Triangle)), &["3D box", "prism"]);
}
