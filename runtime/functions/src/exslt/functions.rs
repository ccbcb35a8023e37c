//! What the compiler calls in the body of a `func:function`.

use xslc_macros::{builtin, builtins};
use xslc_model::{Item, Result, Sequence, bail};

builtins![function_result, focus];

/// The value of a function whose body gave these items. Each `func:result` gives its value as the member of an array.
#[builtin("xslc:function-result($items as item()*) as item()*", usage = "N")]
fn function_result(items: &Sequence) -> Result<Sequence> {
    let mut result = None;
    for item in items.items()?.iter() {
        match item {
            Item::Array(_) if result.is_some() => bail!("XTTE0780", "a function has reached a second `func:result`"),
            Item::Array(holder) => result = holder.iter().next().cloned(),
            Item::Node(node) if node.name().is_none() && node.string_value().is_empty() => {}
            other => bail!("XTTE0780", "a function has made {} outside `func:result`", other.describe()),
        }
    }
    Ok(result.unwrap_or_else(|| Sequence::one("")))
}

/// The item. As the first operand of a `ForEach` node, it also gives the body that position and size.
#[builtin("xslc:focus($item as item()*, $position as item()*, $size as item()*) as item()*", usage = "NAA", reads = RUN)]
fn focus(item: &Sequence) -> Sequence {
    item.clone()
}
