//! Splits a signature into one overload for each arity that its defaults allow.

/// What stands in for an argument that is left out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Default {
    Empty,
    ContextItem,
    Collation,
}

#[derive(Clone)]
pub struct Parameter {
    /// `$name as type`
    pub declaration: String,
    pub default: Option<Default>,
}

impl Parameter {
    pub fn sequence_type(&self) -> &str {
        self.declaration.split_once(" as ").map_or("", |(_, sequence_type)| sequence_type)
    }
}

pub struct Overload {
    pub name: String,
    pub supplied: Vec<Parameter>,
    pub omitted: Vec<Parameter>,
    pub variadic: bool,
    /// The signature of this arity alone.
    pub text: String,
}

pub fn overloads(signature: &str) -> Result<Vec<Overload>, String> {
    let signature = signature.split_whitespace().collect::<Vec<_>>().join(" ");
    let (name, rest) = signature.split_once('(').ok_or("expected `prefix:name(`")?;
    let (mut pieces, result) = split_parameters(rest).ok_or("expected `) as type` after the parameters")?;
    let variadic = pieces.pop_if(|last| *last == "...").is_some();
    let parameters = pieces.into_iter().map(parameter).collect::<Result<Vec<_>, _>>()?;
    let required = parameters.iter().rposition(|parameter| parameter.default.is_none()).map_or(0, |last| last + 1);
    let overload = |arity: usize| {
        let (supplied, omitted) = parameters.split_at(arity);
        let list: Vec<&str> = supplied.iter().map(|parameter| parameter.declaration.as_str()).collect();
        let text = format!("{name}({}) as {result}", list.join(", "));
        Overload { name: name.into(), supplied: supplied.into(), omitted: omitted.into(), variadic, text }
    };
    Ok((required..=parameters.len()).map(overload).collect())
}

/// The parameters and the result type, from the text after the opening parenthesis.
fn split_parameters(text: &str) -> Option<(Vec<&str>, &str)> {
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (index, c) in text.char_indices() {
        match (c, depth) {
            (',' | ')', 0) => {
                let piece = text[start..index].trim();
                if !piece.is_empty() {
                    pieces.push(piece);
                }
                start = index + 1;
                if c == ')' {
                    return Some((pieces, text[start..].strip_prefix(" as ")?));
                }
            }
            ('(', _) => depth += 1,
            (')', _) => depth -= 1,
            _ => {}
        }
    }
    None
}

fn parameter(text: &str) -> Result<Parameter, String> {
    let (declaration, written_default) = text.split_once(" := ").unwrap_or((text, ""));
    let default = match written_default {
        "" => None,
        "()" => Some(Default::Empty),
        "." => Some(Default::ContextItem),
        "default-collation()" => Some(Default::Collation),
        other => return Err(format!("a default is `()`, `.` or `default-collation()`, not `{other}`")),
    };
    if !declaration.starts_with('$') || !declaration.contains(" as ") {
        return Err(format!("expected `$name as type`, but found `{declaration}`"));
    }
    Ok(Parameter { declaration: declaration.into(), default })
}
