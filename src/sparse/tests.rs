use super::pattern::{LOWER, SparsityPattern, UPPER};
use super::{SchwarzIlu, add_block, identity};
use crate::numbers::{add_scaled, difference, dot, each, norm};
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
    (0..4).for_each(|node| add_block(matrix.diagonal(node), 9.0, &identity()));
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
    matrix.factorise();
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
