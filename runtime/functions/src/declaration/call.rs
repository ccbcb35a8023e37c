//! One call of a built-in function, and what it may keep for the next.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};
use xslc_model::lexical::{self, NameError};
use xslc_model::{DynamicContext, Fold, Item, QName, Result, Sequence, StaticContext, Str, error};

/// The most compiled arguments that a run keeps apart from those of the call sites.
const RUN_CAPACITY: usize = 256;

#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub context: &'a dyn DynamicContext,
    pub scope: &'a StaticContext,
    pub site: &'a Site,
}

/// Lives as long as a call site, and keeps the first pattern, picture or collation that was compiled there.
#[derive(Default)]
pub struct Site(OnceLock<Compiled>);

struct Compiled {
    /// What it was compiled from, such as a pattern and its flags.
    source: [Str; 2],
    value: Arc<dyn Any + Send + Sync>,
}

impl Compiled {
    fn get<T: Any + Send + Sync>(&self, source: [&str; 2]) -> Option<Arc<T>> {
        if self.source == source { self.value.clone().downcast().ok() } else { None }
    }
}

#[derive(Default)]
struct CompiledInRun(RefCell<foldhash::HashMap<u64, Compiled>>);

impl Call<'_> {
    /// What `compile` makes of these two strings, on which alone it must depend.
    pub(crate) fn cached<T: Any + Send + Sync>(
        &self,
        source: [&str; 2],
        compile: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let entry = |value: &Arc<T>| Compiled { source: source.map(Str::from), value: value.clone() };
        let Some(first) = self.site.0.get() else {
            let value = self.cached_in_run(source, compile, entry)?;
            self.site.0.get_or_init(|| entry(&value));
            return Ok(value);
        };
        match first.get(source) {
            Some(value) => Ok(value),
            None => self.cached_in_run(source, compile, entry),
        }
    }

    fn cached_in_run<T: Any + Send + Sync>(
        &self,
        source: [&str; 2],
        compile: impl FnOnce() -> Result<T>,
        entry: impl Fn(&Arc<T>) -> Compiled,
    ) -> Result<Arc<T>> {
        let cache = self.context.cache().get::<CompiledInRun>();
        let hash = cache.0.borrow().hasher().hash_one((TypeId::of::<T>(), source));
        if let Some(value) = cache.0.borrow().get(&hash).and_then(|known| known.get(source)) {
            return Ok(value);
        }
        let value = Arc::new(compile()?);
        let mut known = cache.0.borrow_mut();
        if known.len() >= RUN_CAPACITY {
            known.clear();
        }
        known.insert(hash, entry(&value));
        Ok(value)
    }

    /// The name that an argument spells. Otherwise it fails with `code`.
    pub(crate) fn resolve_name(&self, text: &str, default_uri: &str, code: &str) -> Result<QName> {
        lexical::resolve_eqname(text, &self.scope.namespaces, default_uri).map_err(|cause| match cause {
            NameError::Malformed => error!(code, "\"{text}\" is not a valid name"),
            NameError::UnboundPrefix => error!(code, "the prefix of \"{text}\" is not declared"),
        })
    }

    /// The implicit time zone, in minutes.
    pub(crate) fn timezone(&self) -> i16 {
        self.context.now().offset_minutes
    }

    /// Feeds a whole sequence to a fold.
    #[inline]
    pub(crate) fn drive(&self, mut fold: impl Fold, input: &Sequence) -> Result<Sequence> {
        for (index, item) in input.iter().enumerate() {
            self.check_now_and_then(index)?;
            if fold.push(&item)?.is_stop() {
                break;
            }
        }
        fold.finish()
    }

    /// For a loop over a range, which can be longer than any run may last.
    #[inline]
    pub(crate) fn check_now_and_then(&self, step: usize) -> Result<()> {
        if step & 0xFFFF == 0xFFFF { self.context.check_limits() } else { Ok(()) }
    }

    pub(crate) fn apply<const N: usize>(&self, function: &Item, arguments: [Sequence; N]) -> Result<Sequence> {
        self.context.call(function, &mut { arguments })
    }
}
