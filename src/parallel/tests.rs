use super::test_job::{join_job, launch};
use super::*;
use crate::error::Error;
use crate::mesh::samples::{fillings, sample};
use crate::mesh::{CellKind, Mesh, converted};
use std::collections::BTreeSet;

/// Periodic along the first `axes` axes of a sample.
fn layout(refine: u32, axes: usize) -> Layout {
    let periodic = ["x", "y", "z"][..axes].iter().map(|axis| (format!("{axis}min"), format!("{axis}max")));
    Layout { refine, periodic: periodic.collect(), stream: [1.0, 0.2, 0.0], walls: None }
}

fn pair(from: &str, to: &str) -> Layout {
    Layout { periodic: vec![(from.into(), to.into())], ..Layout::default() }
}

fn part_of<const D: usize>(world: World, mesh: &Mesh<D>, layout: &Layout) -> Part<D> {
    distribute(world, world.is_root().then(|| mesh.clone()), layout).unwrap()
}

fn refusal<const D: usize>(world: World, mesh: Mesh<D>, layout: &Layout) -> String {
    match distribute(world, world.is_root().then_some(mesh), layout) {
        Err(Error::Input(text)) => text,
        _ => panic!("the input should be refused"),
    }
}

/// Points share a node exactly when whole periods separate them.
fn check_images<const D: usize>(counts: [usize; D]) {
    for (filling, axes, refine) in
        fillings::<D>().into_iter().flat_map(|kind| [(kind, 1, 0), (kind, D - 1, 1), (kind, D, 2)])
    {
        let part = part_of(World::SERIAL, &sample(counts, filling), &layout(refine, axes));
        let wrapped = |point: &[f64; D]| -> [i64; D] {
            let ticks = point.map(|x| (x * (1 << 20) as f64).round() as i64);
            std::array::from_fn(|k| if k < axes { ticks[k].rem_euclid(1 << 20) } else { ticks[k] })
        };
        let places: BTreeSet<_> = part.mesh.points.iter().map(wrapped).collect();
        let pairs: BTreeSet<_> = part.mesh.points.iter().map(wrapped).zip(&part.node_of_point).collect();
        let nodes = part.total_nodes as usize;
        assert_eq!([places.len(), pairs.len()], [nodes; 2], "{counts:?} {filling:?} {axes}");
        let open: BTreeSet<usize> = part.mesh.faces.iter().map(|face| face.boundary as usize).collect();
        assert!(open.into_iter().eq(2 * axes..2 * D));
    }
}

#[test]
fn periodic_images_share_a_node() {
    [[1, 1], [2, 2], [5, 3]].into_iter().for_each(check_images);
    [[1, 1, 1], [2, 1, 2]].into_iter().for_each(check_images);
}

#[test]
fn a_wall_between_periodic_points_stays_open() {
    // A cascade of flat plates, each one cell long.
    let mut mesh = sample([3, 2], Some(CellKind::Quadrilateral));
    mesh.boundary_names.push("plate".into());
    mesh.faces.iter_mut().filter(|face| face.cell % 3 == 1).for_each(|face| face.boundary = 4);
    let layout = Layout { refine: 1, ..pair("ymin", "ymax") };
    assert_eq!(part_of(World::SERIAL, &mesh, &layout).total_nodes, 7 * 4 + 1);
}

#[test]
fn rounded_coordinates_are_moved_onto_exact_images() {
    let mut mesh = sample([4, 4], None);
    mesh.points[14][1] += 1e-6;
    let points = part_of(World::SERIAL, &mesh, &layout(0, 1)).mesh.points;
    assert!((points[14][1] - points[10][1]).abs() < 1e-15);
}

#[test]
fn sides_that_do_not_match_are_refused() {
    let refused = |mesh, from, to| refusal(World::SERIAL, mesh, &pair(from, to));
    let mut mesh = sample([4, 3], None);
    assert!(refused(mesh.clone(), "xmin", "ymax").contains("4 points and 3 faces"));
    assert!(refused(mesh.clone(), "xmin", "left").contains("no boundary `left`"));
    mesh.points[9][1] += 0.05;
    assert!(refused(mesh, "xmin", "xmax").contains("has none at"));

    // A quarter turn of the top alone leaves its points in place, but turns its diagonal.
    let mut mesh = sample([1, 1, 1], Some(CellKind::Prism));
    let top = [5, 7, 4, 6].map(|point| mesh.points[point]);
    mesh.points[4..].copy_from_slice(&top);
    assert!(refusal(World::SERIAL, mesh, &pair("zmin", "zmax")).contains("faces differ"));
}

