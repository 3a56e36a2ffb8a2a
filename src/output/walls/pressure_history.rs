//! What a transient run keeps of the pressure at each wall node: its peak, its impulse and its time of arrival.

use crate::case::CaseSettings;
use crate::output::fields::derived::NodalArray;
use crate::parallel::{Halo, Part};
use crate::simulation::{NodePressure, wall_nodes};
use bytemuck::{Pod, Zeroable};
use std::collections::BTreeMap;

/// A rise by less than this share of the initial pressure is noise, and no wave.
const LEAST_RISE: f64 = 1e-4;
/// A front has passed once the pressure rises at less than this share of its greatest rate.
const PASSED: f64 = 0.5;
/// A later front that is this many times as steep shows that the first was only its forerunner.
const FORERUNNER: f64 = 10.0;
/// A rate must be this many times the greatest so far, so that round-off does not choose between equal ones.
const STEEPER: f64 = 1.0 + 1e-6;

/// Checkpoints store it as it is, so the order of its fields must not change.
#[derive(Pod, Zeroable, Clone, Copy)]
#[repr(C)]
struct PressureRecord {
    initial: f64,
    last: f64,
    last_borne: f64,
    peak: f64,
    impulse: f64,
    /// When the first front was steepest. NaN until one comes.
    arrival: f64,
    /// The rate of rise at that time.
    steepest: f64,
    /// The rate that moves the arrival.
    rate_to_beat: f64,
}

impl PressureRecord {
    const WIDTH: usize = size_of::<Self>() / size_of::<f64>();

    fn starting_at(NodePressure { own, borne }: NodePressure) -> Self {
        PressureRecord {
            initial: own,
            last: own,
            last_borne: borne,
            peak: own,
            arrival: f64::NAN,
            ..Self::zeroed()
        }
    }

    /// Takes a step of this `length`, whose middle is at `time`.
    fn advance(&mut self, NodePressure { own, borne }: NodePressure, time: f64, length: f64) {
        let rate = (own - self.last) / length;
        if rate > self.rate_to_beat && own > (1.0 + LEAST_RISE) * self.initial {
            (self.arrival, self.steepest, self.rate_to_beat) = (time, rate, STEEPER * rate);
        } else if rate < PASSED * self.steepest {
            self.rate_to_beat = FORERUNNER * self.steepest;
        }
        // The node's own pressure would miss the momentum of the gas that stops in the cells at the wall.
        self.impulse += length * (f64::midpoint(self.last_borne, borne) - self.initial);
        (self.last, self.last_borne, self.peak) = (own, borne, self.peak.max(own));
    }
}

pub struct PressureHistory {
    /// The owned nodes on walls, and a record for each once the run has begun.
    nodes: Vec<u32>,
    records: Vec<PressureRecord>,
    time: f64,
    /// The time from which every node has been recorded.
    pub since: f64,
}

impl PressureHistory {
    pub const NAMES: [&str; 3] = ["peak_pressure", "impulse", "arrival_time"];
    /// A row of its table is a point's id, and then the record.
    pub const ROW: usize = 1 + PressureRecord::WIDTH;

    /// `None` unless the case is transient and has walls.
    pub fn new<const D: usize>(case: &CaseSettings, part: &Part<D>) -> Option<Self> {
        let empty =
            || PressureHistory { nodes: wall_nodes(case, part), records: Vec::new(), time: 0.0, since: 0.0 };
        (case.time.is_some() && !case.walls.is_empty()).then(empty)
    }

    /// Takes the `pressures` at the walls' nodes. The first call gives their initial values.
    pub fn record(&mut self, time: f64, pressures: &[NodePressure]) {
        debug_assert_eq!(pressures.len(), self.nodes.len());
        if self.records.is_empty() {
            self.records = pressures.iter().copied().map(PressureRecord::starting_at).collect();
        } else {
            let (middle, length) = (f64::midpoint(self.time, time), time - self.time);
            for (record, &pressure) in self.records.iter_mut().zip(pressures) {
                record.advance(pressure, middle, length);
            }
        }
        self.time = time;
    }

    /// A warning, if the records miss the start of the run.
    pub fn late_start(&self) -> Option<String> {
        (self.since > 0.0).then(|| {
            format!(
                "the walls' peak pressure, impulse and arrival time count only from t = {}, and from the pressure \
                 then, since the checkpoint had no record of them; leave out --resume to have them from the start",
                self.since as f32
            )
        })
    }

    /// The arrays of [`Self::NAMES`], which are NaN away from the walls. Collective.
    pub fn arrays(&self, halo: &Halo) -> [NodalArray; 3] {
        let mut rows = vec![[f64::NAN; 3]; halo.owned()];
        for (&node, record) in self.nodes.iter().zip(&self.records) {
            rows[node as usize] = [record.peak, record.impulse, record.arrival];
        }
        let rows = halo.with_ghosts(rows);
        let array = |k: usize| Vec::from_iter(rows.iter().map(|row| row[k]));
        [0, 1, 2].map(|k| NodalArray { name: Self::NAMES[k].to_owned(), width: 1, values: array(k) })
    }

    /// On the root, a row for each point in the order of their ids. Collective.
    pub fn table<const D: usize>(&self, part: &Part<D>) -> Vec<f64> {
        let row = |(id, index): (u64, usize)| {
            let mut row = [id as f64; Self::ROW];
            row[1..].copy_from_slice(bytemuck::cast_slice(self.records.get(index..=index)?));
            Some(row)
        };
        let mut rows = part.halo.world().gather(&Vec::from_iter(self.points(part).filter_map(row)));
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        rows.into_flattened()
    }

    /// Goes on from a table, whose `rows` the ranks share in any way. A node that is not in it starts at this `time`,
    /// from its entry of `pressures`. Collective.
    pub fn restore<const D: usize>(&mut self, part: &Part<D>, rows: &[f64], time: f64, pressures: &[f64]) {
        let world = part.halo.world();
        let holder = |id: u64| (id % world.size() as u64) as usize;
        let rows = rows.as_chunks::<{ Self::ROW }>().0.iter().map(|&row| (holder(row[0] as u64), row));
        let entry =
            |row: [f64; Self::ROW]| (row[0] as u64, *bytemuck::from_bytes(bytemuck::cast_slice(&row[1..])));
        let held: BTreeMap<u64, PressureRecord> = world.deliver(rows).into_iter().map(entry).collect();
        let queries = self.points(part).map(|(id, _)| (holder(id), id));
        let found = world.ask(queries, |id| held.get(&id).copied().unwrap_or(PressureRecord::zeroed()));

        let unrecorded = |own: f64| PressureRecord::starting_at(NodePressure { own, borne: own });
        let mut records = Vec::from_iter(self.nodes.iter().map(|&node| unrecorded(pressures[node as usize])));
        let mut lacks_some = false;
        for ((_, index), record) in self.points(part).zip(found) {
            if record.initial > 0.0 {
                records[index] = record;
            } else {
                lacks_some = true;
            }
        }
        (self.records, self.time) = (records, time);
        if world.any(lacks_some) {
            self.since = time;
        }
    }

    /// The id of each owned point on a wall, and the index of its record. Periodic images share one.
    fn points<const D: usize>(&self, part: &Part<D>) -> impl Iterator<Item = (u64, usize)> {
        let index_of = |point: usize| self.nodes.binary_search(&part.node_of_point[point]).ok();
        part.owned_points().filter_map(move |(point, id)| Some((id, index_of(point)?)))
    }
}
