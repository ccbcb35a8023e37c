//! The state of one run.

use crate::Package;
use crate::accumulators::{History, Provenance};
use crate::context::{Context, Frame, State};
use crate::keys::KeyIndex;
use crate::package::{Loaded, wrong_kind};
use crate::per_tree::PerTree;
use crate::profile::Profiler;
use crate::results::Results;
use crate::stream::Streams;
use crate::transformation::Settings;
use hashbrown::HashMap;
use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use xslc_format::sections::{Declaration, FIRST_COMPONENT};
use xslc_format::tree::ComponentId;
use xslc_model::host::Instant;
use xslc_model::{Atomic, Error, Host, Item, Node, QName, Result, RunCache, Sequence, Str, atomic, error};

/// A host that is asked regularly reads a clock, which costs more than most turns of a loop.
const CHECKS_PER_HOST_CALL: u32 = 128;

/// What decides the values of a run's global variables. A function item keeps it, to work after the run.
pub(crate) struct Origin {
    pub package: Package,
    pub parameters: HashMap<QName, Sequence>,
    pub context_item: Option<Item>,
}

pub(crate) struct Run<'a> {
    pub origin: &'a Arc<Origin>,
    pub package: &'a Loaded,
    pub settings: &'a Settings,
    pub host: &'a Arc<dyn Host>,
    pub results: &'a dyn Results,
    pub profiler: Option<&'a Profiler>,
    globals: Box<[OnceCell<Sequence>]>,
    /// The global variables being evaluated, outermost first.
    unfinished: RefCell<Vec<ComponentId>>,
    pub depth: Cell<u32>,
    checks: Cell<u32>,
    pub room: Cell<crate::invoke::Room>,
    now: OnceCell<Instant>,
    pub documents: RefCell<HashMap<(Str, u32), Result<Node>>>,
    /// The URIs of results, and whether each may be written again.
    pub written: RefCell<HashMap<Str, bool>>,
    pub keys: PerTree<KeyIndex>,
    pub histories: PerTree<History>,
    pub provenance: PerTree<Provenance>,
    pub streams: Streams,
    /// What single nodes of the code remember between evaluations.
    sites: RefCell<HashMap<u64, Rc<dyn Any>>>,
    pub tree_numbers: RefCell<HashMap<u64, u32>>,
    pub cache: RunCache,
}

impl<'a> Run<'a> {
    pub fn new(origin: &'a Arc<Origin>, settings: &'a Settings, results: &'a dyn Results) -> Run<'a> {
        let package = &*origin.package.0;
        Run {
            origin,
            package,
            settings,
            host: &settings.host,
            results,
            profiler: None,
            globals: (0..package.manifest.globals).map(|_| OnceCell::new()).collect(),
            unfinished: RefCell::default(),
            depth: Cell::new(0),
            checks: Cell::new(0),
            room: Cell::new(crate::invoke::Room::current()),
            now: OnceCell::new(),
            documents: RefCell::default(),
            written: RefCell::default(),
            keys: PerTree::default(),
            histories: PerTree::default(),
            provenance: PerTree::default(),
            streams: Streams::default(),
            sites: RefCell::default(),
            tree_numbers: RefCell::default(),
            cache: RunCache::default(),
        }
    }

    /// A run inside another, which shares its time and what is left of its stack.
    pub fn within(mut self, outer: &Run) -> Run<'a> {
        self.depth.set(outer.depth.get() + 1);
        self.room.set(outer.room.get());
        self.now = outer.now.clone();
        self
    }

    /// Calls `body` in a context with no frame and nothing current.
    pub fn with_context<T>(&self, item: Option<&Item>, body: impl FnOnce(&Context) -> T) -> T {
        let (frame, state) = (Frame::new(&[], &[]), State::initial(self.package.manifest.unnamed_mode));
        body(&Context { run: self, item, position: 1, size: 1, frame: &frame, state: &state, deferred: None })
    }

    pub fn now(&self) -> Instant {
        *self.now.get_or_init(|| self.host.now())
    }

    pub fn timezone(&self) -> i16 {
        self.now().offset_minutes
    }

    #[inline]
    pub fn check_limits(&self) -> Result<()> {
        if self.settings.cancellation.needs_attention() { self.attend_to_limits() } else { Ok(()) }
    }

    #[cold]
    fn attend_to_limits(&self) -> Result<()> {
        if self.settings.cancellation.is_cancelled() {
            return Err(Error::limit("the run was cancelled"));
        }
        self.checks.update(|count| count.wrapping_add(1));
        if self.checks.get().is_multiple_of(CHECKS_PER_HOST_CALL) { self.host.check_limits() } else { Ok(()) }
    }

    /// `fn:number` of a string. Under libxslt's habits it has the syntax of XPath 1.0.
    #[inline]
    pub fn number_in(&self, text: &str) -> f64 {
        if self.settings.libxslt_habits { xslc_functions::number_in_xpath_1(text) } else { atomic::number(text) }
    }

    #[inline]
    pub fn number_of(&self, value: &Atomic) -> f64 {
        match value {
            Atomic::Untyped(text) | Atomic::String(text, _) => self.number_in(text),
            other => other.number(),
        }
    }

    /// The memory of one node of the code.
    pub fn site<T: Any + Default>(&self, site: u64) -> Rc<T> {
        let mut sites = self.sites.borrow_mut();
        sites.entry(site).or_insert_with(|| Rc::new(T::default())).clone().downcast().unwrap_or_default()
    }

    #[inline]
    pub fn global(&self, id: ComponentId) -> Result<&Sequence> {
        match self.globals.get(id.wrapping_sub(FIRST_COMPONENT) as usize).and_then(OnceCell::get) {
            Some(value) => Ok(value),
            None => self.evaluate_global(id),
        }
    }

    #[cold]
    fn evaluate_global(&self, id: ComponentId) -> Result<&Sequence> {
        let cell =
            self.globals.get(id.wrapping_sub(FIRST_COMPONENT) as usize).ok_or_else(|| wrong_kind("a variable"))?;
        let unit = self.package.unit(id)?;
        let start = self.unfinished.borrow().iter().position(|unfinished| *unfinished == id);
        if let Some(start) = start {
            let name = |id: &ComponentId| match self.package.unit(*id).map(|unit| &unit.declaration) {
                Ok(Declaration::Global(name)) => format!("${name}"),
                _ => "?".to_owned(),
            };
            let cycle: Vec<_> = self.unfinished.borrow()[start..].iter().chain([&id]).map(name).collect();
            return Err(error!("XTDE0640", "a variable depends on itself: {}", cycle.join(" → ")));
        }
        // Only the top-level package sees the global context item.
        let is_top_level = self.package.manifest.packages.len() == 1 || self.package.module(unit.place())?.package == 0;
        self.unfinished.borrow_mut().push(id);
        let value = self.with_context(self.origin.context_item.as_ref().filter(|_| is_top_level), |cx| {
            cx.with_state(&cx.state.detached()).enter(id, unit, &[], |cx| unit.value(self.package).get(cx))
        });
        self.unfinished.borrow_mut().pop();
        let value = value.map_err(|mut error| {
            error.try_depth = Some(0);
            error
        })?;
        Ok(cell.get_or_init(|| value))
    }
}
