//! Calling built-in functions, and what they may ask of the engine.

use super::accumulators::Phase;
use super::keys::Key;
use super::{accumulator_values, copies, documents, function_items, generated_ids};
use crate::core::Context;
use xslc_format::sections::{Symbol, SymbolKind};
use xslc_functions::{BuiltinFunction, Call, Site};
use xslc_model::context::Reading;
use xslc_model::host::{Instant, Resource, extension_function};
use xslc_model::{
    DecimalFormat, DynamicContext, Function, Host, Item, Map, Node, NodeKind, QName, Result, RunCache, Sequence,
    SequenceBuilder, StaticContext, Str, XsltContext, bail, error,
};

/// One place in the code that uses the library.
#[derive(Default)]
pub(crate) struct LibrarySite {
    scope: StaticContext,
    memory: Site,
}

impl LibrarySite {
    pub fn new(scope: StaticContext) -> LibrarySite {
        LibrarySite { scope, memory: Site::default() }
    }

    #[inline]
    pub fn with_call<T>(&self, cx: &Context, body: impl FnOnce(&Call) -> T) -> T {
        body(&Call { context: &LibraryContext(cx), scope: &self.scope, site: &self.memory })
    }
}

/// One place in the code that calls a built-in function.
pub(crate) struct LibraryCall {
    pub function: &'static BuiltinFunction,
    pub site: LibrarySite,
}

impl LibraryCall {
    pub fn new(function: &'static BuiltinFunction, scope: StaticContext) -> LibraryCall {
        LibraryCall { function, site: LibrarySite::new(scope) }
    }

    #[inline]
    pub fn apply(&self, cx: &Context, arguments: &[Sequence]) -> Result<Sequence> {
        self.site.with_call(cx, |call| (self.function.call)(call, arguments))
    }
}

/// The dynamic context as the library sees it.
pub(super) struct LibraryContext<'c, 'a>(pub &'c Context<'a>);

impl DynamicContext for LibraryContext<'_, '_> {
    fn item(&self) -> Result<&Item> {
        self.0.item()
    }

    fn call(&self, function: &Item, arguments: &mut [Sequence]) -> Result<Sequence> {
        function_items::call_dynamic(self.0, function, arguments)
    }

    fn lookup_function(&self, name: &QName, arity: usize, scope: &StaticContext) -> Result<Option<Function>> {
        function_items::look_up(self.0, name, arity, scope)
    }

    fn host(&self) -> &dyn Host {
        self.0.host()
    }

    fn now(&self) -> Instant {
        self.0.run().now()
    }

    fn document(&self, uri: &str, scope: &StaticContext) -> Result<Node> {
        documents::document(self.0, uri, scope.package)
    }

    fn select_by_pointer(&self, document: &Node, pointer: &str) -> Result<Vec<Node>> {
        xslc_xml::select_by_pointer(document, pointer, &self.0.settings().options_with_xpath())
    }

    fn random_seed(&self) -> Option<u64> {
        self.0.settings().random_seed
    }

    fn new_document(&self, uri: &str, scope: &StaticContext, reading: Reading) -> Result<Node> {
        documents::parse(self.0, uri, scope.package, reading)
    }

    fn open(&self, uri: &str) -> Result<Resource> {
        documents::open(self.0, uri)
    }

    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>> {
        let package = self.0.package();
        let embedded = package.resources()?.list(package, folder, recurse);
        if embedded.is_empty() { self.0.host().list(folder, recurse) } else { Ok(embedded) }
    }

    fn decimal_format(&self, name: Option<&QName>, scope: &StaticContext) -> Result<Option<DecimalFormat>> {
        let declared = &self.0.package().declarations(scope.package)?.decimal_formats;
        Ok(match declared.iter().find(|(own, _)| own.as_ref() == name) {
            Some((_, format)) => Some(format.clone()),
            None => name.is_none().then(DecimalFormat::default),
        })
    }

    fn generate_id(&self, node: &Node) -> Str {
        generated_ids::generate_id(self.0, node)
    }

    fn cache(&self) -> &RunCache {
        &self.0.worker.library_cache
    }

