//! The state of a sweep, of which each group's first rank has a copy. They stay alike by replaying one ledger.

use super::ledger::{Ledger, LedgerTurn};
use super::plan::SweepPlan;
use super::queue::{Assignment, PointQueue, PointStage};
use crate::error::Result;
use crate::output::folder::Folder;
use crate::output::tables::{SweepRow, draw_sweep, write_rocketpy, write_sweep};
use crate::tuning::sweep::TABLE_SHARE;
use serde::{Deserialize, Serialize};
use std::time::{Duration, Instant};

#[derive(Serialize, Deserialize)]
enum SweepEvent {
    /// A group asks for a point.
    Take(usize),
    End(usize, SweepRow),
    /// No group may take another point.
    Halt,
}

/// No method is collective.
pub struct SweepBoard<'a> {
    plan: &'a SweepPlan<'a>,
    folder: Folder,
    pub rows: Vec<SweepRow>,
    queue: PointQueue,
    is_halted: bool,
    /// A single group needs none.
    ledger: Option<Ledger>,
    groups: usize,
    start: Instant,
    /// The time that this rank has spent on the table.
    writing: Duration,
}

impl<'a> SweepBoard<'a> {
    pub fn new(
        plan: &'a SweepPlan,
        folder: Folder,
        (rows, stages): (Vec<SweepRow>, Vec<PointStage>),
        (groups, ledger): (usize, Option<Ledger>),
    ) -> Self {
        let (queue, start, writing) = (PointQueue::new(stages, groups), Instant::now(), Duration::ZERO);
        SweepBoard { plan, folder, rows, queue, is_halted: false, ledger, groups, start, writing }
    }

    pub fn take(&mut self, group: usize) -> Result<Option<Assignment>> {
        Ok(self.post(SweepEvent::Take(group))?.0)
    }

    pub fn end(&mut self, point: usize, row: SweepRow) -> Result<()> {
        let _turn = self.post(SweepEvent::End(point, row))?.1;
        // Many groups that each rewrite a long table would spend their time waiting for a turn.
        let allowed = self.start.elapsed().mul_f64(TABLE_SHARE / self.groups as f64);
        if self.writing <= allowed.max(Duration::from_secs(1)) {
            let start = Instant::now();
            self.write_table()?;
            self.writing += start.elapsed();
        }
        Ok(())
    }

    pub fn halt(&mut self) -> Result<()> {
        self.post(SweepEvent::Halt).map(drop)
    }

    /// Writes all that gathers the points. For the root, once every group has ended.
    pub fn close(&mut self) -> Result<()> {
        self.halt()?;
        self.write_table()?;
        if self.plan.first.output.pictures {
            draw_sweep(&mut self.folder, &self.plan.keys(), &self.rows)?;
        }
        let written = write_rocketpy(&mut self.folder, &self.plan.conditions, &self.rows);
        self.plan.tell_of(&mut self.folder);
        written
    }

    fn write_table(&mut self) -> Result<()> {
        let written = write_sweep(&mut self.folder, &self.plan.keys(), &self.rows);
        self.plan.tell_of(&mut self.folder);
        written
    }

    /// Catches up with the other groups, and applies the event. They wait until the turn is dropped.
    fn post(&mut self, event: SweepEvent) -> Result<(Option<Assignment>, Option<LedgerTurn>)> {
        let turn = self.ledger.as_ref().map(Ledger::wait_for_turn).transpose()?;
        if let Some((ledger, turn)) = self.ledger.as_mut().zip(turn.as_ref()) {
            for earlier in ledger.exchange(turn, &event)? {
                self.apply(earlier);
            }
        }
        Ok((self.apply(event), turn))
    }

    fn apply(&mut self, event: SweepEvent) -> Option<Assignment> {
        match event {
            SweepEvent::Take(_) if self.is_halted => (),
            SweepEvent::Take(group) => return self.queue.take(group, &|a, b| self.plan.distance(a, b)),
            SweepEvent::End(point, row) => {
                let unsolved =
                    if row.has_failed() { PointStage::NotConverged } else { PointStage::Abandoned };
                self.queue.end(point, if row.is_solved() { PointStage::Solved } else { unsolved });
                self.rows[point] = row;
            }
            SweepEvent::Halt => self.is_halted = true,
        }
        None
    }
}
