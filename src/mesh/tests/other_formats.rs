//! CGNS, Exodus, Fluent, MEDIT and UGRID give the mesh that Gmsh's format gives.

use super::cgns_writer::structured_cgns;
use super::listing::Listing;
use super::other_writers::{OtherFormat, gzip, xz};
use super::writers::Format;
use super::{assert_mentions, assert_refused, read_bytes};
use crate::mesh::{AnyMesh, CellKind, read};

#[test]
fn every_format_gives_the_same_mesh_with_its_names() {
    for named in Listing::mixed() {
        let numbered = Listing { names: Vec::new(), ..named.clone() };
        for format in OtherFormat::ALL {
            let (bytes, expected) =
                (format.write(&named), if format.has_names() { &named } else { &numbered }.read());
            for bytes in [gzip(&bytes), xz(&bytes), bytes] {
                assert_eq!(read_bytes(bytes), expected, "{format:?} in {}D", named.dimension);
            }
        }
    }
}

#[test]
fn a_map_beside_a_ugrid_file_names_its_boundaries() {
    let ([_, listing], folder) = (Listing::mixed(), tempfile::tempdir().unwrap());
    let (mesh, map) = (folder.path().join("wing.b8.ugrid.gz"), folder.path().join("wing.mapbc"));
    std::fs::write(&mesh, gzip(&OtherFormat::Ugrid { is_binary: true, is_fortran: false }.write(&listing)))
        .unwrap();
    let lines: String =
        (1..).zip(&listing.names).map(|(number, name)| format!("{number} 3000 {name}\n")).collect();
    std::fs::write(&map, format!("6\n{lines}")).unwrap();
    assert_eq!(read(&mesh, &Default::default()), listing.read());
    std::fs::write(&map, "6\n1 wall\n").unwrap();
    assert_refused(read(&mesh, &Default::default()), &["wing.mapbc:2:", "\"wall\""]);
}

#[test]
fn structured_blocks_become_one_mesh() {
    let loaded = read_bytes(structured_cgns()).unwrap();
    let AnyMesh::Solid(mesh) = &loaded.mesh else { panic!("the mesh is not 3D") };
    // Three points on the axis, and three times two rings of seven.
    assert_eq!(mesh.points.len(), 3 + 3 * 2 * 7);
    assert_eq!(mesh.cells.iter().filter(|(kind, _)| *kind == CellKind::Prism).count(), 12);
    assert_eq!(mesh.boundary_names, ["casing", "end-BCInflow", "end-BCOutflow", "unnamed"]);
    let sizes =
        [0, 1, 2, 3].map(|boundary| mesh.faces.iter().filter(|face| face.boundary == boundary).count());
    assert_eq!((sizes, loaded.warnings.len()), ([12, 6, 6, 12 + 8], 1));
}

#[test]
fn a_polygonal_fluent_cell_is_refused_as_such() {
    let text = "(2 2)(10 (1 1 5 1 2)(0 0 2 0 3 1 1 2 -1 1))(12 (2 1 1 1 7))\n\
        (13 (3 1 5 3 2)(1 2 1 0 2 3 1 0 3 4 1 0 4 5 1 0 5 1 1 0))";
    assert_refused(read_bytes(text), &["m:1:", "polygon", "5 sides"]);
}

#[test]
fn old_and_misspelt_files_are_read_or_explained() {
    let [listing, _] = Listing::mixed();
    let su2 = Format::Su2.text(&listing);
    assert_eq!(read_bytes(su2.replace("MARKER_TAG", "MARKERTAG")), listing.read());
    assert_refused(read_bytes(su2.replace("= ymax", "= SEND_RECEIVE")), &["ghost points", "periodic"]);
    let names = Format::TEXT_2.text(&listing).replace("2.2 0 8", "2 0 8");
    let names =
        (1..=4).fold(names, |text, group| text.replace(&format!("\n1 {group} \""), &format!("\n{group} \"")));
    assert_eq!(read_bytes(names), listing.read());
}

#[test]
fn the_corners_of_high_order_su2_cells_are_found() {
    for (number, inside) in [
        (10, (|[i, j, k]| i + j + k <= 3) as fn([u32; 3]) -> bool),
        (12, |_| true),
        (13, |[i, j, _]| i + j <= 3),
        (14, |[i, j, k]| i.max(j) + k <= 3),
    ] {
        let lattice =
            Vec::from_iter((0..64).map(|n| [n % 4, n / 4 % 4, n / 16]).filter(|&point| inside(point)));
        let nodes: String = (0..lattice.len()).map(|node| format!(" {node}")).collect();
        let points: String = lattice.iter().map(|[i, j, k]| format!("{i} {j} {k}\n")).collect();
        let text =
            format!("NDIME= 3\nNELEM= 1\n2{number}{nodes}\nNPOIN= {}\n{points}NMARK= 0\n", lattice.len());
        let loaded = read_bytes(text).unwrap();
        let AnyMesh::Solid(mesh) = &loaded.mesh else { panic!("the mesh is not 3D") };
        assert!(mesh.points.as_flattened().iter().all(|x| x % 3.0 == 0.0), "{number}: {:?}", mesh.points);
        assert_mentions(&loaded.warnings.concat(), &["corners"]);
    }
}
