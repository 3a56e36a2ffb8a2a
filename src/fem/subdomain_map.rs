//! Which ranks work on a subdomain's nodes, and how values travel there and back.
//!
//! The chosen nodes lie at shocks, on a few ranks. They are dealt out evenly, so that no rank waits for another.

use super::geometry::Geometry;
use crate::parallel::{Halo, NodeName, World};
use crate::tuning::elimination::NODES_PER_WORKER;
use bytemuck::Pod;

const ABSENT: u32 = u32::MAX;
const FROZEN: NodeName = NodeName { owner: ABSENT, index: ABSENT, turns: 0 };

/// The chosen nodes that this rank sends to one worker.
pub struct Parcel {
    worker: usize,
    rows: usize,
    /// Those nodes, and then the others that their rows read.
    nodes: Vec<u32>,
    /// The place in `nodes` of each node of the whole.
    places: Vec<u32>,
    pub(super) patches: Vec<usize>,
}

impl Parcel {
    fn new<const D: usize>(whole: &Geometry<D>, worker: usize, rows: &[u32]) -> Self {
        let (mut nodes, mut places) = (rows.to_vec(), vec![ABSENT; whole.halo.nodes()]);
        rows.iter().zip(0..).for_each(|(&node, place)| places[node as usize] = place);
        for other in rows.iter().flat_map(|&node| whole.surroundings(node as usize)) {
            if places[other] == ABSENT {
                places[other] = nodes.len() as u32;
                nodes.push(other as u32);
            }
        }
        let mut parcel = Parcel { worker, rows: rows.len(), nodes, places, patches: Vec::new() };
        parcel.patches =
            (0..whole.patches.len()).filter(|&k| parcel.has_row(whole.patches[k].node)).collect();
        parcel
    }

    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.nodes[..self.rows].iter().map(|&node| node as usize)
    }

    pub fn has_row(&self, node: u32) -> bool {
        (self.places[node as usize] as usize) < self.rows
    }

    /// The number under which a node of the whole travels.
    pub fn place(&self, node: u32) -> u32 {
        self.places[node as usize]
    }
}

/// A parcel on its worker.
pub struct Arrival {
    sender: usize,
    pub rows: usize,
    /// The subdomain's node for each place.
    pub nodes: Vec<u32>,
}

/// All ranks must call the same methods in the same order, but only those with parcels or arrivals send messages.
pub struct SubdomainMap {
    world: World,
    pub parcels: Vec<Parcel>,
    /// The subdomain's owned nodes are their rows, one after another.
    pub arrivals: Vec<Arrival>,
    nodes: usize,
}

impl SubdomainMap {
    /// Also gives the subdomain's halo. A small subdomain goes to the root, which solves it with no messages. Collective.
    pub(super) fn new<const D: usize>(whole: &Geometry<D>, chosen: &[bool]) -> (Self, Halo) {
        let rows: Vec<u32> = (0..whole.owned() as u32).filter(|&node| chosen[node as usize]).collect();
        let world = whole.halo.world();
        let (first, total) = (world.offset(rows.len() as u64), world.sum(rows.len() as u64));
        let workers = (total / NODES_PER_WORKER).clamp(1, world.size() as u64);
        let (mut names, share) = (vec![FROZEN; whole.owned()], total.div_ceil(workers));
        for (&node, number) in rows.iter().zip(first..) {
            let owner = number / share * world.size() as u64 / workers;
            names[node as usize] = NodeName { owner: owner as u32, index: (number % share) as u32, turns: 0 };
        }
        let names = whole.halo.names_with_ghosts(names);
        let worker = |node: u32| names[node as usize].owner as usize;
        let parcel = |rows: &[u32]| Parcel::new(whole, worker(rows[0]), rows);
        let parcels: Vec<_> = rows.chunk_by(|&a, &b| worker(a) == worker(b)).map(parcel).collect();

        let named = |parcel: &Parcel| {
            (parcel.worker, parcel.nodes.iter().map(|&node| names[node as usize]).collect())
        };
        let (senders, names): (Vec<_>, Vec<_>) =
            world.exchange_sparse(parcels.iter().map(named).collect()).into_iter().unzip();
        let counts = parcels.iter().map(|parcel| (parcel.worker, vec![parcel.rows])).collect();
        let counts = world.exchange_with(counts, &senders).concat();
        let live: Vec<_> = names.iter().flatten().copied().filter(|name| name.owner != ABSENT).collect();
        let domain = if workers == 1 { &whole.halo.for_one_rank() } else { &whole.halo };
        let (halo, live) = domain.reaching(counts.iter().sum(), &live);

        // A frozen node that comes in two parcels is two ghosts, which do no harm.
        let (mut live, mut idle) = (live.into_iter(), halo.nodes() as u32..);
        let mut node = |name: &NodeName| if name.owner == ABSENT { idle.next() } else { live.next() };
        let arrival = |((sender, rows), names): ((usize, usize), Vec<NodeName>)| Arrival {
            sender,
            rows,
            nodes: names.iter().filter_map(&mut node).collect(),
        };
        let arrivals = senders.into_iter().zip(counts).zip(names).map(arrival).collect();
        let (nodes, live_nodes) = (idle.start as usize, halo.nodes());
        (SubdomainMap { world, parcels, arrivals, nodes }, halo.with_idle_ghosts(nodes - live_nodes))
    }