#[test]
fn a_concave_cell_is_refused_once_refinement_inverts_it() {
    let mut dart = sample([1, 1], Some(CellKind::Quadrilateral));
    dart.points[3] = [0.45, 0.45];
    assert_eq!(part_of(World::SERIAL, &dart, &layout(0, 0)).total_cells, 1);
    assert!(refusal(World::SERIAL, dart, &layout(4, 0)).contains("inverts a cell"));
}

#[test]
fn partitions_are_even_and_follow_the_stream() {
    let owners = |ranks, stream| {
        let mut whole = Submesh::whole(sample([63, 63], Some(CellKind::Quadrilateral)));
        partition::assign_owners(&mut whole, ranks, 0, stream).unwrap();
        whole.labels.iter().map(|label| label.owner).collect::<Vec<_>>()
    };
    let many = owners(64, [1.0, 0.0, 0.0]);
    assert!((0..64).all(|rank| many.iter().filter(|&&owner| owner == rank).count().abs_diff(64) <= 6));
    for (stream, along, across) in [([3.0, 0.0, 0.0], 1, 64), ([0.0, -1.0, 0.0], 64, 1)] {
        let owners = owners(4, stream);
        let cuts = |step: usize| {
            let inner = (0..63 * 64).filter(|point| point % 64 < 63);
            inner.filter(|&point| owners[point] != owners[point + step]).count()
        };
        assert!(cuts(along) < cuts(across));
    }
}

/// A part is the serial mesh's cells around its nodes, and its halo links the right nodes.
fn check_against_serial<const D: usize>(world: World, mesh: &Mesh<D>, layout: &Layout) {
    check_part(world, part_of(world, mesh, layout), mesh, layout);
    check_part(world, part_of_slices(world, mesh, layout), mesh, layout);
}

/// As if PETSc had no partitioner, so that the slices are partitioned by bisection.
fn part_of_slices<const D: usize>(world: World, mesh: &Mesh<D>, layout: &Layout) -> Part<D> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    converted::write(mesh, &[], Default::default(), &mut file).unwrap();
    let file = converted::ConvertedFile::open(file.path()).unwrap().unwrap();
    let outline = file.outline().clone();
    let slice = file.slice(world.rank(), world.size()).unwrap();
    distribute_slices(world, (slice, &outline), layout, |_, _| Ok(None)).unwrap()
}

fn check_part<const D: usize>(world: World, mut part: Part<D>, mesh: &Mesh<D>, layout: &Layout) {
    let whole = part_of(World::SERIAL, mesh, layout);
    part.renumber(&(0..part.halo.owned() as u32).rev().collect::<Vec<_>>());
    let totals = |part: &Part<D>| [part.total_points, part.total_cells, part.total_nodes];
    assert_eq!(totals(&part), totals(&whole));
    assert_eq!(part.mesh.boundary_names, mesh.boundary_names);

    let id = |point: usize| part.point_ids[point] as usize;
    let points = 0..part.point_ids.len();
    assert!(part.point_ids.is_sorted());
    assert!(points.clone().all(|point| part.mesh.points[point] == whole.mesh.points[id(point)]));
    for (ids, is_owned, total) in [
        (&part.point_ids, &part.owns_point, part.total_points),
        (&part.cell_ids, &part.owns_cell, part.total_cells),
    ] {
        let mut all = world.gather(&Vec::from_iter((0..ids.len()).filter(|&k| is_owned[k]).map(|k| ids[k])));
        all.sort_unstable();
        assert!(!world.is_root() || all.into_iter().eq(0..total));
    }

    let mut names = vec![u32::MAX; part.halo.nodes()];
    for point in points.clone().filter(|&point| part.owns_point(point)) {
        names[part.node_of_point[point] as usize] = whole.node_of_point[id(point)];
    }
    let owned: BTreeSet<u32> = names[..part.halo.owned()].iter().copied().collect();
    part.halo.exchange(&mut names);
    for point in points {
        assert_eq!(names[part.node_of_point[point] as usize], whole.node_of_point[id(point)]);
    }
    assert_eq!(names.iter().collect::<BTreeSet<_>>().len(), names.len());

    let touches =
        |corners: &[u32]| corners.iter().any(|&point| owned.contains(&whole.node_of_point[point as usize]));
    let around = (0..whole.total_cells).filter(|&cell| touches(whole.mesh.cells.get(cell as usize).1));
    assert_eq!(part.cell_ids, around.collect::<Vec<_>>());
    for ((kind, corners), &cell) in part.mesh.cells.iter().zip(&part.cell_ids) {
        let corners: Vec<u32> = corners.iter().map(|&point| id(point as usize) as u32).collect();
        assert_eq!((kind, &corners[..]), whole.mesh.cells.get(cell as usize));
    }
    let faces = |of: &Part<D>| -> Vec<_> {
        let all =
            of.mesh.faces.iter().map(|face| (of.cell_ids[face.cell as usize], face.side, face.boundary));
        all.filter(|(cell, ..)| part.cell_ids.binary_search(cell).is_ok()).collect()
    };
    assert_eq!(faces(&part), faces(&whole));
}

