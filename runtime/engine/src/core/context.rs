//! The dynamic context. It lives on the stack, and a construct that changes it makes a changed copy.

use super::{ColdState, Frame, LazyVariable, LoadedPackage, Run, Settings, State, Worker};
use xslc_format::tree::Place;
use xslc_model::{Atomic, Error, Host, Item, Node, Result, atomic, bail, error};

/// The context size where the compiler found that nothing reads it, or where a stream has not ended.
pub(crate) const UNKNOWN_SIZE: usize = usize::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub worker: &'a Worker<'a>,
    pub item: Option<&'a Item>,
    pub position: usize,
    pub size: usize,
    pub frame: &'a Frame<'a>,
    pub state: &'a State<'a>,
    /// The innermost one in scope, which leads to the others.
    pub lazy_variables: Option<&'a LazyVariable<'a>>,
}

/// What belongs to the run.
impl<'a> Context<'a> {
    #[inline]
    pub fn run(&self) -> &'a Run<'a> {
        self.worker.run
    }

    #[inline]
    pub fn package(&self) -> &'a LoadedPackage {
        self.worker.package
    }

    #[inline]
    pub fn settings(&self) -> &'a Settings {
        self.worker.settings
    }

    #[inline]
    pub fn host(&self) -> &'a dyn Host {
        &*self.worker.settings.host
    }

    #[inline]
    pub fn has_libxslt_habits(&self) -> bool {
        self.worker.settings.libxslt_habits
    }

    /// The implicit time zone, in minutes.
    pub fn timezone(&self) -> i16 {
        self.run().now().offset_minutes
    }

    #[inline]
    pub fn check_limits(&self) -> Result<()> {
        self.worker.check_limits()
    }

    /// `fn:number` of a string. Under libxslt's habits it has the syntax of XPath 1.0.
    #[inline]
    pub fn number_in(&self, text: &str) -> f64 {
        if self.has_libxslt_habits() { xslc_functions::number_in_xpath_1(text) } else { atomic::number(text) }
    }

    #[inline]
    pub fn number_of(&self, value: &Atomic) -> f64 {
        match value {
            Atomic::Untyped(text) | Atomic::String(text, _) => self.number_in(text),
            other => other.number(),
        }
    }

    #[cold]
    pub fn locate(&self, mut error: Error, place: Place) -> Error {
        if error.location.is_none() {
            error.location = Some(self.package().locate(place));
        }
        error
    }
}

/// The focus.
impl<'a> Context<'a> {
    #[inline]
    pub fn with_focus<'b>(&self, item: &'b Item, position: usize, size: usize) -> Context<'b>
    where
        'a: 'b,
    {
        Context { item: Some(item), position, size, ..*self }
    }

    #[inline]
    pub fn with_singleton_focus<'b>(&self, item: &'b Item) -> Context<'b>
    where
        'a: 'b,
    {
        self.with_focus(item, 1, 1)
    }

    #[inline]
    pub fn without_focus(&self) -> Context<'a> {
        Context { item: None, ..*self }
    }

    #[inline]
    pub fn item(&self) -> Result<&'a Item> {
        self.item.ok_or_else(|| self.no_focus())
    }

    /// The context item, as the origin of a step.
    #[inline]
    pub fn node(&self) -> Result<&'a Node> {
        match self.item {
            Some(Item::Node(node)) => Ok(node),
            Some(other) => bail!("XPTY0020", "a step needs a node as its context item, but it is {}", other.describe()),
            None => Err(self.no_focus()),
        }
    }

    /// `fn:position`.
    #[inline]
    pub fn checked_position(&self) -> Result<usize> {
        self.item()?;
        Ok(self.position)
    }

    /// `fn:last`.
    #[inline]
    pub fn checked_size(&self) -> Result<usize> {
        self.item()?;
        if self.size == UNKNOWN_SIZE {
            bail!("XTDE3430", "`last()` is not known while the items are still being streamed");
        }
        Ok(self.size)
    }

    #[cold]
    fn no_focus(&self) -> Error {
        let error = error!("XPDY0002", "there is no context item here");
        if !self.run().streams_source {
            return error;
        }
        error.with_hint(
            "the source is streamed, so global variables cannot read it; give a separate `--context`, or read it in a \
             template",
        )
    }
}

/// What XSLT adds.
impl<'a> Context<'a> {
    #[inline]
    pub fn with_state<'b>(&self, state: &'b State<'b>) -> Context<'b>
    where
        'a: 'b,
    {
        Context { state, ..*self }
    }

    #[inline]
    pub fn with_cold_state<T>(&self, cold: &ColdState, body: impl FnOnce(&Context) -> T) -> T {
        body(&self.with_state(&State { cold, ..*self.state }))
    }

    /// As [`with_cold_state`](Self::with_cold_state), for a construct that also clears the current template rule.
    #[inline]
    pub fn outside_rule<T>(&self, cold: &ColdState, body: impl FnOnce(&Context) -> T) -> T {
        body(&self.with_state(&State { cold, rule: None, ..*self.state }))
    }

    /// Calls `body` with no focus and nothing current, as in a function.
    #[inline]
    pub fn in_function<T>(&self, body: impl FnOnce(&Context) -> T) -> T {
        let state = State { mode: self.package().manifest.unnamed_mode, ..self.state.detached() };
        body(&Context { item: None, state: &state, ..*self })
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
