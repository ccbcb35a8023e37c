//! An expression that is compiled during a run, for `xsl:evaluate` (XSLT 3.0 §10.4) and its like.

use crate::optimise::{choose_bindings, mark_last_uses, optimise};
use crate::parser::{Names, Parser, Source};
use crate::tree::Locals;
use crate::typing::{Components, Pass, Typer, check};
use crate::{Diagnostic, flatten, libxslt};
use std::sync::Arc;
use xslc_format::tree::{Body, Place};
use xslc_model::{ItemType, QName, StaticContext};

/// The stack that the compiler's passes may need at the limit of nesting. Only the part that is used is resident.
pub const COMPILER_STACK: usize = 128 << 20;

/// Compiles `text` to a body whose first slots hold `variables`. Every node gets `place`.
pub fn compile<D: Names + Components>(
    text: &str,
    scope: &Arc<StaticContext>,
    variables: &[QName],
    declarations: &D,
    place: Place,
) -> Result<Body, Box<Diagnostic>> {
    stacker::grow(COMPILER_STACK, || {
        let mut locals = Locals::default();
        for name in variables {
            locals.declare(name.clone());
        }
        let source = Source::whole(text);
        let parsed = Parser::new(source, scope, declarations, &mut locals).expression();
        let mut expr = parsed.map_err(|mut errors| errors.swap_remove(0))?;
        let typer = || Typer::new(declarations, ItemType::Item, &[]);
        check(&mut expr, typer(), true);
        if declarations.has_libxslt_habits() {
            libxslt::Adapter { typer: typer() }.walk(&mut expr);
        }
        optimise(&mut expr, typer(), &mut locals, false);
        choose_bindings(&mut expr, false);
        mark_last_uses(&mut expr, &mut locals);
        flatten(vec![expr], variables.len() as u32, false, &|_| place)
    })
}
