//! The rules for `xsl:for-each`, `xsl:iterate`, `xsl:for-each-group` and sorting (XSLT 3.0 §19.8.4).

use super::analyser::{Analyser, Assessed, Assessment, BoundValue, Descent, Focus};
use super::general::{Operand, reader_in};
use super::paths::over_nested_posture;
use super::refusal::Refusal;
use super::u_type::UType;
use xslc_format::tree::{Grouping, Op, Posture, Usage, operand, view};
use xslc_xpath::Expr;

impl Analyser<'_> {
    pub(super) fn for_each(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let items = self.operand(expr.input_mut(), Usage::Inspection, focus)?;
        let mut completion = None;
        if let Some(view::Iterate { on_completion, .. }) = expr.try_view_mut() {
            let after_loop = Focus { order: focus.order, ..focus.absent() };
            completion = Some(self.operand(on_completion, Usage::Transmission, &after_loop)?);
        }
        // `xsl:iterate` has its body in the same place.
        let body = &mut expr.operands[operand::ForEach::body];
        // `xsl:copy` with a `select` attribute has the general rules, with its content as a higher-order operand.
        if !items.assessment.is_streamed() || (matches!(body.op, Op::Copy(_)) && !self.extended) {
            let body = self.operand(body, Usage::Transmission, &focus.on(&items.assessment))?;
            let operands: Vec<_> = [items, body.higher_order()].into_iter().chain(completion).collect();
            return self.general(expr, &operands, UType::ANY, focus);
        }
        if let Some(completion) = completion.filter(|it| !it.assessment.is_grounded_and_motionless()) {
            return Err(Refusal::NotMotionless {
                reader: completion.span,
                what: "xsl:on-completion",
                rule: "19.8.4.22",
            });
        }
        self.loop_body(body, &items, focus.on(&items.assessment))
    }

    fn loop_body(&mut self, body: &mut Expr, items: &Operand, mut inner: Focus) -> Assessed {
        let may_nest = inner.posture == Posture::Crawling;
        if may_nest && self.extended {
            inner.posture = Posture::Striding;
        }
        if items.assessment.consumes() {
            inner.descent = Descent::Ahead;
        }
        let mut result = self.assess(body, &inner).map_err(|refusal| refusal.selected_by(items.span))?;
        match (may_nest, self.extended) {
            (true, true) => result.posture = over_nested_posture(result.posture),
            (true, false) if result.consumes() => {
                return Err(Refusal::NestedNodes { selection: Some(items.span), reader: reader_in(body) });
            }
            _ => {}
        }
        Ok(Assessment { ty: UType::ANY.into(), ..result.after(&items.assessment) })
    }

    pub(super) fn for_each_group(&mut self, expr: &mut Expr, in_fork: bool, focus: &Focus) -> Assessed {
        let parts: view::ForEachGroup<_> = expr.view_mut();
        let items = self.operand(parts.items, Usage::Inspection, focus)?;
        let population = &items.assessment;
        let group = BoundValue { value: population.clone(), order: focus.order + 1 };
        let inner = Focus { group: Some(group), ..focus.on(population) };
        let key = self.operand(parts.key, Usage::Absorption, &focus.within_expression(population))?;
        let mut others = vec![self.operand(parts.collation, Usage::Absorption, focus)?];
        // Groups that are sorted have been copied.
        let copied = BoundValue { value: Assessment::grounded(UType::ANY), order: 0 };
        let sorting = Focus { group: Some(copied), ..focus.clone() };
        for sort_key in parts.sort_keys {
            others.push(self.operand(sort_key, Usage::Absorption, &sorting)?);
        }
        if !population.is_streamed() {
            let body = self.operand(parts.body, Usage::Transmission, &inner)?;
            others.extend([items, key.higher_order(), body.higher_order()]);
            return self.general(expr, &others, UType::ANY, focus);
        }

        let may_hold_groups = in_fork || self.extended;
        let view::ForEachGroup { key: atomized_key, mut sort_keys, .. } = expr.view();
        if matches!(expr.op, Op::ForEachGroup(Grouping::By | Grouping::CompositeBy)) && !may_hold_groups {
            return Err(Refusal::GroupBy(atomized_key.operands.first().map_or(expr.span, |key| key.span)));
        }
        if self.general(expr, std::slice::from_ref(&key), UType::ANY, focus)?.consumes() {
            return Err(Refusal::GroupingKey(key.span));
        }
        if !may_hold_groups && let Some(sort_key) = sort_keys.next() {
            return Err(Refusal::Sorted { nodes: items.span, sorter: sort_key.span });
        }
        others.push(items.clone());
        self.general(expr, &others, UType::ANY, focus)?;
        let view::ForEachGroup { body, .. } = expr.view_mut();
        self.loop_body(body, &items, inner)
    }

    pub(super) fn sort(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let operands = self.operands(expr, focus)?;
        self.general(expr, &operands, operands[operand::Sort::items].assessment.ty.clone(), focus)
    }
}
