//! What the user says about a run, beyond its logs.

use cykas_checkers::Property;

#[derive(Clone, Debug, Default)]
pub(super) struct Instructions {
    /// The patterns for sends and for deliveries.
    pub(super) patterns: Option<(String, String)>,
    pub(super) crashed: Vec<String>,
    pub(super) self_delivery: Option<bool>,
    pub(super) unfinished: bool,
    pub(super) property: Option<Property>,
}

impl Instructions {
    pub(super) fn checks(&self, property: Property) -> bool {
        self.property.is_none_or(|only| only == property)
            && !(self.unfinished && property == Property::Liveness)
    }
}
