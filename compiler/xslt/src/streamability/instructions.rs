//! The rules for sequence constructors and instructions (XSLT 3.0 §19.8.3, §19.8.4), loops aside.

use super::analyser::{Analyser, Assessed, Assessment, Descent, Focus, mark};
use super::general::{Operand, reader_in};
use super::refusal::Refusal;
use super::u_type::{StaticType, UType};
use super::usage::type_determined_usage;
use xslc_format::tree::{ComponentId, Op, Posture, Presence, Slot, Usage, operand, view};
use xslc_functions::Builtin;
use xslc_xpath::{Expr, Written};

/// The type of an `xsl:variable` or `xsl:param`, from what binds it.
pub(super) fn declared_type(value: &Expr) -> StaticType {
    match &value.op {
        Op::Convert(to) => (&to.required).into(),
        Op::Parameter(parameter) => (&parameter.required).into(),
        _ => UType::ANY.into(),
    }
}

/// Whether the content of an `xsl:map` is only `xsl:map-entry` instructions.
fn has_only_entries(content: &Expr) -> bool {
    let is_entry = |part: &Expr| part.op == Op::MapConstructor && part.written == Written::AsInstruction;
    content.op == Op::Sequence && content.operands.iter().all(|part| is_entry(part) || part.is_empty_sequence())
}

/// The focus of what follows an instruction.
fn after(earlier: &Assessment, focus: &Focus) -> Focus {
    Focus { descent: if earlier.consumes() { Descent::Done } else { focus.descent }, ..focus.clone() }
}

