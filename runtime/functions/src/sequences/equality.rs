//! Functions that compare the values in sequences (Functions 3.1 §14.2).

use crate::declaration::argument::item_as;
use crate::{Call, collation};
use foldhash::HashSet;
use xslc_macros::{builtin, builtins};
use xslc_model::atomic::EqualityKey;
use xslc_model::{
    Atomic, AtomicType, Collation, Flow, Fold, Item, Node, NodeKind, Result, Sequence, SequenceBuilder, bail,
    with_stack,
};

builtins![distinct_values, index_of, deep_equal_under];

struct Distinct<'a> {
    call: &'a Call<'a>,
    collation: Collation,
    seen: HashSet<EqualityKey>,
    kept: Vec<Item>,
    /// From the first `xs:float` on, each kept float and decimal. Many decimals equal one float, which no single key
    /// can express.
    as_floats: Option<HashSet<AsFloat>>,
}

/// A float, or the float that a decimal is promoted to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct AsFloat {
    bits: u32,
    was_float: bool,
}

fn as_float(value: &Atomic) -> Option<AsFloat> {
    let float = value.to_float().filter(|_| value.atomic_type() != AtomicType::Double)?;
    Some(AsFloat { bits: float.to_bits(), was_float: value.atomic_type() == AtomicType::Float })
}

impl Fold for Distinct<'_> {
    fn push(&mut self, item: &Item) -> Result<Flow> {
        let value: &Atomic = item_as(item)?;
        if self.as_floats.is_none() && matches!(value, Atomic::Float(_)) {
            self.as_floats = Some(self.kept.iter().filter_map(|kept| as_float(kept.as_atomic()?)).collect());
        }
        let float = if self.as_floats.is_some() { as_float(value) } else { None };
        if let (Some(known), Some(float)) = (&self.as_floats, float)
            && known.contains(&AsFloat { was_float: !float.was_float, ..float })
        {
            return Ok(Flow::Continue);
        }
        let is_new = self.seen.insert(EqualityKey::new(value, &self.collation, &|| self.call.timezone()));
        if is_new {
            if let (Some(known), Some(float)) = (&mut self.as_floats, float) {
                known.insert(float);
            }
            self.kept.push(item.clone());
        }
        Ok(Flow::Continue)
    }

    fn finish(&mut self) -> Result<Sequence> {
        Ok(std::mem::take(&mut self.kept).into())
    }
}

fn range_itself(input: &Sequence) -> Option<Sequence> {
    input.as_range().map(|_| input.clone())
}

#[builtin(
    "fn:distinct-values($values as xs:anyAtomicType*,
        $collation as xs:string := default-collation()) as xs:anyAtomicType*",
    fold,
    shortcut = range_itself
)]
fn distinct_values<'a>(call: &'a Call<'a>, collation: Collation) -> Result<Distinct<'a>> {
    Ok(Distinct { call, collation, seen: HashSet::default(), kept: Vec::new(), as_floats: None })
}

struct IndexOf<'a> {
    call: &'a Call<'a>,
    collation: Collation,
    wanted: Atomic,
    position: usize,
    found: SequenceBuilder,
}

impl Fold for IndexOf<'_> {
    fn push(&mut self, item: &Item) -> Result<Flow> {
        self.position += 1;
        if self.wanted.equals(item_as(item)?, &self.collation, &|| self.call.timezone()) {
            self.found.push(self.position.into())?;
        }
        Ok(Flow::Continue)
    }

    fn finish(&mut self) -> Result<Sequence> {
        Ok(std::mem::take(&mut self.found).finish())
    }
}

#[builtin(
    "fn:index-of($values as xs:anyAtomicType*, $wanted as xs:anyAtomicType,
        $collation as xs:string := default-collation()) as xs:integer*",
    fold
)]
fn index_of<'a>(call: &'a Call<'a>, wanted: &Atomic, collation: Collation) -> Result<IndexOf<'a>> {
    Ok(IndexOf { call, collation, wanted: wanted.clone(), position: 0, found: SequenceBuilder::default() })
}

/// `fn:deep-equal` under the default collation.
pub fn deep_equal(a: &Sequence, b: &Sequence, call: &Call) -> Result<bool> {
    deep_equal_under(call, a, b, collation::for_call(call, None)?)
}

#[builtin(
    "fn:deep-equal($a as item()*, $b as item()*, $collation as xs:string := default-collation()) as xs:boolean",
    usage = "AA"
)]
fn deep_equal_under(call: &Call, a: &Sequence, b: &Sequence, collation: Collation) -> Result<bool> {
    DeepEqual { call, collation }.sequences(a, b)
}

struct DeepEqual<'a> {
    call: &'a Call<'a>,
    collation: Collation,
}

/// Stops at the first outcome that is false or an error.
fn all(mut outcomes: impl Iterator<Item = Result<bool>>) -> Result<bool> {
    outcomes.find(|outcome| !matches!(outcome, Ok(true))).unwrap_or(Ok(true))
}

impl DeepEqual<'_> {
    fn sequences(&self, a: &Sequence, b: &Sequence) -> Result<bool> {
        if let (Some(a), Some(b)) = (a.as_range(), b.as_range()) {
            return Ok(a == b);
        }
        Ok(a.len() == b.len() && all(a.iter().zip(b.iter()).map(|(a, b)| self.items(&a, &b)))?)
    }

    fn items(&self, a: &Item, b: &Item) -> Result<bool> {
        match (a, b) {
            (Item::Atomic(a), Item::Atomic(b)) => {
                Ok(a.equals(b, &self.collation, &|| self.call.timezone()) || a.is_nan() && b.is_nan())
            }
            (Item::Node(a), Item::Node(b)) => Ok(self.nodes(a, b)),
            (Item::Map(a), Item::Map(b)) if a.len() == b.len() => with_stack(|| {
                all(a.iter().map(|(key, ours)| b.get(key).map_or(Ok(false), |theirs| self.sequences(ours, theirs))))
            }),
            (Item::Array(a), Item::Array(b)) if a.len() == b.len() => {
                with_stack(|| all(a.iter().zip(b.iter()).map(|(a, b)| self.sequences(a, b))))
            }
            (function @ Item::Function(_), _) | (_, function @ Item::Function(_)) => {
                bail!("FOTY0015", "{} cannot be compared", function.describe())
            }
            _ => Ok(false),
        }
    }

    fn nodes(&self, a: &Node, b: &Node) -> bool {
        if a.kind() != b.kind() || a.node_name() != b.node_name() {
            return false;
        }
        match a.kind() {
            NodeKind::Document | NodeKind::Element => self.attributes(a, b) && with_stack(|| self.children(a, b)),
            NodeKind::Namespace => a.string_value() == b.string_value(),
            _ => self.collation.equals(a.string_value(), b.string_value()),
        }
    }

    fn attributes(&self, a: &Node, b: &Node) -> bool {
        a.attributes().count() == b.attributes().count()
            && (a.attributes()).all(|ours| {
                b.attribute_named(ours.name).is_some_and(|theirs| self.collation.equals(ours.value, theirs))
            })
    }

    fn children(&self, a: &Node, b: &Node) -> bool {
        let counts = |child: &Node| matches!(child.kind(), NodeKind::Element | NodeKind::Text);
        let mut theirs = b.children().filter(counts);
        for ours in a.children().filter(counts) {
            match theirs.next() {
                Some(theirs) if self.nodes(&ours, &theirs) => {}
                _ => return false,
            }
        }
        theirs.next().is_none()
    }
}
