//! What built-in functions may ask of the engine.

use crate::context::{Context, UNKNOWN_SIZE};
use xslc_format::sections::SymbolKind;
use xslc_model::context::Reading;
use xslc_model::host::{Instant, Resource};
use xslc_model::{
    DecimalFormat, DynamicContext, Function, Host, Item, Map, Node, NodeKind, QName, Result, RunCache, Sequence,
    SequenceBuilder, StaticContext, Str, XsltContext, bail, error,
};

/// The first trees of a run are numbered in order of use, so that generated ids are the same on every run.
const NUMBERED_TREES: usize = 1 << 16;

/// libxslt numbers nodes in the order in which their ids are asked for.
type NodeNumbers = std::cell::RefCell<hashbrown::HashMap<xslc_model::tree::NodeKey, usize>>;

impl DynamicContext for Context<'_> {
    fn item(&self) -> Result<&Item> {
        Context::item(self)
    }

    fn call(&self, function: &Item, arguments: &mut [Sequence]) -> Result<Sequence> {
        self.call_dynamic(function, arguments)
    }

    fn lookup_function(&self, name: &QName, arity: usize, scope: &StaticContext) -> Result<Option<Function>> {
        self.find_function(name, arity, scope)
    }

    fn host(&self) -> &dyn Host {
        &**self.run.host
    }

    fn now(&self) -> Instant {
        self.run.now()
    }

    fn document(&self, uri: &str, scope: &StaticContext) -> Result<Node> {
        self.run.document(uri, scope.package)
    }

    fn select_by_pointer(&self, document: &Node, pointer: &str) -> Result<Vec<Node>> {
        xslc_xml::select_by_pointer(document, pointer, &self.run.settings.options_with_xpath())
    }

    fn random_seed(&self) -> Option<u64> {
        self.run.settings.random_seed
    }

    fn new_document(&self, uri: &str, scope: &StaticContext, reading: Reading) -> Result<Node> {
        self.run.parse_with(uri, scope.package, reading)
    }

    fn open(&self, uri: &str) -> Result<Resource> {
        self.run.open(uri)
    }

    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>> {
        let embedded = self.run.package.resources()?.list(self.run.package, folder, recurse);
        if embedded.is_empty() { self.run.host.list(folder, recurse) } else { Ok(embedded) }
    }

    fn decimal_format(&self, name: Option<&QName>, scope: &StaticContext) -> Result<Option<DecimalFormat>> {
        let declared =
            self.run.package.declarations(scope.package)?.decimal_formats.iter().find(|(own, _)| own.as_ref() == name);
        Ok(declared.map(|(_, format)| format.clone()).or_else(|| name.is_none().then(DecimalFormat::default)))
    }

    fn generate_id(&self, node: &Node) -> Str {
        use std::fmt::Write;
        if self.run.settings.libxslt_habits {
            let known = self.run.cache.get::<NodeNumbers>();
            let mut numbers = known.borrow_mut();
            let next = numbers.len() + 1;
            return format!("id{}", numbers.entry(node.key()).or_insert(next)).into();
        }
        let (key, mut numbers, mut id) = (node.key(), self.run.tree_numbers.borrow_mut(), Str::new());
        let next = numbers.len() as u32 + 1;
        let number = if numbers.len() < NUMBERED_TREES {
            Some(*numbers.entry(key.tree).or_insert(next))
        } else {
            numbers.get(&key.tree).copied()
        };
        let _ = match number {
            Some(number) => write!(id, "d{number}e{}", key.index),
            None => write!(id, "t{}e{}", key.tree, key.index),
        };
        if key.namespace != 0 {
            let _ = write!(id, "n{}", key.namespace);
        }
        id
    }

    fn cache(&self) -> &RunCache {
        &self.run.cache
    }

    fn check_limits(&self) -> Result<()> {
        self.run.check_limits()
    }

    fn has_libxslt_habits(&self) -> bool {
        self.run.settings.libxslt_habits
    }

    fn xslt(&self) -> Result<&dyn XsltContext> {
        Ok(self)
    }
}

