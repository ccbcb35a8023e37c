//! Value, general and node comparisons (XPath 3.1 §3.7).

use super::deferred_errors::{Gathering, Prefix, is_marked, unmarked};
use super::operators::at_most_one;
use super::{Closure, Each, Entry, Expr, First, Native, Operand, Textual, paths};
use crate::context::{Context, Located};
use hashbrown::HashSet;
use xslc_format::tree::{Category, Op, Traits};
use xslc_model::{
    Atomic, AtomicType, Collation, Comparison, Error, Flow, Item, Result, Sequence, StaticContext, atomic,
};

/// From this many pairs on, a hash set beats comparing each.
const MANY_PAIRS: usize = 256;

/// The text of an item that atomizes to a string or an untyped value.
#[inline]
pub(super) fn text_of(item: &Item) -> Option<&str> {
    match item {
        Item::Node(node) => Some(node.string_value()),
        Item::Atomic(Atomic::Untyped(text) | Atomic::String(text, _)) => Some(text),
        _ => None,
    }
}

/// Nodes are compared where they lie, so their atomization is skipped.
pub(super) fn unatomized(expr: Expr) -> Expr {
    if *expr.op() == Op::Atomize && expr.operand(0).gives_nodes() { expr.operand(0) } else { expr }
}

#[inline]
fn is_boolean(value: &Sequence) -> bool {
    matches!(value.as_one(), Some(Item::Atomic(Atomic::Boolean(_))))
}

fn is_textual(expr: Expr) -> bool {
    match expr.category() {
        Category::Atomic(own) => matches!(own.primitive(), AtomicType::String | AtomicType::Untyped),
        other => other == Category::Node,
    }
}

/// The search for a pair that satisfies a general comparison. The optimiser may change the order of nodes. So one that
/// cannot be compared is an error only if no other satisfies the comparison (XPath 3.1 §2.3.4).
#[derive(Default)]
struct Search {
    first_error: Option<Error>,
}

impl Search {
    #[inline]
    fn note(&mut self, item: &Item, holds: Result<bool>) -> Result<Flow> {
        match holds {
            Ok(holds) => Ok(Flow::stop_if(holds)),
            Err(error) if error.is_catchable() && matches!(item, Item::Node(_) | Item::Atomic(Atomic::Untyped(_))) => {
                self.first_error.get_or_insert(error);
                Ok(Flow::Continue)
            }
            Err(error) => Err(error),
        }
    }

    #[inline]
    fn finish(self, flow: Flow) -> Result<bool> {
        match self.first_error {
            Some(error) if !flow.is_stop() => Err(error),
            _ => Ok(flow.is_stop()),
        }
    }
}

pub(super) struct Comparer {
    op: Comparison,
    is_compatible: bool,
    collation: Collation,
    scope: Option<StaticContext>,
}

impl Comparer {
    pub fn new(expr: Expr, op: Comparison, is_compatible: bool) -> Result<Comparer> {
        Ok(Comparer { op, is_compatible, collation: expr.default_collation()?, scope: expr.kept_scope().cloned() })
    }

    /// Whether strings are compared as they are, for equality alone.
    fn compares_bytes(&self) -> bool {
        self.op.is_equality() && matches!(self.collation, Collation::Codepoint)
    }

    #[inline]
    fn items(&self, cx: &Context, a: &Item, b: &Item) -> Result<bool> {
        use Atomic::{Double, Integer};
        match (a, b) {
            (Item::Atomic(Integer(a, _)), Item::Atomic(Integer(b, _))) if !self.is_compatible => {
                Ok(self.op.holds(Some(a.cmp(b))))
            }
            (Item::Atomic(Double(a)), Item::Atomic(Double(b))) => Ok(self.op.holds(a.partial_cmp(b))),
            _ => match (text_of(a), text_of(b)) {
                (Some(a), Some(b)) if self.op.is_equality() => {
                    Ok(self.collation.equals(a, b) == (self.op == Comparison::Equal))
                }
                _ => self.other_items(cx, a, b),
            },
        }
    }

    fn other_items(&self, cx: &Context, a: &Item, b: &Item) -> Result<bool> {
        match (a, b) {
            (Item::Atomic(a), Item::Atomic(b)) => self.values(cx, a, b),
            (Item::Node(a), Item::Atomic(b)) if self.is_compatible && b.is_numeric() => {
                Ok(self.op.holds(cx.run.number_in(a.string_value()).partial_cmp(&b.number())))
            }
            _ => a.atomize(&mut |a| b.atomize(&mut |b| self.values(cx, &a, &b).map(Flow::stop_if))).map(Flow::is_stop),
        }
    }

