//! The context in which the compiler folds constants.

use xslc_model::host::{Instant, Resource};
use xslc_model::{
    DecimalFormat, DynamicContext, Function, Host, Item, Node, QName, Result, RunCache, Sequence, StaticContext, Str,
    bail,
};

/// Fails on all that needs a run. Functions that read the clock or ids declare so, and are never folded.
#[derive(Default)]
pub struct NoRun(RunCache);

fn unknown<T>() -> Result<T> {
    bail!("XPDY0002", "this has no value until the stylesheet runs")
}

impl DynamicContext for NoRun {
    fn item(&self) -> Result<&Item> {
        unknown()
    }
    fn call(&self, _: &Item, _: &mut [Sequence]) -> Result<Sequence> {
        unknown()
    }
    fn lookup_function(&self, _: &QName, _: usize, _: &StaticContext) -> Result<Option<Function>> {
        unknown()
    }
    fn host(&self) -> &dyn Host {
        &xslc_xml::ClosedHost
    }
    fn now(&self) -> Instant {
        self.host().now()
    }
    fn document(&self, _: &str, _: &StaticContext) -> Result<Node> {
        unknown()
    }
    fn select_by_pointer(&self, _: &Node, _: &str) -> Result<Vec<Node>> {
        unknown()
    }
    fn open(&self, _: &str) -> Result<Resource> {
        unknown()
    }
    fn list(&self, _: &str, _: bool) -> Result<Vec<String>> {
        unknown()
    }
    fn decimal_format(&self, _: Option<&QName>, _: &StaticContext) -> Result<Option<DecimalFormat>> {
        unknown()
    }
    fn generate_id(&self, _: &Node) -> Str {
        Str::new()
    }
    fn cache(&self) -> &RunCache {
        &self.0
    }
    fn check_limits(&self) -> Result<()> {
        Ok(())
    }
}
