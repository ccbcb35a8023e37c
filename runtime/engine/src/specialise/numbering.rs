//! `xsl:number` (XSLT 3.0 §12).

use super::sorting::check_language;
use super::{Boolean, Closure, Expr, First, Native, Operand, Textual, new_site};
use crate::context::{Context, Located};
use crate::rules::pattern_outcome;
use hashbrown::HashMap;
use std::cell::RefCell;
use xslc_format::tree::{NumberLevel, Traits};
use xslc_functions::numbering::{NumberingOptions, format_numbers};
use xslc_model::tree::NodeKey;
use xslc_model::{
    Arithmetic, Atomic, AtomicType, Axis, Flow, Item, Node, NodeKind, NodeTest, Result, Sequence, atomic, bail, error,
    lexical,
};

/// The numbers of counted nodes, so that numbering each node of a document takes linear time.
type Known = RefCell<HashMap<NodeKey, usize>>;

const MOST_KNOWN: usize = 1 << 16;

struct Counter<'a> {
    cx: &'a Context<'a>,
    origin: &'a Node,
    count: &'a Option<Closure<Boolean>>,
    from: &'a Option<Closure<Boolean>>,
    known: &'a Known,
}

impl Counter<'_> {
    fn counts(&self, item: &Item) -> Result<bool> {
        match self.count {
            Some(pattern) => pattern_outcome(pattern.get(&self.cx.with_focus(item, 1, 1))),
            None => Ok(item
                .as_node()
                .is_some_and(|node| node.kind() == self.origin.kind() && node.node_name() == self.origin.node_name())),
        }
    }

    fn starts_at(&self, item: &Item) -> Result<bool> {
        self.from.as_ref().map_or(Ok(false), |pattern| pattern_outcome(pattern.get(&self.cx.with_focus(item, 1, 1))))
    }

    /// Adds a node to `total` if it counts. Stops at one whose own number is known.
    fn add(&self, item: &Item, total: &mut usize) -> Result<Flow> {
        if !self.counts(item)? {
            return Ok(Flow::Continue);
        }
        let known = item.as_node().and_then(|node| self.known.borrow().get(&node.key()).copied());
        *total += known.unwrap_or(1);
        Ok(Flow::stop_if(known.is_some()))
    }

    fn remember(&self, node: &Node, number: usize) -> usize {
        let mut known = self.known.borrow_mut();
        if known.len() >= MOST_KNOWN {
            known.clear();
        }
        known.insert(node.key(), number);
        number
    }

    fn among_siblings(&self, node: &Node) -> Result<usize> {
        if let Some(known) = self.known.borrow().get(&node.key()) {
            return Ok(*known);
        }
        let mut total = 1;
        node.walk(Axis::PrecedingSibling, &NodeTest::ANY, |sibling| self.add(sibling, &mut total))?;
        Ok(self.remember(node, total))
    }

    fn by_ancestors(&self, level: NumberLevel) -> Result<Sequence> {
        let mut numbers = Vec::new();
        self.origin.walk(Axis::AncestorOrSelf, &NodeTest::ANY, |item| {
            // libxslt counts neither the ancestor that `from` matches nor a document.
            let is_document = || item.as_node().is_some_and(|node| node.kind() == NodeKind::Document);
            if self.cx.run.settings.libxslt_habits && (is_document() || self.starts_at(item)?) {
                return Ok(Flow::Stop);
            }
            if let Some(node) = item.as_node().filter(|_| level == NumberLevel::Multiple || numbers.is_empty())
                && self.counts(item)?
            {
                numbers.push(self.among_siblings(node)?);
            }
            Ok(Flow::stop_if(self.starts_at(item)? || (level == NumberLevel::Single && !numbers.is_empty())))
        })?;
        Ok(numbers.into_iter().rev().collect())
    }

    fn in_document(&self) -> Result<Sequence> {
        let (mut total, mut cursor, mut last_counted) = (0, Item::Node(self.origin.clone()), None);
        // A namespace node shares its element's index.
        let mut earlier = (0..self.origin.index()
            + u32::from(self.origin.kind() == NodeKind::Namespace && self.origin.parent().is_some()))
            .rev();
        while let Item::Node(node) = &cursor {
            if node.kind() != NodeKind::Attribute || node == self.origin {
                let flow = self.add(&cursor, &mut total)?;
                last_counted = last_counted.or_else(|| (total > 0).then(|| node.clone()));
                if flow.is_stop() || self.starts_at(&cursor)? {
                    break;
                }
            }
            let (Some(index), Item::Node(node)) = (earlier.next(), &mut cursor) else { break };
            node.move_to(index);
        }
        Ok(last_counted.map(|node| Item::from(self.remember(&node, total))).into())
    }
}

