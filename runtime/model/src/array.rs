//! Arrays.

use crate::Sequence;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub struct Array(Arc<Vec<Sequence>>);

impl Array {
    pub fn iter(&self) -> impl Iterator<Item = &Sequence> {
        self.0.iter()
    }
}