    fn values(&self, cx: &Context, a: &Atomic, b: &Atomic) -> Result<bool> {
        let is_string = |value: &Atomic| matches!(value, Atomic::String(..));
        if self.is_compatible && (!self.op.is_equality() || a.is_numeric() || b.is_numeric()) {
            Ok(self.op.holds(cx.run.number_of(a).partial_cmp(&cx.run.number_of(b))))
        } else if self.is_compatible && (is_string(a) || is_string(b)) {
            Ok(self.collation.equals(&a.lexical(), &b.lexical()) == (self.op == Comparison::Equal))
        } else {
            atomic::compare_general(self.op, a, b, &self.collation, &|| cx.run.timezone(), self.scope.as_ref())
        }
    }

    /// Whether the comparison holds of an item and any of `right`.
    #[inline]
    fn with_any(&self, cx: &Context, item: &Item, right: &Sequence) -> Result<bool> {
        if let Some(only) = right.as_one() {
            return self.items(cx, item, only);
        }
        if let (Some((first, last)), Item::Atomic(value)) = (right.as_range(), item)
            && value.is_numeric()
        {
            // Only the ends and the integer nearest to the value can matter.
            let nearest = value.to_i64().unwrap_or(first).clamp(first, last);
            return [first, last, nearest]
                .into_iter()
                .try_fold(false, |holds, it| Ok(holds || self.items(cx, item, &it.into())?));
        }
        let mut search = Search::default();
        let flow = Each::take(cx, right, &mut |other| search.note(other, self.items(cx, item, other)))?;
        search.finish(flow)
    }

    #[inline]
    pub fn sequences(&self, cx: &Context, left: &Sequence, right: &Sequence) -> Result<bool> {
        if self.is_compatible && (is_boolean(left) || is_boolean(right)) {
            // XPath 1.0 orders two values as numbers, where compatibility mode makes both booleans.
            if let (Some(Item::Atomic(a)), Some(Item::Atomic(b))) = (left.as_one(), right.as_one())
                && cx.run.settings.libxslt_habits
                && !self.op.is_equality()
            {
                return self.values(cx, a, b);
            }
            return Ok(self.op.holds(Some(left.effective_boolean()?.cmp(&right.effective_boolean()?))));
        }
        match left.as_one() {
            Some(only) => self.with_any(cx, only, right),
            None => self.many(cx, left, right),
        }
    }

    fn many(&self, cx: &Context, left: &Sequence, right: &Sequence) -> Result<bool> {
        if self.op == Comparison::Equal
            && self.compares_bytes()
            && right.len() > 1
            && left.len().saturating_mul(right.len()) >= MANY_PAIRS
            && let (Some(left), Some(right)) = (left.as_slice(), right.as_slice())
            && left.iter().chain(right).all(|item| text_of(item).is_some())
        {
            let (few, more) = if left.len() < right.len() { (left, right) } else { (right, left) };
            let texts: HashSet<_> = few.iter().map(text_of).collect();
            return Ok(more.iter().any(|item| texts.contains(&text_of(item))));
        }
        let mut search = Search::default();
        let flow = Each::take(cx, left, &mut |item| search.note(item, self.with_any(cx, item, right)))?;
        search.finish(flow)
    }

    /// Compares the left items as they come.
    #[inline]
    fn scan(&self, cx: &Context, left: &Closure<Each>, right: &Sequence) -> Result<bool> {
        let mut search = Search::default();
        let flow = left.each(cx, |item| search.note(item, self.with_any(cx, item, right)))?;
        search.finish(flow)
    }

    /// The error that ended a side counts only if no pair before it satisfies the comparison.
    pub fn prefixes(&self, cx: &Context, left: &Prefix, right: &Prefix) -> Result<bool> {
        let Some(error) = left.error.as_ref().or(right.error.as_ref()) else {
            return self.sequences(cx, &left.items, &right.items);
        };
        let needs_whole_sides = self.is_compatible && (is_boolean(&left.items) || is_boolean(&right.items));
        if !needs_whole_sides && self.sequences(cx, &left.items, &right.items)? { Ok(true) } else { Err(error.clone()) }
    }
}

