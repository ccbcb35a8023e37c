//! Where runs spend their time.

use crate::{Location, Transformation};
use std::cell::Cell;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The time of each phase of a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Statistics {
    /// Building the source's tree. A streamed source is parsed during `run`.
    pub parse: Duration,
    /// Transforming and serializing.
    pub run: Duration,
    /// Writing the principal result, and giving all files their final names.
    pub write: Duration,
}

/// The time of each template and function, summed over the runs that are [given it](Transformation::profile).
/// Clones are one and the same, and another thread may read it while runs go on.
#[derive(Clone, Default)]
pub struct Profile(pub(crate) xslc_engine::Profile);

/// One line of a [`Profile`].
#[derive(Clone, Debug)]
pub struct ComponentTime(xslc_engine::ComponentTime);

impl Profile {
    /// One that holds no run yet.
    pub fn new() -> Profile {
        Profile::default()
    }

    /// The components that have run so far, the slowest first.
    pub fn components(&self) -> Vec<ComponentTime> {
        self.0.components().into_iter().map(ComponentTime).collect()
    }
}

impl std::fmt::Debug for Profile {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_list().entries(self.components()).finish()
    }
}

impl ComponentTime {
    /// What it is, in words for people.
    pub fn description(&self) -> &str {
        &self.0.description
    }

    /// Its place in the stylesheet.
    pub fn location(&self) -> Location<'_> {
        Location::of(&self.0.location)
    }

    /// How often it was called.
    pub fn calls(&self) -> u64 {
        self.0.calls
    }

    /// Without the time of the components that it calls.
    pub fn time(&self) -> Duration {
        self.0.time
    }
}

impl Transformation {
    /// Adds the time of each component to a profile. That slows the run.
    pub fn profile(mut self, profile: &Profile) -> Self {
        self.options.profile = Some(profile.clone());
        self
    }

    /// Takes the times of the run, once it has succeeded.
    pub fn on_statistics(mut self, handler: impl Fn(&Statistics) + Send + Sync + 'static) -> Self {
        self.options.on_statistics = Some(Arc::new(handler));
        self
    }
}

/// Adds the time of each write to `total`.
pub(crate) struct TimedWriter<'a> {
    pub writer: Box<dyn Write + 'a>,
    pub total: &'a Cell<Duration>,
}

impl TimedWriter<'_> {
    fn timed<T>(&mut self, action: impl FnOnce(&mut dyn Write) -> T) -> T {
        let started = Instant::now();
        let result = action(&mut self.writer);
        self.total.update(|total| total + started.elapsed());
        result
    }
}

impl Write for TimedWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.timed(|writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.timed(|writer| writer.flush())
    }
}
