use super::*;
use crate::mesh::converted::MeshSlice;
use crate::mesh::{AnyMesh, Mesh, MeshOutline, make_box};
use crate::numbers::{difference, each, norm};
use crate::parallel::World;
use crate::remesh::AdaptiveMesh;
use crate::remesh::simplex::{EDGES, Point, measure, sides_of};
use crate::remesh::simplex_mesh::{NO_TAG, SimplexCell};
use crate::remesh::tensor::{IDENTITY, Tensor, squared_length};

fn adaptive<const D: usize>(mesh: Mesh<D>) -> AdaptiveMesh {
    let outline = MeshOutline::of(&mesh, false);
    AdaptiveMesh::distribute(World::SERIAL, (MeshSlice::whole(mesh), &outline), &[], None).unwrap()
}

fn square(cells: [usize; 2]) -> Mesh<2> {
    let Ok(AnyMesh::Plane(mesh)) = make_box(&[0.0; 2], &[1.0; 2], &cells, None) else {
        panic!("a plane box")
    };
    mesh
}

fn cube(cells: [usize; 3]) -> Mesh<3> {
    let Ok(AnyMesh::Solid(mesh)) = make_box(&[0.0; 3], &[1.0; 3], &cells, None) else {
        panic!("a solid box")
    };
    mesh
}

/// The cells that fit a metric with this logarithm everywhere, and their least quality.
fn fitted<const D: usize>(
    (mesh, cells): (&AdaptiveMesh, &[SimplexCell]),
    logarithm: Tensor,
    operations: Operations,
) -> (Vec<SimplexCell>, f64) {
    let indexed = IndexedCells::new(cells);
    let mut piece = Piece::<D>::new(&indexed, &vec![logarithm; indexed.vertices.len()], &mesh.shape);
    let seams = piece.seams();
    piece.fit(operations, &|| false);
    assert_eq!(piece.seams(), seams);
    let mut cells = Vec::new();
    piece.add_cells_to(&mut cells, 1 << 32);
    (cells, piece.least_cell_quality())
}

/// The logarithm of the metric with these sizes along the axes.
fn of_sizes([x, y, z]: Point) -> Tensor {
    [x, 1.0, y, 1.0, 1.0, z].map(|size| -2.0 * size.ln())
}

fn volume<const D: usize>(cells: &[SimplexCell]) -> f64 {
    cells.iter().map(|cell| measure(&cell.positions()[..=D])).sum()
}

fn assert_unit_mesh<const D: usize>(mesh: Mesh<D>, sizes: Point, least_quality: f64) {
    let mesh = adaptive(mesh);
    let (cells, quality) = fitted::<D>((&mesh, &mesh.mesh.cells), of_sizes(sizes), Operations::All);
    assert!(quality > least_quality, "{quality}");
    assert!((volume::<D>(&cells) - 1.0).abs() < 1e-12);
    let regular_cells = 1.0 / (UNIT_VOLUME[D - 2] * sizes[..D].iter().product::<f64>());
    assert!((0.9..1.5).contains(&(cells.len() as f64 / regular_cells)), "{}", cells.len());

    let metric = each!(k => IDENTITY[k] * of_sizes(sizes)[k].exp());
    let edges = cells.iter().flat_map(|cell| {
        EDGES.into_iter().filter(|edge| edge[1] <= D).map(|edge| edge.map(|k| cell.vertices[k].position))
    });
    let lengths: Vec<f64> = edges.map(|[a, b]| squared_length(&metric, &difference(&a, &b)).sqrt()).collect();
    let within = lengths.iter().filter(|length| (0.6..1.5).contains(*length)).count();
    assert!(within as f64 > 0.98 * lengths.len() as f64, "{within} of {}", lengths.len());

    // A second fit has next to nothing to do.
    let (again, _) = fitted::<D>((&mesh, &cells), of_sizes(sizes), Operations::All);
    assert!((again.len() as f64 / cells.len() as f64 - 1.0).abs() < 0.01);
}

#[test]
fn a_box_is_refined_one_way_and_coarsened_the_other_to_unit_edges() {
    assert_unit_mesh(square([30, 3]), [0.1, 0.005, 1.0], 0.5);
    assert_unit_mesh(cube([16, 3, 3]), [0.2, 0.1, 0.02], 0.25);
}

#[test]
fn the_sides_shared_with_other_cells_stay() {
    let mesh = adaptive(cube([4; 3]));
    let is_left = |cell: &SimplexCell| cell.vertices.iter().all(|vertex| vertex.position[0] <= 0.5);
    let (left, right): (Vec<_>, Vec<_>) = mesh.mesh.cells.iter().partition(|cell| is_left(cell));
    for operations in [Operations::All, Operations::SplitsAndMoves] {
        let (cells, _) = fitted::<3>((&mesh, &left), of_sizes([0.1; 3]), operations);
        assert!(cells.len() > 5 * left.len() && (volume::<3>(&cells) - 0.5).abs() < 1e-12);
        let whole = [cells, right.clone()].concat();
        let indexed = IndexedCells::new(&whole);
        assert_eq!(
            Piece::<3>::new(&indexed, &vec![[0.0; 6]; indexed.vertices.len()], &mesh.shape).seams(),
            0
        );
    }
}

/// A quarter of the ring outside the unit circle, or of the tube outside that cylinder, with wall cells of 1e-5.
fn assert_round_wall<const D: usize>(mut mesh: Mesh<D>, size: f64) {
    for x in &mut mesh.points {
        let (radius, angle) = (1.0 + 1e-5 * (1e5_f64.powf(x[0]) - 1.0), 0.5 * std::f64::consts::PI * x[1]);
        (x[0], x[1]) = (radius * angle.cos(), radius * angle.sin());
    }
    let mesh = adaptive(mesh);
    let (cells, quality) = fitted::<D>((&mesh, &mesh.mesh.cells), of_sizes([size; 3]), Operations::All);
    assert!(quality > 0.2, "{quality}");
    let wall = mesh.shape.boundary_names.iter().position(|name| name == "xmin").unwrap() as u32;
    let mut faces = 0;
    for cell in &cells {
        for (side, patch) in sides_of([0, 1, 2, 3], D).zip(cell.patches) {
            if patch != NO_TAG && mesh.shape.patches[patch as usize].boundary == wall {
                let corners = side.map(|k| cell.vertices[k as usize].position).map(|[x, y, _]| [x, y]);
                assert!(corners.iter().all(|corner| (norm(corner) - 1.0).abs() < 1e-5), "{corners:?}");
                assert!(corners.iter().all(|corner| norm(&difference(corner, &corners[0])) < 1.6 * size));
                faces += 1;
            }
        }
    }
    assert!(faces > 12);
}

#[test]
fn a_curved_wall_grows_through_its_thin_cells() {
    assert_round_wall(square([12, 6]), 0.04);
    assert_round_wall(cube([12, 6, 3]), 0.1);
}
