//! The built-in functions, by the names that the tree gives them.

use hashbrown::HashMap;
use std::sync::{Arc, LazyLock, OnceLock};
use xslc_functions::BuiltinFunction;
use xslc_model::{FunctionType, SequenceType};

/// One arity of a built-in function. Its signature is parsed when it is first needed.
pub struct Declared {
    pub builtin: &'static BuiltinFunction,
    signature: OnceLock<Arc<FunctionType>>,
}

impl Declared {
    pub fn signature(&self) -> &Arc<FunctionType> {
        self.signature.get_or_init(|| Arc::new(self.builtin.signature(self.builtin.arity)))
    }

    /// The last parameter of a variadic function stands for all later ones.
    pub fn parameter(&self, index: usize) -> &SequenceType {
        let parameters = &self.signature().parameters;
        &parameters[index.min(parameters.len() - 1)]
    }
}

static BY_NAME: LazyLock<HashMap<&'static str, Vec<Declared>>> = LazyLock::new(|| {
    let mut by_name: HashMap<_, Vec<_>> = HashMap::new();
    for builtin in xslc_functions::all() {
        by_name.entry(builtin.name).or_default().push(Declared { builtin, signature: OnceLock::new() });
    }
    by_name
});

/// The function that an [`Op::Call`](xslc_format::tree::Op::Call) names.
pub fn declared(name: &str, arity: usize) -> Option<&'static Declared> {
    let takes = |it: &&Declared| it.builtin.arity == arity || (it.builtin.variadic && it.builtin.arity < arity);
    BY_NAME.get(name)?.iter().find(takes)
}
