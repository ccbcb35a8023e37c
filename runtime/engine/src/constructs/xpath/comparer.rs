//! The rules of a general comparison, for values that are at hand (XPath 3.1 §3.7.2).

use crate::core::{Closure, Context, Each, Entry, Expr, PartialValue};
use hashbrown::HashSet;
use xslc_format::tree::Op;
use xslc_model::{Atomic, Collation, Comparison, Error, Flow, Item, Result, Sequence, StaticContext, atomic};

/// From this many pairs on, a hash set beats comparing each.
const MANY_PAIRS: usize = 256;

/// The text of an item that atomizes to a string or an untyped value.
#[inline]
pub(crate) fn text_of(item: &Item) -> Option<&str> {
    match item {
        Item::Node(node) => Some(node.string_value()),
        Item::Atomic(Atomic::Untyped(text) | Atomic::String(text, _)) => Some(text),
        _ => None,
    }
}

/// Nodes are compared where they lie, so their atomization is skipped.
pub(crate) fn unatomized(expr: Expr) -> Expr {
    expr.under(&Op::Atomize).filter(|items| items.gives_nodes()).unwrap_or(expr)
}

#[inline]
fn is_boolean(value: &Sequence) -> bool {
    matches!(value.as_one(), Some(Item::Atomic(Atomic::Boolean(_))))
}

fn share_a_text(few: &[Item], more: &[Item]) -> bool {
    let texts: HashSet<_> = few.iter().map(text_of).collect();
    more.iter().any(|item| texts.contains(&text_of(item)))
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
            Err(error) if error.is_catchable() => Err(self.first_error.take().unwrap_or(error)),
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
    pub fn compares_bytes(&self) -> bool {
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
                Ok(self.op.holds(cx.number_in(a.string_value()).partial_cmp(&b.number())))
            }
            _ => a.atomize(&mut |a| b.atomize(&mut |b| self.values(cx, &a, &b).map(Flow::stop_if))).map(Flow::is_stop),
        }
    }

    fn values(&self, cx: &Context, a: &Atomic, b: &Atomic) -> Result<bool> {
        let is_string = |value: &Atomic| matches!(value, Atomic::String(..));
        if self.is_compatible && (!self.op.is_equality() || a.is_numeric() || b.is_numeric()) {
            Ok(self.op.holds(cx.number_of(a).partial_cmp(&cx.number_of(b))))
        } else if self.is_compatible && (is_string(a) || is_string(b)) {
            Ok(self.collation.equals(&a.lexical(), &b.lexical()) == (self.op == Comparison::Equal))
        } else {
            atomic::compare_general(self.op, a, b, &self.collation, &|| cx.timezone(), self.scope.as_ref())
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
            let holds_of = |integer: i64| self.items(cx, item, &integer.into());
            return Ok(holds_of(first)? || holds_of(last)? || holds_of(nearest)?);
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
                && cx.has_libxslt_habits()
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
            return Ok(if left.len() < right.len() { share_a_text(left, right) } else { share_a_text(right, left) });
        }
        let mut search = Search::default();
        let flow = Each::take(cx, left, &mut |item| search.note(item, self.with_any(cx, item, right)))?;
        search.finish(flow)
    }

    /// Compares the left items as they come.
    #[inline]
    pub fn scan(&self, cx: &Context, left: &Closure<Each>, right: &Sequence) -> Result<bool> {
        let mut search = Search::default();
        let flow = left.each(cx, |item| search.note(item, self.with_any(cx, item, right)))?;
        search.finish(flow)
    }

    /// The error that ended a side counts only if no pair before it satisfies the comparison.
    pub fn partial_values(&self, cx: &Context, left: &PartialValue, right: &PartialValue) -> Result<bool> {
        let Some(error) = left.error.as_ref().or(right.error.as_ref()) else {
            return self.sequences(cx, &left.items, &right.items);
        };
        let needs_whole_sides = self.is_compatible && (is_boolean(&left.items) || is_boolean(&right.items));
        if !needs_whole_sides && self.sequences(cx, &left.items, &right.items)? { Ok(true) } else { Err(error.clone()) }
    }
}
