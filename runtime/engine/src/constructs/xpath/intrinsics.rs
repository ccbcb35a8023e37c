//! The commonest built-in functions, done here so that they take their arguments without copying.

use super::{containers, paths};
use crate::constructs::operands::{PlainStep, TextOperand};
use crate::core::{AnyClosure, Boolean, Context, Expr, Located, Operand};
use crate::services::keys::Key;
use xslc_format::tree::{ComponentId, Op};
use xslc_functions::{Builtin, find_exactly};
use xslc_model::{Item, Result, Sequence, bail, lexical};

pub(super) fn intrinsic(expr: Expr, builtin: Builtin) -> Result<Option<AnyClosure>> {
    if let Some([argument]) = expr.try_arguments() {
        return Ok(of_one_argument(expr, builtin, argument));
    }
    let by_codepoint = expr.kept_scope().is_none_or(|scope| scope.default_collation.is_none());
    Ok(match builtin {
        Builtin::Key if let Some([name, values]) = expr.try_arguments() => key(expr, name, values)?,
        Builtin::MapPut if let Some([map, key, value]) = expr.try_arguments() => {
            containers::put_in_place(map, key, value)
        }
        _ if by_codepoint && let Some([whole, part]) = expr.try_arguments() => on_substrings(builtin, whole, part),
        _ => None,
    })
}

fn of_one_argument(expr: Expr, builtin: Builtin, argument: Expr) -> Option<AnyClosure> {
    Some(match builtin {
        Builtin::Boolean => AnyClosure::Boolean(argument.compile()),
        Builtin::Not => negation(argument),
        Builtin::Exists if argument.gives_nodes() => AnyClosure::Boolean(argument.compile()),
        Builtin::Empty if argument.gives_nodes() => negation(argument),
        Builtin::Head => AnyClosure::First(argument.compile()),
        Builtin::String => AnyClosure::Text(argument.compile()),
        Builtin::Count => paths::count(PlainStep::of(argument)?, expr.place()),
        Builtin::StringLength => string_length(argument),
        Builtin::NormalizeSpace => normalize_space(argument),
        _ => return None,
    })
}

fn negation(test: Expr) -> AnyClosure {
    let test = test.compile::<Boolean>();
    AnyClosure::boolean(move |cx| Ok(!test.get(cx)?))
}

fn string_length(text: Expr) -> AnyClosure {
    let text = TextOperand::new(text);
    AnyClosure::value(move |cx| Ok(Sequence::one(text.get(cx)?.chars().count())))
}

fn normalize_space(text: Expr) -> AnyClosure {
    let text = TextOperand::new(text);
    AnyClosure::text(move |cx, out| {
        for (index, token) in lexical::tokens(&text.get(cx)?).enumerate() {
            if index > 0 {
                out.push_str(" ");
            }
            out.push_str(token);
        }
        Ok(())
    })
}

fn on_substrings(builtin: Builtin, whole: Expr, part: Expr) -> Option<AnyClosure> {
    Some(match builtin {
        Builtin::Contains => test_of_texts(whole, part, |whole, part| find_exactly(whole, part).is_some()),
        Builtin::StartsWith => test_of_texts(whole, part, |whole, part| whole.starts_with(part)),
        Builtin::EndsWith => test_of_texts(whole, part, |whole, part| whole.ends_with(part)),
        Builtin::SubstringBefore | Builtin::SubstringAfter => {
            text_beside(whole, part, builtin == Builtin::SubstringBefore)
        }
        _ => return None,
    })
}

fn test_of_texts(whole: Expr, part: Expr, test: fn(&str, &str) -> bool) -> AnyClosure {
    let whole = TextOperand::new(whole);
    let part = TextOperand::new(part);
    AnyClosure::boolean(move |cx| Ok(test(&whole.get(cx)?, &part.get(cx)?)))
}

fn text_beside(whole: Expr, part: Expr, is_before: bool) -> AnyClosure {
    let whole = TextOperand::new(whole);
    let part = TextOperand::new(part);
    AnyClosure::text(move |cx, out| {
        let whole = whole.get(cx)?;
        if let Some(found) = find_exactly(&whole, &part.get(cx)?) {
            out.push_str(if is_before { &whole[..found.start] } else { &whole[found.end..] });
        }
        Ok(())
    })
}

/// `fn:key` with a literal name, which is looked up once.
fn key(expr: Expr, name: Expr, values: Expr) -> Result<Option<AnyClosure>> {
    let Op::String(name) = name.op() else { return Ok(None) };
    let scope = expr.scope()?;
    let Ok(name) = lexical::resolve_eqname(name, &scope.namespaces, "") else { return Ok(None) };
    let declared = &expr.package.declarations(scope.package)?.keys;
    let Some(&(_, id)) = declared.iter().find(|(own, _)| *own == name) else { return Ok(None) };
    let values = Operand::new(values);
    let place = expr.place();
    Ok(Some(AnyClosure::value(move |cx| select_by_key(cx, id, &values).at(cx, place))))
}

fn select_by_key(cx: &Context, id: ComponentId, values: &Operand) -> Result<Sequence> {
    let Some(Item::Node(node)) = cx.item else {
        bail!("XTDE1270", "`key` needs a context node, whose document it searches");
    };
    Key::new(cx, id)?.select(&values.get(cx)?, node)
}
