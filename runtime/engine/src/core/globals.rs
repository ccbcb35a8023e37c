//! Global variables and parameters, each evaluated at its first use (XSLT 3.0 §9.5).

use super::loaded::component_index;
use super::package::wrong_kind;
use super::{Context, Worker};
use std::cell::OnceCell;
use xslc_format::sections::Declaration;
use xslc_format::tree::ComponentId;
use xslc_model::{Result, Sequence, bail};

impl<'a> Context<'a> {
    #[inline]
    pub fn global(&self, id: ComponentId) -> Result<&'a Sequence> {
        match self.worker.run.globals.get(component_index(id)).and_then(OnceCell::get) {
            Some(value) => Ok(value),
            None => evaluate_global(self.worker, id),
        }
    }
}

#[cold]
fn evaluate_global<'a>(worker: &'a Worker, id: ComponentId) -> Result<&'a Sequence> {
    let package = worker.package;
    let cell = worker.run.globals.get(component_index(id)).ok_or_else(|| wrong_kind("a variable"))?;
    let component = package.component(id)?;
    check_for_cycle(worker, id)?;
    // Only the top-level package sees the global context item.
    let is_top_level = package.manifest.packages.len() == 1 || package.library_at(component.place())? == 0;
    let context_item = worker.run.stylesheet.context_item.as_ref().filter(|_| is_top_level);

    worker.unfinished_globals.borrow_mut().push(id);
    let outcome = worker.with_context(context_item, |cx| {
        cx.with_state(&cx.state.detached()).enter(id, component, &[], |cx| component.value(package).get(cx))
    });
    worker.unfinished_globals.borrow_mut().pop();

    match outcome {
        Ok(value) => Ok(cell.get_or_init(|| value)),
        Err(mut error) => {
            // No `xsl:try` is around a global variable, whichever is around its use.
            error.try_depth = Some(0);
            Err(error)
        }
    }
}

fn check_for_cycle(worker: &Worker, id: ComponentId) -> Result<()> {
    let unfinished = worker.unfinished_globals.borrow();
    let Some(start) = unfinished.iter().position(|other| *other == id) else { return Ok(()) };
    let name_of = |id: &ComponentId| match worker.package.component(*id).map(|component| &component.declaration) {
        Ok(Declaration::Global(name)) => format!("${name}"),
        _ => "?".to_owned(),
    };
    let cycle: Vec<_> = unfinished[start..].iter().chain([&id]).map(name_of).collect();
    bail!("XTDE0640", "a variable depends on itself: {}", cycle.join(" → "))
}
