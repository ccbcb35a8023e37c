//! Which parts of the source a stylesheet can reach, as an automaton over the path from the root to a node.

use crate::{KindSet, NameTest, NodeKind, QName};
use serde::{Deserialize, Serialize};

/// A set of states, one bit for each. State 0 is the document node.
pub type States = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reach {
    Itself,
    Child,
    Descendant,
}

/// A node is in a state if it passes the state's test, and is reached from a node that is in one of its origins.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub origins: States,
    pub reach: Reach,
    pub kinds: KindSet,
    pub name: NameTest,
    pub excluded: Vec<QName>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Projection {
    /// At most 64.
    pub states: Vec<State>,
    /// The states whose nodes are needed with all that is under them.
    pub whole: States,
}

/// Where the automaton stands at a document or element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Standing {
    own: States,
    /// The states of the node and of its ancestors.
    above: States,
}

/// What is needed of a document or element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Whole,
    /// Every child, though perhaps not what is under it.
    Children,
    /// Some elements under it, and no text.
    Elements,
    /// Its start tag at most.
    NoContent,
}

impl Projection {
    /// Each state, with its bit.
    fn numbered(&self) -> impl Iterator<Item = (States, &State)> {
        (0..States::BITS).map(|number| 1 << number).zip(&self.states)
    }

    fn reached(&self, from: Standing) -> impl Iterator<Item = (States, &State)> {
        self.numbered().filter(move |(_, state)| match state.reach {
            Reach::Itself => false,
            Reach::Child => state.origins & from.own != 0,
            Reach::Descendant => state.origins & from.above != 0,
        })
    }

    /// Adds the states that the node reaches from its own, without moving.
    fn settle(&self, mut own: States, above: States, passes: impl Fn(&State) -> bool) -> Standing {
        let is_next = |own: States, (bit, state): &(States, &State)| {
            state.reach == Reach::Itself && own & bit == 0 && state.origins & own != 0 && passes(state)
        };
        while let Some((bit, _)) = self.numbered().find(|state| is_next(own, state)) {
            own |= bit;
        }
        Standing { own, above: above | own }
    }

    pub fn at_document(&self) -> Standing {
        self.settle(1, 0, |state| state.kinds.contains(NodeKind::Document))
    }

    pub fn at_element(&self, parent: Standing, name: &QName) -> Standing {
        let passes = |state: &State| {
            state.kinds.contains(NodeKind::Element) && state.name.matches(name) && !state.excluded.contains(name)
        };
        let mut own = 0;
        for (bit, state) in self.reached(parent) {
            if passes(state) {
                own |= bit;
            }
        }
        self.settle(own, parent.above, passes)
    }

    pub fn need(&self, standing: Standing) -> Need {
        let mut kinds = KindSet::NONE;
        for (_, state) in self.reached(standing) {
            kinds = kinds.or(state.kinds.and(KindSet::CHILDREN));
        }
        match kinds {
            _ if standing.own & self.whole != 0 => Need::Whole,
            KindSet::NONE => Need::NoContent,
            _ if kinds == KindSet::of(NodeKind::Element) => Need::Elements,
            // Without the elements between them, text nodes would merge.
            _ => Need::Children,
        }
    }
}

impl Standing {
    /// Whether a step can select the node itself.
    pub fn is_selected(self) -> bool {
        self.own != 0
    }
}
