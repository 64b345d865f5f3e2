//! Convergence: once the applications stop, all survivors see the same.

use crate::{Id, Violation};

/// The first two survivors whose views differ.
pub fn divergence<V: PartialEq>(mut views: impl Iterator<Item = (Id, V)>) -> Option<Violation> {
    let (one, first) = views.next()?;
    let (other, _) = views.find(|(_, view)| *view != first)?;
    Some(Violation::Convergence { one, other })
}
