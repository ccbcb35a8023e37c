//! The states in which the result of each kind of component may be.

use super::analysis::{Analysis, DOCUMENT, Holder, PROPERTY, Site, state};
use crate::program::Definition;
use xslc_format::projection::{Reach, States};
use xslc_format::sections::{Declaration, Mode, OnNoMatch};
use xslc_model::{KindSet, NameTest, NodeKind, NodeTest};
use xslc_xpath::Expr;

impl Analysis<'_> {
    fn mode(&mut self, mode: &Mode, selected: States) -> Option<States> {
        let mut result = 0;
        let mut unmatched = state(Reach::Itself, KindSet::PARENTS, &NameTest::Any);
        for rule in &mode.rules {
            let name = rule.name.clone().map_or(NameTest::Any, NameTest::Name);
            // A leaf has no content to lose, so it counts as a property.
            let leaves = if rule.kinds.is_subset_of(KindSet::PARENTS) || selected == 0 { 0 } else { PROPERTY };
            let parents = if rule.kinds.and(KindSet::PARENTS).is_empty() { 0 } else { selected };
            let focus = self.site(Site::of(rule), parents, || state(Reach::Itself, rule.kinds, &name))? | leaves;
            if let Some(pattern) = rule.pattern {
                self.enter(pattern, focus);
            }
            result |= self.enter(rule.template, focus);
            match (&rule.pattern, &rule.name) {
                (None, None) => unmatched.kinds = unmatched.kinds.and(KindSet(!rule.kinds.0)),
                (None, Some(name)) if rule.kinds.contains(NodeKind::Element) => unmatched.excluded.push(name.clone()),
                _ => {}
            }
        }
        let unmatched = self.site(Site::Unmatched(self.component), selected, || unmatched)?;
        if mode.on_no_match == OnNoMatch::DeepCopy {
            self.absorb(unmatched);
        }
        let children = self.site(Site::ChildrenOfUnmatched(self.component), unmatched, || {
            state(Reach::Child, KindSet::CHILDREN, &NameTest::Any)
        })?;
        self.add(Holder::Focus(self.component), children);
        Some(result)
    }

    pub(super) fn definition(&mut self, definition: &Definition) -> Option<States> {
        let focus = self.get(Holder::Focus(self.component));
        match &definition.declaration {
            Declaration::Mode(mode) => self.mode(mode, focus),
            Declaration::Accumulator { .. } => None,
            Declaration::Global(_) => self.visit(definition.body(), DOCUMENT),
            Declaration::Key { candidates, .. } => {
                let (declarations, _) = definition.roots.as_chunks();
                for (test, [pattern, values]) in candidates.iter().zip(declarations) {
                    self.key(test, pattern, values)?;
                }
                Some(0)
            }
            _ => self.visit(definition.body(), focus),
        }
    }

    fn key(&mut self, test: &NodeTest, pattern: &Expr, values: &Expr) -> Option<()> {
        let keyed = if test.kinds.is_subset_of(KindSet::CHILDREN) {
            self.site(Site::of(test), DOCUMENT, || state(Reach::Descendant, test.kinds, &test.name))?
        } else {
            let descendants = || state(Reach::Descendant, KindSet::CHILDREN, &NameTest::Any);
            self.site(Site::of(test), DOCUMENT, descendants)? | DOCUMENT | PROPERTY
        };
        self.add(Holder::Keyed, keyed);
        self.visit(pattern, keyed)?;
        let values = self.visit(values, keyed)?;
        self.absorb(values);
        Some(())
    }
}
