use super::pattern::{LOWER, SparsityPattern, UPPER};
use super::{CoarseLevel, SchwarzIlu, Transposition, add_block, identity};
use crate::numbers::{Portable, add_scaled, difference, dot, each, norm};
use crate::parallel::{Halo, World};

const RING: [[u32; 2]; 4] = [[1, 3], [2, 0], [3, 1], [0, 2]];

fn entries<const M: usize>(seed: u32) -> [f32; M] {
    each!(k => ((seed * 5 + k as u32) as f32).powi(2).sin())
}

/// The error in a known vector after a product with the matrix and a solve with its factors.
fn error_on_a_ring<const M: usize>(fill: u8, has_scalar: [bool; 4]) -> f64 {
    let halo = Halo::new(World::SERIAL, 4, &[], None);
    let mut matrix = SchwarzIlu::<M>::new(&halo, |_| vec![2, 3, 0, 1], |node| &RING[node], fill);
    let links = || (0..4).flat_map(|i| RING[i].into_iter().chain([i as u32]).map(move |j| (i, j as usize)));
    let seed = |i: usize, j: usize| (32 * i + 8 * j) as u32;
    for (i, j) in links() {
        let slot = matrix.slot(i as u32, j as u32) as usize;
        matrix.blocks[slot] = each!(column => entries(seed(i, j) + column as u32));
    }
    (0..4).for_each(|node| add_block::<Portable, _>(matrix.diagonal(node), 9.0, &identity()));
    let expected: Vec<[f64; M]> = (0..4).map(|node| each!(k => (node + 2 * k) as f64)).collect();
    let (mut right_side, mut solution) = (expected.clone(), expected.clone());
    matrix.multiply(&matrix.blocks.clone(), &expected, &mut right_side);

    matrix.set_scalars(has_scalar.into_iter());
    let mut scalars = [0.0; 4];
    for (i, j) in links().filter(|&(i, _)| has_scalar[i]) {
        let row = entries(seed(i, j) + 5);
        matrix.border(i, matrix.slot(i as u32, j as u32)).row = row;
        scalars[i] -= dot(&row.map(f64::from), &expected[j]);
    }
    for (i, j) in links().filter(|&(_, j)| has_scalar[j]) {
        let column = entries(seed(i, j) + 6);
        matrix.border(i, matrix.slot(i as u32, j as u32)).column = column;
        add_scaled(&mut right_side[i], scalars[j], &column.map(f64::from));
    }
    matrix.factorise(Transposition::Plain);
    matrix.solve(&right_side, &mut solution);
    solution.iter().zip(&expected).map(|(found, expected)| norm(&difference(found, expected))).sum()
}

/// Eliminating a ring fills one column and one row, which is all that ILU(1) keeps of a ring of four.
#[test]
fn a_matrix_whose_fill_fits_is_solved_exactly_whichever_nodes_have_scalars() {
    for chosen in 0..16 {
        let has_scalar = each!(node => chosen >> node & 1 == 1);
        for error_with in [error_on_a_ring::<4>, error_on_a_ring::<5>] {
            assert!(error_with(1, has_scalar) < 1e-4, "{has_scalar:?}");
            assert!(error_with(0, has_scalar) > 1e-2, "{has_scalar:?}");
        }
    }
}

/// ILU(k) holds a block just if a path of at most k + 1 links joins its row and column through earlier nodes.
#[test]
fn each_level_of_fill_follows_the_paths_of_one_more_link() {
    const NODES: u32 = 41;
    let neighbours =
        |node: u32| [7, 16, NODES - 7, NODES - 16].into_iter().map(move |step| (node + step) % NODES);
    for fill in 0..5 {
        let pattern = SparsityPattern::new(NODES as usize, neighbours, fill);
        for row in 0..NODES {
            let is_joined = |&column: &u32| {
                let mut inner = vec![row];
                for _ in 0..fill {
                    let next = inner.iter().flat_map(|&node| neighbours(node));
                    inner.extend(next.filter(|&node| node < row.min(column)).collect::<Vec<_>>());
                }
                column == row || inner.into_iter().flat_map(neighbours).any(|node| node == column)
            };
            let stored =
                [LOWER, UPPER].map(|part| &pattern.columns[pattern.part(part, row as usize)]).concat();
            assert_eq!(stored, (0..NODES).filter(is_joined).collect::<Vec<_>>(), "row {row}, fill {fill}");
        }
    }
}

