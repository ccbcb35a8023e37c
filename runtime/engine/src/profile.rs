//! Where a run spends its time.

use crate::package::Loaded;
use hashbrown::HashMap;
use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};
use xslc_format::tree::ComponentId;
use xslc_model::Location;

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Building the source's tree. A streamed source is parsed during the run.
    pub parse: Duration,
    pub run: Duration,
    /// How many documents were streamed, and how many sources were built as trees.
    pub streamed_documents: u64,
    pub built_documents: u64,
    /// The most nodes of a streamed document that were parsed before any of them was processed.
    pub largest_window: u32,
    /// With profiling on: the components that ran, the slowest first.
    pub components: Vec<ComponentTime>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComponentTime {
    pub description: String,
    pub location: Location,
    pub calls: u64,
    /// Without the time of the components that it calls.
    pub time: Duration,
}

pub(crate) struct Profiler {
    totals: RefCell<HashMap<ComponentId, (u64, Duration)>>,
    /// The component that is running, and since when.
    current: Cell<(Option<ComponentId>, Instant)>,
}

/// Gives the clock back to the caller when it is dropped.
pub(crate) struct Timing<'a>(&'a Profiler, Option<ComponentId>);

impl Profiler {
    pub fn new() -> Profiler {
        Profiler { totals: RefCell::default(), current: Cell::new((None, Instant::now())) }
    }

    fn switch_to(&self, next: Option<ComponentId>) -> Option<ComponentId> {
        let now = Instant::now();
        let (last, since) = self.current.replace((next, now));
        last.inspect(|last| self.totals.borrow_mut().entry(*last).or_default().1 += now - since)
    }

    #[cold]
    pub fn start(&self, id: ComponentId) -> Timing<'_> {
        self.totals.borrow_mut().entry(id).or_default().0 += 1;
        Timing(self, self.switch_to(Some(id)))
    }

    pub fn report(&self, package: &Loaded) -> Vec<ComponentTime> {
        let describe = |(id, (calls, time)): (&ComponentId, &(u64, Duration))| {
            let unit = package.unit(*id).ok()?;
            Some(ComponentTime {
                description: unit.declaration.describe(),
                location: package.locate(unit.place()),
                calls: *calls,
                time: *time,
            })
        };
        let mut components: Vec<_> = self.totals.borrow().iter().filter_map(describe).collect();
        components.sort_by_key(|component| std::cmp::Reverse(component.time));
        components
    }
}

impl Drop for Timing<'_> {
    #[cold]
    fn drop(&mut self) {
        self.0.switch_to(self.1);
    }
}
