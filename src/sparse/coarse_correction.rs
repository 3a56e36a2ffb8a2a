//! Multigrid by aggregation, which removes the smooth errors that incomplete factors leave in subsonic flow.
//!
//! With P constant on each aggregate and R its weighted sum, a level with the matrix A and the factors F gives
//! x = P e + F⁻¹ (r − A P e), where e solves R A P e = R r. The factors overwrite A, so only A P is kept, which is
//! a third of its size.

use super::block::{Block, add_block, identity, times_vector, transposed};
use super::gathered_level::GatheredLevel;
use super::pattern::PREFETCH_DISTANCE;
use super::schwarz::{SchwarzIlu, Transposition};
use crate::numbers::{Row, add_scaled, difference, dispatch, prefetch};
use crate::parallel::Halo;

/// The aggregates of a finer level's nodes, with their matrix. Every method is collective.
pub struct CoarseLevel<const M: usize> {
    halo: Halo,
    /// The aggregate of each finer node, ghosts included.
    parents: Vec<u32>,
    /// The weight of each finer row in R. A node with 0 takes no part in R or in P.
    weights: Vec<f32>,
    /// The rows of A P.
    starts: Vec<u32>,
    columns: Vec<u32>,
    /// Where each block of A P adds to R A P.
    slots: Vec<u32>,
    blocks: Vec<Block<M>>,
    factors: SchwarzIlu<M>,
    /// Present if the factors lie on fewer ranks than the aggregates.
    gathered: Option<GatheredLevel<M>>,
    transposition: Transposition,
    /// R A P or its transpose, in the slots of `factors`. Only a level that runs two cycles keeps it.
    matrix: Option<Vec<Block<M>>>,
    /// The right side on the finer level, after the correction.
    rest: Vec<[f64; M]>,
}