pub(super) fn number(expr: Expr, level: NumberLevel) -> Result<Native> {
    let (node, place) = (expr.operand(0).compile::<First>(), expr.place());
    let [count, from] = [1, 2].map(|index| expr.optional(index).map(Expr::compile::<Boolean>));
    let site = (!expr.operands().skip(1).any(|pattern| pattern.has(Traits::LOCALS | Traits::STATE))).then(new_site);
    Ok(Native::value(move |cx| {
        let Some(Item::Node(origin)) = node.get(cx).map_err(|error| {
            if error.has_code("XPDY0002") && cx.item.is_none() { error.with_code("XTTE0990") } else { error }
        })?
        else {
            return Err(error!("XTTE0990", "`xsl:number` needs a node to number")).at(cx, place);
        };
        let known = site.map(|site| cx.run.site::<Known>(site)).unwrap_or_default();
        let counter = Counter { cx, origin: &origin, count: &count, from: &from, known: &known };
        if level == NumberLevel::Any { counter.in_document() } else { counter.by_ancestors(level) }
    }))
}

/// A value as the integer that is formatted.
fn rounded(value: &Atomic, is_compatible: bool) -> Result<Atomic> {
    let number = value.number();
    let whole = if value.is_integer() {
        Ok(value.clone())
    } else {
        Atomic::from((number + 0.5).floor()).cast(AtomicType::Integer, None)
    };
    match whole {
        Ok(whole) if whole.number() >= 0.0 => Ok(whole),
        _ if is_compatible => Ok(number.into()),
        _ => bail!(
            "XTDE0980",
            "{} is not a number that can be formatted: it must be zero or more",
            Item::Atomic(value.clone()).describe()
        ),
    }
}

fn rebase(numbers: &mut [Atomic], start_at: &str) -> Result<()> {
    let bad = || error!("XTDE0030", "`start-at` must be a list of integers, but it is \"{start_at}\"");
    let starts: Vec<i64> = lexical::tokens(start_at)
        .map(|token| token.parse().ok().filter(|_| !token.starts_with('+')).ok_or_else(bad))
        .collect::<Result<_>>()?;
    let last = *starts.last().ok_or_else(bad)?;
    for (number, start) in numbers.iter_mut().zip(starts.into_iter().chain(std::iter::repeat(last))) {
        *number = atomic::arithmetic(Arithmetic::Add, number, &start.saturating_sub(1).into(), &|| 0)?;
    }
    Ok(())
}

pub(super) fn format(expr: Expr) -> Result<Native> {
    let (values, is_compatible, place) = (Operand::new(expr.operand(0)), expr.is_compatible(), expr.place());
    let attributes: [_; 7] = std::array::from_fn(|index| Textual::optional(expr, index + 1));
    let format = move |cx: &Context| {
        let values = values.borrow(cx)?.atomized()?;
        let mut numbers = values
            .items()?
            .iter()
            .filter_map(Item::as_atomic)
            .map(|value| rounded(value, is_compatible))
            .collect::<Result<Vec<_>>>()?;
        let [format, lang, letter_value, ordinal, start_at, separator, size] =
            attributes.each_ref().map(|attribute| attribute(cx));
        let (format, letter_value, ordinal, separator) = (format?, letter_value?, ordinal?, separator?);
        check_language(lang?.as_deref())?;
        start_at?.map_or(Ok(()), |start_at| rebase(&mut numbers, &start_at))?;
        if let Some(other) =
            letter_value.as_deref().filter(|value| !matches!(lexical::trim(value), "alphabetic" | "traditional"))
        {
            bail!("XTDE0030", "`letter-value` cannot be \"{other}\"");
        }
        let size = size?.map(|size| {
            lexical::trim(&size).parse().map_err(|_| error!("XTDE0030", "`grouping-size` cannot be \"{size}\""))
        });
        let options = NumberingOptions {
            format: format.as_deref().unwrap_or("1"),
            ordinal: ordinal.as_deref().map(lexical::trim),
            letter_value: letter_value.as_deref().map(lexical::trim),
            grouping_separator: separator.as_deref(),
            grouping_size: size.transpose()?,
        };
        Ok(format_numbers(&numbers, &options))
    };
    Ok(Native::text(move |cx, text| format(cx).map(|formatted| text.push_str(&formatted)).at(cx, place)))
}