impl XsltContext for Context<'_> {
    #[inline]
    fn position(&self) -> Result<usize> {
        self.item().map(|_| self.position)
    }

    #[inline]
    fn last(&self) -> Result<usize> {
        self.item()?;
        if self.size == UNKNOWN_SIZE {
            bail!("XTDE3430", "`last()` is not known while the items are still being streamed");
        }
        Ok(self.size)
    }

    fn key(&self, name: &QName, values: &Sequence, top: &Node, scope: &StaticContext) -> Result<Sequence> {
        match self.run.package.declarations(scope.package)?.keys.iter().find(|(own, _)| own == name) {
            Some((_, id)) => self.select_by_key(*id, values, top, false),
            None => bail!("XTDE1260", "no key is named `{name}`"),
        }
    }

    fn current_group(&self) -> Result<Sequence> {
        self.group_items()?.all()
    }

    fn current_grouping_key(&self) -> Result<Sequence> {
        self.group()
            .and_then(|group| group.key.cloned())
            .ok_or_else(|| error!("XTDE1071", "there is no current grouping key here"))
    }

    fn current_merge_group(&self, source: Option<&str>) -> Result<Sequence> {
        let group =
            self.state.seldom.merge_group.ok_or_else(|| error!("XTDE3480", "there is no current merge group here"))?;
        let mut chosen =
            group.sources.iter().filter(|(name, _)| source.is_none() || name.as_deref() == source).peekable();
        if let (None, Some(source)) = (chosen.peek(), source) {
            bail!("XTDE3490", "no merge source is named `{source}`");
        }
        let mut items = SequenceBuilder::default();
        chosen.try_for_each(|(_, own)| items.append(own.clone()))?;
        Ok(items.finish())
    }

    fn current_merge_key(&self) -> Result<Sequence> {
        self.state
            .seldom
            .merge_group
            .map(|group| group.key.clone())
            .ok_or_else(|| error!("XTDE3510", "there is no current merge key here"))
    }

    fn regex_group(&self, number: usize) -> Str {
        self.state.seldom.captured.get(number).copied().flatten().unwrap_or_default().into()
    }

    fn current_output_uri(&self) -> Option<Str> {
        let seldom = self.state.seldom;
        seldom.output_uri.or(self.run.settings.base_output_uri.as_ref()).filter(|_| !seldom.temporary).cloned()
    }

    fn accumulator(&self, name: &QName, after: bool, scope: &StaticContext) -> Result<Sequence> {
        let declared = self.run.package.declarations(scope.package)?.accumulators.iter().find(|(own, _)| own == name);
        let (_, id) = declared.ok_or_else(|| error!("XTDE3340", "no accumulator is named `{name}`"))?;
        match self.item {
            None => bail!("XTDE3350", "an accumulator is read where there is no context item"),
            Some(Item::Node(node)) if !matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace) => {
                self.accumulator_value(*id, node, after)
            }
            Some(other) => bail!("XTTE3360", "{} has no accumulator values", other.describe()),
        }
    }

    fn copy(&self, node: &Node, with_ancestors: bool) -> Result<Node> {
        Context::copy(self, node, with_ancestors)
    }

    fn has_function(&self, name: &QName, arity: Option<usize>, scope: &StaticContext) -> Result<bool> {
        if xslc_model::host::extension_function(self.host(), name, arity).is_some() {
            return Ok(true);
        }
        let takes = |kind: &SymbolKind| matches!(kind, SymbolKind::Function(own) if arity.is_none_or(|arity| arity == *own as usize));
        Ok(self
            .run
            .package
            .symbols()?
            .keys()
            .any(|(kind, own, package)| own == name && *package == scope.package && takes(kind)))
    }

    fn transform(&self, options: &Map, scope: &StaticContext) -> Result<Sequence> {
        crate::transform::transform(self, options, scope)
    }
}

impl<'a> Context<'a> {
    fn group(&self) -> Option<&'a crate::context::Group<'a>> {
        self.state.seldom.group.filter(|group| group.only_in.is_none_or(|frame| std::ptr::eq(frame, self.frame)))
    }

    pub fn group_items(&self) -> Result<&'a dyn crate::context::GroupItems> {
        self.group().map(|group| group.items).ok_or_else(|| error!("XTDE1061", "there is no current group here"))
    }
}
