//! The functions that use regular expressions (Functions 3.1 §5.6.3 to §5.6.6).

use super::syntax::{Piece, parse_replacement};
use super::{Regex, Segment, cached, captured};
use crate::Call;
use crate::nodes::result_tree::ResultTree;
use crate::strings::{check_length, part_of};
use std::ops::Range;
use std::sync::Arc;
use xslc_macros::{builtin, builtins};
use xslc_model::{Item, Node, Result, Sequence, Str, bail, lexical};

builtins![matches, replace, tokenize, tokenize_at_whitespace, analyze_string];

#[builtin("fn:matches($input as xs:string?, $pattern as xs:string, $flags as xs:string := ()) as xs:boolean")]
fn matches(call: &Call, input: &str, pattern: &str, flags: &str) -> Result<bool> {
    cached(call, pattern, flags)?.is_match(input)
}

fn never_empty(call: &Call, pattern: &str, flags: &str) -> Result<Arc<Regex>> {
    let regex = cached(call, pattern, flags)?;
    if regex.matches_empty() {
        bail!("FORX0003", "the regular expression \"{pattern}\" matches the empty string, which it may not do here");
    }
    Ok(regex)
}

#[builtin(
    "fn:replace($input as xs:string?, $pattern as xs:string, $replacement as xs:string, $flags as xs:string := ())
     as xs:string"
)]
fn replace(call: &Call, input: &Str, pattern: &str, replacement: &str, flags: &str) -> Result<Str> {
    let regex = never_empty(call, pattern, flags)?;
    // A plain replacement needs no allocation.
    let whole;
    let parsed;
    let pieces: &[Piece] = if regex.flags.literal || !replacement.contains(['\\', '$']) {
        whole = [Piece::literal(replacement)];
        &whole
    } else {
        parsed = if regex.flags.is_java {
            super::java::parse_replacement(replacement, &regex.parsed)?
        } else {
            parse_replacement(replacement, regex.group_count())?
        };
        &parsed
    };
    let mut search = regex.search(input, pieces.iter().any(|piece| piece.group.is_some()));
    let mut replaced = String::new();
    let mut done = 0;
    while let Some(found) = search.next()? {
        replaced.reserve(input.len().saturating_sub(replaced.len()));
        replaced.push_str(&input[done..found.start]);
        for Piece { literal, group } in pieces {
            replaced.push_str(literal);
            replaced.push_str(group.map_or("", |number| captured(&search.groups, input, number)));
            check_length(replaced.len())?;
        }
        done = found.end;
    }
    if done == 0 && replaced.is_empty() {
        return Ok(input.clone());
    }
    replaced.push_str(&input[done..]);
    Ok(replaced.into())
}

#[builtin("fn:tokenize($input as xs:string?) as xs:string*")]
fn tokenize_at_whitespace(input: &str) -> Sequence {
    lexical::tokens(input).collect()
}

#[builtin(
    "fn:tokenize($input as xs:string?, $pattern as xs:string, $flags as xs:string := ()) as xs:string*",
    overload
)]
fn tokenize(call: &Call, input: &Str, pattern: &str, flags: &str) -> Result<Sequence> {
    let regex = never_empty(call, pattern, flags)?;
    if input.is_empty() {
        return Ok(Sequence::EMPTY);
    }
    let mut search = regex.search(input, false);
    let mut tokens = Vec::<Item>::new();
    let mut done = 0;
    while let Some(separator) = search.next()? {
        tokens.push(input[done..separator.start].into());
        done = separator.end;
    }
    tokens.push(part_of(input, &input[done..]).into());
    Ok(tokens.into())
}

#[builtin(
    "fn:analyze-string($input as xs:string?, $pattern as xs:string, $flags as xs:string := ())
     as element(fn:analyze-string-result)",
    reads = CREATES_NODES
)]
fn analyze_string(call: &Call, input: &str, pattern: &str, flags: &str) -> Result<Node> {
    let regex = never_empty(call, pattern, flags)?;
    let mut tree = ResultTree::new(None);
    tree.start("analyze-string-result", [])?;
    for segment in regex.segments(input)? {
        tree.start(if segment.is_match() { "match" } else { "non-match" }, [])?;
        write_content(&mut tree, &regex, input, &segment, 0, segment.range.clone())?;
        tree.end()?;
    }
    tree.end()?;
    tree.build()
}

/// Writes the text of a group, with the groups in it marked.
fn write_content(
    tree: &mut ResultTree,
    regex: &Regex,
    input: &str,
    segment: &Segment,
    group: usize,
    mut rest: Range<usize>,
) -> Result<()> {
    let inner = (group + 1..segment.groups.len()).filter(|number| regex.parsed.parents[*number] == group);
    let mut inner: Vec<_> = inner.filter_map(|number| Some((number, segment.groups[number].clone()?))).collect();
    inner.sort_by_key(|(_, range)| (range.start, range.end));
    for (number, range) in inner {
        // A group inside a repeated one can keep what it captured in an earlier round.
        if rest.start <= range.start && range.end <= rest.end {
            tree.text(&input[rest.start..range.start])?;
            rest.start = range.end;
            tree.start("group", [("nr", &*number.to_string())])?;
            write_content(tree, regex, input, segment, number, range)?;
            tree.end()?;
        }
    }
    tree.text(&input[rest])
}
