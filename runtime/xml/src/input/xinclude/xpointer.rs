//! XPointer: shorthand, and the schemes `element()`, `xmlns()`, `xpointer()` and `xpath1()`.

use super::simple_path;
use crate::input::syntax::fault::unreadable;
use crate::parse_options::ParseOptions;
use xslc_model::{Namespaces, Node, NodeKind, Result, lexical};

/// The nodes that the first part to select any selects, in document order. If there is none, a part that failed
/// gives its error.
pub fn select_by_pointer(root: &Node, pointer: &str, options: &ParseOptions) -> Result<Vec<Node>> {
    let mut rest = lexical::trim(pointer);
    // The drafts allowed a child sequence without its scheme.
    if lexical::is_ncname(rest) || (options.libxml2_habits && !rest.contains('(')) {
        return Ok(child_sequence(root, rest).into_iter().collect());
    }
    let mut namespaces = Namespaces::NONE;
    let mut failure = None;
    while !rest.is_empty() {
        let malformed = || unreadable(format!("`{pointer}` is not an XPointer"));
        let (scheme, data) = next_part(&mut rest).ok_or_else(malformed)?;
        let selected = match scheme {
            "xmlns" => {
                let (prefix, uri) = data.split_once('=').ok_or_else(malformed)?;
                namespaces.bind(lexical::trim(prefix), lexical::trim(uri));
                continue;
            }
            "element" => Ok(child_sequence(root, &data).into_iter().collect()),
            "xpointer" | "xpath1" => evaluate(&data, &namespaces, root, options),
            // The framework has unknown schemes skipped.
            _ => continue,
        };
        match selected {
            Ok(nodes) if nodes.is_empty() => {}
            Err(error) if error.is_catchable() => failure = Some(error),
            outcome => return outcome,
        }
    }
    failure.map_or(Ok(Vec::new()), Err)
}

fn evaluate(expression: &str, namespaces: &Namespaces, root: &Node, options: &ParseOptions) -> Result<Vec<Node>> {
    if let Some(nodes) = simple_path::select(expression, namespaces, root) {
        return Ok(nodes);
    }
    let Some(evaluator) = &options.path_evaluator else {
        let message = format!("the XPointer expression `{expression}` is not supported without the XPath compiler");
        return Err(unreadable(message).with_hint("build the runtime with the feature `evaluate`"));
    };
    evaluator.select(expression, namespaces, root)
}

/// Reads `scheme(data)`, and undoes the `^` escapes.
fn next_part<'p>(rest: &mut &'p str) -> Option<(&'p str, String)> {
    let (scheme, body) = rest.split_once('(')?;
    lexical::split_qname(scheme)?;
    let mut data = String::new();
    let mut depth = 0usize;
    let mut chars = body.chars();
    loop {
        let mut c = chars.next()?;
        match c {
            '^' => c = chars.next().filter(|escaped| matches!(escaped, '^' | '(' | ')'))?,
            '(' => depth += 1,
            ')' if depth == 0 => break,
            ')' => depth -= 1,
            _ => {}
        }
        data.push(c);
    }
    *rest = lexical::trim(chars.as_str());
    Some((scheme, data))
}

fn child_sequence(root: &Node, data: &str) -> Option<Node> {
    let mut steps = data.split('/');
    let mut node = match steps.next()? {
        "" if data.is_empty() => return None,
        "" => root.clone(),
        id => root.element_with_id(id)?,
    };
    for step in steps {
        let index = step.parse::<usize>().ok()?.checked_sub(1)?;
        let child = node.children().filter(|child| child.kind() == NodeKind::Element).nth(index)?;
        node = child;
    }
    Some(node)
}
