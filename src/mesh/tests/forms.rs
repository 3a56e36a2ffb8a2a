//! One mesh gives one result, however it is saved.

use super::listing::{Item, Listing};
use super::writers::Format;
use super::{assert_mentions, assert_refused, plane, read_bytes};
use crate::mesh::faces::{FaceKey, face_key};
use crate::mesh::raw::ElementShape;
use crate::mesh::samples::sample;
use crate::mesh::{AnyMesh, CellKind, Mesh, read};
use std::collections::BTreeSet;
use std::fs;

type OrientedFace = (FaceKey, bool);

/// Cells as sets of oriented faces, and the named boundary: all that does not depend on order.
fn topology<const D: usize>(
    mesh: &Mesh<D>,
) -> (BTreeSet<BTreeSet<OrientedFace>>, BTreeSet<(OrientedFace, &str)>) {
    let cells = mesh.cells.iter().map(|(kind, points)| {
        kind.faces().iter().map(|face| face_key(&Vec::from_iter(face.iter().map(|&k| points[k])))).collect()
    });
    let faces = mesh.faces.iter().map(|&face| {
        let name = mesh.boundary_names[face.boundary as usize].as_str();
        (face_key(&Vec::from_iter(mesh.face_points(face))), name)
    });
    (cells.collect(), faces.collect())
}

#[track_caller]
fn assert_unchanged_by(formats: impl Iterator<Item = Format>, alter: impl Fn(&mut Listing)) {
    for format in formats {
        for mut listing in Listing::mixed() {
            let clean = listing.read().unwrap();
            alter(&mut listing);
            assert_eq!(read_bytes(format.write(&listing)), Ok(clean), "{format:?}");
        }
    }
}

#[test]
fn a_clean_file_gives_back_the_mesh_that_was_written() {
    fn compare<const D: usize>(read: &Mesh<D>, written: &Mesh<D>) {
        assert_eq!(read.points, written.points);
        assert_eq!((read.cells.len(), read.faces.len()), (written.cells.len(), written.faces.len()));
        assert_eq!(topology(read), topology(written));
    }
    let (flat, solid) = (sample([3, 2], None), sample([2, 2, 2], None));
    for loaded in [Listing::of(&flat), Listing::of(&solid)].map(|listing| listing.read().unwrap()) {
        assert_eq!(loaded.warnings, [""; 0]);
        match &loaded.mesh {
            AnyMesh::Plane(mesh) => compare(mesh, &flat),
            AnyMesh::Solid(mesh) => compare(mesh, &solid),
        }
    }
}

#[test]
fn every_format_gives_the_same_mesh() {
    assert_unchanged_by(Format::all(), |_| {});
}

#[test]
fn tags_may_be_sparse_and_unordered() {
    assert_unchanged_by(Format::gmsh(), |listing| {
        let spread = |tag: &mut u64| *tag = 1_000_000_000 + 1000 * *tag * *tag;
        listing.nodes.iter_mut().for_each(|(tag, _)| spread(tag));
        listing.items.iter_mut().flat_map(|item| &mut item.nodes).for_each(spread);
        listing.nodes.reverse();
        listing.nodes.rotate_left(4);
    });
}

#[test]
fn unused_nodes_and_the_order_of_elements_do_not_matter() {
    assert_unchanged_by(Format::all(), |listing| {
        listing.nodes.insert(3, (999, [5.0, 6.0, 7.0]));
        listing.items.reverse();
    });
}

#[test]
fn all_entities_may_be_saved_and_cells_may_be_in_two_groups() {
    assert_unchanged_by(Format::gmsh(), |listing| {
        listing.items[0].groups.push(50);
        listing.items[1].groups.clear();
        listing.items.push(Item { shape: ElementShape::Point, nodes: vec![1], groups: vec![1] });
        listing.items.push(Item { shape: ElementShape::Line, nodes: vec![2, 6], groups: vec![] });
    });
}

#[test]
fn cells_may_be_inside_out_and_start_at_any_corner() {
    for stride in [1, 2, 3] {
        assert_unchanged_by(Format::TEXT.into_iter(), |listing| {
            for item in listing.items.iter_mut().step_by(stride) {
                let nodes = &mut item.nodes;
                match item.shape {
                    ElementShape::Cell(CellKind::Hexahedron) => nodes.rotate_left(4),
                    ElementShape::Cell(CellKind::Prism) => nodes.rotate_left(3),
                    ElementShape::Cell(CellKind::Pyramid) => nodes[..4].reverse(),
                    ElementShape::Cell(CellKind::Tetrahedron) => nodes.rotate_left(1),
                    _ => nodes.reverse(),
                }
            }
        });
    }
}

