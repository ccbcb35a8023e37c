//! Function items other than maps and arrays (XDM 3.1 §2.8.1).

use crate::{DynamicContext, FunctionType, QName, Result, Sequence};
use std::any::Any;
use std::fmt;
use std::sync::Arc;

type NativeBody = dyn Fn(&dyn DynamicContext, &mut [Sequence]) -> Result<Sequence> + Send + Sync;

/// What a function does. It receives arguments that already match the signature.
pub enum FunctionBody {
    Native(Box<NativeBody>),
    /// Code from a package, which only the engine can run.
    Compiled(Box<dyn Any + Send + Sync>),
}

struct Parts {
    name: Option<QName>,
    signature: Arc<FunctionType>,
    body: FunctionBody,
}

/// Call it through [`DynamicContext::call`].
#[derive(Clone)]
pub struct Function(Arc<Parts>);

impl Function {
    pub fn new(name: Option<QName>, signature: Arc<FunctionType>, body: FunctionBody) -> Function {
        Function(Arc::new(Parts { name, signature, body }))
    }

    pub fn native(
        name: Option<QName>,
        signature: Arc<FunctionType>,
        body: impl Fn(&dyn DynamicContext, &mut [Sequence]) -> Result<Sequence> + Send + Sync + 'static,
    ) -> Function {
        Function::new(name, signature, FunctionBody::Native(Box::new(body)))
    }

    pub fn name(&self) -> Option<&QName> {
        self.0.name.as_ref()
    }

    pub fn signature(&self) -> &Arc<FunctionType> {
        &self.0.signature
    }

    pub fn arity(&self) -> usize {
        self.0.signature.parameters.len()
    }

    pub fn body(&self) -> &FunctionBody {
        &self.0.body
    }

    pub fn same(&self, other: &Function) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Drop for Parts {
    // Closures can capture one another to any depth.
    fn drop(&mut self) {
        let body = std::mem::replace(&mut self.body, FunctionBody::Compiled(Box::new(())));
        crate::with_stack(|| drop(body));
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}#{}", self.name(), self.arity())
    }
}
