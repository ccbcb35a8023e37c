//! The dynamic context. It lives on the stack, and a construct that changes it makes a changed copy.

use crate::run::Run;
use crate::specialise::deferred_errors::LiftedVariable;
use crate::specialise::{Each, Later, Value};
use std::cell::{Cell, Ref, RefCell};
use std::sync::Arc;
use xslc_format::sections::Rule;
use xslc_format::tree::{ComponentId, Place, Slot};
use xslc_model::{Error, Flow, Item, Node, QName, Result, Sequence, Str, error};

/// The context size where the compiler found that nothing reads it, or where a stream has not ended.
pub(crate) const UNKNOWN_SIZE: usize = usize::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub run: &'a Run<'a>,
    pub item: Option<&'a Item>,
    pub position: usize,
    pub size: usize,
    pub frame: &'a Frame<'a>,
    pub state: &'a State<'a>,
    /// The innermost lazy variable in scope.
    pub deferred: Option<&'a Deferred<'a>>,
}

pub(crate) type Argument<'a> = (&'a QName, Sequence);
pub(crate) type Variable = RefCell<Option<Sequence>>;

/// One call of a component.
pub(crate) struct Frame<'a> {
    pub slots: &'a [Variable],
    pub arguments: &'a [Argument<'a>],
    /// What an instruction in tail position asks of the call or loop around it.
    pub next: Cell<Option<Box<Continuation>>>,
    pub broke_loop: Cell<bool>,
}

pub(crate) enum Continuation {
    Template(ComponentId, Passed),
    Rules(ComponentId, Item, Passed),
    Function(ComponentId, Vec<Sequence>),
}

/// The arguments of a call that outlives its caller's frame.
pub(crate) struct Passed {
    pub names: Arc<[QName]>,
    pub values: smallvec::SmallVec<[Sequence; 4]>,
    pub tunnel: Vec<(Arc<QName>, Sequence)>,
}

/// A lazy variable, with the context in which it was bound.
pub(crate) struct Deferred<'a> {
    pub slot: Slot,
    pub value: &'a Later<Value>,
    pub partly: Partly<'a>,
    pub context: &'a Context<'a>,
}

/// How a lazy variable can be read without having all of its value.
#[derive(Clone, Copy)]
pub(crate) enum Partly<'a> {
    Not,
    /// It is the argument of a streamable function, and this reads it from the stream.
    Streamed(&'a Later<Each>),
    Lifted(&'a LiftedVariable<'a>),
}

/// The items of the current group, which may still be in a stream.
pub(crate) trait GroupItems {
    fn each(&self, sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow>;

    fn all(&self) -> Result<Sequence>;
}

pub(crate) struct Group<'a> {
    pub items: &'a dyn GroupItems,
    pub key: Option<&'a Sequence>,
    /// In streamed code, the call that made the group: what that invokes does not see it (XSLT 3.0 §14.2.1).
    pub only_in: Option<&'a Frame<'a>>,
}

pub(crate) struct MergeGroup<'a> {
    /// The name of each source, and its items in the group.
    pub sources: &'a [(Option<Str>, Sequence)],
    pub key: &'a Sequence,
}

/// What XSLT adds to the dynamic context (XSLT 3.0 §5.3.4).
#[derive(Clone, Copy)]
pub(crate) struct State<'a> {
    pub mode: ComponentId,
    pub try_depth: u32,
    /// The current template rule, with its index in the current mode.
    pub rule: Option<(&'a Rule, u32)>,
    pub tunnel: &'a [Argument<'a>],
    pub seldom: &'a Seldom<'a>,
}

/// The part of [`State`] that applying templates does not change, kept apart so that it is not copied each time.
#[derive(Clone, Copy)]
pub(crate) struct Seldom<'a> {
    pub group: Option<&'a Group<'a>>,
    pub merge_group: Option<&'a MergeGroup<'a>>,
    pub captured: &'a [Option<&'a str>],
    pub caught: Option<&'a Error>,
    pub temporary: bool,
    /// The current output URI, if it is not the base output URI.
    pub output_uri: Option<&'a Str>,
}

const FINAL: Seldom =
    Seldom { group: None, merge_group: None, captured: &[], caught: None, temporary: false, output_uri: None };
pub(crate) const TEMPORARY: Seldom = Seldom { temporary: true, ..FINAL };

