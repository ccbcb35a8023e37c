//! The states that have been found so far, and where in the program their nodes may be.

use crate::program::Definition;
use hashbrown::HashMap;
use xslc_format::projection::{Projection, Reach, State, States};
use xslc_format::tree::{ComponentId, Slot};
use xslc_model::{KindSet, NameTest, QName};

pub(super) const DOCUMENT: States = 1;

/// Attributes and namespaces come with their elements, so one state that nothing reaches stands for them all.
pub(super) const PROPERTY: States = 2;

/// Where nodes can wait to be used.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Holder {
    Focus(ComponentId),
    Result(ComponentId),
    Local(ComponentId, Slot),
    Parameter(QName),
    Group,
    Keyed,
}

/// What makes a state: a step, a rule or a key by its address, or a mode, which makes two.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Site {
    At(usize),
    Unmatched(ComponentId),
    ChildrenOfUnmatched(ComponentId),
}

impl Site {
    pub fn of<T>(maker: &T) -> Site {
        Site::At(std::ptr::from_ref(maker).addr())
    }
}

pub(super) struct Analysis<'p> {
    pub definitions: &'p [Definition],
    pub projection: Projection,
    /// The index of the state that each site has made.
    sites: HashMap<Site, usize>,
    held: HashMap<Holder, States>,
    pub has_grown: bool,
    /// The one that is being visited.
    pub component: ComponentId,
}

pub(super) fn state(reach: Reach, kinds: KindSet, name: &NameTest) -> State {
    State { origins: 0, reach, kinds, name: name.clone(), excluded: Vec::new() }
}

impl<'p> Analysis<'p> {
    pub fn new(definitions: &'p [Definition]) -> Self {
        // The first two are `DOCUMENT` and `PROPERTY`, to which no step leads.
        let unreached = || state(Reach::Itself, KindSet::NONE, &NameTest::Any);
        Analysis {
            definitions,
            projection: Projection { states: vec![unreached(), unreached()], whole: 0 },
            sites: HashMap::new(),
            held: HashMap::new(),
            has_grown: true,
            component: 0,
        }
    }

    pub fn get(&self, holder: Holder) -> States {
        self.held.get(&holder).copied().unwrap_or(0)
    }

    pub fn add(&mut self, holder: Holder, states: States) {
        let held = self.held.entry(holder).or_default();
        self.has_grown |= states & !*held != 0;
        *held |= states;
    }

    /// The state of a site, now reached from `origins` too. `None` if there are too many states.
    pub fn site(&mut self, site: Site, origins: States, make: impl FnOnce() -> State) -> Option<States> {
        if origins & !PROPERTY == 0 {
            return Some(0);
        }
        let states = &mut self.projection.states;
        let index = *self.sites.entry(site).or_insert(states.len());
        if index == states.len() {
            states.push(make());
        }
        states[index].origins |= origins;
        States::checked_shl(1, index as u32)
    }

    /// Notes that all the content of these nodes is read.
    pub fn absorb(&mut self, states: States) -> States {
        self.projection.whole |= states;
        states
    }

    /// Calls a component with this focus, and gives its result.
    pub fn enter(&mut self, id: ComponentId, focus: States) -> States {
        self.add(Holder::Focus(id), focus);
        self.get(Holder::Result(id))
    }
}
