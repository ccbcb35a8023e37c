//! Grouping (XSLT 3.0 §14).

use super::sorting::{Order, SortKey, sorted_indexes};
use crate::constructs::operands::OptionalText;
use crate::core::{
    AnyClosure, Boolean, Closure, ColdState, Context, Emit, Expr, Group, GroupItems, Located, Operand, pattern_outcome,
};
use hashbrown::HashMap;
use smallvec::SmallVec;
use xslc_format::tree::{Grouping, Place, view};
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
    collation_uri: OptionalText,
    default_collation: Collation,
    base_uri: Option<Str>,
    streams: bool,
    place: Place,
}

pub(crate) struct GroupStart {
    /// Groups by a pattern have none.
    pub key: Option<Sequence>,
}

/// Finds where groups of adjacent items begin.
pub(crate) struct Boundaries<'a> {
    grouper: &'a Grouper,
    collation: Collation,
    last_key: Option<Key>,
    has_ended: bool,
}

impl Boundaries<'_> {
    /// `None` if the context item belongs to the group before it.
    pub fn starts_group(&mut self, cx: &Context) -> Result<Option<GroupStart>> {
        match &self.grouper.criterion {
            Criterion::Key(key) => self.by_key(cx, key),
            Criterion::Pattern(pattern) => self.by_pattern(cx, pattern),
        }
    }

    fn by_pattern(&mut self, cx: &Context, pattern: &Closure<Boolean>) -> Result<Option<GroupStart>> {
        let matches = pattern_outcome(pattern.get(cx))?;
        let marks_starts = self.grouper.method == Grouping::StartingWith;
        let starts = self.has_ended || (matches && marks_starts);
        self.has_ended = matches && !marks_starts;
        Ok(starts.then_some(GroupStart { key: None }))
    }

    fn by_key(&mut self, cx: &Context, key: &Operand) -> Result<Option<GroupStart>> {
        let key = key.get(cx)?.atomized().at(cx, self.grouper.place)?;
        if self.grouper.method == Grouping::Adjacent && key.len() != 1 {
            return Err(error!("XTTE1100", "`group-adjacent` must give one value, but it gives {}", key.describe()))
                .at(cx, self.grouper.place);
        }
        let comparable = Some(comparable(cx, &key, &self.collation));
        let starts = comparable != self.last_key;
        self.last_key = comparable;
        Ok(starts.then_some(GroupStart { key: Some(key) }))
    }
}

fn comparable(cx: &Context, values: &Sequence, collation: &Collation) -> Key {
    values.iter().filter_map(|item| Some(EqualityKey::new(item.as_atomic()?, collation, &|| cx.timezone()))).collect()
}

pub(crate) struct GrowingGroup {
    pub key: Option<Sequence>,
    pub items: Vec<Item>,
}

pub(crate) struct WholeGroup {
    first: Item,
    key: Option<Sequence>,
    items: Sequence,
}

impl GrowingGroup {
    pub fn new(key: Option<Sequence>) -> GrowingGroup {
        GrowingGroup { key, items: Vec::new() }
    }

    /// `None` if it is empty.
    pub fn finish(self) -> Option<WholeGroup> {
        Some(WholeGroup { first: self.items.first()?.clone(), key: self.key, items: self.items.into() })
    }
}

/// What is known of one key of `group-by`.
struct KnownKey {
    group: usize,
    /// That of the last item with the key, which may have it twice.
    last_position: usize,
}

impl Grouper {
    pub fn new(expr: Expr, method: Grouping) -> Result<Grouper> {
        let view::ForEachGroup { key, collation, .. } = expr.view()?;
        let criterion = match method {
            Grouping::StartingWith | Grouping::EndingWith => Criterion::Pattern(key.compile()),
            _ => Criterion::Key(Operand::new(key)),
        };
        Ok(Grouper {
            method,
            criterion,
            collation_uri: OptionalText::new(collation),
            default_collation: expr.default_collation()?,
            base_uri: expr.base_uri()?,
            streams: expr.consumes(),
            place: expr.place(),
        })
    }