impl<'a> State<'a> {
    pub fn initial(mode: ComponentId) -> State<'a> {
        State { mode, try_depth: 0, rule: None, tunnel: &[], seldom: &FINAL }
    }

    /// The state in a global variable, key or pattern.
    pub fn detached(&self) -> State<'a> {
        State { mode: self.mode, try_depth: self.try_depth, rule: None, tunnel: &[], seldom: &TEMPORARY }
    }
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn new(slots: &'a [Variable], arguments: &'a [Argument<'a>]) -> Frame<'a> {
        Frame { slots, arguments, next: Cell::new(None), broke_loop: Cell::new(false) }
    }
}

#[cold]
fn bad_slot() -> Error {
    Error::damage("a variable is used outside its scope")
}

impl<'a> Context<'a> {
    #[inline]
    pub fn with_focus<'b>(&self, item: &'b Item, position: usize, size: usize) -> Context<'b>
    where
        'a: 'b,
    {
        Context { item: Some(item), position, size, ..*self }
    }

    #[inline]
    pub fn with_state<'b>(&self, state: &'b State<'b>) -> Context<'b>
    where
        'a: 'b,
    {
        Context { state, ..*self }
    }

    /// Calls `body` with the seldom-changed state replaced, and with no current template rule unless `keeps_rule`.
    #[inline]
    pub fn changing<T>(&self, seldom: &Seldom, keeps_rule: bool, body: impl FnOnce(&Context) -> T) -> T {
        body(&self.with_state(&State { seldom, rule: self.state.rule.filter(|_| keeps_rule), ..*self.state }))
    }

    #[inline]
    pub fn item(&self) -> Result<&'a Item> {
        self.item.ok_or_else(|| self.no_focus())
    }

    #[cold]
    pub fn no_focus(&self) -> Error {
        let error = error!("XPDY0002", "there is no context item here");
        if self.run.streams.has_principal() {
            return error.with_hint("the source is streamed, so global variables cannot read it; give a separate `--context`, or read it in a template");
        }
        error
    }

    /// The context item, as the origin of a step.
    #[inline]
    pub fn node(&self) -> Result<&'a Node> {
        match self.item {
            Some(Item::Node(node)) => Ok(node),
            Some(other) => {
                Err(error!("XPTY0020", "a step needs a node as its context item, but it is {}", other.describe()))
            }
            None => Err(self.no_focus()),
        }
    }

    /// Sets a variable, or with `None` ends its scope or defers it.
    #[inline]
    pub fn set(&self, slot: Slot, value: Option<Sequence>) -> Result<()> {
        match self.frame.slots.get(slot as usize).map(RefCell::try_borrow_mut) {
            Some(Ok(mut place)) => {
                *place = value;
                Ok(())
            }
            _ => Err(bad_slot()),
        }
    }

    /// Sets the variable of a loop to its next item.
    #[inline]
    pub fn set_item(&self, slot: Slot, item: &Item) -> Result<()> {
        match self.frame.slots.get(slot as usize).map(RefCell::try_borrow_mut) {
            Some(Ok(mut place)) => {
                place.get_or_insert_default().become_item(item);
                Ok(())
            }
            _ => Err(bad_slot()),
        }
    }

    /// The value of a variable at its last use.
    pub fn take_local(&self, slot: Slot) -> Result<Sequence> {
        let value = self.local(slot)?.clone();
        // If it is lent out, it only stays shared.
        self.set(slot, None).ok();
        Ok(value)
    }

    #[inline]
    pub fn local(&self, slot: Slot) -> Result<Ref<'a, Sequence>> {
        match self.evaluated(slot) {
            Some(value) => Ok(value),
            None => self.force(slot),
        }
    }

    #[inline]
    fn evaluated(&self, slot: Slot) -> Option<Ref<'a, Sequence>> {
        Ref::filter_map(self.frame.slots.get(slot as usize)?.try_borrow().ok()?, Option::as_ref).ok()
    }

    /// The items of a streamed argument that has not been evaluated, and the context in which to find them.
    pub fn unread_argument(&self, slot: Slot) -> Option<(&'a Later<Each>, &'a Context<'a>)> {
        let deferred = self.unevaluated(slot)?;
        let Partly::Streamed(items) = deferred.partly else { return None };
        Some((items, deferred.context))
    }

    /// A lifted variable that has no whole value, and the context in which it was bound.
    pub fn unevaluated_lifted(&self, slot: Slot) -> Option<(&'a LiftedVariable<'a>, &'a Context<'a>)> {
        let deferred = self.unevaluated(slot)?;
        let Partly::Lifted(variable) = deferred.partly else { return None };
        Some((variable, deferred.context))
    }

    fn unevaluated(&self, slot: Slot) -> Option<&'a Deferred<'a>> {
        if self.evaluated(slot).is_some() {
            return None;
        }
        let mut in_scope = std::iter::successors(self.deferred, |deferred| deferred.context.deferred);
        in_scope.find(|deferred| deferred.slot == slot)
    }

    fn force(&self, slot: Slot) -> Result<Ref<'a, Sequence>> {
        let mut in_scope = std::iter::successors(self.deferred, |deferred| deferred.context.deferred);
        let Deferred { value, context, .. } = in_scope.find(|deferred| deferred.slot == slot).ok_or_else(bad_slot)?;
        let value = self.run.with_stack(|| value.call(context, &mut ())).map_err(|mut error| {
            // An `xsl:try` around the use, but not around the variable, must not catch this.
            error.try_depth = Some(error.try_depth.unwrap_or(u32::MAX).min(context.state.try_depth));
            error
        })?;
        self.set(slot, Some(value))?;
        self.evaluated(slot).ok_or_else(bad_slot)
    }

    #[cold]
    pub fn locate(&self, mut error: Error, place: Place) -> Error {
        if error.location.is_none() {
            error.location = Some(self.run.package.locate(place));
        }
        error
    }
}

/// Gives an error its place in the stylesheet.
pub(crate) trait Located {
    fn at(self, cx: &Context, place: Place) -> Self;
}

impl<T> Located for Result<T> {
    #[inline]
    fn at(self, cx: &Context, place: Place) -> Self {
        self.map_err(|error| cx.locate(error, place))
    }
}

impl GroupItems for Sequence {
    fn each(&self, sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        self.try_each(sink)
    }

    fn all(&self) -> Result<Sequence> {
        Ok(self.clone())
    }
}
