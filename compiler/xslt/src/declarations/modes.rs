//! Modes and their tables of rules (XSLT 3.0 §6).

use super::{Builder, Own};
use crate::packages::visibility::declared_visibility;
use crate::patterns;
use crate::program::{Definition, Streaming, id_of, index_of};
use crate::stylesheet::{Attribute, Element, Errors, grammar};
use hashbrown::HashMap;
use xslc_format::library::{Contract, Member, MemberKind, Visibility};
use xslc_format::sections::{Declaration, Mode, OnNoMatch, Rule};
use xslc_format::tree::ComponentId;
use xslc_model::{NameTest, NodeKind, QName, lexical};
use xslc_xpath::{Expr, Span};

/// The modes that a template rule names; `None` stands for `#all`.
fn modes_of(element: &Element, errors: &Errors) -> Option<Vec<Option<QName>>> {
    let Some(list) = element.attribute("mode") else { return Some(vec![element.settings.default_mode.clone()]) };
    let tokens: Vec<_> = lexical::tokens(&list.value).collect();
    if tokens == ["#all"] {
        return None;
    }
    let mut modes = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let mode = match *token {
            "#default" => element.settings.default_mode.clone(),
            "#unnamed" => None,
            name => match grammar::check_name(element, list, name, "XTSE0550", errors) {
                Some(name) => Some(name).inspect(|name| grammar::check_unreserved(name, list, errors)),
                None => continue,
            },
        };
        if tokens[..index].contains(token) {
            errors.report("XTSE0550", list.span, format!("`{token}` is listed twice"));
        }
        modes.extend(Some(mode).filter(|mode| !modes.contains(mode)));
    }
    if tokens.is_empty() {
        errors.report("XTSE0550", list.span, "the list of modes is empty");
    }
    Some(modes)
}