    fn collation(&self, cx: &Context) -> Result<Collation> {
        let Some(uri) = self.collation_uri.get(cx).at(cx, self.place)? else {
            return Ok(self.default_collation.clone());
        };
        let collation = xslc_functions::collation::resolve(lexical::trim(&uri), self.base_uri.as_deref());
        collation.map_err(|error| error.with_code("XTDE1110")).at(cx, self.place)
    }

    pub fn boundaries(&self, cx: &Context) -> Result<Boundaries<'_>> {
        Ok(Boundaries { grouper: self, collation: self.collation(cx)?, last_key: None, has_ended: true })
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
        cx.outside_rule(&ColdState { group: Some(&group), ..*cx.state.cold }, body)
    }

    pub fn in_whole_group<T>(
        &self,
        cx: &Context,
        group: &WholeGroup,
        position: usize,
        size: usize,
        body: impl FnOnce(&Context) -> T,
    ) -> T {
        self.in_group(&cx.with_focus(&group.first, position, size), &group.items, group.key.as_ref(), body)
    }

    fn adjacent_groups(&self, cx: &Context, population: &[Item]) -> Result<Vec<GrowingGroup>> {
        let mut boundaries = self.boundaries(cx)?;
        let mut groups = Vec::new();
        for (item, position) in population.iter().zip(1..) {
            if let Some(start) = boundaries.starts_group(&cx.with_focus(item, position, population.len()))? {
                groups.push(GrowingGroup::new(start.key));
            }
            if let Some(group) = groups.last_mut() {
                group.items.push(item.clone());
            }
        }
        Ok(groups)
    }

    fn groups_by(&self, cx: &Context, key: &Operand, population: &[Item]) -> Result<Vec<GrowingGroup>> {
        let collation = self.collation(cx)?;
        let mut groups = Vec::new();
        let mut known_keys = HashMap::<Key, KnownKey>::new();
        for (item, position) in population.iter().zip(1..) {
            let mut join = |key: Sequence| {
                let unseen = KnownKey { group: groups.len(), last_position: 0 };
                let known = known_keys.entry(comparable(cx, &key, &collation)).or_insert(unseen);
                if known.group == groups.len() {
                    groups.push(GrowingGroup::new(Some(key)));
                }
                if known.last_position != position {
                    known.last_position = position;
                    groups[known.group].items.push(item.clone());
                }
            };
            let keys = key.borrow(&cx.with_focus(item, position, population.len()))?.atomized().at(cx, self.place)?;
            if self.method == Grouping::By && keys.len() != 1 {
                for key in keys.iter() {
                    join(key.into_owned().into());
                }
            } else {
                join(keys);
            }
        }
        Ok(groups)
    }

    fn groups(&self, cx: &Context, population: &[Item]) -> Result<Vec<WholeGroup>> {
        let groups = match (self.method, &self.criterion) {
            (Grouping::By | Grouping::CompositeBy, Criterion::Key(key)) => self.groups_by(cx, key, population)?,
            _ => self.adjacent_groups(cx, population)?,
        };
        Ok(groups.into_iter().filter_map(GrowingGroup::finish).collect())
    }
}

pub(crate) fn for_each_group<E: Emit>(expr: Expr, method: Grouping) -> Result<AnyClosure> {
    let view::ForEachGroup { items, body, sort_keys, .. } = expr.view()?;
    let population = Operand::new(items);
    let grouper = Grouper::new(expr, method)?;
    let body = body.compile::<E>();
    let sort_keys = SortKey::all(sort_keys)?;
    let closure = Closure::<E>::new(move |cx, input| {
        let groups = grouper.groups(cx, &population.get(cx)?.items()?)?;
        let size = groups.len();
        let sort_value = |index: usize, sort_key: &SortKey, order: &Order| {
            grouper.in_whole_group(cx, &groups[index], index + 1, size, |cx| sort_key.value(cx, order))
        };
        for (index, position) in sorted_indexes(cx, &sort_keys, size, &sort_value)?.into_iter().zip(1..) {
            if grouper.in_whole_group(cx, &groups[index], position, size, |cx| body.call(cx, input))?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    });
    Ok(closure.into())
}