pub(super) fn general(expr: Expr, mut op: Comparison, is_compatible: bool) -> Result<Native> {
    let (mut left, mut right, place) = (unatomized(expr.operand(0)), unatomized(expr.operand(1)), expr.place());
    // The right side is held, and the left may be scanned.
    let is_iterated = |side: Expr| unmarked(side).is_iterated();
    if right.consumes()
        || *left.op() == Op::Range
        || (is_iterated(right) && !right.is_single() && left.is_single() && !left.consumes())
    {
        (left, right, op) = (right, left, op.mirrored());
    }
    let comparer = Comparer::new(expr, op, is_compatible)?;
    let is_equal = op == Comparison::Equal;
    if comparer.compares_bytes() && [left, right].iter().all(|side| side.is_single() && is_textual(*side)) {
        if let (Some(name), Op::String(wanted)) = (paths::attribute_name(left), right.op()) {
            let (name, wanted) = (name.clone(), wanted.clone());
            return Ok(Native::boolean(move |cx| {
                Ok(cx.node().at(cx, place)?.attribute_named(&name).is_some_and(|value| (value == wanted) == is_equal))
            }));
        }
        let (left, right) = (Textual::new(left), Textual::new(right));
        return Ok(Native::boolean(move |cx| match left.find(cx)? {
            Some(left) => Ok(right.find(cx)?.is_some_and(|right| (*left == *right) == is_equal)),
            None => Ok(false),
        }));
    }
    let may_be_boolean = |side: Expr| {
        matches!(side.category(), Category::Item | Category::Atomic(AtomicType::Boolean | AtomicType::AnyAtomic))
    };
    let may_scan = !(is_compatible && (may_be_boolean(left) || may_be_boolean(right)));
    // How many messages are heard must not depend on what the optimiser made of the other side.
    let prefers_scan = !is_iterated(right) || left.has(Traits::EFFECTS);
    let is_scanned = may_scan && (left.consumes() || (is_iterated(left) && prefers_scan));
    if is_scanned && is_marked(right) {
        let left = left.compile::<Each>();
        let right = Gathering::new(right)?;
        return Ok(Native::boolean(move |cx| {
            let right = right.get(cx)?;
            let holds = comparer.scan(cx, &left, &right.items).at(cx, place)?;
            if holds { Ok(true) } else { right.whole().map(|_| false) }
        }));
    }
    if is_scanned {
        let left = left.compile::<Each>();
        let right = Operand::new(right);
        return Ok(Native::boolean(move |cx| comparer.scan(cx, &left, &*right.borrow(cx)?).at(cx, place)));
    }
    if is_marked(left) || is_marked(right) {
        let left = Gathering::new(left)?;
        let right = Gathering::new(right)?;
        return Ok(Native::boolean(move |cx| comparer.prefixes(cx, &left.get(cx)?, &right.get(cx)?).at(cx, place)));
    }
    let (left, right) = (Operand::new(left), Operand::new(right));
    Ok(Native::boolean(move |cx| comparer.sequences(cx, &*left.borrow(cx)?, &*right.borrow(cx)?).at(cx, place)))
}

pub(super) fn value(expr: Expr, op: Comparison) -> Result<Native> {
    let (left, right, place) = (expr.operand(0), expr.operand(1), expr.place());
    let collation = expr.default_collation()?;
    let is_certain = left.is_one(AtomicType::AnyAtomic) && right.is_one(AtomicType::AnyAtomic);
    let (left, right) = (Operand::new(left), Operand::new(right));
    let compare = move |cx: &Context| -> Result<Option<bool>> {
        let left = left.borrow(cx)?;
        let Some(a) = at_most_one(&left, "a value comparison")? else { return Ok(None) };
        let right = right.borrow(cx)?;
        let Some(b) = at_most_one(&right, "a value comparison")? else { return Ok(None) };
        match (a, b) {
            (Atomic::Integer(a, _), Atomic::Integer(b, _)) => Ok(Some(op.holds(Some(a.cmp(b))))),
            _ => atomic::compare(op, a, b, &collation, &|| cx.run.timezone()).map(Some),
        }
    };
    if is_certain {
        return Ok(Native::boolean(move |cx| compare(cx).map(|holds| holds == Some(true)).at(cx, place)));
    }
    Ok(Native::value(move |cx| compare(cx).map(|holds| holds.map(Item::from).into()).at(cx, place)))
}

pub(super) fn nodes(expr: Expr, op: Comparison) -> Result<Native> {
    let (left, right) = (expr.operand(0).compile::<First>(), expr.operand(1).compile::<First>());
    Ok(Native::item(move |cx| {
        let pair = left.get(cx)?.zip(right.get(cx)?);
        Ok(pair.map(|(a, b)| op.holds(Some(a.as_node().cmp(&b.as_node()))).into()))
    }))
}
