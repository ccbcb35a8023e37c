//! What XSLT adds to the dynamic context (XSLT 3.0 §5.3.4).

use super::{Argument, Context, Frame, Sink};
use xslc_format::sections::Rule;
use xslc_format::tree::ComponentId;
use xslc_model::{Error, Flow, Result, Sequence, Str, error};

#[derive(Clone, Copy)]
pub(crate) struct State<'a> {
    pub mode: ComponentId,
    /// How many `xsl:try` instructions are going on.
    pub try_depth: u32,
    /// The current template rule.
    pub rule: Option<MatchedRule<'a>>,
    pub tunnel: &'a [Argument<'a>],
    pub cold: &'a ColdState<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct MatchedRule<'a> {
    pub rule: &'a Rule,
    /// Its place among the rules of the mode.
    pub number: u32,
}

/// The part of [`State`] that applying templates does not change, kept apart so that it is not copied each time.
#[derive(Clone, Copy)]
pub(crate) struct ColdState<'a> {
    pub group: Option<&'a Group<'a>>,
    pub merge_group: Option<&'a MergeGroup<'a>>,
    /// The current captured substrings.
    pub captured: &'a [&'a str],
    /// The error that the nearest `xsl:catch` caught.
    pub caught: Option<&'a Error>,
    /// Whether the output state is temporary.
    pub is_temporary: bool,
    /// The current output URI, if it is not the base output URI.
    pub output_uri: Option<&'a Str>,
}

impl ColdState<'_> {
    const FINAL: ColdState<'static> = ColdState {
        group: None,
        merge_group: None,
        captured: &[],
        caught: None,
        is_temporary: false,
        output_uri: None,
    };
    pub const TEMPORARY: ColdState<'static> = ColdState { is_temporary: true, ..ColdState::FINAL };
}

impl<'a> State<'a> {
    pub fn initial(mode: ComponentId) -> State<'a> {
        State { mode, try_depth: 0, rule: None, tunnel: &[], cold: &ColdState::FINAL }
    }

    /// The state in a global variable, key or pattern.
    #[inline]
    pub fn detached(&self) -> State<'a> {
        State { mode: self.mode, try_depth: self.try_depth, rule: None, tunnel: &[], cold: &ColdState::TEMPORARY }
    }

    #[inline]
    pub fn without_rule(&self) -> State<'a> {
        State { rule: None, ..*self }
    }
}

/// The items of the current group, which may still be in a stream.
pub(crate) trait GroupItems {
    fn each(&self, sink: &mut Sink) -> Result<Flow>;

    fn all(&self) -> Result<Sequence>;
}

impl GroupItems for Sequence {
    fn each(&self, sink: &mut Sink) -> Result<Flow> {
        self.try_each(sink)
    }

    fn all(&self) -> Result<Sequence> {
        Ok(self.clone())
    }
}

pub(crate) struct Group<'a> {
    pub items: &'a dyn GroupItems,
    pub key: Option<&'a Sequence>,
    /// In streamed code, the call that made the group: what that invokes does not see it (XSLT 3.0 §14.2.1).
    pub only_in: Option<&'a Frame<'a>>,
}

pub(crate) struct MergeGroup<'a> {
    pub parts: &'a [MergeGroupPart],
    pub key: &'a Sequence,
}

/// The items that one merge source has in a group.
pub(crate) struct MergeGroupPart {
    pub source_name: Option<Str>,
    pub items: Sequence,
}

impl<'a> Context<'a> {
    pub fn current_group(&self) -> Option<&'a Group<'a>> {
        let is_visible = |group: &&Group| group.only_in.is_none_or(|frame| std::ptr::eq(frame, self.frame));
        self.state.cold.group.filter(is_visible)
    }

    pub fn group_items(&self) -> Result<&'a dyn GroupItems> {
        let group = self.current_group().ok_or_else(|| error!("XTDE1061", "there is no current group here"))?;
        Ok(group.items)
    }
}
