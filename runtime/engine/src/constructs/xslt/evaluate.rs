//! Dynamic evaluation: `xsl:evaluate` (XSLT 3.0 §10.4), and `dyn:evaluate`.

use super::parameters::WithParams;
use crate::constructs::operands::{OptionalText, TextOperand};
use crate::core::{
    AnyClosure, Closure, Code, ColdState, Context, Expr, Frame, LoadedPackage, Located, MemoId, Operand, Value,
    with_slots,
};
use hashbrown::HashMap;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use xslc_format::sections::{Declaration, SymbolKind};
use xslc_format::tree::{ComponentId, Evaluator, Op, Place, Traits, view};
use xslc_functions::BuiltinFunction;
use xslc_model::{
    Atomic, Error, FunctionType, Host, Item, NodeKind, QName, Result, Sequence, SequenceType, StaticContext, Str, bail,
    error, lexical,
};
use xslc_xpath::parser::{FocusArguments, Names};
use xslc_xpath::standalone;
use xslc_xpath::typing::{Components, UNKNOWN_TRAITS};

/// How many compiled expressions one instruction keeps in a run.
const CACHE_SIZE: usize = 1024;

/// What a dynamic expression can see of the stylesheet.
struct Visible<'a> {
    package: &'a LoadedPackage,
    host: &'a dyn Host,
    library: u32,
    evaluator: Evaluator,
    has_libxslt_habits: bool,
}

impl Visible<'_> {
    fn find(&self, kind: SymbolKind, name: &QName) -> Option<ComponentId> {
        let symbol = self.package.symbol(kind, name, self.library).ok()??;
        (symbol.public || self.evaluator != Evaluator::Xslt).then_some(symbol.component)
    }
}

impl Names for Visible<'_> {
    fn variable(&self, name: &QName) -> Option<Op> {
        let global = self.find(SymbolKind::Variable, name).or_else(|| self.find(SymbolKind::Parameter, name));
        global.filter(|_| self.evaluator != Evaluator::Xslt).map(Op::Global)
    }

    fn function(&self, name: &QName, arity: usize) -> Option<ComponentId> {
        self.find(SymbolKind::Function(arity as u32), name)
    }

    fn focus_arguments(&self, function: ComponentId, arity: usize) -> FocusArguments {
        let takes_more = self.signature(function).is_some_and(|signature| signature.parameters.len() > arity);
        if takes_more { FocusArguments::Whole } else { FocusArguments::None }
    }

    fn has_libxslt_habits(&self) -> bool {
        self.has_libxslt_habits
    }

    fn is_extension_function(&self, name: &QName, arity: usize) -> bool {
        xslc_model::host::extension_function(self.host, name, Some(arity)).is_some()
    }

    fn allows(&self, builtin: &BuiltinFunction) -> bool {
        self.evaluator != Evaluator::Xslt || !xslc_functions::xslt::is_xslt_only(builtin)
    }

    fn variable_names(&self) -> Vec<QName> {
        Vec::new()
    }

    fn function_names(&self) -> Vec<(QName, usize)> {
        Vec::new()
    }
}

