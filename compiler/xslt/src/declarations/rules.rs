//! The table of template rules in each mode, and the order in which they are tried (XSLT 3.0 §6.4, §6.5).

use super::builder::{PackageBuilder, SourceDeclaration};
use super::modes::{ModeList, modes_of};
use crate::patterns;
use crate::program::{Definition, Streaming, id_of, index_of};
use crate::stylesheet::Element;
use hashbrown::HashMap;
use xslc_format::library::{MemberKind, Visibility};
use xslc_format::sections::{Declaration, Mode, Rule};
use xslc_format::tree::ComponentId;
use xslc_model::{NameTest, NodeKind, NodeTest};
use xslc_xpath::Expr;
use xslc_xpath::parser::Locals;

pub(super) struct TemplateRule<'a> {
    pub template: ComponentId,
    pub declaration: SourceDeclaration<'a>,
    pub pattern: Expr,
}

/// A rule whose rank is not known yet.
#[derive(Clone)]
struct Unranked {
    priority: f64,
    rule: Rule,
}

/// Whether some node might match two of the alternatives.
fn may_overlap(alternatives: &[Expr]) -> bool {
    let outlines: Vec<_> = alternatives.iter().map(patterns::outline).collect();
    let overlap = |a: &NodeTest, b: &NodeTest| !a.kinds.and(b.kinds).is_empty() && a.name.overlaps(&b.name);
    outlines.iter().enumerate().any(|(index, later)| outlines[..index].iter().any(|earlier| overlap(later, earlier)))
}

/// Puts rules, given in declaration order, before those that a used package gave the mode. The best comes first.
fn add_to_mode(mode: &mut Mode, mut table: Vec<Unranked>) {
    // Adding zero makes -0 equal to 0.
    let by_priority = |a: &Unranked, b: &Unranked| (a.priority + 0.0).total_cmp(&(b.priority + 0.0));
    table.sort_by(|a, b| a.rule.precedence.cmp(&b.rule.precedence).then(by_priority(a, b)));
    let first_rank = mode.rules.first().map_or(0, |best| best.rank) + 1;
    let offset = mode.rules.first().map_or(0, |best| best.precedence + 1);
    let mut rules = Vec::with_capacity(table.len() + mode.rules.len());
    let is_tie = |a: &Unranked, b: &Unranked| a.priority == b.priority && a.rule.precedence == b.rule.precedence;
    for (rank, tied) in (first_rank..).zip(table.chunk_by(is_tie)) {
        for Unranked { rule, .. } in tied {
            let precedence = rule.precedence + offset;
            let lowest_import = rule.lowest_import + offset;
            rules.push(Rule { rank, precedence, lowest_import, ..rule.clone() });
        }
    }
    rules.reverse();
    rules.append(&mut mode.rules);
    mode.rules = rules;
}

