//! `xsl:expose` and `xsl:accept` (XSLT 3.0 §3.5.3).

use crate::diagnostics::Errors;
use crate::stylesheet::{Element, name_test, precision};
use xslc_format::library::{Member, MemberKind, Visibility};
use xslc_model::{NameTest, QName, lexical};
use xslc_xpath::Span;

pub(crate) fn declared_visibility(element: &Element) -> Option<Visibility> {
    Some(match element.token("visibility")? {
        "public" => Visibility::Public,
        "final" => Visibility::Final,
        "abstract" => Visibility::Abstract,
        "hidden" => Visibility::Hidden,
        _ => Visibility::Private,
    })
}

/// One token of a `names` attribute.
pub(crate) struct Selector {
    component: String,
    name: NameTest,
    arity: Option<u32>,
    pub visibility: Visibility,
    pub span: Span,
}

impl Selector {
    pub fn matches(&self, kind: MemberKind, name: &QName) -> bool {
        let component = match kind {
            MemberKind::Template => "template",
            MemberKind::Function(_) => "function",
            MemberKind::Variable => "variable",
            MemberKind::Mode => "mode",
            MemberKind::AttributeSet => "attribute-set",
        };
        let arity = if let MemberKind::Function(arity) = kind { Some(arity) } else { None };
        [component, "*"].contains(&self.component.as_str())
            && self.name.matches(name)
            && (!self.is_explicit() || self.arity == arity)
    }

    pub fn is_explicit(&self) -> bool {
        matches!(self.name, NameTest::Name(_))
    }

    /// Of the selectors that match, the most precise one counts.
    pub fn precision(&self) -> u8 {
        precision(&self.name)
    }
}

/// `code` is for a name where all kinds of component are selected.
pub(crate) fn selectors(element: &Element, code: &str, errors: &Errors) -> Vec<Selector> {
    let Some(list) = element.attribute("names") else { return Vec::new() };
    let Some(component) = element.token("component") else { return Vec::new() };
    let Some(visibility) = declared_visibility(element) else { return Vec::new() };
    let mut selectors = Vec::new();
    for token in lexical::tokens(&list.value) {
        let (name, arity) = split_arity(token);
        let Some(name) = name_test(element, list, name, "", errors) else { continue };
        let selector = Selector { component: component.to_owned(), name, arity, visibility, span: list.span };
        if component == "*" && selector.is_explicit() {
            errors.report(code, list.span, "with `component=\"*\"`, the names must be wildcards");
        } else if arity.is_some() && !selector.is_explicit() {
            errors.report("XTSE0020", list.span, "a wildcard cannot have an arity");
        } else {
            selectors.push(selector);
        }
    }
    selectors
}

/// Splits `name#2`.
fn split_arity(token: &str) -> (&str, Option<u32>) {
    match token.rsplit_once('#') {
        Some((name, arity)) if let Ok(arity) = arity.parse() => (name, Some(arity)),
        _ => (token, None),
    }
}

fn may_accept(as_visibility: Visibility, offered: Visibility) -> bool {
    use Visibility::*;
    matches!(
        (as_visibility, offered),
        (Public, Public)
            | (Private | Final, Public | Final)
            | (Abstract, Abstract)
            | (Hidden, Public | Final | Abstract)
    )
}

fn overrides(declaration: &Element, member: &Member) -> bool {
    let is_of_kind = match member.kind {
        MemberKind::Template => declaration.kind() == "template",
        MemberKind::Function(arity) => {
            declaration.kind() == "function" && declaration.all("param").count() == arity as usize
        }
        MemberKind::Variable => matches!(declaration.kind(), "variable" | "param"),
        MemberKind::AttributeSet => declaration.kind() == "attribute-set",
        MemberKind::Mode => false,
    };
    is_of_kind && declaration.qname("name").as_ref() == Some(&member.name)
}

/// The components that an `xsl:use-package` makes visible, with their visibility in the using package.
pub(super) fn accept(use_package: &Element, offered: &[Member], errors: &Errors) -> Vec<Member> {
    let selectors: Vec<_> =
        use_package.all("accept").flat_map(|accept| selectors(accept, "XTSE3032", errors)).collect();
    for selector in selectors.iter().filter(|it| it.is_explicit()) {
        if !offered.iter().any(|member| selector.matches(member.kind, &member.name) && !member.contract.is_parameter) {
            errors.report("XTSE3030", selector.span, "the used package has no such component");
        }
    }
    let mut accepted = Vec::new();
    for member in offered {
        let applies = |it: &&Selector| {
            it.matches(member.kind, &member.name) && (it.is_explicit() || may_accept(it.visibility, member.visibility))
        };
        let best = selectors.iter().filter(applies).max_by_key(|it| it.precision());
        let mut overriding = use_package.all("override").flat_map(Element::elements);
        if overriding.any(|declaration| overrides(declaration, member)) {
            if let Some(selector) = best.filter(|it| it.is_explicit()) {
                errors.report("XTSE3051", selector.span, format!("`{}` is both accepted and overridden", member.name));
            }
            continue;
        }
        let visibility = accepted_visibility(member, best, errors);
        if visibility != Visibility::Hidden {
            accepted.push(Member { visibility, ..member.clone() });
        }
    }
    accepted
}

fn accepted_visibility(member: &Member, selector: Option<&Selector>, errors: &Errors) -> Visibility {
    match (selector, member.visibility) {
        (_, Visibility::Public) if member.contract.is_parameter => Visibility::Public,
        (Some(selector), offered) if may_accept(selector.visibility, offered) => selector.visibility,
        (Some(selector), _) => {
            let message = format!("the used package does not offer `{}` with this visibility", member.name);
            errors.report("XTSE3040", selector.span, message);
            Visibility::Hidden
        }
        (None, Visibility::Public | Visibility::Final) => Visibility::Private,
        (None, _) => Visibility::Hidden,
    }
}
