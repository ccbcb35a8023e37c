//! Items that each become the focus in turn.

use crate::core::{Closure, Context, Each, Expr, Operand, UNKNOWN_SIZE};
use xslc_format::tree::{Op, Traits};
use xslc_model::{Flow, Item, Result};

pub(crate) enum FocusItems {
    /// They are gathered first, so that their number is known.
    Counted(Operand),
    Uncounted(Closure<Each>),
}

impl FocusItems {
    /// `body` is what reads the focus.
    pub fn new(items: Expr, body: Expr) -> FocusItems {
        if body.has(Traits::SIZE) { FocusItems::Counted(Operand::new(items)) } else { FocusItems::without_size(items) }
    }

    pub fn without_size(items: Expr) -> FocusItems {
        let is_at_hand = matches!(items.op(), Op::Local(_) | Op::Global(_)) && !items.is_streamed();
        if is_at_hand { FocusItems::Counted(Operand::new(items)) } else { FocusItems::Uncounted(items.compile()) }
    }

    /// The items are found in `cx`; `body` runs in `inner` with its focus replaced.
    #[inline]
    pub fn each(
        &self,
        cx: &Context,
        inner: &Context,
        mut body: impl FnMut(&Context, &Item) -> Result<Flow>,
    ) -> Result<Flow> {
        let mut position = 0;
        let mut visit = |item: &Item, size| {
            position += 1;
            cx.check_limits()?;
            body(&inner.with_focus(item, position, size), item)
        };
        match self {
            FocusItems::Uncounted(items) => items.each(cx, |item| visit(item, UNKNOWN_SIZE)),
            FocusItems::Counted(items) => {
                let items = items.borrow(cx)?;
                items.try_each(|item| visit(item, items.len()))
            }
        }
    }
}
