//! Which group solves which point, and from which neighbour.
//!
//! Each group works through a run of consecutive points, so that each can start from the last. One that has
//! ended its run takes the far half of the longest run that is left (work stealing).

use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The distance between two points.
pub type PointDistance<'a> = &'a dyn Fn(usize, usize) -> usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PointStage {
    /// Waiting, or being solved.
    Open,
    Solved,
    NotConverged,
    /// Stopped, or with bad input.
    Abandoned,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    pub point: usize,
    /// The solved point to start from.
    pub neighbour: Option<usize>,
    /// Whether the point has already failed in this job.
    pub is_repeat: bool,
}

pub struct PointQueue {
    stages: Vec<PointStage>,
    /// The points that were open at the start.
    order: Vec<usize>,
    /// What each group has left of `order`.
    runs: Vec<Range<usize>>,
    /// How far each point was from the neighbour of its last try.
    leaps: Vec<usize>,
    /// The points before this one will not be tried again.
    settled: usize,
}

impl PointQueue {
    pub fn new(stages: Vec<PointStage>, groups: usize) -> PointQueue {
        let order = Vec::from_iter((0..stages.len()).filter(|&point| stages[point] == PointStage::Open));
        let start = |group: usize| (order.len() * group).div_ceil(groups);
        let runs = (0..groups).map(|group| start(group)..start(group + 1)).collect();
        PointQueue { leaps: vec![usize::MAX; stages.len()], stages, order, runs, settled: 0 }
    }

    /// `None` if the group has nothing more to do.
    pub fn take(&mut self, group: usize, distance: PointDistance) -> Option<Assignment> {
        let fresh = self.next_in_run(group);
        let point = fresh.or_else(|| self.next_to_repeat(distance))?;
        // A point with no solved one before it starts cold, as it would in a single group.
        let neighbour = self.nearest_solved(point, (0..point).rev(), distance).and_then(|earlier| {
            self.nearest_solved(point, [earlier].into_iter().chain(point..self.stages.len()), distance)
        });
        self.leaps[point] = neighbour.map_or(usize::MAX, |other| distance(point, other));
        self.stages[point] = PointStage::Open;
        Some(Assignment { point, neighbour, is_repeat: fresh.is_none() })
    }

    pub fn end(&mut self, point: usize, stage: PointStage) {
        self.stages[point] = stage;
    }

    fn next_in_run(&mut self, group: usize) -> Option<usize> {
        if self.runs[group].is_empty() {
            let longest = self.runs.iter_mut().max_by_key(|run| run.len())?;
            let far_half = longest.start + longest.len() / 2..longest.end;
            longest.end = far_half.start;
            self.runs[group] = far_half;
        }
        self.runs[group].next().map(|place| self.order[place])
    }

    /// A point that failed from farther away than a single group would have started it. All before it must have
    /// ended, so that it is repeated only once.
    fn next_to_repeat(&mut self, distance: PointDistance) -> Option<usize> {
        while *self.stages.get(self.settled)? != PointStage::Open {
            let point = self.settled;
            if self.stages[point] == PointStage::NotConverged
                && let Some(earlier) = self.nearest_solved(point, 0..point, distance)
                && distance(point, earlier) < self.leaps[point]
            {
                return Some(point);
            }
            self.settled += 1;
        }
        None
    }

    /// Of equally near points, the first.
    fn nearest_solved(
        &self,
        point: usize,
        others: impl Iterator<Item = usize>,
        distance: PointDistance,
    ) -> Option<usize> {
        let solved = others.filter(|&other| self.stages[other] == PointStage::Solved);
        solved.min_by_key(|&other| distance(point, other))
    }
}
