//! Makes the next mesh of an adaptation, of the size that its schedule asks.

use super::cycle::SizeRequest;
use super::schedule::Schedule;
use crate::remesh::{AdaptiveMesh, Donor, MetricField, Remesher};
use crate::tuning::adaptation::MOST_SIZE_TRIALS;
use std::rc::Rc;

pub struct NextMesh<'a, const D: usize> {
    pub present: &'a AdaptiveMesh,
    pub metric: &'a MetricField<'a, D>,
    /// The present mesh, on which the metric is given.
    pub background: &'a Donor,
    pub is_stopped: &'a dyn Fn() -> bool,
}

impl<const D: usize> NextMesh<'_, D> {
    /// Also gives the request that the mesh meets. The error says why there is none. Collective.
    pub fn make(
        &self,
        schedule: &Schedule,
        mut request: SizeRequest,
    ) -> Result<(AdaptiveMesh, SizeRequest), String> {
        let NextMesh { present: AdaptiveMesh { shape, origin, .. }, background, is_stopped, .. } = *self;
        let mut missed = None;
        for _ in 0..MOST_SIZE_TRIALS {
            let logarithms = &self.metric.logarithms(request.complexity);
            let from = missed.as_ref().map_or(&self.present.mesh, |(mesh, _)| mesh);
            let (mesh, nodes) = Remesher::<D> { shape, background, logarithms, is_stopped }.remesh(from)?;
            match schedule.corrected(request, nodes, missed.is_none()) {
                Some(other) => (request, missed) = (other, Some((mesh, nodes))),
                None => {
                    return Ok((AdaptiveMesh { mesh, shape: Rc::clone(shape), origin: *origin }, request));
                }
            }
        }
        let nodes = missed.map_or(0, |(_, nodes)| nodes);
        Err(format!("this geometry and flow need about {nodes} nodes or more; raise adapt.nodes"))
    }
}