impl<'a> Builder<'a> {
    fn mode(&self, name: Option<QName>, group: &[Own<'a>]) -> Mode {
        let token = |name| {
            self.prevailing(group, name, "XTSE0545", |_, it: &Attribute| {
                it.as_flag().map_or(it.token(), |flag| if flag { "yes" } else { "no" })
            })
        };
        let is_streamable = token("streamable") == Some("yes");
        let accumulators = self.prevailing(group, "use-accumulators", "XTSE0545", |element, _| {
            self.scope.used_accumulators(element, is_streamable, self.errors)
        });
        Mode {
            streamable: is_streamable && self.scope.compiler.streamability != crate::Streamability::Off,
            on_no_match: match token("on-no-match") {
                Some("shallow-copy") => OnNoMatch::ShallowCopy,
                Some("deep-copy") => OnNoMatch::DeepCopy,
                Some("shallow-skip") => OnNoMatch::ShallowSkip,
                Some("deep-skip") => OnNoMatch::DeepSkip,
                Some("fail") => OnNoMatch::Fail,
                _ => OnNoMatch::TextOnlyCopy,
            },
            fail_on_multiple_match: token("on-multiple-match") == Some("fail"),
            warn_on_no_match: token("warning-on-no-match") == Some("yes"),
            warn_on_multiple_match: token("warning-on-multiple-match") == Some("yes"),
            requires_typed: matches!(token("typed"), Some("yes" | "strict" | "lax")),
            accumulators: accumulators.unwrap_or_default(),
            ..Mode::new(name)
        }
    }

    fn declare_mode(&mut self, name: Option<QName>, group: &[Own<'a>], span: Span) {
        let mode = self.mode(name.clone(), group);
        let declared =
            self.prevailing(group, "visibility", "XTSE0545", |element, _| declared_visibility(element)).flatten();
        self.used.definitions.push(Definition::new(Declaration::Mode(mode), Vec::new(), span));
        let component = id_of(self.used.definitions.len() - 1);
        let is_explicit = self.root.kind() == "package";
        if group.is_empty() && is_explicit && self.root.flag("declared-modes") != Some(false) {
            self.scope.undeclared_modes.insert(component);
        }
        let Some(name) = name else {
            if declared.is_some_and(|visibility| visibility != Visibility::Private) {
                self.errors.report("XTSE0020", span, "the unnamed mode is always private");
            }
            self.scope.unnamed_mode = component;
            return;
        };
        let visibility = if group.is_empty() && !is_explicit {
            Visibility::Private
        } else {
            self.visibility(MemberKind::Mode, &name, declared)
        };
        self.scope.add(
            Member { kind: MemberKind::Mode, name, visibility, component, contract: Contract::default() },
            span,
            self.errors,
        );
    }

    pub(super) fn declare_modes(&mut self) {
        let mut groups = self.grouped("mode");
        groups.extend(groups.iter().all(|(name, _)| name.is_some()).then_some((None, Vec::new())));
        for (name, group) in groups {
            self.declare_mode(name, &group, group.last().map_or(self.root.span, |own| own.element.span));
        }
        let mut of_rules = Vec::new();
        let mut others = Vec::from_iter(self.root.settings.default_mode.clone());
        let silent = Errors::default();
        self.initial_modes.clone_from(&others);
        for own in self.own {
            if own.element.kind() == "template" && own.element.has("match") && own.overrides.is_none() {
                of_rules.extend(modes_of(own.element, &silent).into_iter().flatten().flatten());
            }
            own.element.for_each(&mut |it| {
                others.extend(
                    it.settings
                        .default_mode
                        .clone()
                        .into_iter()
                        .chain((it.kind() == "apply-templates").then(|| it.qname("mode")).flatten()),
                )
            });
        }
        for (index, name) in of_rules.iter().chain(&others).enumerate() {
            if self.scope.find_mode(Some(name)).is_none() {
                self.declare_mode(Some(name.clone()), &[], self.root.span);
                let is_exposed = self.exposures.iter().any(|it| it.matches(MemberKind::Mode, name));
                self.initial_modes.extend((index < of_rules.len() && !is_exposed).then(|| name.clone()));
            }
        }
        if let Some(attribute) = self.root.standard_attribute("default-mode") {
            // This reports it if the mode must be declared, and is not.
            self.scope.mode(self.root.settings.default_mode.as_ref(), attribute.span, self.errors);
        }
    }

    fn overridden_modes(&self, element: &Element, library: usize) -> Vec<ComponentId> {
        let span = element.span_of("mode");
        let mut ids = Vec::new();
        for name in modes_of(element, self.errors).unwrap_or_else(|| vec![None]) {
            match name
                .map(|name| self.used.offered[library].iter().find(|it| it.kind == MemberKind::Mode && it.name == name))
            {
                None => self.errors.report("XTSE3440", span, "a rule in `xsl:override` must name its modes"),
                Some(None) => self.errors.report("XTSE3058", span, "the used package has no such mode"),
                Some(Some(mode)) if mode.visibility == Visibility::Public => ids.push(mode.component),
                Some(Some(mode)) => self.errors.report(
                    "XTSE3060",
                    span,
                    format!("the mode `{}` is not public, so it cannot be given more rules", mode.name),
                ),
            }
        }
        ids
    }

    fn modes_for(&self, own: Own, own_modes: &[ComponentId]) -> Vec<ComponentId> {
        if let Some(library) = own.overrides {
            return self.overridden_modes(own.element, library);
        }
        let Some(names) = modes_of(own.element, self.errors) else { return own_modes.to_vec() };
        let ids: Vec<_> =
            names.iter().map(|name| self.scope.mode(name.as_ref(), own.element.span_of("mode"), self.errors)).collect();
        if ids.iter().any(|id| self.used.definitions[index_of(*id)].is_linked) {
            self.errors.report(
                "XTSE3050",
                own.element.span_of("mode"),
                "a rule for a mode of a used package belongs in `xsl:override`",
            );
        }
        ids
    }

    /// One rule for each alternative of a pattern, with its priority.
    fn rules_for(&mut self, template: ComponentId, own: Own, pattern: &Expr) -> Vec<(f64, Rule)> {
        let priority = own.element.attribute("priority").map(|priority| {
            priority.as_decimal().unwrap_or_else(|| {
                self.errors.report("XTSE0530", priority.span, "`priority` must be a decimal number");
                0.0
            })
        });
        let mut alternatives = patterns::alternatives(pattern);
        let outlines: Vec<_> = alternatives.iter().map(patterns::outline).collect();
        let overlap = |(index, a): (usize, &xslc_model::NodeTest)| {
            outlines[..index].iter().any(|b| !a.kinds.and(b.kinds).is_empty() && a.name.overlaps(&b.name))
        };
        // With a priority it is one rule, which `xsl:next-match` must not find twice.
        if priority.is_some() && outlines.iter().enumerate().any(overlap) {
            alternatives = vec![pattern.clone()];
        }
        let rule = |alternative: Expr| {
            let outline = patterns::outline(&alternative);
            let priority = priority.unwrap_or_else(|| patterns::default_priority(&alternative));
            let name =
                if let (NameTest::Name(name), false) = (outline.name, outline.kinds.contains(NodeKind::Namespace)) {
                    Some(name)
                } else {
                    None
                };
            let pattern = (!patterns::is_outlined(&alternative)).then(|| {
                let span = alternative.span;
                let focus = patterns::item_type(&alternative);
                let mut locals = xslc_xpath::parser::Locals::default();
                alternative.for_each(&mut |node| locals.reserve(&node.op));
                let definition = Definition::new(Declaration::Pattern, vec![patterns::test_of(alternative)], span);
                self.used.definitions.push(Definition {
                    locals,
                    focus,
                    is_lenient: own.element.is_backwards_compatible(),
                    ..definition
                });
                id_of(self.used.definitions.len() - 1)
            });
            (
                priority,
                Rule {
                    kinds: outline.kinds,
                    name,
                    pattern,
                    template,
                    rank: 0,
                    precedence: own.precedence,
                    lowest_import: own.lowest_import,
                },
            )
        };
        alternatives.into_iter().map(rule).collect()
    }

    /// `templates` are in declaration order.
    pub(super) fn add_rules(&mut self, templates: Vec<(ComponentId, Own, Expr)>) {
        let is_own_mode =
            |(_, it): &(usize, &Definition)| matches!(it.declaration, Declaration::Mode(_)) && !it.is_linked;
        let own_modes: Vec<_> =
            self.used.definitions.iter().enumerate().filter(is_own_mode).map(|(index, _)| id_of(index)).collect();
        let mut tables: HashMap<ComponentId, Vec<(f64, Rule)>> = HashMap::new();
        for (template, own, pattern) in templates {
            let modes = self.modes_for(own, &own_modes);
            let rules = self.rules_for(template, own, &pattern);
            for mode in modes.iter() {
                tables.entry(*mode).or_default().extend(rules.iter().cloned());
            }
            if modes.iter().any(|id| matches!(&self.used.definitions[index_of(*id)].declaration, Declaration::Mode(mode) if mode.streamable)) {
                self.used.definitions[index_of(template)].streaming = Streaming::Rule { pattern };
            }
        }
        for (id, mut table) in tables {
            let Declaration::Mode(mode) = &mut self.used.definitions[index_of(id)].declaration else { continue };
            table.sort_by(|(a, first), (b, second)| {
                first.precedence.cmp(&second.precedence).then((a + 0.0).total_cmp(&(b + 0.0)))
            });
            // The rules that a used package gave the mode rank below all of these.
            let (mut rank, offset) = mode.rules.first().map_or((0, 0), |best| (best.rank, best.precedence + 1));
            let mut rules = Vec::with_capacity(table.len() + mode.rules.len());
            for tied in table.chunk_by(|(a, first), (b, second)| a == b && first.precedence == second.precedence) {
                rank += 1;
                rules.extend(tied.iter().map(|(_, rule)| Rule {
                    rank,
                    precedence: rule.precedence + offset,
                    lowest_import: rule.lowest_import + offset,
                    ..rule.clone()
                }));
            }
            rules.reverse();
            rules.append(&mut mode.rules);
            mode.rules = rules;
        }
    }
}