    fn check_limits(&self) -> Result<()> {
        self.0.check_limits()
    }

    fn has_libxslt_habits(&self) -> bool {
        self.0.has_libxslt_habits()
    }

    fn xslt(&self) -> Result<&dyn XsltContext> {
        Ok(self)
    }
}

impl XsltContext for LibraryContext<'_, '_> {
    fn position(&self) -> Result<usize> {
        self.0.checked_position()
    }

    fn last(&self) -> Result<usize> {
        self.0.checked_size()
    }

    fn key(&self, name: &QName, values: &Sequence, top: &Node, scope: &StaticContext) -> Result<Sequence> {
        let declared = &self.0.package().declarations(scope.package)?.keys;
        let Some((_, id)) = declared.iter().find(|(own, _)| own == name) else {
            bail!("XTDE1260", "no key is named `{name}`");
        };
        Key::new(self.0, *id)?.select_under(values, top)
    }

    fn current_group(&self) -> Result<Sequence> {
        self.0.group_items()?.all()
    }

    fn current_grouping_key(&self) -> Result<Sequence> {
        let key = self.0.current_group().and_then(|group| group.key);
        key.cloned().ok_or_else(|| error!("XTDE1071", "there is no current grouping key here"))
    }

    fn current_merge_group(&self, source: Option<&str>) -> Result<Sequence> {
        let Some(group) = self.0.state.cold.merge_group else {
            bail!("XTDE3480", "there is no current merge group here");
        };
        if let Some(source) = source {
            let part = group.parts.iter().find(|part| part.source_name.as_deref() == Some(source));
            let part = part.ok_or_else(|| error!("XTDE3490", "no merge source is named `{source}`"))?;
            return Ok(part.items.clone());
        }
        let mut items = SequenceBuilder::default();
        for part in group.parts {
            items.append(part.items.clone())?;
        }
        Ok(items.finish())
    }

    fn current_merge_key(&self) -> Result<Sequence> {
        match self.0.state.cold.merge_group {
            Some(group) => Ok(group.key.clone()),
            None => bail!("XTDE3510", "there is no current merge key here"),
        }
    }

    fn regex_group(&self, number: usize) -> Str {
        self.0.state.cold.captured.get(number).copied().unwrap_or_default().into()
    }

    fn current_output_uri(&self) -> Option<Str> {
        let cold = self.0.state.cold;
        if cold.is_temporary { None } else { cold.output_uri.or(self.0.settings().base_output_uri.as_ref()).cloned() }
    }

    fn accumulator(&self, name: &QName, after: bool, scope: &StaticContext) -> Result<Sequence> {
        let declared = &self.0.package().declarations(scope.package)?.accumulators;
        let Some((_, id)) = declared.iter().find(|(own, _)| own == name) else {
            bail!("XTDE3340", "no accumulator is named `{name}`");
        };
        match self.0.item {
            None => bail!("XTDE3350", "an accumulator is read where there is no context item"),
            Some(Item::Node(node)) if !matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace) => {
                accumulator_values::value(self.0, *id, node, if after { Phase::End } else { Phase::Start })
            }
            Some(other) => bail!("XTTE3360", "{} has no accumulator values", other.describe()),
        }
    }

    fn copy(&self, node: &Node, with_ancestors: bool) -> Result<Node> {
        copies::copy(self.0, node, with_ancestors)
    }

    fn has_function(&self, name: &QName, arity: Option<usize>, scope: &StaticContext) -> Result<bool> {
        if extension_function(self.0.host(), name, arity).is_some() {
            return Ok(true);
        }
        let is_wanted = |symbol: &Symbol| {
            let SymbolKind::Function(own_arity) = symbol.kind else { return false };
            symbol.name == *name && symbol.package == scope.package && arity.is_none_or(|it| it == own_arity as usize)
        };
        Ok(self.0.package().symbols()?.any(is_wanted))
    }

    fn transform(&self, options: &Map, scope: &StaticContext) -> Result<Sequence> {
        self.0.settings().nested_runs.transform(self.0, options, scope)
    }
}
