//! Document projection: finds which parts of the source a run in the default mode can reach.
//!
//! Each step of the program is a state, and each expression has the set of states that its nodes may be in. The
//! sets only grow, so going over the program again and again ends. Whatever is not understood gives up.

use crate::program::{Definition, Program, id_of, index_of};
use hashbrown::HashMap;
use xslc_format::projection::{Need, Projection, Reach, State, States};
use xslc_format::sections::{Declaration, Mode, OnNoMatch};
use xslc_format::tree::{ComponentId, ErrorField, Focus, Op, Slot, Usage, operand};
use xslc_functions::{Builtin, Reads};
use xslc_model::{Axis, ItemType, KindSet, NameTest, NodeKind, NodeTest, QName, SequenceType, ns};
use xslc_xpath::Expr;

const DOCUMENT: States = 1;
/// Attributes and namespaces come with their elements, so one state that nothing reaches stands for them all.
const PROPERTY: States = 2;
const ELEMENTS: KindSet = KindSet::of(NodeKind::Element);

/// Where nodes can wait to be used.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Holder {
    Focus(ComponentId),
    Result(ComponentId),
    Local(ComponentId, Slot),
    Parameter(QName),
    Group,
    Keyed,
}

/// What makes a state: a step, a rule or a key by its address, or a mode, which makes two.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Site {
    At(usize),
    Unmatched(ComponentId),
    ChildrenOfUnmatched(ComponentId),
}

impl Site {
    fn of<T>(maker: &T) -> Site {
        Site::At(std::ptr::from_ref(maker).addr())
    }
}

struct Analysis<'p> {
    definitions: &'p [Definition],
    projection: Projection,
    /// The index of the state that each site has made.
    sites: HashMap<Site, usize>,
    held: HashMap<Holder, States>,
    has_grown: bool,
    component: ComponentId,
}

fn state(reach: Reach, kinds: KindSet, name: &NameTest) -> State {
    State { origins: 0, reach, kinds, name: name.clone(), excluded: Vec::new() }
}

