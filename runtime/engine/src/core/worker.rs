//! What one thread of a run owns. What all of them share is the [`Run`].

use super::service_states::ServiceStates;
use super::stack::StackUse;
use super::{Context, Frame, LoadedPackage, Profiler, Run, Settings, State};
use hashbrown::HashMap;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use xslc_format::tree::ComponentId;
use xslc_model::{Error, Item, Result, RunCache};

/// A host that is asked regularly reads a clock, which costs more than most turns of a loop.
const CHECKS_PER_HOST_CALL: u32 = 128;

/// Names what one closure or component remembers between its evaluations.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct MemoId(u64);

impl MemoId {
    pub fn unique() -> MemoId {
        // The numbers below this are those of components.
        static NEXT: AtomicU64 = AtomicU64::new(1 << 32);
        MemoId(NEXT.fetch_add(1, Ordering::Relaxed))
    }

    pub fn of_component(id: ComponentId) -> MemoId {
        MemoId(id.into())
    }
}

pub(crate) struct Worker<'a> {
    pub run: &'a Run<'a>,
    /// These two are the run's. Nearly every call reads them, so they are one step nearer here.
    pub(super) package: &'a LoadedPackage,
    pub(super) settings: &'a Settings,
    pub profiler: Option<&'a Profiler>,
    pub(super) stack: StackUse,
    /// The global variables being evaluated, outermost first.
    pub(super) unfinished_globals: RefCell<Vec<ComponentId>>,
    limit_checks: Cell<u32>,
    memos: RefCell<HashMap<MemoId, Rc<dyn Any>>>,
    services: ServiceStates,
    /// What built-in functions remember.
    pub library_cache: RunCache,
}

impl<'a> Worker<'a> {
    pub fn new(run: &'a Run<'a>) -> Worker<'a> {
        Worker::on_stack(run, StackUse::of_this_thread())
    }

    /// For a run inside another, which goes on with what is left of the stack.
    pub fn inside(outer: &Worker, run: &'a Run<'a>) -> Worker<'a> {
        Worker::on_stack(run, outer.stack.one_deeper())
    }

    fn on_stack(run: &'a Run<'a>, stack: StackUse) -> Worker<'a> {
        Worker {
            run,
            package: &run.stylesheet.package,
            settings: run.settings,
            profiler: None,
            stack,
            unfinished_globals: RefCell::default(),
            limit_checks: Cell::new(0),
            memos: RefCell::default(),
            services: ServiceStates::default(),
            library_cache: RunCache::default(),
        }
    }

    /// Calls `body` in a context with no frame and nothing current.
    pub fn with_context<T>(&self, item: Option<&Item>, body: impl FnOnce(&Context) -> T) -> T {
        let frame = Frame::new(&[], &[]);
        let state = State::initial(self.package.manifest.unnamed_mode);
        body(&Context { worker: self, item, position: 1, size: 1, frame: &frame, state: &state, lazy_variables: None })
    }

    #[inline]
    pub fn check_limits(&self) -> Result<()> {
        if !self.settings.cancellation.needs_attention() {
            return Ok(());
        }
        // With a host that is asked regularly every check gets here, so most must still make no call.
        let count = self.limit_checks.get().wrapping_add(1);
        self.limit_checks.set(count);
        if count.is_multiple_of(CHECKS_PER_HOST_CALL) || self.settings.cancellation.is_cancelled() {
            return self.attend_to_limits();
        }
        Ok(())
    }

    #[cold]
    fn attend_to_limits(&self) -> Result<()> {
        if self.settings.cancellation.is_cancelled() {
            return Err(Error::limit("the run was cancelled"));
        }
        self.settings.host.check_limits()
    }

    pub fn memo<T: Any + Default>(&self, id: MemoId) -> Rc<T> {
        let mut memos = self.memos.borrow_mut();
        let memo = memos.entry(id).or_insert_with(|| Rc::new(T::default()));
        memo.clone().downcast().unwrap_or_default()
    }

    /// The state of a service that each thread has for itself.
    pub fn service<T: Any + Default>(&self) -> &T {
        self.services.get()
    }
}
