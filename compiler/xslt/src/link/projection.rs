//! Document projection: finds which parts of the source a run in the default mode can reach.
//!
//! Each step of the program is a state, and each expression has the set of states that its nodes may be in. The
//! sets only grow, so going over the program again and again ends. Whatever is not understood gives up.

use crate::program::{Definition, Program, id_of, index_of};
use hashbrown::HashMap;
use xslc_format::projection::{Need, Projection, Reach, State, States};
use xslc_format::sections::{Declaration, Mode, OnNoMatch};
use xslc_format::tree::{ComponentId, Focus, Op, Slot, Usage};
use xslc_functions::Reads;
use xslc_model::{Axis, ItemType, KindSet, NameTest, NodeKind, NodeTest, QName};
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

struct Analysis<'p> {
    definitions: &'p [Definition],
    projection: Projection,
    /// From the address of what makes a state, and a number that tells its states apart, to the state.
    sites: HashMap<(usize, u8), usize>,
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

    fn site<T>(&mut self, maker: &T, number: u8, origins: States, make: impl FnOnce() -> State) -> Option<States> {
        if origins & !PROPERTY == 0 {
            return Some(0);
        }
        let states = &mut self.projection.states;
        let index = *self.sites.entry((std::ptr::from_ref(maker).addr(), number)).or_insert_with(|| {
            states.push(make());
            states.len() - 1
        });
        states[index].origins |= origins;
        States::checked_shl(1, index as u32)
    }

    fn step(&mut self, expr: &Expr, axis: Axis, test: &NodeTest, focus: States) -> Option<States> {
        let anywhere = if focus == 0 { 0 } else { DOCUMENT };
        let mut site = |origins, reach, kinds: KindSet| {
            self.site(expr, 0, origins, || state(reach, kinds.and(test.kinds), &test.name))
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
        match name {
            "fn:current" => return Some(focus),
            "fn:current-group" => return Some(self.get(Holder::Group)),
            "fn:root" => return Some(all.min(DOCUMENT)),
            "fn:key" => return Some(self.get(Holder::Keyed)),
            "fn:reverse" | "fn:innermost" => return Some(all),
            // These could hand out the source again by its URI, or look at more than their usage says.
            "fn:doc" | "fn:document" | "fn:collection" | "fn:transform" | "fn:trace" | "fn:has-children"
            | "fn:path" | "fn:snapshot" => return None,
            _ if builtin.reads.intersects(Reads::FOCUS) => return None,
            _ => {}
        }
        for (index, states) in arguments.iter().enumerate().filter(|(_, states)| **states != 0) {
            match builtin.usage(index) {
                'I' | 'T' if name.starts_with("fn:") => {}
                'A' if name.starts_with("fn:") => self.projection.whole |= states,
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
            values.push(self.visit(operand, if is_per_item { values[0] } else { focus })?);
            match (&expr.op, expr.op.bound_slot()) {
                (_, Some(slot)) if index == 0 => self.add(Holder::Local(self.component, slot), values[0]),
                (Op::ForEachGroup(_), _) if index == 0 => self.add(Holder::Group, values[0]),
                _ => {}
            }
            // The attributes of a sort key have the outer focus.
            if operand.op == Op::SortKey {
                operand.operands[1..].iter().try_for_each(|attribute| self.visit(attribute, focus).map(drop))?;
            }
        }
        Some(values)
    }

    fn visit(&mut self, expr: &Expr, focus: States) -> Option<States> {
        let values = self.operands(expr, focus)?;
        let with_usage = |usage| {
            values
                .iter()
                .enumerate()
                .filter(|(index, _)| expr.role(*index).usage == usage)
                .fold(0, |all, (_, states)| all | states)
        };
        self.projection.whole |= with_usage(Usage::Absorption);
        let is_atomized = |required: &xslc_model::SequenceType| matches!(required.item, ItemType::Atomic(_));
        Some(match &expr.op {
            Op::ContextItem => focus,
            Op::Root => focus.min(DOCUMENT),
            Op::Step(axis, test) => self.step(expr, *axis, test, focus)?,
            Op::Local(slot) | Op::LastUse(slot) => self.get(Holder::Local(self.component, *slot)),
            Op::Global(id) => self.get(Holder::Result(*id)),
            Op::Call(name) => self.call(expr, name, &values, focus)?,
            Op::Let(..) | Op::For(_) | Op::Path | Op::Map | Op::ForEach => values[1],
            Op::Some(_) | Op::Every(_) => 0,
            Op::ForEachGroup(_) => values[3],
            Op::Iterate => values[1] | values[2],
            Op::AnalyzeString => values[3] | values[4],
            Op::Sort | Op::LastItem | Op::IndexedFilter(_) => values[0],
            Op::Convert(to) if is_atomized(&to.required) => self.absorb(values[0]),
            Op::Convert(_) | Op::Absorb(_) => values[0],
            Op::WherePopulated | Op::ConditionalContent => self.absorb(with_usage(Usage::Transmission)),
            Op::Parameter(parameter) => {
                let states = self.get(Holder::Parameter(parameter.name.clone())) | values[0];
                if is_atomized(&parameter.required) { self.absorb(states) } else { states }
            }
            Op::WithParam(name, _) => {
                self.add(Holder::Parameter(QName::clone(name)), values[0]);
                0
            }
            Op::NextIteration(slots) => {
                slots
                    .iter()
                    .zip(&values)
                    .for_each(|(slot, states)| self.add(Holder::Local(self.component, *slot), *states));
                0
            }
            Op::CallFunction(id, _) => {
                (0..).zip(&values).for_each(|(slot, states)| self.add(Holder::Local(*id, slot), *states));
                self.get(Holder::Result(*id))
            }
            Op::CallTemplate(id, _) | Op::UseAttributeSet(id) => self.enter(*id, focus),
            Op::ApplyTemplates(mode, _) => {
                self.modes(*mode).into_iter().fold(0, |all, mode| all | self.enter(mode, values[0]))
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
            | Op::Caught(xslc_format::tree::ErrorField::Value) => return None,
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
        let (mut result, mut unmatched) = (0, state(Reach::Itself, KindSet::PARENTS, &NameTest::Any));
        for rule in &mode.rules {
            let name = rule.name.clone().map_or(NameTest::Any, NameTest::Name);
            // A leaf has no content to lose, so it counts as a property.
            let leaves = if rule.kinds.is_subset_of(KindSet::PARENTS) || selected == 0 { 0 } else { PROPERTY };
            let parents = if rule.kinds.and(KindSet::PARENTS).is_empty() { 0 } else { selected };
            let focus = self.site(rule, 0, parents, || state(Reach::Itself, rule.kinds, &name))? | leaves;
            rule.pattern.into_iter().for_each(|pattern| _ = self.enter(pattern, focus));
            result |= self.enter(rule.template, focus);
            match (&rule.pattern, &rule.name) {
                (None, None) => unmatched.kinds = unmatched.kinds.and(KindSet(!rule.kinds.0)),
                (None, Some(name)) if rule.kinds.contains(NodeKind::Element) => unmatched.excluded.push(name.clone()),
                _ => {}
            }
        }
        let unmatched = self.site(mode, 1, selected, || unmatched)?;
        if mode.on_no_match == OnNoMatch::DeepCopy {
            self.absorb(unmatched);
        }
        let children = self.site(mode, 2, unmatched, || state(Reach::Child, KindSet::CHILDREN, &NameTest::Any))?;
        self.add(Holder::Focus(self.component), children);
        Some(result)
    }

    fn definition(&mut self, definition: &Definition) -> Option<States> {
        let focus = self.get(Holder::Focus(self.component));
        match &definition.declaration {
            Declaration::Mode(mode) => self.mode(mode, focus),
            Declaration::Accumulator { .. } => None,
            Declaration::Global(_) => self.visit(&definition.roots[0], DOCUMENT),
            Declaration::Key { candidates, .. } => {
                for (test, roots) in candidates.iter().zip(definition.roots.chunks(2)) {
                    let is_plain = test.kinds.is_subset_of(KindSet::CHILDREN);
                    let everything = || state(Reach::Descendant, KindSet::CHILDREN, &NameTest::Any);
                    let make =
                        || if is_plain { state(Reach::Descendant, test.kinds, &test.name) } else { everything() };
                    let keyed = self.site(test, 0, DOCUMENT, make)? | if is_plain { 0 } else { DOCUMENT | PROPERTY };
                    self.add(Holder::Keyed, keyed);
                    self.visit(&roots[0], keyed)?;
                    self.visit(&roots[1], keyed).map(|values| self.absorb(values))?;
                }
                Some(0)
            }
            _ => self.visit(&definition.roots[0], focus),
        }
    }
}

/// Whether, under some document element, text or an element of an unknown name is left out near the top.
fn saves_work(projection: &Projection) -> bool {
    let named = projection
        .states
        .iter()
        .filter_map(|state| if let NameTest::Name(name) = &state.name { Some(name.clone()) } else { None });
    let (document, mut roots) = (projection.at_document(), named.chain([QName::plain("")]));
    projection.need(document) != Need::Whole
        && roots.any(|root| {
            matches!(projection.need(projection.at_element(document, &root)), Need::Elements | Need::NoContent)
        })
}

pub(crate) fn project(program: &Program, is_reached: &[bool]) -> Option<Projection> {
    let unreached = || state(Reach::Itself, KindSet::NONE, &NameTest::Any);
    let (definitions, projection) =
        (&program.definitions[..], Projection { states: vec![unreached(), unreached()], whole: 0 });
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
    while std::mem::take(&mut analysis.has_grown) {
        for id in (0..definitions.len()).filter(|index| is_reached[*index]).map(id_of) {
            analysis.component = id;
            let result = analysis.definition(&definitions[index_of(id)])?;
            analysis.add(Holder::Result(id), result);
        }
    }
    analysis.absorb(analysis.get(Holder::Result(start)));
    Some(analysis.projection).filter(saves_work)
}
