//! A template, function, variable, key, mode or other component, with the closures that have been made for it.

use super::package::{RuleIndex, wrong_kind};
use super::{Boolean, Closure, Code, Entry, Expr, LoadedPackage, Push, Value};
use std::sync::{Arc, OnceLock};
use xslc_format::sections::{Component, Declaration, Mode};
use xslc_format::tree::{Op, Place, Traits};
use xslc_model::Result;

pub(crate) struct LoadedComponent {
    pub declaration: Declaration,
    pub code: Arc<Code>,
    push: OnceLock<Closure<Push>>,
    value: OnceLock<Closure<Value>>,
    cases: OnceLock<Vec<Case>>,
    rule_index: OnceLock<RuleIndex>,
}

/// A pattern of a key or accumulator, with the value that it leads to. That of a template rule has no value.
pub(crate) struct Case {
    pub pattern: Closure<Boolean>,
    pub value: Option<Closure<Value>>,
}

#[derive(Clone, Copy)]
pub(crate) struct IndexedMode<'p> {
    pub mode: &'p Mode,
    pub index: &'p RuleIndex,
}

impl LoadedComponent {
    /// The component must have been verified.
    pub(super) fn new(component: Component) -> LoadedComponent {
        LoadedComponent {
            declaration: component.declaration,
            code: Arc::new(Code { body: component.body, base_uri: None }),
            push: OnceLock::new(),
            value: OnceLock::new(),
            cases: OnceLock::new(),
            rule_index: OnceLock::new(),
        }
    }

    fn compile_root<E: Entry>(&self, package: &LoadedPackage, index: u32) -> Closure<E> {
        if index < self.code.body.roots {
            Expr::root(package, &self.code, index).compile()
        } else {
            Closure::new(|_, _| Err(wrong_kind("code")))
        }
    }

    pub fn compile_body<E: Entry>(&self, package: &LoadedPackage) -> Closure<E> {
        self.compile_root(package, 0)
    }

    #[inline]
    pub fn push(&self, package: &LoadedPackage) -> &Closure<Push> {
        self.push.get_or_init(|| self.compile_body(package))
    }

    #[inline]
    pub fn value(&self, package: &LoadedPackage) -> &Closure<Value> {
        self.value.get_or_init(|| self.compile_body(package))
    }

    #[inline]
    pub fn cases(&self, package: &LoadedPackage) -> &[Case] {
        self.cases.get_or_init(|| self.compile_cases(package))
    }

    fn compile_cases(&self, package: &LoadedPackage) -> Vec<Case> {
        // The first root of an accumulator is its initial value.
        let first = u32::from(matches!(self.declaration, Declaration::Accumulator { .. }));
        let roots = self.code.body.roots;
        let case_at = |index| Case {
            pattern: self.compile_root(package, index),
            value: (index + 1 < roots).then(|| self.compile_root(package, index + 1)),
        };
        (first..roots).step_by(2).map(case_at).collect()
    }

    /// How many variables its frame has.
    #[inline]
    pub fn frame_size(&self) -> u32 {
        self.code.body.slots
    }

    /// Whether evaluating any part of it again gives the same value, and does nothing else.
    pub fn is_repeatable(&self) -> bool {
        let mut roots = self.code.body.nodes.iter().take(self.code.body.roots as usize);
        !roots.any(|root| root.traits.any(Traits::EFFECTS | Traits::CREATES_NODES))
    }

    #[inline]
    pub fn as_mode(&self) -> Result<IndexedMode<'_>> {
        let Declaration::Mode(mode) = &self.declaration else { return Err(wrong_kind("a mode")) };
        Ok(IndexedMode { mode, index: self.rule_index.get_or_init(|| RuleIndex::new(mode)) })
    }

    /// Whether it is a template with no content, as many rules are.
    #[inline]
    pub fn does_nothing(&self) -> bool {
        matches!(&self.code.body.nodes[..], [only] if matches!(only.op, Op::Sequence))
    }

    pub fn place(&self) -> Place {
        self.code.body.nodes.first().map(|node| node.place).unwrap_or_default()
    }
}
