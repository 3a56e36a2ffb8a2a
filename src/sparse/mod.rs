//! Block matrices in single precision, and their incomplete factorisation.
//!
//! They only approximate the Jacobian, so half the digits cost nothing and halve the memory traffic.

mod ilu;

use crate::numbers::{add_scaled, dispatch, each};
use std::ops::Range;

/// Column by column.
pub type Block<const M: usize> = [[f32; M]; M];

/// Where each block of a rank's rows is stored.
///
/// The parts left of the diagonal, from it on, and on ghosts lie apart, so that each triangular sweep
/// streams through its own memory.
pub struct Pattern {
    starts: [Vec<u32>; 3],
    columns: Vec<u32>,
}

const LOWER: usize = 0;
const UPPER: usize = 1;
const GHOST: usize = 2;

impl Pattern {
    pub fn new<'a>(rows: usize, neighbours: impl Fn(usize) -> &'a [u32]) -> Self {
        let mut pattern = Pattern { starts: Default::default(), columns: Vec::new() };
        let mut row_columns = Vec::new();
        for part in [LOWER, UPPER, GHOST] {
            pattern.starts[part].push(pattern.columns.len() as u32);
            for row in 0..rows as u32 {
                let range = [0..row, row..rows as u32, rows as u32..u32::MAX][part].clone();
                row_columns.clear();
                row_columns.extend(
                    neighbours(row as usize).iter().chain([&row]).filter(|column| range.contains(column)),
                );
                row_columns.sort_unstable();
                row_columns.dedup();
                pattern.columns.extend_from_slice(&row_columns);
                pattern.starts[part].push(pattern.columns.len() as u32);
            }
        }
        pattern
    }

    pub fn rows(&self) -> usize {
        self.starts[LOWER].len() - 1
    }

    pub fn blocks(&self) -> usize {
        self.columns.len()
    }

    #[inline(always)]
    fn part(&self, part: usize, row: usize) -> Range<usize> {
        self.starts[part][row] as usize..self.starts[part][row + 1] as usize
    }

    #[inline(always)]
    pub fn diagonal(&self, row: usize) -> usize {
        self.starts[UPPER][row] as usize
    }

    /// A row's blocks, as (slot, column).
    #[inline(always)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, usize)> {
        let slots = self.part(LOWER, row).chain(self.part(UPPER, row)).chain(self.part(GHOST, row));
        slots.map(|slot| (slot, self.columns[slot] as usize))
    }

    /// The number of a row's blocks in this rank's columns, and in those of others.
    pub fn widths(&self, row: usize) -> [usize; 2] {
        [self.part(LOWER, row).len() + self.part(UPPER, row).len(), self.part(GHOST, row).len()]
    }

    pub fn slot(&self, row: usize, column: usize) -> usize {
        self.row(row).find(|&(_, found)| found == column).expect("the pattern holds every link").0
    }

    /// `product` = matrix × `vector`, where `vector` includes the ghosts.
    pub fn multiply<const M: usize>(
        &self,
        blocks: &[Block<M>],
        vector: &[[f64; M]],
        product: &mut [[f64; M]],
    ) {
        dispatch!(for (row, product) in product.iter_mut().enumerate() {
            let parts: [[f64; M]; 3] = each!(part => self.gather(self.part(part, row), blocks, vector));
            *product = each!(k => parts[LOWER][k] + parts[UPPER][k] + parts[GHOST][k]);
        })
    }

    /// Σ block × vector over some of a row's slots.
    #[inline(always)]
    fn gather<const M: usize>(
        &self,
        slots: Range<usize>,
        blocks: &[Block<M>],
        vector: &[[f64; M]],
    ) -> [f64; M] {
        let mut total = [0.0; M];
        for (block, &column) in blocks[slots.clone()].iter().zip(&self.columns[slots]) {
            add_scaled(&mut total, 1.0, &times_vector(block, &vector[column as usize]));
        }
        total
    }
}

/// In double precision, so that the operator is exactly linear and never meets a denormal.
#[inline(always)]
fn times_vector<const M: usize>(block: &Block<M>, vector: &[f64; M]) -> [f64; M] {
    let column = |k: usize| -> [f64; M] { each!(row => f64::from(block[k][row]) * vector[k]) };
    let mut halves = [column(0), column(1)];
    for k in 2..M {
        add_scaled(&mut halves[k % 2], 1.0, &column(k));
    }
    each!(row => halves[0][row] + halves[1][row])
}

#[inline(always)]
pub fn add_block<const M: usize>(total: &mut Block<M>, factor: f32, block: &Block<M>) {
    *total = each!(column => each!(row => total[column][row] + factor * block[column][row]));
}

#[inline(always)]
pub fn add_identity<const M: usize>(block: &mut Block<M>, factor: f64) {
    (0..M).for_each(|k| block[k][k] += factor as f32);
}

#[inline(always)]
pub fn to_block<const M: usize>(columns: &[[f64; M]; M]) -> Block<M> {
    each!(column => each!(row => columns[column][row] as f32))
}
