//! The constructs that can be declared streamable, and what each must satisfy (XSLT 3.0 §19.10).

use super::analyser::{Analyser, Assessment, Descent, Focus};
use super::general::reader_in;
use super::refusal::Refusal;
use super::u_type::UType;
use super::wording::posture_name;
use crate::program::FunctionCategory;
use Posture::{Climbing, Grounded, Striding};
use xslc_format::tree::{Op, Posture, Sweep, view};
use xslc_model::{FunctionType, KindSet};
use xslc_xpath::{Expr, Span};

type Checked = Result<(), Refusal>;

/// The innermost construct that gives `expr` its streamed nodes.
fn source_of_nodes(expr: &Expr) -> Span {
    let passes_on = !matches!(
        expr.op,
        Op::Path | Op::Map | Op::Filter | Op::Union | Op::Intersect | Op::Except | Op::Call(_) | Op::CallFunction(..)
    );
    match expr.operands.iter().rfind(|operand| operand.posture != Posture::Grounded) {
        Some(operand) if passes_on => source_of_nodes(operand),
        _ => expr.span,
    }
}

/// What the standard asks of the body of a streamable function.
struct CategoryRules {
    name: &'static str,
    /// The section that asks it.
    rule: &'static str,
    posture: Posture,
    widest_sweep: Sweep,
}

impl CategoryRules {
    fn of(category: FunctionCategory) -> CategoryRules {
        use FunctionCategory::*;
        use Posture::{Climbing, Crawling, Grounded, Striding};
        use Sweep::{Consuming, Motionless};
        let rules = |name, rule, posture, widest_sweep| CategoryRules { name, rule, posture, widest_sweep };
        match category {
            Absorbing => rules("an absorbing function", "19.8.5.2", Grounded, Consuming),
            Inspection => rules("an inspection function", "19.8.5.3", Grounded, Motionless),
            Filter => rules("a filter function", "19.8.5.4", Striding, Motionless),
            ShallowDescent => rules("a shallow-descent function", "19.8.5.5", Striding, Consuming),
            DeepDescent => rules("a deep-descent function", "19.8.5.6", Crawling, Consuming),
            Ascent => rules("an ascent function", "19.8.5.7", Climbing, Motionless),
        }
    }
}

impl Analyser<'_> {
    fn grounded(
        &mut self,
        body: &mut Expr,
        focus: &Focus,
        from: &'static str,
        rule: &'static str,
    ) -> Result<Assessment, Refusal> {
        match self.assess(body, focus)? {
            result if result.is_streamed() => Err(Refusal::Returned { nodes: source_of_nodes(body), from, rule }),
            result => Ok(result),
        }
    }

    fn grounded_and_motionless(
        &mut self,
        body: &mut Expr,
        focus: &Focus,
        what: &'static str,
        rule: &'static str,
    ) -> Checked {
        if self.grounded(body, focus, what, rule)?.consumes() {
            return Err(Refusal::NotMotionless { reader: reader_in(body), what, rule });
        }
        Ok(())
    }

    pub(super) fn template_rule(&mut self, pattern: &mut Expr, body: &mut Expr) -> Checked {
        let matched = self.pattern(pattern, &Focus::new(Posture::Striding, UType::ANY))?;
        self.grounded(body, &Focus::new(Posture::Striding, matched), "a template rule", "6.6.4")?;
        Ok(())
    }

    pub(super) fn source_document(&mut self, body: &mut Expr) -> Checked {
        self.grounded(body, &Focus::new(Posture::Striding, UType::DOCUMENT), "xsl:source-document", "18.1")?;
        Ok(())
    }

    pub(super) fn merge_source(&mut self, source: &mut Expr) -> Checked {
        let refuse = |place, label: &str, hint: &str| {
            Err(Refusal::Declaration { place, label: label.into(), hint: hint.into(), rule: "15.4" })
        };
        if matches!(&source.op, Op::MergeSource(details) if details.sort_first) {
            return refuse(
                source.span,
                "sorting needs the whole input",
                "remove sort-before-merge, or set streamable=\"no\"",
            );
        }
        let view::MergeSource { items: snapshots, .. } = source.view_mut();
        self.assess(snapshots, &Focus::new(Posture::Striding, UType::DOCUMENT))?;
        let items = snapshots.input();
        match items.posture {
            Posture::Striding | Posture::Grounded => Ok(()),
            Posture::Crawling if self.extended => Ok(()),
            _ => refuse(
                items.span,
                "these nodes may lie inside one another",
                "select them with child steps, or with `outermost()`",
            ),
        }
    }

    pub(super) fn attribute_set(&mut self, body: &mut Expr) -> Checked {
        self.grounded_and_motionless(body, &Focus::new(Posture::Striding, UType::ANY), "an attribute set", "10.2.3")
    }

    /// The roots are the initial value, then a pattern and a new value for each rule.
    pub(super) fn accumulator_rules(&mut self, roots: &mut [Expr], is_end_phase: &[bool]) -> Checked {
        let Some((initial, rules)) = roots.split_first_mut() else { return Ok(()) };
        let root = Focus { descent: Descent::Forbidden, ..Focus::new(Posture::Striding, UType::ANY) };
        self.grounded_and_motionless(initial, &root, "an accumulator", "18.2.9")?;
        let (rules, _) = rules.as_chunks_mut();
        for ([pattern, value], is_end) in rules.iter_mut().zip(is_end_phase) {
            let ty = self.pattern(pattern, &root)?;
            let descent = if *is_end { Descent::Done } else { Descent::Forbidden };
            self.grounded_and_motionless(value, &Focus { ty, descent, ..root.clone() }, "an accumulator", "18.2.9")?;
        }
        Ok(())
    }

    /// §19.8.5
    pub(super) fn function(
        &mut self,
        body: &mut Expr,
        category: FunctionCategory,
        signature: &FunctionType,
        place: Span,
    ) -> Checked {
        use FunctionCategory::{Absorbing, Ascent};
        let CategoryRules { name, rule, posture, widest_sweep } = CategoryRules::of(category);
        let Some(input) = signature.parameters.first() else { return Ok(()) };
        let mut parameter = Assessment::motionless(if category == Ascent { Climbing } else { Striding }, input);
        if !parameter.ty.items.overlaps(UType::nodes(KindSet::ALL)) {
            parameter.posture = Grounded;
        } else if input.cardinality.allows_many() && category == Absorbing {
            parameter.sweep = Sweep::Consuming;
        } else if input.cardinality.allows_many() {
            let label = format!("{name} takes at most one node as its first argument");
            let hint = "declare it with `as=\"node()\"` or `as=\"node()?\"`".into();
            return Err(Refusal::Declaration { place, label, hint, rule });
        }
        self.bind(0, parameter, 0);
        let result = self.assess(body, &Focus::new(Posture::Roaming, UType::NONE))?;
        if result.sweep > widest_sweep {
            return Err(Refusal::NotMotionless { reader: reader_in(body), what: name, rule });
        }
        if result.posture == posture || (category == Ascent && result.posture == Grounded) {
            return Ok(());
        }
        if posture == Grounded {
            return Err(Refusal::Returned { nodes: source_of_nodes(body), from: name, rule });
        }
        let label = format!(
            "this is {}, but the result of {name} must be {}",
            posture_name(result.posture),
            posture_name(posture)
        );
        Err(Refusal::Declaration {
            place: source_of_nodes(body),
            label,
            hint: "declare the category that fits what the function returns".into(),
            rule,
        })
    }
}
