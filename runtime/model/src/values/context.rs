//! The dynamic context (XPath 3.1 §2.1.2): the traits through which built-in functions and the engine call each other.

use crate::host::{Instant, Resource};
use crate::{DecimalFormat, Flow, Function, Host, Item, Node, QName, Result, Sequence, StaticContext, Str};
use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

/// What a collection may ask for, beyond how the run reads all documents.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Reading {
    pub expands_xinclude: bool,
    pub strips_all_whitespace: bool,
}

/// The dynamic context of one call.
pub trait DynamicContext {
    /// The context item, or `XPDY0002`.
    fn item(&self) -> Result<&Item>;

    /// Calls a function, map or array, after converting the arguments to its signature. It may take them.
    fn call(&self, function: &Item, arguments: &mut [Sequence]) -> Result<Sequence>;

    /// The named function, bound to this focus, as `fn:function-lookup` gives it.
    fn lookup_function(&self, name: &QName, arity: usize, scope: &StaticContext) -> Result<Option<Function>>;

    fn host(&self) -> &dyn Host;

    /// The time of the run. Its offset is the implicit time zone.
    fn now(&self) -> Instant;

    /// The document at an absolute URI: the same node for the whole run, with whitespace stripped.
    fn document(&self, uri: &str, scope: &StaticContext) -> Result<Node>;

    /// The nodes of a document that an XPointer selects.
    fn select_by_pointer(&self, document: &Node, pointer: &str) -> Result<Vec<Node>>;

    /// The seed of EXSLT's `math:random`, if the user gave one.
    fn random_seed(&self) -> Option<u64> {
        None
    }

    /// A new tree of the document at an absolute URI, read in a way of its own.
    fn new_document(&self, _uri: &str, _scope: &StaticContext, _reading: Reading) -> Result<Node> {
        Err(crate::error!("FODC0002", "no document can be read here"))
    }

    /// Opens a data file at an absolute URI, from the package if it is embedded there.
    fn open(&self, uri: &str) -> Result<Resource>;

    /// As [`Host::list`], with embedded files included.
    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>>;

    /// The named or default decimal format, if it is declared.
    fn decimal_format(&self, name: Option<&QName>, scope: &StaticContext) -> Result<Option<DecimalFormat>>;

    /// The result of `fn:generate-id`.
    fn generate_id(&self, node: &Node) -> Str;

    fn cache(&self) -> &RunCache;

    /// Fails if the run was cancelled or is over a limit. Loops that can run long call it.
    fn check_limits(&self) -> Result<()>;

    /// Whether to recover from the errors that libxslt recovers from.
    fn has_libxslt_habits(&self) -> bool {
        false
    }

    /// What the functions of XSLT need, if a stylesheet is running.
    fn xslt(&self) -> Result<&dyn XsltContext> {
        Err(crate::error!("XPDY0002", "no stylesheet is running"))
    }
}

/// The parts of the context that only XSLT has (XSLT 3.0 §5.3.4). Each method is the function of that name.
pub trait XsltContext {
    fn position(&self) -> Result<usize>;

    fn last(&self) -> Result<usize>;

    fn key(&self, name: &QName, values: &Sequence, top: &Node, scope: &StaticContext) -> Result<Sequence>;

    fn current_group(&self) -> Result<Sequence>;

    fn current_grouping_key(&self) -> Result<Sequence>;

    fn current_merge_group(&self, source: Option<&str>) -> Result<Sequence>;

    fn current_merge_key(&self) -> Result<Sequence>;

    fn regex_group(&self, number: usize) -> Str;

    fn current_output_uri(&self) -> Option<Str>;

    fn accumulator(&self, name: &QName, after: bool, scope: &StaticContext) -> Result<Sequence>;

    /// `fn:copy-of`, or with its ancestors `fn:snapshot`.
    fn copy(&self, node: &Node, with_ancestors: bool) -> Result<Node>;

    /// Whether the stylesheet declares, or the host supplies, such a function.
    fn has_function(&self, name: &QName, arity: Option<usize>, scope: &StaticContext) -> Result<bool>;

    fn transform(&self, options: &crate::Map, scope: &StaticContext) -> Result<Sequence>;
}

/// An aggregate that takes its input one item at a time, so that it works on streamed input too.
pub trait Fold {
    fn push(&mut self, item: &Item) -> Result<Flow>;

    fn finish(&mut self) -> Result<Sequence>;
}

/// State that functions keep for one run (compiled patterns, stable results), with one value of each type.
#[derive(Default)]
pub struct RunCache(RefCell<Vec<Rc<dyn Any>>>);

impl RunCache {
    pub fn get<T: Any + Default>(&self) -> Rc<T> {
        let known = self.0.borrow().iter().find(|entry| entry.is::<T>()).cloned();
        if let Some(Ok(known)) = known.map(Rc::downcast) {
            return known;
        }
        let fresh = Rc::new(T::default());
        self.0.borrow_mut().push(fresh.clone());
        fresh
    }
}