    /// Sends the `contents` of the parcel of each index, and gives those of each arrival.
    pub fn send<T: Pod, I: IntoIterator<Item = T>>(&self, contents: impl Fn(usize) -> I) -> Vec<Vec<T>> {
        let pack = |(index, parcel): (usize, &Parcel)| (parcel.worker, contents(index).into_iter().collect());
        let senders: Vec<_> = self.arrivals.iter().map(|arrival| arrival.sender).collect();
        self.world.exchange_with(self.parcels.iter().enumerate().map(pack).collect(), &senders)
    }

    /// The `contents` of each chosen node, one after another.
    pub fn of_each_row<T: Pod, I: IntoIterator<Item = T>>(&self, contents: impl Fn(usize) -> I) -> Vec<T> {
        joined(self.send(|index| self.parcels[index].rows().flat_map(&contents)))
    }

    /// The values of the subdomain's owned nodes, or none if the whole has none.
    pub fn of_rows<T: Pod>(&self, values: &[T]) -> Vec<T> {
        self.of_each_row(|node| values.get(node).copied())
    }

    /// The values of all its nodes.
    pub fn of_nodes<T: Pod>(&self, values: &[T]) -> Vec<T> {
        let arrived = self.send(|index| self.parcels[index].nodes.iter().map(|&node| values[node as usize]));
        let mut picked = vec![T::zeroed(); self.nodes];
        for (arrival, values) in self.arrivals.iter().zip(arrived) {
            arrival.nodes.iter().zip(values).for_each(|(&node, value)| picked[node as usize] = value);
        }
        picked
    }

    /// The `value` of each of its patches.
    pub fn of_patches<T: Pod>(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        joined(self.send(|index| self.parcels[index].patches.iter().map(|&patch| value(patch))))
    }

    /// The subdomain's nodes for those of the whole that each parcel `lists`.
    pub fn renumbered<'a, I: Iterator<Item = u32>>(&'a self, lists: impl Fn(&'a Parcel) -> I) -> Vec<u32> {
        let mut places =
            self.send(|index| lists(&self.parcels[index]).map(move |node| self.parcels[index].place(node)));
        for (arrival, places) in self.arrivals.iter().zip(&mut places) {
            places.iter_mut().for_each(|place| *place = arrival.nodes[*place as usize]);
        }
        joined(places)
    }

    /// Takes the `values` of the subdomain's owned nodes back, and gives each with its node in the whole.
    pub fn returned<T: Pod>(&self, mut values: &[T]) -> impl Iterator<Item = (usize, T)> {
        let own = |arrival: &Arrival| {
            (arrival.sender, values.split_off(..arrival.rows).unwrap_or_default().to_vec())
        };
        let workers: Vec<_> = self.parcels.iter().map(|parcel| parcel.worker).collect();
        let values = self.world.exchange_with(self.arrivals.iter().map(own).collect(), &workers);
        self.parcels.iter().flat_map(Parcel::rows).zip(values.into_iter().flatten())
    }
}

/// A single list is not copied.
fn joined<T: Copy>(mut lists: Vec<Vec<T>>) -> Vec<T> {
    if lists.len() == 1 { lists.remove(0) } else { lists.concat() }
}
