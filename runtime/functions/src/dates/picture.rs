//! The picture strings of the date formatting functions (Functions 3.1 §9.8.4.1 and §9.8.4.2).

use crate::numbering::digits::DigitPattern;
use crate::numbering::sequences::{Case, Numbering};
use xslc_model::lexical;

/// A larger minimum width would only exhaust the memory.
const MAX_WIDTH: usize = 1 << 20;

pub(super) enum Part {
    Literal(String),
    Marker(Marker),
}

pub(super) struct Marker {
    pub component: char,
    pub presentation: Presentation,
    pub is_ordinal: bool,
    pub is_traditional: bool,
    pub width: Option<Width>,
}

pub(super) enum Presentation {
    Name(Case),
    /// For fractional seconds, a digit pattern is reversed.
    Number(Numbering),
    Military,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Width {
    pub min: Option<usize>,
    pub max: Option<usize>,
}

pub(super) fn parse(picture: &str) -> Result<Vec<Part>, String> {
    let mut parts = Vec::new();
    let mut rest = picture;
    while let Some(bracket) = rest.find(['[', ']']) {
        let (literal, markup) = rest.split_at(bracket);
        if markup.starts_with("[[") || markup.starts_with("]]") {
            parts.push(Part::Literal(rest[..=bracket].into()));
            rest = &markup[2..];
        } else {
            let inside = markup.strip_prefix('[').ok_or("write `]]` for the character `]`")?;
            let (marker, after) = inside.split_once(']').ok_or("a `[` has no `]`")?;
            let marker = Marker::parse(&marker.replace(lexical::is_space, ""))?;
            parts.extend([Part::Literal(literal.into()), Part::Marker(marker)]);
            rest = after;
        }
    }
    parts.push(Part::Literal(rest.into()));
    Ok(parts)
}

impl Marker {
    fn parse(text: &str) -> Result<Marker, String> {
        let component = text.chars().next().filter(|letter| "YMDdFWwHhPmsfZzCE".contains(*letter));
        let component = component.ok_or_else(|| format!("`[{text}]` does not start with the letter of a component"))?;
        let mut modifiers = &text[1..];
        let mut width = None;
        if let Some((before, after)) = modifiers.rsplit_once(',') {
            modifiers = before;
            width = Some(Width::parse(after)?);
        }
        let first = modifiers.strip_suffix(['a', 't', 'c', 'o']).filter(|first| !first.is_empty()).unwrap_or(modifiers);
        let second = &modifiers[first.len()..];
        let is_traditional = second == "t";
        let presentation = match Presentation::parse(component, first, is_traditional) {
            Some(supported) => supported.map_err(|why| format!("in `[{text}]`, {why}"))?,
            None => Presentation::default_for(component),
        };
        Ok(Marker { component, presentation, is_ordinal: second == "o", is_traditional, width })
    }
}

impl Presentation {
    fn default_for(component: char) -> Presentation {
        match component {
            'F' => Presentation::Name(Case::Title),
            'P' => Presentation::Name(Case::Lower),
            'C' | 'E' => Presentation::Name(Case::Upper),
            'm' | 's' => Presentation::Number(Numbering::Digits(DigitPattern::padded('0', 2))),
            'Z' | 'z' => Presentation::Number(Numbering::Digits(DigitPattern::hours_and_minutes())),
            _ => Presentation::Number(Numbering::DECIMAL),
        }
    }

    /// `None` if the component cannot be shown in this way.
    fn parse(component: char, token: &str, is_traditional: bool) -> Option<Result<Presentation, &'static str>> {
        let has_name = "MFPCEZz".contains(component);
        let digits = match component {
            'P' | 'C' | 'E' => None,
            'f' => DigitPattern::parse(&token.chars().rev().collect::<String>()),
            _ => DigitPattern::parse(token),
        };
        Some(Ok(match (token, digits) {
            (_, Some(pattern)) => return Some(pattern.map(|it| Presentation::Number(Numbering::Digits(it)))),
            ("n", _) if has_name => Presentation::Name(Case::Lower),
            ("N", _) if has_name => Presentation::Name(Case::Upper),
            ("Nn", _) if has_name => Presentation::Name(Case::Title),
            ("Z", _) if "Zz".contains(component) => Presentation::Military,
            _ if "PCEZzf".contains(component) => return None,
            _ => Presentation::Number(Numbering::named(token, is_traditional)?),
        }))
    }
}

impl Width {
    fn parse(text: &str) -> Result<Width, String> {
        let invalid = || format!("`,{text}` is not a width such as `,2`, `,2-4` or `,*-4`");
        let bound = |bound: &str| match bound {
            "*" => Ok(None),
            _ if bound.is_empty() || !bound.bytes().all(|byte| byte.is_ascii_digit()) => Err(invalid()),
            _ => Ok(Some(bound.parse().unwrap_or(usize::MAX))),
        };
        let (min, max) = text.split_once('-').unwrap_or((text, "*"));
        let min = bound(min)?;
        let max = bound(max)?;
        match min.unwrap_or(1) {
            least if least == 0 || max.is_some_and(|max| max < least) => Err(invalid()),
            least if least > MAX_WIDTH => Err(format!("a minimum width is over the limit of {MAX_WIDTH}")),
            _ => Ok(Width { min, max }),
        }
    }
}
