//! Every node kind, with its operands and their roles. New kinds are only ever appended.

use super::declaration::node_kinds;
use super::details::*;
use super::{ComponentId, Focus, Role, Shape, Slot, Traits, Usage};
use crate::{Arithmetic, AtomicType, Axis, Comparison, NameTest, NodeTest, QName, SequenceType, Str};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const ABSORB: Role = Role::new(Usage::Absorption);
const INSPECT: Role = Role::new(Usage::Inspection);
const TRANSMIT: Role = Role::new(Usage::Transmission);
const NAVIGATE: Role = Role::new(Usage::Navigation);
const DECLARED: Role = Role::new(Usage::Declared);

node_kinds! {
    /// An optional operand that was left out.
    Absent [];
    String(Str) [];
    Integer(i64) [];
    Double(f64) [];
    Boolean(bool) [];
    /// Any other atomic value, by its type and lexical form.
    Typed(Arc<(AtomicType, Str)>) [];
    QName(Arc<QName>) [];
    /// The comma operator, or a sequence constructor.
    Sequence [] repeat parts [part: TRANSMIT];
    Range [from: ABSORB, to: ABSORB];
    /// Raises a dynamic error with this code and message.
    Fail(Arc<(Str, Str)>) [] is RUN;

    ContextItem [] is ITEM;
    Position [] is POSITION;
    Last [] is SIZE;
    Local(Slot) [] is LOCALS;
    Global(ComponentId) [] is RUN;
    Let(Slot, Binding) [value: DECLARED, body: TRANSMIT];
    For(Slot) [items: NAVIGATE, body: TRANSMIT.repeated()];
    Some(Slot) [items: NAVIGATE, test: INSPECT.repeated()];
    Every(Slot) [items: NAVIGATE, test: INSPECT.repeated()];
    If [] repeat tests_and_branches [test: INSPECT, then: TRANSMIT.choice()] then [otherwise: TRANSMIT.choice()];
    And [] repeat tests [test: INSPECT];
    Or [] repeat tests [test: INSPECT];

    /// The document node at the root of the context node's tree.
    Root [] is ITEM;
    /// The nodes of an axis, in the axis's own order.
    Step(Axis, Arc<NodeTest>) [] is ITEM;
    /// `/`, without the sorting that [`Op::DocumentOrder`] does.
    Path [origin: TRANSMIT, step: TRANSMIT.per_item()];
    /// `!`
    Map [items: TRANSMIT, body: TRANSMIT.per_item()];
    Filter [items: TRANSMIT, predicate: INSPECT.per_item()];
    /// A filter by a number that does not depend on the focus.
    ItemAt [items: TRANSMIT, position: ABSORB];
    LastItem [items: NAVIGATE];
    /// Turns a reverse axis into document order.
    Reverse [items: TRANSMIT];
    /// Sorts nodes and drops duplicates. Other items pass unchanged; a mixture is an error.
    DocumentOrder [items: TRANSMIT];
    Union [left: TRANSMIT, right: TRANSMIT];
    Intersect [left: TRANSMIT, right: TRANSMIT];
    Except [left: TRANSMIT, right: TRANSMIT];

    Arithmetic(Arithmetic) [left: ABSORB, right: ABSORB];
    /// Unary minus, or with `false` unary plus.
    Sign(bool) [number: ABSORB];
    ValueCompare(Comparison) [left: ABSORB, right: ABSORB];
    GeneralCompare(Comparison) [left: ABSORB, right: ABSORB];
    /// A general comparison in XPath 1.0 compatibility mode.
    CompatibleCompare(Comparison) [left: ABSORB, right: ABSORB];
    /// `is`, `<<` or `>>`.
    NodeCompare(Comparison) [left: INSPECT, right: INSPECT];
    /// Joins the string values of operands that have at most one item each.
    Concat [] repeat parts [part: ABSORB];

    Atomize [items: ABSORB];
    /// The function conversion rules.
    Convert(Arc<Requirement>) [items: DECLARED];
    /// Checks a type without converting.
    Treat(Arc<Requirement>) [items: TRANSMIT];
    RequireNodes(NodeUse) [items: TRANSMIT];
    /// The string value of the first item, as XPath 1.0 converts.
    FirstString [items: ABSORB];
    /// The first item as a double, as XPath 1.0 converts.
    FirstNumber [items: ABSORB];
    InstanceOf(Arc<SequenceType>) [items: INSPECT];
    Cast(CastTarget) [value: ABSORB];
    Castable(CastTarget) [value: ABSORB];

    /// A built-in function, by its conventionally prefixed name.
    Call(Str) [] repeat arguments [argument: DECLARED];
    CallFunction(ComponentId, CallSite) [] repeat arguments [argument: DECLARED] is RUN;
    /// An argument that is [`Op::Absent`] is a placeholder, and makes this a partial application.
    CallDynamic [function: INSPECT] repeat arguments [argument: DECLARED] is RUN | CREATES_NODES | MESSAGES;
    /// A named reference to a built-in or constructor function, with its arity.
    BuiltinReference(Arc<QName>, u32) [] is RUN;
    FunctionReference(ComponentId) [] is RUN;
    InlineFunction(Arc<Closure>) [body: NAVIGATE.refocused()] is RUN;
    MapConstructor [] repeat keys_and_values [key: ABSORB, value: NAVIGATE];
    SquareArray [] repeat members [member: NAVIGATE];
    CurlyArray [members: NAVIGATE];
    /// `?`. With no keys it is `?*`.
    Lookup [containers: INSPECT, keys: ABSORB];

    /// Whether the context item is a node that passes the test.
    Matches(Arc<NodeTest>) [] is ITEM;
    /// Whether the context item is one of the nodes.
    Among [nodes: INSPECT] is ITEM;

    Document [content: ABSORB] is CREATES_NODES;
    Element(Arc<ElementTag>) [content: ABSORB] is CREATES_NODES;
    /// Its detail is whether children inherit namespaces.
    ComputedElement(bool) [name: ABSORB, namespace: ABSORB, content: ABSORB] is CREATES_NODES;
    Attribute(Arc<QName>) [value: ABSORB] is CREATES_NODES;
    ComputedAttribute [name: ABSORB, namespace: ABSORB, value: ABSORB] is CREATES_NODES;
    Text(Escaping) [value: ABSORB] is CREATES_NODES;
    Comment [value: ABSORB] is CREATES_NODES;
    ProcessingInstruction [name: ABSORB, value: ABSORB] is CREATES_NODES;
    Namespace [prefix: ABSORB, uri: ABSORB] is CREATES_NODES;
    /// A string, by the rules for constructing simple content.
    SimpleContent [items: ABSORB, separator: ABSORB];
    /// `xsl:copy` of the context item.
    Copy(CopyOptions) [attribute_sets: ABSORB, content: ABSORB] is ITEM | CREATES_NODES;
    CopyOf(CopyOptions) [items: ABSORB] is CREATES_NODES;

    /// With no mode, it uses the current one.
    ApplyTemplates(Option<ComponentId>, CallSite) [items: ABSORB] repeat parameters [parameter: DECLARED] is STATE | RUN;
    CallTemplate(ComponentId, CallSite) [] repeat parameters [parameter: DECLARED] is STATE | RUN;
    NextMatch [] repeat parameters [parameter: DECLARED] is FOCUS | STATE | RUN;
    ApplyImports [] repeat parameters [parameter: DECLARED] is FOCUS | STATE | RUN;
    UseAttributeSet(ComponentId) [] is STATE | RUN;
    WithParam(Arc<QName>, ParameterKind) [value: DECLARED];
    /// The value supplied for a parameter, or else the default.
    Parameter(Arc<Parameter>) [default: DECLARED] is STATE | RUN;
    /// `xsl:context-item`.
    RequireFocus(Arc<FocusRequirement>) [body: TRANSMIT] is ITEM;
    /// Evaluates its body in temporary output state.
    Temporary [body: TRANSMIT];

    ForEach [items: TRANSMIT, body: TRANSMIT.per_item()];
    Sort [items: NAVIGATE] repeat keys [key: ABSORB];
    /// Its parent gives the key its focus.
    SortKey [key: ABSORB.refocused(), order: ABSORB, data_type: ABSORB, case_order: ABSORB, lang: ABSORB, collation: ABSORB, stable: ABSORB] is RUN;
    ForEachGroup(Grouping) [items: TRANSMIT, key: ABSORB.per_item(), collation: ABSORB, body: TRANSMIT.per_item()] repeat sort_keys [sort_key: ABSORB] is RUN;
    /// The place marker of `xsl:number`.
    NumberNode(NumberLevel) [node: NAVIGATE, count: INSPECT.refocused(), from: INSPECT.refocused()];
    FormatNumbers [numbers: ABSORB, format: ABSORB, lang: ABSORB, letter_value: ABSORB, ordinal: ABSORB, start_at: ABSORB, grouping_separator: ABSORB, grouping_size: ABSORB];
    AnalyzeString [input: ABSORB, regex: ABSORB, flags: ABSORB, matching: NAVIGATE.refocused(), non_matching: NAVIGATE.refocused()] is RUN;
    /// Its parameters are variables with [`Binding::Iterated`] around it.
    Iterate [items: TRANSMIT, body: TRANSMIT.per_item(), on_completion: TRANSMIT.focus(Focus::Other)] is RUN;
    NextIteration(Arc<Vec<Slot>>) [] repeat values [value: DECLARED] is WRITES | RUN;
    Break [content: TRANSMIT] is WRITES | RUN;
    Merge [action: TRANSMIT.refocused()] repeat sources [source: NAVIGATE] is RUN;
    MergeSource(Arc<MergeSource>) [anchors: NAVIGATE, uris: ABSORB, items: TRANSMIT.refocused()] repeat keys [key: ABSORB] is RUN;
    Fork [] repeat branches [branch: TRANSMIT];
    /// `xsl:map`.
    MergeMaps [maps: INSPECT];

    /// Its detail is `rollback-output`.
    Try(bool) [body: TRANSMIT] repeat catches [catch: TRANSMIT.choice()] is RUN;
    Catch(Arc<Vec<NameTest>>) [body: TRANSMIT];
    /// A property of the error that the nearest [`Op::Catch`] caught.
    Caught(ErrorField) [] is STATE | RUN;
    Message [content: ABSORB, terminate: ABSORB, error_code: ABSORB] is MESSAGES | RUN;
    Assert [test: INSPECT, content: ABSORB, error_code: ABSORB] is MESSAGES | RUN;
    WherePopulated [content: TRANSMIT];
    /// A sequence constructor with [`Op::OnEmpty`] or [`Op::OnNonEmpty`] among its parts.
    ConditionalContent [] repeat parts [part: TRANSMIT];
    OnEmpty [content: TRANSMIT];
    OnNonEmpty [content: TRANSMIT];

    ResultDocument(Arc<ResultDocument>) [href: ABSORB, format: ABSORB, content: ABSORB] repeat properties [property: ABSORB] is WRITES | RUN;
    SourceDocument(Arc<SourceOptions>) [href: ABSORB, body: TRANSMIT.focus(Focus::Other)] is RUN;
    Evaluate(Evaluator) [xpath: ABSORB, context_item: NAVIGATE, base_uri: ABSORB, parameters: NAVIGATE, namespace_context: INSPECT, schema_aware: ABSORB] repeat with_params [parameter: DECLARED] is RUN | CREATES_NODES | MESSAGES;

    /// The context node, and the nodes and attributes under it, that pass one of the tests and match the pattern.
    /// It is a downward path turned around, so that a stream can be matched against it as it passes.
    Watch(Arc<Vec<NodeTest>>) [pattern: INSPECT.refocused()] is ITEM;
    /// Replaces each streamed node with a copy in memory, for a parent that reads its content.
    Absorb(Extent) [items: ABSORB];

    /// A value that depends only on the tree of the context node, and so may be remembered for that tree.
    PerDocument [items: TRANSMIT];
    /// A value that depends only on the context node, and so may be remembered for that node.
    PerNode [items: TRANSMIT];
    /// The items with a key that equals a probe. Its detail is whether to compare as XPath 1.0 does.
    IndexedFilter(bool) [items: NAVIGATE, key: ABSORB.per_item(), probe: ABSORB];
    /// Picks the branch that the detail pairs with a string, or else the last.
    Switch(Arc<Vec<(Str, u32)>>) [value: ABSORB] repeat branches [branch: TRANSMIT.choice()] then [otherwise: TRANSMIT.choice()];

    /// [`Op::DocumentOrder`], where the streamed nodes come in that order already and pass as they come.
    /// If it is climbing they may come again, and are then dropped.
    StreamOrder [items: TRANSMIT];

    /// A branch that is decoded only if it is taken. It has the decorations of that branch.
    Folded(EncodedBody) [] is RUN;

    /// Items that are worked out together, for a parent that may stop early. An error among them is raised only if
    /// the parent goes on past the items before it.
    DeferErrors [items: TRANSMIT];

    /// An [`Op::Local`] that nothing reads again, so that its value may be taken out of the frame.
    LastUse(Slot) [] is LOCALS;
}