impl PackageBuilder<'_> {
    /// `templates` are in declaration order.
    pub(super) fn add_rules(&mut self, templates: Vec<TemplateRule>) {
        let is_own_mode =
            |(_, it): &(usize, &Definition)| matches!(it.declaration, Declaration::Mode(_)) && !it.is_linked;
        let own_modes: Vec<_> =
            self.used.definitions.iter().enumerate().filter(is_own_mode).map(|(index, _)| id_of(index)).collect();
        let mut tables: HashMap<ComponentId, Vec<Unranked>> = HashMap::new();
        for template in templates {
            let modes = self.modes_for(template.declaration, &own_modes);
            let rules = self.rules_for(&template);
            for mode in &modes {
                tables.entry(*mode).or_default().extend_from_slice(&rules);
            }
            if modes.iter().any(|mode| self.is_streamable(*mode)) {
                self.used.definitions[index_of(template.template)].streaming =
                    Streaming::Rule { pattern: template.pattern };
            }
        }
        for (id, table) in tables {
            if let Declaration::Mode(mode) = &mut self.used.definitions[index_of(id)].declaration {
                add_to_mode(mode, table);
            }
        }
    }

    fn is_streamable(&self, mode: ComponentId) -> bool {
        matches!(&self.used.definitions[index_of(mode)].declaration, Declaration::Mode(mode) if mode.streamable)
    }

    fn modes_for(&self, declaration: SourceDeclaration, own_modes: &[ComponentId]) -> Vec<ComponentId> {
        if let Some(library) = declaration.overrides {
            return self.overridden_modes(declaration.element, library);
        }
        let ModeList::Listed(names) = modes_of(declaration.element, self.errors) else { return own_modes.to_vec() };
        let ids: Vec<_> = names
            .iter()
            .map(|name| self.scope.mode(name.as_ref(), declaration.element.span_of("mode"), self.errors))
            .collect();
        if ids.iter().any(|id| self.used.definitions[index_of(*id)].is_linked) {
            let message = "a rule for a mode of a used package belongs in `xsl:override`";
            self.errors.report("XTSE3050", declaration.element.span_of("mode"), message);
        }
        ids
    }

    /// The modes of a rule in `xsl:override`.
    fn overridden_modes(&self, element: &Element, library: usize) -> Vec<ComponentId> {
        let span = element.span_of("mode");
        let names = match modes_of(element, self.errors) {
            ModeList::Listed(names) => names,
            // It is as wrong as the unnamed mode.
            ModeList::All => vec![None],
        };
        let mut ids = Vec::new();
        for name in names {
            let Some(name) = name else {
                self.errors.report("XTSE3440", span, "a rule in `xsl:override` must name its modes");
                continue;
            };
            match self.used.offered[library].iter().find(|it| it.kind == MemberKind::Mode && it.name == name) {
                None => self.errors.report("XTSE3058", span, "the used package has no such mode"),
                Some(mode) if mode.visibility == Visibility::Public => ids.push(mode.component),
                Some(mode) => {
                    let message = format!("the mode `{}` is not public, so it cannot be given more rules", mode.name);
                    self.errors.report("XTSE3060", span, message);
                }
            }
        }
        ids
    }

    fn declared_priority(&self, element: &Element) -> Option<f64> {
        let attribute = element.attribute("priority")?;
        let priority = attribute.as_decimal();
        if priority.is_none() {
            self.errors.report("XTSE0530", attribute.span, "`priority` must be a decimal number");
        }
        Some(priority.unwrap_or(0.0))
    }

    /// One rule for each alternative of a pattern.
    fn rules_for(&mut self, template: &TemplateRule) -> Vec<Unranked> {
        let SourceDeclaration { element, precedence, lowest_import, .. } = template.declaration;
        let declared_priority = self.declared_priority(element);
        let mut alternatives = patterns::alternatives(&template.pattern);
        // With a priority it is one rule, which `xsl:next-match` must not find twice.
        if declared_priority.is_some() && may_overlap(&alternatives) {
            alternatives = vec![template.pattern.clone()];
        }
        let mut rules = Vec::new();
        for alternative in alternatives {
            let priority = declared_priority.unwrap_or_else(|| patterns::default_priority(&alternative));
            let NodeTest { kinds, name, .. } = patterns::outline(&alternative);
            let name = match name {
                NameTest::Name(name) if !kinds.contains(NodeKind::Namespace) => Some(name),
                _ => None,
            };
            let pattern = if patterns::is_outlined(&alternative) {
                None
            } else {
                Some(self.define_pattern(alternative, element))
            };
            let rule = Rule { kinds, name, pattern, template: template.template, rank: 0, precedence, lowest_import };
            rules.push(Unranked { priority, rule });
        }
        rules
    }

    /// Makes a component of the test of a pattern.
    fn define_pattern(&mut self, pattern: Expr, template: &Element) -> ComponentId {
        let span = pattern.span;
        let focus = patterns::item_type(&pattern);
        let mut locals = Locals::default();
        pattern.for_each(&mut |node| locals.reserve(&node.op));
        let definition = Definition::new(Declaration::Pattern, vec![patterns::test_of(pattern)], span);
        self.define(Definition { locals, focus, is_lenient: template.is_backwards_compatible(), ..definition })
    }
}
