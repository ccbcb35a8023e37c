//! Grouping (XSLT 3.0 §14).

use super::sorting::{Order, SortKey, sorted_indexes};
use super::{Boolean, Closure, Emit, Expr, Operand, Textual};
use crate::context::{Context, Group, GroupItems, Located, Seldom};
use crate::rules::pattern_outcome;
use hashbrown::HashMap;
use smallvec::SmallVec;
use xslc_format::tree::{Grouping, Place};
use xslc_model::atomic::EqualityKey;
use xslc_model::{Collation, Flow, Item, Result, Sequence, Str, error, lexical};

type Key = SmallVec<[EqualityKey; 1]>;

enum Criterion {
    Key(Operand),
    Pattern(Closure<Boolean>),
}

/// Decides which items go together.
pub(crate) struct Grouper {
    method: Grouping,
    criterion: Criterion,
    collation: Box<dyn Fn(&Context) -> Result<Collation> + Send + Sync>,
    streams: bool,
    place: Place,
}

/// Finds where groups of adjacent items begin.
pub(crate) struct Boundaries<'a> {
    grouper: &'a Grouper,
    collation: Collation,
    last_key: Option<Key>,
    has_ended: bool,
}

impl Boundaries<'_> {
    /// If the context item starts a group: that group's key, if groups have one.
    pub fn starts_group(&mut self, cx: &Context) -> Result<Option<Option<Sequence>>> {
        let key = match &self.grouper.criterion {
            Criterion::Key(key) => key.get(cx)?.atomized().at(cx, self.grouper.place)?,
            Criterion::Pattern(pattern) => {
                let (matches, is_start) =
                    (pattern_outcome(pattern.get(cx))?, self.grouper.method == Grouping::StartingWith);
                let follows_end = std::mem::replace(&mut self.has_ended, matches && !is_start);
                return Ok((follows_end || (matches && is_start)).then_some(None));
            }
        };
        if self.grouper.method == Grouping::Adjacent && key.len() != 1 {
            return Err(error!("XTTE1100", "`group-adjacent` must give one value, but it gives {}", key.describe()))
                .at(cx, self.grouper.place);
        }
        let comparable = Some(comparable(cx, &key, &self.collation));
        Ok((std::mem::replace(&mut self.last_key, comparable) != self.last_key).then_some(Some(key)))
    }
}

fn comparable(cx: &Context, values: &Sequence, collation: &Collation) -> Key {
    values
        .iter()
        .filter_map(|item| Some(EqualityKey::new(item.as_atomic()?, collation, &|| cx.run.timezone())))
        .collect()
}

/// The key and the items of each group.
type Groups = Vec<(Option<Sequence>, Vec<Item>)>;

impl Grouper {
    pub fn new(expr: Expr, method: Grouping) -> Result<Grouper> {
        let criterion = match method {
            Grouping::StartingWith | Grouping::EndingWith => Criterion::Pattern(expr.operand(1).compile()),
            _ => Criterion::Key(Operand::new(expr.operand(1))),
        };
        let (uri, default, base_uri) = (Textual::optional(expr, 2), expr.default_collation()?, expr.base_uri()?);
        let named = move |uri: Str| {
            xslc_functions::collation::resolve(lexical::trim(&uri), base_uri.as_deref())
                .map_err(|error| error.with_code("XTDE1110"))
        };
        let collation = Box::new(move |cx: &Context| uri(cx)?.map_or_else(|| Ok(default.clone()), &named));
        Ok(Grouper { method, criterion, collation, streams: expr.consumes(), place: expr.place() })
    }

    pub fn boundaries(&self, cx: &Context) -> Result<Boundaries<'_>> {
        Ok(Boundaries {
            grouper: self,
            collation: (self.collation)(cx).at(cx, self.place)?,
            last_key: None,
            has_ended: true,
        })
    }

    /// Runs `body` with a current group, and with no current template rule.
    pub fn in_group<T>(
        &self,
        cx: &Context,
        items: &dyn GroupItems,
        key: Option<&Sequence>,
        body: impl FnOnce(&Context) -> T,
    ) -> T {
        let group = Group { items, key, only_in: self.streams.then_some(cx.frame) };
        cx.changing(&Seldom { group: Some(&group), ..*cx.state.seldom }, false, body)
    }

    fn groups(&self, cx: &Context, population: &[Item]) -> Result<Groups> {
        let (mut boundaries, mut groups, mut numbers) =
            (self.boundaries(cx)?, Groups::new(), HashMap::<Key, (usize, usize)>::new());
        for (item, position) in population.iter().zip(1..) {
            let cx = &cx.with_focus(item, position, population.len());
            let (Grouping::By | Grouping::CompositeBy, Criterion::Key(key)) = (self.method, &self.criterion) else {
                groups.extend(boundaries.starts_group(cx)?.map(|key| (key, Vec::new())));
                groups.last_mut().into_iter().for_each(|group| group.1.push(item.clone()));
                continue;
            };
            let mut join = |key: Sequence| {
                let (number, last_position) =
                    numbers.entry(comparable(cx, &key, &boundaries.collation)).or_insert((groups.len(), 0));
                if *number == groups.len() {
                    groups.push((Some(key), Vec::new()));
                }
                if std::mem::replace(last_position, position) != position {
                    groups[*number].1.push(item.clone());
                }
            };
            let keys = key.borrow(cx)?.atomized().at(cx, self.place)?;
            if self.method == Grouping::By && keys.len() != 1 {
                keys.iter().for_each(|key| join(key.into_owned().into()))
            } else {
                join(keys)
            }
        }
        Ok(groups)
    }
}

pub(super) fn for_each_group<E: Emit>(expr: Expr, method: Grouping) -> Result<Closure<E>> {
    let (population, grouper, body) =
        (Operand::new(expr.operand(0)), Grouper::new(expr, method)?, expr.operand(3).compile::<E>());
    let sort_keys = expr.operands().skip(4).map(SortKey::new).collect::<Result<Vec<_>>>()?;
    Ok(Closure::new(move |cx, input| {
        let groups = grouper.groups(cx, &population.get(cx)?.items()?)?;
        let groups: Vec<_> = groups
            .into_iter()
            .filter_map(|(key, items)| Some((items.first()?.clone(), key, Sequence::from(items))))
            .collect();
        let sort_value = |index: usize, sort_key: &SortKey, order: &Order| {
            let (first, key, items) = &groups[index];
            grouper.in_group(&cx.with_focus(first, index + 1, groups.len()), items, key.as_ref(), |cx| {
                sort_key.value(cx, order)
            })
        };
        for (index, position) in sorted_indexes(cx, &sort_keys, groups.len(), &sort_value)?.into_iter().zip(1..) {
            let (first, key, items) = &groups[index];
            if grouper
                .in_group(&cx.with_focus(first, position, groups.len()), items, key.as_ref(), |cx| {
                    body.call(cx, input)
                })?
                .is_stop()
            {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    }))
}