impl Op {
    /// The component that this node refers to.
    pub fn component(&self) -> Option<ComponentId> {
        match self {
            Op::Global(id) | Op::FunctionReference(id) | Op::UseAttributeSet(id) => Some(*id),
            Op::CallFunction(id, _) | Op::CallTemplate(id, _) | Op::ApplyTemplates(Some(id), _) => Some(*id),
            _ => None,
        }
    }

    /// Rewrites every component that this node refers to.
    pub fn relink(&mut self, relink: &mut dyn FnMut(&mut ComponentId)) {
        match self {
            Op::Global(id) | Op::FunctionReference(id) | Op::UseAttributeSet(id) => relink(id),
            Op::CallFunction(id, _) | Op::CallTemplate(id, _) | Op::ApplyTemplates(Some(id), _) => relink(id),
            Op::SourceDocument(options) => {
                for id in &mut Arc::make_mut(options).accumulators {
                    relink(id);
                }
            }
            Op::MergeSource(source) => {
                for id in &mut Arc::make_mut(source).options.accumulators {
                    relink(id);
                }
            }
            _ => {}
        }
    }

    /// The variable that this node binds for its second operand.
    pub fn bound_slot(&self) -> Option<Slot> {
        match self {
            Op::Let(slot, _) | Op::For(slot) | Op::Some(slot) | Op::Every(slot) => Some(*slot),
            _ => None,
        }
    }
}
