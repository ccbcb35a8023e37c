//! Frames: the variables and arguments of one call of a component.

use super::{Context, LoadedComponent};
use smallvec::SmallVec;
use std::cell::{Cell, RefCell};
use std::sync::Arc;
use xslc_format::tree::ComponentId;
use xslc_model::{Error, Item, QName, Result, Sequence, StackFrame};

/// The most frames that an error lists.
const SHOWN_FRAMES: usize = 20;

/// Empty outside its scope, and while it is lazy.
pub(crate) type Variable = RefCell<Option<Sequence>>;

/// A value supplied for a parameter of a template.
#[derive(Clone)]
pub(crate) struct Argument<'a> {
    pub name: &'a QName,
    pub value: Sequence,
}

#[inline]
pub(crate) fn find_argument<'a>(arguments: &'a [Argument], name: &QName) -> Option<&'a Sequence> {
    arguments.iter().find(|argument| argument.name == name).map(|argument| &argument.value)
}

pub(crate) struct Frame<'a> {
    pub(super) slots: &'a [Variable],
    pub arguments: &'a [Argument<'a>],
    /// A call in tail position is left here, and made when the frame is gone.
    pub tail_call: Cell<Option<Box<TailCall>>>,
    /// Set by `xsl:break`, for the `xsl:iterate` around it.
    pub broke_loop: Cell<bool>,
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn new(slots: &'a [Variable], arguments: &'a [Argument<'a>]) -> Frame<'a> {
        Frame { slots, arguments, tail_call: Cell::new(None), broke_loop: Cell::new(false) }
    }

    #[inline]
    pub fn end_with(&self, call: TailCall) {
        self.tail_call.set(Some(Box::new(call)));
    }
}

pub(crate) enum TailCall {
    Template { id: ComponentId, arguments: OwnedArguments },
    Rules { mode: ComponentId, item: Item, arguments: OwnedArguments },
    Function { id: ComponentId, arguments: Vec<Sequence> },
}

/// The arguments of a call that outlives its caller's frame.
pub(crate) struct OwnedArguments {
    pub names: Arc<[QName]>,
    /// One for each name.
    pub values: SmallVec<[Sequence; 4]>,
    pub tunnel: Vec<TunnelArgument>,
}

pub(crate) struct TunnelArgument {
    pub name: Arc<QName>,
    pub value: Sequence,
}

#[inline(never)]
fn on_stack<const N: usize, T>(body: &mut dyn FnMut(&[Variable]) -> T) -> T {
    body(&[const { RefCell::new(None) }; N])
}

/// Calls `body` with at least `count` empty slots. A few need no allocation.
#[inline]
pub(crate) fn with_slots<T>(count: u32, mut body: impl FnMut(&[Variable]) -> T) -> T {
    match count {
        0 => body(&[]),
        1..=2 => on_stack::<2, T>(&mut body),
        3..=6 => on_stack::<6, T>(&mut body),
        7..=16 => on_stack::<16, T>(&mut body),
        _ => body(&vec![RefCell::new(None); count as usize]),
    }
}

impl<'a> Context<'a> {
    #[inline]
    pub fn with_frame<'b>(&self, frame: &'b Frame<'b>) -> Context<'b>
    where
        'a: 'b,
    {
        Context { frame, lazy_variables: None, ..*self }
    }

    /// Runs `body` in a new frame for a component.
    #[inline]
    pub fn enter<T>(
        &self,
        id: ComponentId,
        component: &LoadedComponent,
        arguments: &[Argument],
        mut body: impl FnMut(&Context) -> Result<T>,
    ) -> Result<T> {
        let timing = self.worker.profiler.map(|profiler| profiler.start(id));
        let in_frame = |slots: &[Variable]| body(&self.with_frame(&Frame::new(slots, arguments)));
        let result = self.worker.deeper(|| with_slots(component.frame_size(), in_frame));
        drop(timing);
        result.map_err(|error| self.add_stack_frame(error, component))
    }

    #[cold]
    fn add_stack_frame(&self, mut error: Error, component: &LoadedComponent) -> Error {
        let location = self.package().locate(component.place());
        let frame = StackFrame { description: component.declaration.describe(), location: location.clone() };
        if error.stack.len() < SHOWN_FRAMES && error.stack.last() != Some(&frame) {
            error.stack.push(frame);
        }
        error.at(location)
    }

    /// Moves the arguments of a function into the first slots of its frame.
    #[inline]
    pub fn take_arguments(&self, arguments: &mut [Sequence]) -> Result<()> {
        for (slot, argument) in (0..).zip(arguments) {
            self.set(slot, std::mem::take(argument))?;
        }
        Ok(())
    }
}