#[test]
fn second_order_cells_give_their_corners_and_a_warning() {
    for mut listing in Listing::mixed() {
        let clean = listing.read().unwrap();
        listing.nodes.push((999, [0.5; 3]));
        for item in &mut listing.items {
            let nodes = match item.shape {
                ElementShape::Cell(kind) => [6, 9, 10, 27, 18, 14][kind as usize],
                _ => 3,
            };
            item.nodes.resize(nodes, 999);
        }
        for format in Format::gmsh() {
            let loaded = read_bytes(format.write(&listing)).unwrap();
            assert_eq!(loaded.mesh, clean.mesh);
            assert_mentions(&loaded.warnings.concat(), &["second-order", "corners"]);
        }
    }
}

#[test]
fn editors_may_change_the_text() {
    let [mut listing, _] = Listing::mixed();
    listing.names[0] = "entrée".into();
    let clean = listing.read().unwrap();
    for text in Format::TEXT.map(|format| format.text(&listing)) {
        let utf16 = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
        let forms: [Vec<u8>; 11] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace(' ', "\t").into(),
            text.replace('\n', " \n\n  ").into(),
            text.replace('\n', "\n% NPOIN= 3\n# a note\n").into(),
            text.replace("e-", "D-").into(),
            text.trim_end().into(),
            format!("\u{feff}{text}").into(),
            text.chars().map(|latin_1| latin_1 as u8).collect(),
            utf16().flat_map(u16::to_le_bytes).collect(),
            utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        for (form, bytes) in forms.into_iter().enumerate() {
            assert_eq!(read_bytes(bytes).as_ref(), Ok(&clean), "form {form} of {text}");
        }
    }
}

#[test]
fn sections_may_be_unknown_and_in_any_order() {
    let [_, listing] = Listing::mixed();
    let clean = listing.read();
    for format in Format::all() {
        let mut sections = format.sections(&listing);
        sections.reverse();
        let unknown = match format {
            Format::Su2 => "NZONE= 1\nFFD_NBOX= 1\nFFD_CORNER_POINTS= 2\n0 0 0\n1 1 1\n",
            Format::Gmsh { .. } => "$Comments\n$Nodes\nare below\n$EndComments\nloose text\n",
        };
        sections.insert(0, unknown.into());
        assert_eq!(read_bytes(sections.join(unknown.as_bytes())), clean, "{format:?}");
    }
}

#[test]
fn the_cut_between_partitions_is_not_a_boundary() {
    let text = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n\
        $PartitionedEntities\n2\n1\n9 1\n0 2 0 0\n\
        5 1 1 1 1 0 0 0 1 0 0 1 -7 0\n6 2 1 2 1 2 0 0 0 1 1 0 1 7 0\n$EndPartitionedEntities\n\
        $Nodes\n1 4 1 4\n2 1 0 4\n1 2 3 4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n$EndNodes\n\
        $Elements\n3 4 1 4\n1 5 1 1\n1 1 2\n1 6 1 1\n2 1 3\n2 3 2 2\n3 1 2 3\n4 1 3 4\n$EndElements\n";
    let loaded = read_bytes(text).unwrap();
    assert_eq!(plane(&loaded).boundary_names, ["7", "unnamed"]);
    assert!(!loaded.warnings.concat().contains("ignoring"));
}

#[test]
fn paths_may_have_spaces_accents_and_capitals() {
    let [listing, _] = Listing::mixed();
    let folder = tempfile::tempdir().unwrap();
    for (name, format) in [("aile d'été.MSH", Format::TEXT_4), ("Düse 2.SU2", Format::Su2)] {
        let path = folder.path().join(name);
        assert_refused(read(&path, &Default::default()), &[name, "cannot read"]);
        fs::write(&path, format.write(&listing)).unwrap();
        assert_eq!(read(&path, &Default::default()), listing.read());
    }
    assert_refused(read(folder.path(), &Default::default()), &["not a regular file"]);
}
