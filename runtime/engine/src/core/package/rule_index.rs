//! The template rules of a mode, by the kind and name of what they match. A rule is known by its place in the mode,
//! where the best comes first.

use hashbrown::HashTable;
use xslc_format::sections::{Mode, Rule};
use xslc_model::{Item, NodeKind, QName};

/// Ends a list of rules. It is after every rule.
const END: u32 = u32::MAX;

/// One of the seven kinds of node, or else any other item.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ItemKind(u8);

impl ItemKind {
    const COUNT: usize = 8;
    const NOT_A_NODE: ItemKind = ItemKind(7);

    #[inline]
    pub fn of(item: &Item) -> ItemKind {
        item.as_node().map_or(ItemKind::NOT_A_NODE, |node| node.kind().into())
    }

    fn all() -> impl Iterator<Item = ItemKind> {
        (0..ItemKind::COUNT as u8).map(ItemKind)
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    fn bit(self) -> u8 {
        1 << self.0
    }

    #[inline]
    fn may_match(self, rule: &Rule) -> bool {
        rule.kinds.0 & self.bit() != 0
    }
}

impl From<NodeKind> for ItemKind {
    #[inline]
    fn from(kind: NodeKind) -> ItemKind {
        ItemKind(kind as u8)
    }
}

/// What the kind of an item says about its rule.
#[derive(Clone, Copy)]
pub(crate) enum RuleChoice {
    /// All items of the kind get this one.
    Always(u32),
    BuiltIn,
    /// The candidates must be tried.
    Open,
}

pub(crate) struct RuleIndex {
    /// The first rule for each name.
    named: HashTable<u32>,
    /// For each rule, the next with the same name.
    next_named: Vec<u32>,
    /// The rules with no name, by kind.
    unnamed: [Vec<u32>; ItemKind::COUNT],
    /// A bit for each kind that any rule can match.
    kinds: u8,
    choices: [RuleChoice; ItemKind::COUNT],
}

impl RuleIndex {
    pub fn new(mode: &Mode) -> RuleIndex {
        let rules = &mode.rules;
        let mut index = RuleIndex {
            named: HashTable::with_capacity(rules.len()),
            next_named: vec![END; rules.len()],
            unnamed: Default::default(),
            kinds: 0,
            choices: [RuleChoice::Open; ItemKind::COUNT],
        };
        // From the worst up, so that each goes to the front of its list.
        for number in (0..rules.len() as u32).rev() {
            index.add(rules, number);
        }
        for list in &mut index.unnamed {
            list.reverse();
        }
        let checks_each_match = mode.requires_typed || mode.fail_on_multiple_match || mode.warn_on_multiple_match;
        if !checks_each_match {
            for kind in ItemKind::all() {
                index.choices[kind.index()] = choice_for(rules, kind);
            }
        }
        index
    }

    fn add(&mut self, rules: &[Rule], number: u32) {
        let rule = &rules[number as usize];
        self.kinds |= rule.kinds.0;
        let Some(name) = &rule.name else {
            for kind in ItemKind::all().filter(|kind| kind.may_match(rule)) {
                self.unnamed[kind.index()].push(number);
            }
            return;
        };
        let name_of = |first: &u32| rules[*first as usize].name.as_ref();
        let has_name = |first: &u32| name_of(first) == Some(name);
        let digest = |first: &u32| name_of(first).map_or(0, QName::digest);
        let first = self.named.entry(name.digest(), has_name, digest).or_insert(END).into_mut();
        self.next_named[number as usize] = std::mem::replace(first, number);
    }

    #[inline]
    pub fn choice(&self, kind: ItemKind) -> RuleChoice {
        self.choices[kind.index()]
    }

    #[inline]
    pub fn has_rules_for(&self, kind: NodeKind) -> bool {
        self.kinds & ItemKind::from(kind).bit() != 0
    }

    pub fn has_rules_only_for_documents(&self) -> bool {
        self.kinds & !ItemKind::from(NodeKind::Document).bit() == 0
    }

    /// The rules that an item of this kind and name may match, best first.
    #[inline]
    pub fn candidates<'r>(&'r self, rules: &'r [Rule], kind: ItemKind, name: Option<&QName>) -> Candidates<'r> {
        let first_for = |name: &QName| {
            let has_name = |first: &u32| rules[*first as usize].name.as_ref() == Some(name);
            self.named.find(name.digest(), has_name).copied()
        };
        Candidates {
            rules,
            next_named: &self.next_named,
            kind,
            named: name.and_then(first_for).unwrap_or(END),
            unnamed: &self.unnamed[kind.index()],
        }
    }
}

fn choice_for(rules: &[Rule], kind: ItemKind) -> RuleChoice {
    let Some(best) = rules.iter().position(|rule| kind.may_match(rule)) else { return RuleChoice::BuiltIn };
    let matches_all = rules[best].name.is_none() && rules[best].pattern.is_none();
    if matches_all { RuleChoice::Always(best as u32) } else { RuleChoice::Open }
}

/// Merges the rules for a name with those that have none.
pub(crate) struct Candidates<'r> {
    rules: &'r [Rule],
    next_named: &'r [u32],
    kind: ItemKind,
    named: u32,
    unnamed: &'r [u32],
}

impl Iterator for Candidates<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        loop {
            if let [first, rest @ ..] = self.unnamed
                && *first < self.named
            {
                self.unnamed = rest;
                return Some(*first);
            }
            let number = self.named;
            self.named = *self.next_named.get(number as usize)?;
            if self.kind.may_match(&self.rules[number as usize]) {
                return Some(number);
            }
        }
    }
}