impl Analyser<'_> {
    pub(super) fn instruction(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let is_instruction = expr.written == Written::AsInstruction;
        match expr.op {
            Op::Sequence if is_instruction => self.sequence_constructor(expr, focus),
            Op::ConditionalContent => self.sequence_constructor(expr, focus),
            Op::Let(slot, _) if is_instruction => self.local_variable(expr, slot, focus),
            Op::If if is_instruction => self.by_roles(expr, UType::ANY, focus),
            Op::Among => self.nested_pattern(expr, focus),
            Op::ForEach | Op::Iterate => self.for_each(expr, focus),
            Op::ForEachGroup(_) => self.for_each_group(expr, false, focus),
            Op::Sort => self.sort(expr, focus),
            Op::Fork => self.fork(expr, focus),
            Op::MergeMaps if has_only_entries(expr.input()) => {
                let view::MergeMaps { maps } = expr.view_mut();
                let entries = self.branches(maps, focus);
                mark(maps, entries)
            }
            Op::ApplyTemplates(mode, _) => self.apply_templates(expr, mode, focus),
            Op::NextMatch | Op::ApplyImports => self.with_context_item(expr, Usage::Absorption, focus),
            Op::Copy(_) => self.with_context_item(expr, Usage::Inspection, focus),
            // Its `select` expression and its content are joined, but each is an operand with a type of its own.
            Op::Message | Op::Assert => {
                for content in expr.operands.iter_mut().filter(|content| content.op == Op::Sequence) {
                    content.written = Written::Implicitly;
                }
                self.by_roles(expr, UType::ANY, focus)
            }
            Op::CallTemplate(id, _) => match self.component(id).context_item.as_deref() {
                Some(declared) if declared.presence == Presence::Absent => self.by_roles(expr, UType::ANY, focus),
                Some(declared) => self.with_context_item(expr, type_determined_usage(&declared.required), focus),
                None => self.with_context_item(expr, Usage::Navigation, focus),
            },
            Op::UseAttributeSet(id) if !self.component(id).is_streamable => Err(Refusal::Undeclared {
                user: expr.span,
                component: self.component(id).description.clone(),
                rule: "19.8.6",
            }),
            Op::Parameter(_) => match self.by_roles(expr, UType::ANY, focus)? {
                default if default.consumes() => Err(Refusal::NotMotionless {
                    reader: reader_in(expr),
                    what: "the default value of a parameter",
                    rule: "6.6.4",
                }),
                default => Ok(default),
            },
            Op::Merge => self.merge(expr, focus),
            Op::SourceDocument(_) => {
                let view::SourceDocument { href, body } = expr.view_mut();
                self.forbid_outer_streams(body, focus)?;
                let href = self.operand(href, Usage::Absorption, focus)?;
                self.general(expr, &[href], UType::ANY, focus)
            }
            _ => self.expression(expr, focus),
        }
    }

    fn sequence_constructor(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let mut parts = Vec::new();
        let mut focus = focus.clone();
        for part in &mut expr.operands {
            let part = self.operand(part, Usage::Transmission, &focus)?;
            focus = after(&part.assessment, &focus);
            parts.push(part);
        }
        self.general(expr, &parts, UType::ANY, &focus)
    }

    fn local_variable(&mut self, expr: &mut Expr, slot: Slot, focus: &Focus) -> Assessed {
        let parts: view::Let<_> = expr.view_mut();
        let value = self.operand(parts.value, Usage::Navigation, focus)?;
        if value.assessment.is_streamed() {
            return Err(Refusal::navigation(expr, value.span));
        }
        // The `$value` of an accumulator is bound to its argument, and has the type of that.
        let is_argument = matches!(parts.value.op, Op::Local(_)) && parts.value.written == Written::AsInstruction;
        let ty = if is_argument { value.assessment.ty.clone() } else { declared_type(parts.value) };
        self.bind(slot, Assessment::grounded(ty), focus.order);
        let rest = self.operand(parts.body, Usage::Transmission, &after(&value.assessment, focus))?;
        self.general(expr, &[value, rest], UType::ANY, focus)
    }

    fn with_context_item(&mut self, expr: &mut Expr, usage: Usage, focus: &Focus) -> Assessed {
        if focus.posture == Posture::Roaming {
            return Err(Refusal::NoFocus(expr.span));
        }
        let mut operands = vec![Operand::new(focus.item(), usage, expr.span)];
        operands.extend(self.operands(expr, focus)?);
        self.general(expr, &operands, UType::ANY, focus)
    }

    /// A pattern of `xsl:number` or `xsl:for-each-group`.
    fn nested_pattern(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        match focus.posture {
            Posture::Grounded => self.forbid_streamed_variables(expr)?,
            _ => {
                self.pattern(expr, focus)?;
            }
        }
        Ok(Assessment::grounded(UType::NON_NUMERIC))
    }

    /// §19.8.4.5
    fn apply_templates(&mut self, expr: &mut Expr, mode: Option<ComponentId>, focus: &Focus) -> Assessed {
        let operands = self.operands(expr, focus)?;
        let Operand { assessment: selected, span, .. } = operands[operand::ApplyTemplates::items].clone();
        match (selected.posture, mode.map(|mode| self.component(mode))) {
            (Posture::Grounded, _) => {}
            (_, Some(mode)) if !mode.is_streamable => {
                return Err(Refusal::Undeclared {
                    user: expr.span,
                    component: mode.description.clone(),
                    rule: "19.8.4.5",
                });
            }
            (Posture::Climbing, _) => return Err(Refusal::AncestorContent(span)),
            (Posture::Crawling, _) if !self.extended => {
                return Err(Refusal::NestedNodes { selection: Some(span), reader: expr.span });
            }
            _ => {}
        }
        self.general(expr, &operands, UType::ANY, focus)
    }

    /// §19.8.4.20
    fn fork(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        match &mut expr.operands[..] {
            [grouping @ Expr { op: Op::ForEachGroup(_), .. }] => {
                let groups = self.for_each_group(grouping, true, focus);
                mark(grouping, groups)
            }
            _ => self.branches(expr, focus),
        }
    }

    fn branches(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let mut all = Assessment::grounded(UType::ANY);
        for branch in &mut expr.operands {
            let result = self.assess(branch, focus)?;
            if result.is_streamed() {
                return Err(Refusal::Returned {
                    nodes: reader_in(branch),
                    from: "a branch of xsl:fork",
                    rule: "19.8.4.20",
                });
            }
            all = all.after(&result);
        }
        Ok(all)
    }

    /// What a merge does to the stream around it (§19.8.4.25).
    fn merge(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        self.forbid_outer_streams(expr, focus)?;
        let view::Merge { sources, .. } = expr.view_mut();
        for source in sources {
            let view::MergeSource { anchors, uris, items, .. } = source.view_mut();
            let has_outer_focus = anchors.is_absent() && uris.is_absent();
            let selections = if has_outer_focus { vec![items] } else { vec![anchors, uris] };
            for selection in selections {
                if !self.assess(selection, focus)?.is_grounded_and_motionless() {
                    return Err(Refusal::MergeOfContext(selection.span));
                }
            }
        }
        Ok(Assessment::grounded(UType::ANY))
    }

    /// For code that reads other documents, and so cannot read this stream.
    fn forbid_outer_streams(&self, expr: &Expr, focus: &Focus) -> Result<(), Refusal> {
        self.forbid_streamed_variables(expr)?;
        match (&focus.group, outer_group_reader(expr)) {
            (Some(population), Some(call)) if population.value.is_streamed() => Err(Refusal::DistantGroup(call.span)),
            _ => Ok(()),
        }
    }
}

/// A call of `fn:current-group` that belongs to no `xsl:for-each-group` in `expr`.
pub(crate) fn outer_group_reader(expr: &Expr) -> Option<&Expr> {
    if expr.calls(Builtin::CurrentGroup) {
        return Some(expr);
    }
    let searched = match expr.op {
        Op::ForEachGroup(_) => &expr.operands[..operand::ForEachGroup::body],
        _ => &expr.operands[..],
    };
    searched.iter().find_map(outer_group_reader)
}
