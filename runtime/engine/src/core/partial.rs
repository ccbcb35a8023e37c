//! A value that is worked out whole for a parent that may stop early. An error waits behind the items before it.

use super::{Context, Each, Entry, Sink};
use std::ops::Range;
use xslc_model::{Error, Flow, Result, Sequence};

/// The items of a sequence, up to its end or its first error.
#[derive(Clone)]
pub(crate) struct PartialValue {
    pub items: Sequence,
    pub error: Option<Error>,
}

impl From<Sequence> for PartialValue {
    fn from(items: Sequence) -> PartialValue {
        PartialValue { items, error: None }
    }
}

impl PartialValue {
    pub fn whole(self) -> Result<Sequence> {
        match self.error {
            Some(error) => Err(error),
            None => Ok(self.items),
        }
    }

    /// The error stays only if the range reaches past the items.
    pub fn slice(self, range: Range<usize>) -> PartialValue {
        let error = self.error.filter(|_| range.end > self.items.len());
        PartialValue { items: self.items.slice(range), error }
    }

    pub fn each(self, cx: &Context, sink: &mut Sink) -> Result<Flow> {
        let flow = Each::take(cx, &self.items, sink)?;
        match self.error {
            Some(error) if !flow.is_stop() => Err(error),
            _ => Ok(flow),
        }
    }
}