impl Components for Visible<'_> {
    fn value_type(&self, _: ComponentId) -> SequenceType {
        SequenceType::ANY
    }

    fn signature(&self, function: ComponentId) -> Option<Arc<FunctionType>> {
        if let Declaration::Function { signature, .. } = &self.package.component(function).ok()?.declaration {
            Some(signature.clone())
        } else {
            None
        }
    }

    fn traits(&self, _: Option<ComponentId>) -> Traits {
        UNKNOWN_TRAITS
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Request {
    xpath: Str,
    scope: Arc<StaticContext>,
    variables: Vec<QName>,
}

struct Compiled {
    closure: Closure<Value>,
    frame_size: u32,
}

type Cache = RefCell<HashMap<Request, Rc<Compiled>>>;

fn add_parameters(variables: &mut Vec<(QName, Sequence)>, parameters: &Sequence) -> Result<()> {
    let Some(Item::Map(map)) = parameters.as_one() else {
        bail!("XTTE3165", "`with-params` must be a map, but it is {}", parameters.describe())
    };
    for (key, value) in map.iter() {
        let Atomic::QName(name) = key else { bail!("XTTE3165", "the keys of `with-params` must be QNames") };
        variables.retain(|(other, _)| other != &**name);
        variables.push((QName::clone(name), value.clone()));
    }
    Ok(())
}

/// Whether a value has the wrong type, or a function is unknown.
fn is_misuse(error: &Error) -> bool {
    error.code.local().starts_with("XPTY") || error.has_code("XTDE1425")
}

fn value_of(cx: &Context, operand: &Option<Operand>) -> Result<Option<Sequence>> {
    operand.as_ref().map(|operand| operand.get(cx)).transpose()
}

struct Instruction {
    evaluator: Evaluator,
    xpath: TextOperand,
    context_item: Option<Operand>,
    base_uri: OptionalText,
    parameters: Option<Operand>,
    namespace_context: Option<Operand>,
    schema_aware: OptionalText,
    with_params: WithParams,
    scope: Arc<StaticContext>,
    cache: MemoId,
    place: Place,
}

impl Instruction {
    fn static_context(&self, cx: &Context) -> Result<Arc<StaticContext>> {
        let mut scope = self.scope.clone();
        if let Some(Item::Node(node)) = value_of(cx, &self.namespace_context)?.and_then(Sequence::into_first) {
            let holder = node.ancestors_or_self().find(|it| it.kind() == NodeKind::Element);
            let own = Arc::make_mut(&mut scope);
            own.namespaces = holder.map(|element| element.namespaces().clone()).unwrap_or_default();
            own.default_element_namespace = own.namespaces.uri("").unwrap_or_default().into();
        }
        if let Some(base_uri) = self.base_uri.get(cx)? {
            Arc::make_mut(&mut scope).base_uri = Some(lexical::trim(&base_uri).into());
        }
        if let Some(other) = self
            .schema_aware
            .get(cx)?
            .filter(|it| !matches!(lexical::trim(it), "yes" | "no" | "true" | "false" | "1" | "0"))
        {
            bail!("XTDE0030", "`schema-aware` must be yes or no, not \"{other}\"");
        }
        Ok(scope)
    }

    fn variables(&self, cx: &Context) -> Result<Vec<(QName, Sequence)>> {
        let arguments = self.with_params.owned(cx)?;
        let mut variables = arguments.names.iter().cloned().zip(arguments.values).collect();
        if let Some(parameters) = value_of(cx, &self.parameters)? {
            add_parameters(&mut variables, &parameters)?;
        }
        Ok(variables)
    }

    fn compile(&self, cx: &Context, request: Request) -> Result<Rc<Compiled>> {
        let cache = cx.worker.memo::<Cache>(self.cache);
        if let Some(known) = cache.borrow().get(&request) {
            return Ok(known.clone());
        }
        let visible = Visible {
            package: cx.package(),
            host: cx.host(),
            library: request.scope.package,
            evaluator: self.evaluator,
            has_libxslt_habits: cx.has_libxslt_habits(),
        };
        let body = standalone::compile(&request.xpath, &request.scope, &request.variables, &visible, self.place)
            .map_err(|cause| {
                let mut error = error!(
                    "XTDE3160",
                    "the expression \"{}\" is not valid ({}): {}", request.xpath, cause.code, cause.message
                );
                error.hint = cause.hint.map(String::from);
                error
            })?;
        let code = Arc::new(Code { body, base_uri: request.scope.base_uri.clone() });
        let closure = Expr::root(cx.package(), &code, 0).compile();
        let compiled = Rc::new(Compiled { closure, frame_size: code.body.slots });
        let mut cache = cache.borrow_mut();
        if cache.len() >= CACHE_SIZE {
            cache.clear();
        }
        cache.insert(request, compiled.clone());
        Ok(compiled)
    }

    fn call(
        &self,
        cx: &Context,
        compiled: &Compiled,
        item: Option<&Item>,
        values: &mut [Sequence],
    ) -> Result<Sequence> {
        // The extension functions keep the position and size of their caller.
        let cx = if self.evaluator == Evaluator::Xslt {
            Context { item, position: 1, size: 1, ..*cx }
        } else {
            Context { item, ..*cx }
        };
        with_slots(compiled.frame_size, |slots| {
            let frame = Frame::new(slots, &[]);
            let cx = cx.with_frame(&frame);
            cx.take_arguments(values)?;
            cx.outside_rule(&ColdState::TEMPORARY, |cx| compiled.closure.get(cx))
        })
    }

    /// What `dyn:evaluate` gives for a bad expression.
    fn warn(&self, cx: &Context, error: Error) -> Result<Sequence> {
        cx.host().warn(&cx.locate(error, self.place));
        Ok(Sequence::EMPTY)
    }

    fn run(&self, cx: &Context) -> Result<Sequence> {
        let is_exslt = self.evaluator == Evaluator::Exslt;
        let scope = self.static_context(cx)?;
        let (variables, mut values): (Vec<_>, Vec<_>) = self.variables(cx)?.into_iter().unzip();
        let xpath = Str::from(&*self.xpath.get(cx)?);
        if is_exslt && xpath.is_empty() {
            return Ok(Sequence::EMPTY);
        }
        let compiled = match self.compile(cx, Request { xpath, scope, variables }) {
            Err(error) if is_exslt && error.is_catchable() => return self.warn(cx, error),
            other => other?,
        };
        let item = value_of(cx, &self.context_item)?.unwrap_or_default();
        if item.len() > 1 {
            bail!("XTTE3210", "`context-item` must be at most one item, but it is {}", item.describe());
        }
        match cx.worker.deeper(|| self.call(cx, &compiled, item.into_first().as_ref(), &mut values)) {
            Err(error) if is_exslt && cx.has_libxslt_habits() && is_misuse(&error) => self.warn(cx, error),
            other => other,
        }
    }
}

pub(crate) fn evaluate(expr: Expr, evaluator: Evaluator) -> Result<AnyClosure> {
    let operands: view::Evaluate<_> = expr.view()?;
    let instruction = Instruction {
        evaluator,
        xpath: TextOperand::new(operands.xpath),
        context_item: Operand::optional(operands.context_item),
        base_uri: OptionalText::new(operands.base_uri),
        parameters: Operand::optional(operands.parameters),
        namespace_context: Operand::optional(operands.namespace_context),
        schema_aware: OptionalText::new(operands.schema_aware),
        with_params: WithParams::new(operands.with_params)?,
        scope: Arc::new(expr.scope()?),
        cache: MemoId::unique(),
        place: expr.place(),
    };
    Ok(AnyClosure::value(move |cx| instruction.run(cx).at(cx, instruction.place)))
}
