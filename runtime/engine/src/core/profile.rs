//! Where a run spends its time.

use super::LoadedPackage;
use hashbrown::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use xslc_format::tree::ComponentId;
use xslc_model::Location;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComponentTime {
    pub description: String,
    pub location: Location,
    pub calls: u64,
    /// Without the time of the components that it calls.
    pub time: Duration,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The time of each component, summed over the runs that are given it. Clones are one and the same, and another
/// thread may read it while runs go on.
#[derive(Clone, Default)]
pub struct Profile(Arc<Mutex<Runs>>);

#[derive(Default)]
struct Runs {
    ended: Totals,
    running: Vec<Arc<Stopwatch>>,
}

/// By description and place, as one stylesheet may be loaded many times.
#[derive(Clone, Default)]
struct Totals(HashMap<String, ComponentTime>);

impl Totals {
    fn add(&mut self, stopwatch: &Stopwatch) {
        let package = &stopwatch.package;
        for (id, tally) in stopwatch.read() {
            let Ok(component) = package.component(id) else { continue };
            let description = component.declaration.describe();
            let location = package.locate(component.place());
            let key = format!("{description} {} {} {}", location.uri, location.line, location.column);
            let unused = ComponentTime { description, location, calls: 0, time: Duration::ZERO };
            let total = self.0.entry(key).or_insert(unused);
            total.calls += tally.calls;
            total.time += tally.time;
        }
    }
}

impl Profile {
    /// The components that have run so far, the slowest first.
    pub fn components(&self) -> Vec<ComponentTime> {
        let runs = lock(&self.0);
        let mut totals = runs.ended.clone();
        for stopwatch in &runs.running {
            totals.add(stopwatch);
        }
        let mut components: Vec<_> = totals.0.into_values().collect();
        components.sort_by_key(|component| std::cmp::Reverse(component.time));
        components
    }

    pub(crate) fn begin_run(&self, package: &Arc<LoadedPackage>) -> Profiler {
        let tallies = Tallies { by_component: HashMap::new(), current: None, since: Instant::now() };
        let stopwatch = Arc::new(Stopwatch { package: package.clone(), tallies: Mutex::new(tallies) });
        lock(&self.0).running.push(stopwatch.clone());
        Profiler { profile: self.clone(), stopwatch }
    }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    calls: u64,
    time: Duration,
}

struct Tallies {
    by_component: HashMap<ComponentId, Tally>,
    /// The component that is running.
    current: Option<ComponentId>,
    since: Instant,
}

impl Tallies {
    /// Gives the component that was running.
    fn switch_to(&mut self, next: Option<ComponentId>) -> Option<ComponentId> {
        let now = Instant::now();
        if let Some(current) = self.current {
            self.by_component.entry(current).or_default().time += now - self.since;
        }
        self.since = now;
        std::mem::replace(&mut self.current, next)
    }
}

/// The times of one run.
struct Stopwatch {
    package: Arc<LoadedPackage>,
    tallies: Mutex<Tallies>,
}

impl Stopwatch {
    fn read(&self) -> HashMap<ComponentId, Tally> {
        let mut tallies = lock(&self.tallies);
        let current = tallies.current;
        tallies.switch_to(current);
        tallies.by_component.clone()
    }
}

/// One run's part in a [`Profile`], until it is dropped.
pub(crate) struct Profiler {
    profile: Profile,
    stopwatch: Arc<Stopwatch>,
}

impl Profiler {
    #[cold]
    pub fn start(&self, id: ComponentId) -> Timing<'_> {
        lock(&self.stopwatch.tallies).by_component.entry(id).or_default().calls += 1;
        self.switch_to(Some(id))
    }

    /// Counts no time while another run, which has a profiler of its own, goes on inside this one.
    pub fn pause(&self) -> Timing<'_> {
        self.switch_to(None)
    }

    fn switch_to(&self, next: Option<ComponentId>) -> Timing<'_> {
        let caller = lock(&self.stopwatch.tallies).switch_to(next);
        Timing { stopwatch: &self.stopwatch, caller }
    }
}

impl Drop for Profiler {
    fn drop(&mut self) {
        let mut runs = lock(&self.profile.0);
        runs.running.retain(|other| !Arc::ptr_eq(other, &self.stopwatch));
        runs.ended.add(&self.stopwatch);
    }
}

/// Gives the clock back to the caller when it is dropped.
pub(crate) struct Timing<'a> {
    stopwatch: &'a Stopwatch,
    caller: Option<ComponentId>,
}

impl Drop for Timing<'_> {
    #[cold]
    fn drop(&mut self) {
        lock(&self.stopwatch.tallies).switch_to(self.caller);
    }
}
