//! The rules for `xsl:for-each`, `xsl:iterate`, `xsl:for-each-group` and sorting (XSLT 3.0 §19.8.4).

use super::analyser::{Analyser, Assessed, Assessment, Descent, Focus};
use super::general::{Operand, reader_in};
use super::paths::over_nested_posture;
use super::refusal::Refusal;
use super::u_type::UType;
use xslc_format::tree::{Grouping, Op, Posture, Usage};
use xslc_xpath::Expr;

/// The operands of [`Op::ForEachGroup`].
pub(super) const GROUPING_KEY: usize = 1;
pub(super) const COLLATION: usize = 2;
pub(super) const GROUP_BODY: usize = 3;

impl Analyser<'_> {
    pub(super) fn for_each(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let items = self.operand(&mut expr.operands[0], Usage::Inspection, focus)?;
        let completion = match expr.operands.get_mut(2) {
            Some(completion) => {
                Some(self.operand(completion, Usage::Transmission, &Focus { order: focus.order, ..focus.absent() })?)
            }
            None => None,
        };
        // `xsl:copy` with a `select` attribute has the general rules, with its content as a higher-order operand.
        if !items.assessment.is_streamed() || (matches!(expr.operands[1].op, Op::Copy(_)) && !self.extended) {
            let body = self.operand(&mut expr.operands[1], Usage::Transmission, &focus.on(&items.assessment))?;
            let operands: Vec<_> = [items, body.higher_order()].into_iter().chain(completion).collect();
            return self.general(expr, &operands, UType::ANY, focus);
        }
        if let Some(completion) = completion.filter(|it| !it.assessment.is_aloof()) {
            return Err(Refusal::NotMotionless {
                reader: completion.span,
                what: "xsl:on-completion",
                rule: "19.8.4.22",
            });
        }
        self.loop_body(&mut expr.operands[1], &items, focus.on(&items.assessment))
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
        let items = self.operand(&mut expr.operands[0], Usage::Inspection, focus)?;
        let population = &items.assessment;
        let inner = Focus { group: Some((population.clone(), focus.order + 1)), ..focus.on(population) };
        let key =
            self.operand(&mut expr.operands[GROUPING_KEY], Usage::Absorption, &focus.within_expression(population))?;
        // Groups that are sorted have been copied.
        let copied = Focus { group: Some((Assessment::grounded(UType::ANY), 0)), ..focus.clone() };
        let mut others = vec![self.operand(&mut expr.operands[COLLATION], Usage::Absorption, focus)?];
        for sort_key in &mut expr.operands[GROUP_BODY + 1..] {
            others.push(self.operand(sort_key, Usage::Absorption, &copied)?);
        }
        if !population.is_streamed() {
            let body = self.operand(&mut expr.operands[GROUP_BODY], Usage::Transmission, &inner)?;
            others.extend([items, key.higher_order(), body.higher_order()]);
            return self.general(expr, &others, UType::ANY, focus);
        }
        let may_hold_groups = in_fork || self.extended;
        if matches!(expr.op, Op::ForEachGroup(Grouping::By | Grouping::CompositeBy)) && !may_hold_groups {
            return Err(Refusal::GroupBy(
                expr.operands[GROUPING_KEY].operands.first().map_or(expr.span, |key| key.span),
            ));
        }
        if self.general(expr, std::slice::from_ref(&key), UType::ANY, focus)?.consumes() {
            return Err(Refusal::GroupingKey(key.span));
        }
        if let Some(sort_key) = expr.operands.get(GROUP_BODY + 1).filter(|_| !may_hold_groups) {
            return Err(Refusal::Sorted { nodes: items.span, sorter: sort_key.span });
        }
        others.push(items.clone());
        self.general(expr, &others, UType::ANY, focus)?;
        self.loop_body(&mut expr.operands[GROUP_BODY], &items, inner)
    }

    pub(super) fn sort(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let operands = self.operands(expr, focus)?;
        self.general(expr, &operands, operands[0].assessment.ty.clone(), focus)
    }
}