impl<const M: usize> CoarseLevel<M> {
    /// `factors` must have the pattern of the aggregates, whose nodes `halo` lists. `neighbours` are the finer nodes'.
    pub fn new<'a>(
        (halo, factors, gathered): (Halo, SchwarzIlu<M>, Option<GatheredLevel<M>>),
        parents: Vec<u32>,
        neighbours: impl Iterator<Item = &'a [u32]>,
        cycles_twice: bool,
    ) -> Self {
        let (mut starts, mut columns, mut slots) = (vec![0], Vec::new(), Vec::new());
        for (node, neighbours) in (0..).zip(neighbours) {
            let first = columns.len();
            for parent in [&node].into_iter().chain(neighbours).map(|&other| parents[other as usize]) {
                if !columns[first..].contains(&parent) {
                    columns.push(parent);
                    let row = parents[node as usize];
                    slots.push(
                        gathered
                            .as_ref()
                            .map_or_else(|| factors.slot(row, parent), |level| level.slot(row, parent)),
                    );
                }
            }
            starts.push(columns.len() as u32);
        }
        [&mut columns, &mut slots].into_iter().for_each(Vec::shrink_to_fit);
        let (blocks, rest) = (bytemuck::zeroed_vec(columns.len()), bytemuck::zeroed_vec(starts.len() - 1));
        let (weights, transposition, matrix) =
            (Vec::new(), Transposition::Plain, cycles_twice.then(Vec::new));
        CoarseLevel {
            halo,
            parents,
            weights,
            starts,
            columns,
            slots,
            blocks,
            factors,
            gathered,
            transposition,
            matrix,
            rest,
        }
    }

    /// Computes all `levels` from the `finer` matrix, which is not yet factorised.
    ///
    /// The `weights` of its rows make their sum a conservation law. Those of the ghosts need only be 0 or not.
    pub fn update(levels: &mut [Self], finer: &SchwarzIlu<M>, weights: &[f64], transposition: Transposition) {
        let Some((level, coarser)) = levels.split_first_mut() else { return };
        let mut totals = vec![0.0; level.halo.owned()];
        let owned = weights.iter().zip(&level.parents).take(level.rest.len());
        owned.clone().for_each(|(weight, &parent)| totals[parent as usize] += weight);
        let share = |(&weight, &parent): (&f64, &u32)| {
            if weight > 0.0 { weight / totals[parent as usize] } else { 0.0 }
        };
        level.weights = owned.map(|entry| share(entry) as f32).collect();
        level.aggregate(finer, weights);
        let mut halo = &level.halo;
        if let Some(gathered) = &level.gathered {
            gathered.gather_into(&mut level.factors);
            (totals, halo) = (gathered.group.gather(&totals), &gathered.halo);
        }
        for node in (0..totals.len()).filter(|&node| totals[node] == 0.0) {
            *level.factors.diagonal(node) = identity();
        }
        Self::update(coarser, &level.factors, &halo.with_ghosts(totals), transposition);
        level.transposition = transposition;
        if transposition == Transposition::Transposed {
            level.blocks.iter_mut().for_each(|block| *block = transposed(block));
        }
        level.factors.complete(transposition);
        level.matrix.iter_mut().for_each(|matrix| matrix.clone_from(&level.factors.blocks));
        level.factors.factorise_completed();
    }

    fn aggregate(&mut self, finer: &SchwarzIlu<M>, weights: &[f64]) {
        let sums = self.gathered.as_mut().map_or(&mut self.factors.blocks, |gathered| &mut gathered.blocks);
        sums.fill([[0.0; M]; M]);
        dispatch!(V => for (node, ends) in self.starts.windows(2).enumerate() {
            let slots = ends[0] as usize..ends[1] as usize;
            let (columns, blocks) = (&self.columns[slots.clone()], &mut self.blocks[slots.clone()]);
            finer.prefetch_row(node + 2);
            blocks.fill([[0.0; M]; M]);
            for (other, block) in finer.row(node).filter(|&(other, _)| weights.get(other).is_some_and(|&it| it > 0.0)) {
                // The blocks that only fill-in will use are 0, and may have no place.
                if let Some(place) = columns.iter().position(|&column| column == self.parents[other]) {
                    add_block::<V, M>(&mut blocks[place], 1.0, block);
                }
            }
            for (&slot, block) in self.slots[slots].iter().zip(&*blocks) {
                add_block::<V, M>(&mut sums[slot as usize], self.weights[node], block);
            }
        })
    }

    /// One cycle on the level with these `factors`, above `levels`.
    pub fn cycle(
        levels: &mut [Self],
        factors: &mut SchwarzIlu<M>,
        right_side: &[[f64; M]],
        solution: &mut [[f64; M]],
    ) {
        match levels.split_first_mut() {
            None => factors.solve(right_side, solution),
            Some((level, coarser)) if level.transposition == Transposition::Plain => {
                let correction = level.correct_before(coarser, right_side);
                factors.solve(&level.rest, solution);
                level.prolong(&correction, |weight| f64::from(weight > 0.0), solution);
            }
            Some((level, coarser)) => {
                factors.solve(right_side, solution);
                level.correct_after(coarser, right_side, solution);
            }
        }
    }

    /// Gives e, and leaves r − A P e in `rest`.
    fn correct_before(&mut self, coarser: &mut [Self], right_side: &[[f64; M]]) -> Vec<[f64; M]> {
        let restricted = self.restricted(right_side, f64::from);
        let correction = self.solve(coarser, &restricted[..self.halo.owned()]);
        let correction = self.halo.states_with_ghosts(correction);
        dispatch!(V => for ((rest, entries), ends) in self.rest.iter_mut().zip(right_side).zip(self.starts.windows(2)) {
            let mut total = Row::<V, M>::read(entries);
            for slot in ends[0] as usize..ends[1] as usize {
                prefetch(&self.blocks, slot + PREFETCH_DISTANCE);
                total = total - times_vector(&self.blocks[slot], &correction[self.columns[slot] as usize]);
            }
            total.write(rest);
        });
        correction
    }

    /// The transposed cycle: it adds Rᵀ e to the smoothed `solution` x, where (R A P)ᵀ e = Pᵀ r − (A P)ᵀ x.
    fn correct_after(&mut self, coarser: &mut [Self], right_side: &[[f64; M]], solution: &mut [[f64; M]]) {
        let mut restricted = self.restricted(right_side, |weight| f64::from(weight > 0.0));
        dispatch!(V => for (entries, ends) in solution.iter().zip(self.starts.windows(2)) {
            for slot in ends[0] as usize..ends[1] as usize {
                prefetch(&self.blocks, slot + PREFETCH_DISTANCE);
                let total = &mut restricted[self.columns[slot] as usize];
                (Row::<V, M>::read(total) - times_vector(&self.blocks[slot], entries)).write(total);
            }
        });
        self.halo.accumulate_states(&mut restricted);
        let correction = self.solve(coarser, &restricted[..self.halo.owned()]);
        self.prolong(&correction, f64::from, solution);
    }

    /// Sums over the aggregates, with a `factor` of each node's weight. The ghosts get 0.
    fn restricted(&self, values: &[[f64; M]], factor: impl Fn(f32) -> f64) -> Vec<[f64; M]> {
        let mut sums = vec![[0.0; M]; self.halo.nodes()];
        for ((entries, &parent), &weight) in values.iter().zip(&self.parents).zip(&self.weights) {
            add_scaled(&mut sums[parent as usize], factor(weight), entries);
        }
        sums
    }

    /// The transpose of [`Self::restricted`], added to `solution`.
    fn prolong(&self, correction: &[[f64; M]], factor: impl Fn(f32) -> f64, solution: &mut [[f64; M]]) {
        for ((entries, &parent), &weight) in solution.iter_mut().zip(&self.parents).zip(&self.weights) {
            add_scaled(entries, factor(weight), &correction[parent as usize]);
        }
    }

    /// Solves this level's equations roughly.
    fn solve(&mut self, coarser: &mut [Self], right_side: &[[f64; M]]) -> Vec<[f64; M]> {
        let gathered = self.gathered.as_ref().map(|level| level.group.gather(right_side));
        let solution = self.run_cycles(coarser, gathered.as_deref().unwrap_or(right_side));
        if let Some(level) = &self.gathered { level.group.scatter(&solution) } else { solution }
    }

    /// One cycle or two, on the ranks that hold the factors.
    fn run_cycles(&mut self, coarser: &mut [Self], right_side: &[[f64; M]]) -> Vec<[f64; M]> {
        let mut solution = vec![[0.0; M]; right_side.len()];
        Self::cycle(coarser, &mut self.factors, right_side, &mut solution);
        let Some(matrix) = &self.matrix else { return solution };
        let [mut rest, mut step] = [(); 2].map(|()| vec![[0.0; M]; right_side.len()]);
        self.factors.multiply(matrix, &solution, &mut rest);
        rest.iter_mut().zip(right_side).for_each(|(rest, entries)| *rest = difference(entries, rest));
        Self::cycle(coarser, &mut self.factors, &rest, &mut step);
        solution.iter_mut().zip(&step).for_each(|(entries, step)| add_scaled(entries, 1.0, step));
        solution
    }
}
