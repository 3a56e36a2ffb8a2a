//! The gas as an observer sees it who moves at a constant velocity.
//!
//! The change is linear, and is the same for a state, for (ρ, ρv, ρH), for Roe's parameter vector and for a flux. Each
//! function takes the observer's velocity, or `None` for one at rest.

use super::state::{RoeState, join};
use crate::numbers::{Real, dot, each};

#[inline(always)]
pub fn relative<T: Real, const D: usize, const M: usize>(u: [T; M], observer: Option<[T; D]>) -> [T; M] {
    let Some(w) = observer else { return u };
    let work = dot(&w, &each!(d => u[1 + d] - u[0] * w[d] * 0.5));
    join::<T, D, M>(u[0], each!(d => u[1 + d] - u[0] * w[d]), u[M - 1] - work)
}

/// The inverse of [`relative`].
#[inline(always)]
pub fn absolute<T: Real, const D: usize, const M: usize>(u: [T; M], observer: Option<[T; D]>) -> [T; M] {
    relative(u, reversed(observer))
}

/// The transpose of [`relative`].
#[inline(always)]
pub fn relative_transposed<T: Real, const D: usize, const M: usize>(
    by: [T; M],
    observer: Option<[T; D]>,
) -> [T; M] {
    let Some(w) = observer else { return by };
    let by_density = by[0] - dot(&w, &each!(d => by[1 + d] - by[M - 1] * w[d] * 0.5));
    join::<T, D, M>(by_density, each!(d => by[1 + d] - by[M - 1] * w[d]), by[M - 1])
}

/// The transpose of [`absolute`].
#[inline(always)]
pub fn absolute_transposed<T: Real, const D: usize, const M: usize>(
    by: [T; M],
    observer: Option<[T; D]>,
) -> [T; M] {
    relative_transposed(by, reversed(observer))
}

/// The columns of a matrix on absolute values, from those of the matrix that the observer applies.
#[inline(always)]
pub fn absolute_columns<T: Real, const D: usize, const M: usize>(
    mut columns: [[T; M]; M],
    observer: Option<[T; D]>,
) -> [[T; M]; M] {
    if observer.is_some() {
        let rows: [[T; M]; M] = each!(row => relative_transposed(each!(k => columns[k][row]), observer));
        columns = each!(column => absolute(each!(k => rows[k][column]), observer));
    }
    columns
}

#[inline(always)]
fn reversed<T: Real, const D: usize>(observer: Option<[T; D]>) -> Option<[T; D]> {
    let w = observer?;
    Some(each!(d => -w[d]))
}

impl<T: Real, const D: usize> RoeState<T, D> {
    #[inline(always)]
    pub fn relative(self, observer: Option<[T; D]>) -> Self {
        let Some(w) = observer else { return self };
        let work = dot(&w, &each!(d => self.velocity[d] - w[d] * 0.5));
        RoeState { velocity: each!(d => self.velocity[d] - w[d]), enthalpy: self.enthalpy - work, ..self }
    }
}
