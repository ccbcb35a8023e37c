//! Maps.

#[derive(Clone, Debug, Default)]
pub struct Map;
