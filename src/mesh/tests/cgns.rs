//! The features of CGNS that change what its arrays mean: links, conversions, families and locations.

use super::cgns_writer::{TreeNode, adf, condition, root, zone};
use super::{assert_mentions, assert_refused, boundaries, plane, read_among, read_bytes};

/// A structured zone of 4 × 2 unit squares, from `left` on.
fn block(name: &str, left: f64, conditions: Vec<TreeNode>) -> TreeNode {
    let points = Vec::from_iter((0..15).map(|node| [left + f64::from(node % 5), f64::from(node / 5), 0.0]));
    zone(name, &[5, 3], &points, 2, conditions)
}

fn link(name: &str, target: &str) -> TreeNode {
    TreeNode::new(name, "", "LK", target.into())
}

#[test]
fn a_link_is_followed_or_refused_by_name() {
    let whole = read_bytes(adf(&root(2, [block("A", 0.0, vec![]), block("B", 4.0, vec![])]))).unwrap();
    let part = ("part.cgns", adf(&root(2, [block("far", 4.0, vec![]), link("on", "/Base/far")])));
    let with_link = |target: &str| {
        let first = block("A", 0.0, vec![]).with([link("FlowSolution", "absent.cgns>/Base/A/FlowSolution")]);
        read_among("m.cgns", &[("m.cgns", adf(&root(2, [first, link("B", target)]))), part.clone()])
    };
    for target in ["part.cgns>/Base/far", "/another/machine/part.cgns>/Base/on"] {
        assert_eq!(with_link(target).unwrap().mesh, whole.mesh);
    }
    assert_refused(with_link("absent.cgns>/Base/far"), &["absent.cgns", "no such file", "link \"B\""]);
    assert_refused(with_link("part.cgns>/Base/near"), &["part.cgns", "no node /Base/near"]);
    assert_refused(with_link("/Base/B"), &["circle"]);
}

#[test]
fn a_conversion_applies_unless_the_data_has_its_dimensions() {
    for (class, upper) in [("NormalizedByDimensional", [3.0, 2.0]), ("Dimensional", [4.0, 2.0])] {
        let mut tree = root(2, [block("A", 0.0, vec![]), TreeNode::property("DataClass", class)]);
        let conversion = TreeNode::reals("DataConversion", "DataConversion_t", &[0.5, 1.0]);
        tree.at("Base/A/GridCoordinates/CoordinateX").add(conversion);
        let loaded = read_bytes(adf(&tree)).unwrap();
        assert_eq!(plane(&loaded).bounds().1, upper);
        assert_eq!(loaded.warnings.concat().contains("factor 0.5"), class != "Dimensional");
    }
}

#[test]
fn a_family_is_split_only_by_unlike_conditions() {
    let sides = [[1, 1, 5, 1], [1, 3, 5, 3], [1, 1, 1, 3], [5, 1, 5, 3]];
    for (kinds, expected) in [
        (["BCWall", "BCWallViscous", "BCFarfield", "BCFarfield"], "all-BCFarfield 4, all-BCWall 8"),
        (["BCWall", "BCWallViscous", "FamilySpecified", "BCWallInviscid"], "all 12"),
    ] {
        let in_family = |k: usize| {
            condition(&format!("BC{k}"), kinds[k], sides[k]).with([TreeNode::property("FamilyName", "all")])
        };
        let tree = root(2, [block("A", 0.0, (0..4).map(in_family).collect())]);
        assert_eq!(boundaries(&read_bytes(adf(&tree)).unwrap()), expected);
    }
}

#[test]
fn the_location_of_a_range_tells_which_side_of_a_corner_it_is_on() {
    for (location, range, corners) in [
        ("IFaceCenter", [1, 1, 1, 1], [[0.0, 0.0], [0.0, 1.0]]),
        ("JFaceCenter", [1, 1, 1, 1], [[0.0, 0.0], [1.0, 0.0]]),
        ("FaceCenter", [5, 1, 5, 2], [[4.0, 0.0], [4.0, 2.0]]),
        ("CellCenter", [2, 2, 3, 2], [[1.0, 2.0], [3.0, 2.0]]),
    ] {
        let side = condition("side", "BCWall", range).with([TreeNode::property("GridLocation", location)]);
        let loaded = read_bytes(adf(&root(2, [block("A", 0.0, vec![side])]))).unwrap();
        let mesh = plane(&loaded);
        let points =
            mesh.faces.iter().filter(|face| face.boundary == 0).flat_map(|&face| mesh.face_points(face));
        let points = Vec::from_iter(points.map(|point| mesh.points[point as usize]));
        assert_eq!(<[_; 2]>::from(crate::mesh::bounds(&points)), corners, "{location}");
    }
}

#[test]
fn the_two_sides_of_a_periodic_connection_are_two_boundaries() {
    let periodic = |range: [u64; 4], shift: f64| {
        let motion =
            TreeNode::holder("Periodic", [TreeNode::reals("Translation", "DataArray_t", &[shift, 0.0])]);
        let joint = TreeNode::text("joint", "GridConnectivity1to1_t", "A").with([
            TreeNode::integers("PointRange", "IndexRange_t", range),
            TreeNode::holder("GridConnectivityProperty", [motion]),
        ]);
        TreeNode::holder("ZoneGridConnectivity", [joint])
    };
    let read = |conditions| {
        let (left, right) = (block("A", 0.0, conditions), block("B", 4.0, vec![]));
        let zones = [left.with([periodic([1, 1, 1, 3], 8.0)]), right.with([periodic([5, 1, 5, 3], -8.0)])];
        boundaries(&read_bytes(adf(&root(2, zones))).unwrap())
    };
    assert_eq!(read(vec![]), "joint-A 2, joint-B 2, unnamed 16");
    assert_mentions(&read(vec![condition("left", "BCGeneral", [1, 1, 1, 3])]), &["joint 2, left 2"]);
}