fn check_balance<const D: usize>(world: World, mesh: &Mesh<D>, refine: u32) {
    let part = part_of(world, mesh, &layout(refine, 0));
    let fullest = world.max(part.halo.owned() as u64 * world.size() as u64) as f64 / part.total_nodes as f64;
    assert!(fullest < 1.15, "the fullest rank has {fullest} times its share");
}

fn check_blocks(world: World, total: u64) {
    let blocks = BlockDistribution::new(world, total);
    let dealt = (0..total).rev().filter(|id| *id as usize % world.size() == world.rank());
    let block = blocks.collect(dealt.map(|id| (id, [id as f64, -1.0])));
    assert!(block.iter().copied().eq(blocks.range().map(|id| [id as f64, -1.0])));
    assert_eq!(world.sum(block.len() as u64), total);
    let wanted = (0..total).rev().chain(0..total);
    assert!(blocks.fetch(&block, wanted.clone()).into_iter().eq(wanted.map(|id| [id as f64, -1.0])));
}

/// Many rounds in a row, in which the ranks send to different others and so drift apart.
fn check_messages(world: World) {
    let (rank, size) = (world.rank(), world.size());
    for round in 0..200 {
        let list = |from: usize, to: usize| vec![[round, from, to]; (round + from * to) % 3];
        let received = world.all_to_all((0..size).map(|to| list(rank, to)).collect());
        assert_eq!(received, Vec::from_iter((0..size).map(|from| list(from, rank))));
    }
    let (own, group) = (vec![rank; rank % 3], RankGroup::new(world, 4, rank % 3));
    let members = (rank..size.min(rank + 4)).filter(|_| rank % 4 == 0);
    assert_eq!(group.gather(&own), Vec::from_iter(members.flat_map(|member| vec![member; member % 3])));
    assert_eq!(group.scatter(&group.gather_lists(&own)), own);
    assert_eq!(world.first_by_priority(u8::from(rank == 0), Some(rank)), Some(1));
}

#[test]
#[ignore = "run under mpirun by any_number_of_ranks_gives_the_serial_mesh"]
fn on_every_rank() {
    let (_universe, communicator) = join_job();
    let world = communicator.world();
    check_messages(world);
    [0, 1, 23].into_iter().for_each(|total| check_blocks(world, total));
    for (counts, refine, axes) in
        [([1, 1], 0, 0), ([1, 1], 3, 2), ([2, 9], 1, 1), ([9, 8], 0, 2), ([24, 22], 2, 1), ([24, 22], 1, 0)]
    {
        for filling in fillings::<2>() {
            check_against_serial(world, &sample(counts, filling), &layout(refine, axes));
        }
    }
    for (counts, refine, axes) in [([1, 2, 1], 2, 3), ([4, 3, 3], 0, 0), ([4, 3, 3], 1, 2)] {
        for filling in fillings::<3>() {
            check_against_serial(world, &sample(counts, filling), &layout(refine, axes));
        }
    }
    check_balance(world, &sample([1, 1], Some(CellKind::Triangle)), 7);
    check_balance(world, &sample([2, 2, 2], None), 4);
    assert!(refusal(world, sample([2, 3], None), &pair("xmin", "ymin")).contains("do not match"));
}

#[test]
fn any_number_of_ranks_gives_the_serial_mesh() {
    [2, 5].into_iter().for_each(|ranks| launch("parallel::tests::on_every_rank", ranks));
}