/// One cycle on a ring of 16 nodes with two coarse levels, and the product of the matrix and `vector`.
fn cycle_on_a_ring(transposition: Transposition, vector: &[[f64; 5]]) -> [Vec<[f64; 5]>; 2] {
    let rings = [16, 8, 4].map(|n: u32| Vec::from_iter((0..n).map(|i| [(i + 1) % n, (i + n - 1) % n])));
    let [(_, mut matrix), middle, coarsest] = rings.each_ref().map(|ring| {
        let halo = Halo::new(World::SERIAL, ring.len(), &[], None);
        // The coarse levels are solved exactly.
        let fill = if ring.len() == 16 { 0 } else { 8 };
        let factors = SchwarzIlu::<5>::new(&halo, |_| (0..ring.len() as u32).collect(), |i| &ring[i], fill);
        (halo, factors)
    });
    for (i, j) in (0..16).flat_map(|i| rings[0][i as usize].into_iter().chain([i]).map(move |j| (i, j))) {
        let slot = matrix.slot(i, j) as usize;
        matrix.blocks[slot] = each!(column => entries(128 * i + 8 * j + column as u32));
    }
    (0..16).for_each(|node| add_block::<Portable, _>(matrix.diagonal(node), 6.0, &identity()));
    let mut levels = [(middle, &rings[0]), (coarsest, &rings[1])].map(|((halo, factors), finer)| {
        let parents = (0..finer.len() as u32).map(|node| node / 2).collect();
        CoarseLevel::new(
            (halo, factors, None),
            parents,
            finer.iter().map(|ends| &ends[..]),
            finer.len() == 16,
        )
    });
    let (mut solution, mut product) = (vector.to_vec(), vector.to_vec());
    matrix.multiply(&matrix.blocks.clone(), vector, &mut product);
    CoarseLevel::update(&mut levels, &matrix, &Vec::from_iter((1..=16).map(f64::from)), transposition);
    matrix.factorise(transposition);
    CoarseLevel::cycle(&mut levels, &mut matrix, vector, &mut solution);
    [solution, product]
}

#[test]
fn a_cycle_finds_a_solution_that_is_constant_on_the_aggregates() {
    let expected = Vec::from_iter((0..16).map(|node| entries(node / 4).map(f64::from)));
    let [_, right_side] = cycle_on_a_ring(Transposition::Plain, &expected);
    let [solution, _] = cycle_on_a_ring(Transposition::Plain, &right_side);
    assert!(solution.iter().zip(&expected).all(|(found, known)| norm(&difference(found, known)) < 1e-5));
}

#[test]
fn the_transposed_cycle_is_the_transpose_of_the_cycle() {
    let [v, w] =
        [0, 50].map(|first| Vec::from_iter((first..first + 16).map(|seed| entries(seed).map(f64::from))));
    let inner = |a: &[[f64; 5]], b: &[[f64; 5]]| a.iter().zip(b).map(|(a, b)| dot(a, b)).sum::<f64>();
    let with = |transposition| inner(&v, &cycle_on_a_ring(transposition, &w)[0]);
    let expected = inner(&w, &cycle_on_a_ring(Transposition::Plain, &v)[0]);
    assert!((with(Transposition::Transposed) - expected).abs() < 1e-5);
    assert!((with(Transposition::Plain) - expected).abs() > 1e-2);
}