impl Analysis<'_> {
    fn get(&self, holder: Holder) -> States {
        self.held.get(&holder).copied().unwrap_or(0)
    }

    fn add(&mut self, holder: Holder, states: States) {
        let held = self.held.entry(holder).or_default();
        self.has_grown |= states & !*held != 0;
        *held |= states;
    }

    /// The state of a site, now reached from `origins` too. `None` if there are too many states.
    fn site(&mut self, site: Site, origins: States, make: impl FnOnce() -> State) -> Option<States> {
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

    fn step(&mut self, expr: &Expr, axis: Axis, test: &NodeTest, focus: States) -> Option<States> {
        let anywhere = if focus == 0 { 0 } else { DOCUMENT };
        let mut site = |origins, reach, kinds: KindSet| {
            self.site(Site::of(expr), origins, || state(reach, kinds.and(test.kinds), &test.name))
        };
        Some(match axis {
            Axis::Itself => focus,
            Axis::Attribute | Axis::Namespace => anywhere * PROPERTY,
            Axis::Child => site(focus, Reach::Child, KindSet::CHILDREN)?,
            Axis::Descendant => site(focus, Reach::Descendant, KindSet::CHILDREN)?,
            Axis::DescendantOrSelf => site(focus, Reach::Descendant, KindSet::CHILDREN)? | focus,
            Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf => {
                let itself = if axis == Axis::AncestorOrSelf { focus } else { 0 };
                site(anywhere, Reach::Descendant, ELEMENTS)?
                    | itself
                    | if test.kinds.contains(NodeKind::Document) { anywhere } else { 0 }
            }
            _ => site(anywhere, Reach::Descendant, KindSet::CHILDREN)?,
        })
    }

    fn call(&mut self, expr: &Expr, name: &str, arguments: &[States], focus: States) -> Option<States> {
        let builtin = xslc_functions::find_by_name(name, arguments.len())?;
        let all = arguments.iter().fold(0, |all, states| all | states);
        match builtin.id() {
            Builtin::Current => return Some(focus),
            Builtin::CurrentGroup => return Some(self.get(Holder::Group)),
            Builtin::Root => return Some(all.min(DOCUMENT)),
            Builtin::Key => return Some(self.get(Holder::Keyed)),
            Builtin::Reverse | Builtin::Innermost => return Some(all),
            // These could hand out the source again by its URI.
            Builtin::Doc | Builtin::Document | Builtin::Collection | Builtin::Transform => return None,
            // These look at more than their usage says.
            Builtin::Trace | Builtin::HasChildren | Builtin::Path | Builtin::Snapshot => return None,
            _ if builtin.reads.intersects(Reads::FOCUS) => return None,
            _ => {}
        }
        for (index, states) in arguments.iter().enumerate().filter(|(_, states)| **states != 0) {
            match builtin.usage(index) {
                _ if builtin.qname().uri() != ns::FN => return None,
                'I' | 'T' => {}
                'A' => self.projection.whole |= states,
                _ => return None,
            }
        }
        Some(if expr.atomic_type().is_some() { 0 } else { all })
    }

    fn modes(&self, mode: Option<ComponentId>) -> Vec<ComponentId> {
        let is_mode = |index: &usize| matches!(self.definitions[*index].declaration, Declaration::Mode(_));
        mode.map_or_else(|| (0..self.definitions.len()).filter(is_mode).map(id_of).collect(), |mode| vec![mode])
    }

    fn operands(&mut self, expr: &Expr, focus: States) -> Option<Vec<States>> {
        let mut values: Vec<States> = Vec::with_capacity(expr.operands.len());
        for (index, operand) in expr.operands.iter().enumerate() {
            let is_per_item = expr.role(index).focus == Focus::First || operand.op == Op::SortKey;
            let own_focus = match values.first() {
                Some(items) if is_per_item => *items,
                _ => focus,
            };
            let states = self.visit(operand, own_focus)?;
            if values.is_empty() {
                self.bind(&expr.op, states);
            }
            values.push(states);
            // The attributes of a sort key have the outer focus.
            if operand.op == Op::SortKey {
                for attribute in &operand.operands[operand::SortKey::order..] {
                    self.visit(attribute, focus)?;
                }
            }
        }
        Some(values)
    }

    /// Notes the variable or the group that a node makes of its input.
    fn bind(&mut self, op: &Op, input: States) {
        if let Some(slot) = op.bound_slot() {
            self.add(Holder::Local(self.component, slot), input);
        } else if let Op::ForEachGroup(_) = op {
            self.add(Holder::Group, input);
        }
    }

    fn visit(&mut self, expr: &Expr, focus: States) -> Option<States> {
        let values = self.operands(expr, focus)?;
        let input = values.first().copied().unwrap_or(0);
        let with_usage = |usage| {
            values
                .iter()
                .enumerate()
                .filter(|(index, _)| expr.role(*index).usage == usage)
                .fold(0, |all, (_, states)| all | states)
        };
        self.projection.whole |= with_usage(Usage::Absorption);
        let is_atomized = |required: &SequenceType| matches!(required.item, ItemType::Atomic(_));
        Some(match &expr.op {
            Op::ContextItem => focus,
            Op::Root => focus.min(DOCUMENT),
            Op::Step(axis, test) => self.step(expr, *axis, test, focus)?,
            Op::Local(slot) | Op::LastUse(slot) => self.get(Holder::Local(self.component, *slot)),
            Op::Global(id) => self.get(Holder::Result(*id)),
            Op::Call(name) => self.call(expr, name, &values, focus)?,
            Op::Let(..) => values[operand::Let::body],
            Op::For(_) | Op::Path | Op::Map | Op::ForEach => values[operand::ForEach::body],
            Op::Some(_) | Op::Every(_) => 0,
            Op::ForEachGroup(_) => values[operand::ForEachGroup::body],
            Op::Iterate => values[operand::Iterate::body] | values[operand::Iterate::on_completion],
            Op::AnalyzeString => {
                values[operand::AnalyzeString::matching] | values[operand::AnalyzeString::non_matching]
            }
            Op::Sort | Op::LastItem | Op::IndexedFilter(_) => input,
            Op::Convert(to) if is_atomized(&to.required) => self.absorb(input),
            Op::Convert(_) | Op::Absorb(_) => input,
            Op::WherePopulated | Op::ConditionalContent => self.absorb(with_usage(Usage::Transmission)),
            Op::Parameter(parameter) => {
                let states = self.get(Holder::Parameter(parameter.name.clone())) | input;
                if is_atomized(&parameter.required) { self.absorb(states) } else { states }
            }
            Op::WithParam(name, _) => {
                self.add(Holder::Parameter(QName::clone(name)), input);
                0
            }
            Op::NextIteration(slots) => {
                for (slot, states) in slots.iter().zip(&values) {
                    self.add(Holder::Local(self.component, *slot), *states);
                }
                0
            }
            Op::CallFunction(id, _) => {
                for (slot, states) in (0..).zip(&values) {
                    self.add(Holder::Local(*id, slot), *states);
                }
                self.get(Holder::Result(*id))
            }
            Op::CallTemplate(id, _) | Op::UseAttributeSet(id) => self.enter(*id, focus),
            Op::ApplyTemplates(mode, _) => {
                let mut results = 0;
                for mode in self.modes(*mode) {
                    results |= self.enter(mode, input);
                }
                results
            }
            Op::NextMatch
            | Op::Watch(_)
            | Op::ApplyImports
            | Op::NumberNode(_)
            | Op::Merge
            | Op::SourceDocument(_)
            | Op::Evaluate(_) => return None,
            Op::InlineFunction(_)
            | Op::FunctionReference(_)
            | Op::BuiltinReference(..)
            | Op::Caught(ErrorField::Value) => return None,
            _ if with_usage(Usage::Navigation) | with_usage(Usage::Declared) != 0 => return None,
            _ => with_usage(Usage::Transmission),
        })
    }

    fn absorb(&mut self, states: States) -> States {
        self.projection.whole |= states;
        states
    }

    fn enter(&mut self, id: ComponentId, focus: States) -> States {
        self.add(Holder::Focus(id), focus);
        self.get(Holder::Result(id))
    }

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

    fn definition(&mut self, definition: &Definition) -> Option<States> {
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

/// Whether, under some document element, text or an element of an unknown name is left out near the top.
fn saves_work(projection: &Projection) -> bool {
    let named = projection
        .states
        .iter()
        .filter_map(|state| if let NameTest::Name(name) = &state.name { Some(name.clone()) } else { None });
    let document = projection.at_document();
    let mut roots = named.chain([QName::plain("")]);
    projection.need(document) != Need::Whole
        && roots.any(|root| {
            matches!(projection.need(projection.at_element(document, &root)), Need::Elements | Need::NoContent)
        })
}

pub(crate) fn project(program: &Program, is_reached: &[bool]) -> Option<Projection> {
    let unreached = || state(Reach::Itself, KindSet::NONE, &NameTest::Any);
    let definitions = &program.definitions[..];
    let projection = Projection { states: vec![unreached(), unreached()], whole: 0 };
    let mut analysis = Analysis {
        definitions,
        projection,
        sites: HashMap::new(),
        held: HashMap::new(),
        has_grown: true,
        component: 0,
    };
    let start = program.manifest.default_mode;
    analysis.add(Holder::Focus(start), DOCUMENT);
    while analysis.has_grown {
        analysis.has_grown = false;
        for id in (0..definitions.len()).filter(|index| is_reached[*index]).map(id_of) {
            analysis.component = id;
            let result = analysis.definition(&definitions[index_of(id)])?;
            analysis.add(Holder::Result(id), result);
        }
    }
    analysis.absorb(analysis.get(Holder::Result(start)));
    Some(analysis.projection).filter(saves_work)
}
