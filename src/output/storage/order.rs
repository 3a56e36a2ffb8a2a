//! Converts between a rank's nodal values and the rows of a file, whose order is independent of the
//! partition.

use crate::parallel::{BlockDistribution, Part};

impl<const D: usize> Part<D> {
    pub(in crate::output) fn point_blocks(&self) -> BlockDistribution {
        BlockDistribution::new(self.halo.world(), self.total_points)
    }

    /// The local index and global id of each point that this rank owns.
    pub(in crate::output) fn owned_points(&self) -> impl Iterator<Item = (usize, u64)> {
        self.point_ids.iter().copied().enumerate().filter(|&(point, _)| self.owns_point(point))
    }

    /// The local index and global id of each cell that this rank owns.
    pub(in crate::output) fn owned_cells(&self) -> impl Iterator<Item = (usize, u64)> {
        self.cell_ids.iter().copied().enumerate().filter(|&(cell, _)| self.owns_cell[cell])
    }
}

/// This rank's rows of the file, from `width` values for each node. Collective.
///
/// Without values for the ghosts, the rotated periodic images get 0.
pub fn rows_from_nodes<const D: usize>(part: &Part<D>, width: usize, values: &[f64]) -> Vec<f64> {
    by_columns(width, |column| {
        let value =
            |point: usize| *values.get(part.node_of_point[point] as usize * width + column).unwrap_or(&0.0);
        part.point_blocks().collect(part.owned_points().map(|(point, id)| (id, value(point))))
    })
}

/// The inverse of [`rows_from_nodes`]. Collective.
pub fn nodes_from_rows<const D: usize>(part: &Part<D>, width: usize, rows: &[f64]) -> Vec<f64> {
    let mut ids = vec![0; part.halo.owned()];
    for (point, id) in part.owned_points() {
        part.owned_node(point).inspect(|&node| ids[node] = id);
    }
    by_columns(width, |column| {
        let block: Vec<f64> = rows.iter().skip(column).step_by(width).copied().collect();
        part.point_blocks().fetch(&block, ids.iter().copied())
    })
}

/// Interleaves `width` columns of one length.
fn by_columns(width: usize, column_at: impl Fn(usize) -> Vec<f64>) -> Vec<f64> {
    let mut rows = Vec::new();
    for column in 0..width {
        let values = column_at(column);
        rows.resize(values.len() * width, 0.0);
        for (row, value) in rows.chunks_exact_mut(width).zip(values) {
            row[column] = value;
        }
    }
    rows
}
