//! CGNS, Exodus, Fluent, MEDIT and UGRID give the mesh that Gmsh's format gives.

use super::cgns_writer::structured_cgns;
use super::listing::Listing;
use super::other_writers::{OtherFormat, exodus, gzip, xz};
use super::writers::{Encoding, Format};
use super::{assert_mentions, assert_refused, boundaries, plane, read_among, read_bytes};
use crate::mesh::samples::sample;
use crate::mesh::{AnyMesh, CellKind};

#[test]
fn every_format_gives_the_same_mesh_with_its_names() {
    for named in Listing::mixed() {
        let numbered = Listing { names: Vec::new(), ..named.clone() };
        for format in OtherFormat::all() {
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
    let [_, listing] = Listing::mixed();
    let mesh = ("wing.b8.ugrid.gz", gzip(&OtherFormat::Ugrid(Encoding::BigEndian).write(&listing)));
    let with_map = |map: Vec<u8>| read_among(mesh.0, &[mesh.clone(), ("wing.mapbc", map)]);
    let lines: String =
        (1..).zip(&listing.names).map(|(number, name)| format!("{number} 3000 {name}\n")).collect();
    let (fun3d, vgrid) =
        (format!("6\n{lines}"), format!("#bc.map\nPatch # BC\n#---\n{}", lines.replace("3000", "5 5 1 7")));
    let commented = fun3d.replace('\n', " # d\u{e9}j\u{e0}\r\n").replace(" 3000 ", ";3000;");
    let wide = Vec::from_iter(format!("\u{feff}{commented}").encode_utf16().flat_map(u16::to_le_bytes));
    for text in [fun3d.into(), vgrid.into(), commented.chars().map(|letter| letter as u8).collect(), wide] {
        assert_eq!(with_map(text), listing.read());
    }
    assert_refused(with_map("6\n1 wall\n".into()), &["wing.mapbc:2:", "\"wall\""]);
}

#[test]
fn structured_blocks_become_one_mesh() {
    let loaded = read_bytes(structured_cgns()).unwrap();
    let AnyMesh::Solid(mesh) = &loaded.mesh else { panic!("the mesh is not 3D") };
    // Three points on the axis, and three times two rings of seven.
    assert_eq!(mesh.points.len(), 3 + 3 * 2 * 7);
    assert_eq!(mesh.cells.iter().filter(|(kind, _)| *kind == CellKind::Prism).count(), 12);
    assert_eq!(
        boundaries(&loaded),
        format!("casing 12, end-BCInflow 6, end-BCOutflow 6, unnamed {}", 12 + 8)
    );
    assert_eq!(loaded.warnings.len(), 1);
}

#[test]
fn a_polygon_is_split_at_its_centre_unless_it_is_too_concave() {
    let text = "(2 2)(10 (1 1 5 1 2)(0 0 2 0 3 1 1 2 -1 1))(12 (2 1 1 1 7))\n\
        (13 (3 1 5 3 2)(1 2 1 0 2 3 1 0 3 4 1 0 4 5 1 0 5 1 1 0))";
    let loaded = read_bytes(text).unwrap();
    assert_eq!((plane(&loaded).cells.len(), &*boundaries(&loaded)), (5, "3 5"));
    assert_eq!(plane(&loaded).points[5], [1.0, 0.8]);
    assert_refused(read_bytes(text.replace("1 2 -1 1", "1 0.1 -1 1")), &["m:1:", "concave"]);
}

#[test]
fn fluent_zones_may_be_dead_and_have_hexadecimal_numbers() {
    let mesh = "(2 2)(10 (1 1 4 1 2)(0 0 1 0 1 1 0 1))(12 (2 1 1 1 1))(12 (3 2 2 0 1))\
        (13 (10 1 2 3 2)(1 2 1 0 2 3 1 0))(13 (11 3 3 3 2)(3 1 1 2))(13 (12 4 5 3 2)(3 4 2 0 4 1 2 0))";
    for [far, body] in [[16, 17], [10, 11]] {
        let loaded = read_bytes(format!("{mesh}(45 ({far} wall far)())(45 ({body} wall body)())")).unwrap();
        assert_eq!((plane(&loaded).cells.len(), &*boundaries(&loaded)), (1, "body 1, far 2"));
        assert!(matches!(&loaded.warnings[..], [warning] if warning.contains("dead zone")));
    }
}

#[test]
fn exodus_triangles_with_three_coordinates_and_latin_1_names_keep_their_sides() {
    let mut listing = Listing::of(&sample([3, 2], Some(CellKind::Triangle)));
    let mut bytes = exodus(&listing, 3);
    let name = bytes.windows(4).position(|word| word == b"xmin").unwrap();
    (bytes[name + 2], listing.names[0]) = (0xef, "xm\u{ef}n".into());
    assert_eq!(read_bytes(bytes), listing.read());
}

#[test]
fn the_ghost_cells_of_a_periodic_su2_mesh_are_left_out() {
    let points: String = (0..8).map(|point| format!("{} {}\n", point / 2, point % 2)).collect();
    let marker =
        |name: &str, count: usize, lines: &str| format!("MARKER_TAG= {name}\nMARKER_ELEMS= {count}\n{lines}");
    let text = [
        format!("NDIME= 2\nNELEM= 3\n9 0 2 3 1\n9 2 4 5 3\n9 4 6 7 5\nNPOIN= 8 4\n{points}NMARK= 5\n"),
        marker("wall", 6, "3 0 2\n3 2 4\n3 4 6\n3 1 3\n3 3 5\n3 5 7\n"),
        marker("left", 1, "3 0 1\n"),
        marker("right", 1, "3 4 5\n"),
        marker("SEND_RECEIVE", 4, "SEND_TO= 1\n1 4 2\n1 5 2\n1 2 1\n1 3 1\n"),
        marker("SEND_RECEIVE", 4, "SEND_TO= -1\n1 0 2\n1 1 2\n1 6 1\n1 7 1\n"),
        "NPERIODIC= 1\nPERIODIC_INDEX= 0\n0 0 0\n0 0 0\n0 0 0\n".into(),
    ]
    .concat();
    let loaded = read_bytes(text.clone()).unwrap();
    assert_eq!((plane(&loaded).cells.len(), &*boundaries(&loaded)), (2, "left 1, right 1, wall 4"));
    assert_eq!(loaded.warnings, [""; 0]);
    assert_refused(read_bytes(text.replace("1 6 1", "1 6 0")), &["another partition"]);
}

#[test]
fn old_and_misspelt_files_are_read_or_explained() {
    let [listing, _] = Listing::mixed();
    let su2 = Format::Su2.text(&listing);
    assert_eq!(read_bytes(su2.replace("MARKER_TAG", "MARKERTAG")), listing.read());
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
