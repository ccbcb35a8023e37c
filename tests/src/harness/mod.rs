//! What the runners of the W3C suites share.

pub mod assertions;
pub mod canonical;
pub mod catalog;
pub mod host;
pub mod parallel;
pub mod report;
pub mod xpath;

/// An error says why the case failed.
pub type Verdict = Result<(), String>;

pub struct Case {
    /// Unique in its suite, and without spaces.
    pub name: String,
    pub plan: Plan,
}

pub enum Plan {
    /// With what the case needs and we lack.
    SetAside(&'static str),
    Run(Box<dyn FnOnce() -> Verdict + Send>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    SetAside(&'static str),
    Passed,
    Failed(String),
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Status {
        verdict.map_or_else(Status::Failed, |()| Status::Passed)
    }
}

/// What applies to every case of a run.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub optimise: bool,
}
