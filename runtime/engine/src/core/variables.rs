//! Local variables, eager and lazy.

use super::{Context, Each, LazyClosure, PartialValue, Value};
use std::cell::{Ref, RefCell, RefMut};
use xslc_format::tree::Slot;
use xslc_model::{Error, Item, Result, Sequence};

/// A variable that is evaluated at its first use.
pub(crate) struct LazyVariable<'a> {
    pub slot: Slot,
    pub value: &'a LazyClosure<Value>,
    pub partial_access: PartialAccess<'a>,
    /// Where it was bound.
    pub context: &'a Context<'a>,
}

/// How a lazy variable can be read without having all of its value.
#[derive(Clone, Copy)]
pub(crate) enum PartialAccess<'a> {
    None,
    /// It is the argument of a streamable function, and this reads it from the stream.
    Streamed(&'a LazyClosure<Each>),
    /// It was lifted out of a loop that might have stopped before an error.
    Lifted(&'a dyn LateErrors),
}

pub(crate) trait LateErrors {
    /// The items of the variable in `slot` up to its first error. `cx` is where it was bound.
    fn get(&self, cx: &Context, slot: Slot) -> Result<PartialValue>;
}

#[cold]
fn bad_slot() -> Error {
    Error::damage("a variable is used outside its scope")
}

impl<'a> Context<'a> {
    #[inline]
    fn slot_mut(&self, slot: Slot) -> Result<RefMut<'a, Option<Sequence>>> {
        match self.frame.slots.get(slot as usize).map(RefCell::try_borrow_mut) {
            Some(Ok(place)) => Ok(place),
            _ => Err(bad_slot()),
        }
    }

    #[inline]
    pub fn set(&self, slot: Slot, value: Sequence) -> Result<()> {
        *self.slot_mut(slot)? = Some(value);
        Ok(())
    }

    #[inline]
    pub fn clear(&self, slot: Slot) -> Result<()> {
        *self.slot_mut(slot)? = None;
        Ok(())
    }

    /// Sets the variable of a loop to its next item.
    #[inline]
    pub fn set_item(&self, slot: Slot, item: &Item) -> Result<()> {
        self.slot_mut(slot)?.get_or_insert_default().become_item(item);
        Ok(())
    }

    /// Calls `body` with a lazy variable in scope.
    #[inline]
    pub fn with_lazy_variable<T>(
        &self,
        slot: Slot,
        value: &LazyClosure<Value>,
        partial_access: PartialAccess,
        body: impl FnOnce(&Context) -> Result<T>,
    ) -> Result<T> {
        self.clear(slot)?;
        let variable = LazyVariable { slot, value, partial_access, context: self };
        body(&Context { lazy_variables: Some(&variable), ..*self })
    }

    #[inline]
    pub fn local(&self, slot: Slot) -> Result<Ref<'a, Sequence>> {
        match self.evaluated(slot) {
            Some(value) => Ok(value),
            None => self.force(slot),
        }
    }

    /// The value of a variable at its last use.
    pub fn take_local(&self, slot: Slot) -> Result<Sequence> {
        let value = self.local(slot)?.clone();
        // If it is lent out, it only stays shared.
        self.clear(slot).ok();
        Ok(value)
    }

    /// The lazy variable in a slot, unless it has its value already.
    pub fn unevaluated(&self, slot: Slot) -> Option<&'a LazyVariable<'a>> {
        if self.evaluated(slot).is_some() { None } else { self.lazy_variable(slot) }
    }

    #[inline]
    fn evaluated(&self, slot: Slot) -> Option<Ref<'a, Sequence>> {
        let variable = self.frame.slots.get(slot as usize)?.try_borrow().ok()?;
        Ref::filter_map(variable, Option::as_ref).ok()
    }

    fn lazy_variable(&self, slot: Slot) -> Option<&'a LazyVariable<'a>> {
        let mut in_scope = std::iter::successors(self.lazy_variables, |variable| variable.context.lazy_variables);
        in_scope.find(|variable| variable.slot == slot)
    }

    fn force(&self, slot: Slot) -> Result<Ref<'a, Sequence>> {
        let LazyVariable { value, context, .. } = self.lazy_variable(slot).ok_or_else(bad_slot)?;
        match self.worker.with_stack(|| value.get(context)) {
            Ok(value) => self.set(slot, value)?,
            Err(mut error) => {
                // An `xsl:try` around the use, but not around the variable, must not catch this.
                error.try_depth = Some(error.try_depth.unwrap_or(u32::MAX).min(context.state.try_depth));
                return Err(error);
            }
        }
        self.evaluated(slot).ok_or_else(bad_slot)
    }
}
