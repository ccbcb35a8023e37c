//! Dynamic evaluation: `xsl:evaluate`, `dyn:evaluate`, and expressions from the host.

use crate::context::{Context, Frame, Located, TEMPORARY};
use crate::invoke::with_slots;
use crate::package::Loaded;
use crate::specialise::templates::Supplied;
use crate::specialise::{Closure, Code, Expr, Native, Operand, Textual, Value, new_site};
use crate::{Delivery, Destination, Package, Source, Transformation};
use hashbrown::HashMap;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use xslc_format::sections::{Declaration, SymbolKind};
use xslc_format::tree::{ComponentId, Evaluator, Op, Place, Traits};
use xslc_functions::BuiltinFunction;
use xslc_model::{
    Atomic, Error, FunctionType, Host, Item, QName, Result, Sequence, SequenceType, StaticContext, Str, bail, error,
    lexical, uri,
};
use xslc_xpath::parser::{FocusArguments, Names};
use xslc_xpath::standalone::{self, Expression};
use xslc_xpath::typing::{Components, UNKNOWN_TRAITS};

/// How many compiled expressions one instruction keeps in a run.
const CACHE_SIZE: usize = 1024;

/// Evaluates an XPath expression, in which the prefixes `xs`, `fn`, `map`, `array` and `math` are bound.
pub fn evaluate_xpath(xpath: &str, context_item: Option<Item>, host: Arc<dyn Host>) -> Result<Sequence> {
    let mut expression = Expression::new(xpath);
    expression.scope.base_uri = std::env::current_dir().ok().map(|folder| uri::from_folder(&folder).into());
    let bytes = expression.package().map_err(|errors| standalone::first_error(xpath, &errors))?;
    let mut transformation = Transformation::new(&Package::from_bytes(bytes, "")?, host);
    transformation.context = context_item.map(Source::from_item);
    Ok(transformation.run(Destination::Memory(Delivery::Raw))?.principal.map(|result| result.value).unwrap_or_default())
}

/// What a dynamic expression can see of the stylesheet.
struct Visible<'a> {
    package: &'a Loaded,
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
        if let Declaration::Function { signature, .. } = &self.package.unit(function).ok()?.declaration {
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

type Cache = RefCell<HashMap<Request, Rc<(Closure<Value>, u32)>>>;

fn compile(
    cx: &Context,
    site: u64,
    request: Request,
    evaluator: Evaluator,
    place: Place,
) -> Result<Rc<(Closure<Value>, u32)>> {
    let cache = cx.run.site::<Cache>(site);
    if let Some(known) = cache.borrow().get(&request) {
        return Ok(known.clone());
    }
    let visible = Visible {
        package: cx.run.package,
        host: &**cx.run.host,
        library: request.scope.package,
        evaluator,
        has_libxslt_habits: cx.run.settings.libxslt_habits,
    };
    let body =
        standalone::compile(&request.xpath, &request.scope, &request.variables, &visible, place).map_err(|cause| {
            let mut error = error!(
                "XTDE3160",
                "the expression \"{}\" is not valid ({}): {}", request.xpath, cause.code, cause.message
            );
            error.hint = cause.hint.map(String::from);
            error
        })?;
    let code = Arc::new(Code { body, base_uri: request.scope.base_uri.clone() });
    let (compiled, mut cache) =
        (Rc::new((Expr::root(cx.run.package, &code, 0).compile(), code.body.slots)), cache.borrow_mut());
    if cache.len() >= CACHE_SIZE {
        cache.clear();
    }
    cache.insert(request, compiled.clone());
    Ok(compiled)
}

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

/// What `dyn:evaluate` gives for a bad expression.
fn warned(cx: &Context, error: Error, place: Place) -> Sequence {
    cx.run.host.warn(&cx.locate(error, place));
    Sequence::EMPTY
}

pub(crate) fn specialise(expr: Expr, evaluator: Evaluator) -> Result<Native> {
    let (xpath, base_uri, schema_aware) =
        (Textual::new(expr.operand(0)), Textual::optional(expr, 2), Textual::optional(expr, 5));
    let [context_item, parameters, namespace_context] = [1, 3, 4].map(|index| expr.optional(index).map(Operand::new));
    let (supplied, scope, site, place) =
        (Supplied::new(expr.operands().skip(6))?, Arc::new(expr.scope()?), new_site(), expr.place());
    let evaluate = move |cx: &Context| {
        let value_of = |operand: &Option<Operand>| operand.as_ref().map(|operand| operand.get(cx)).transpose();
        let mut scope = scope.clone();
        if let Some(Item::Node(node)) = value_of(&namespace_context)?.and_then(Sequence::into_first) {
            let holder = node.ancestors_or_self().find(|it| it.kind() == xslc_model::NodeKind::Element);
            let own = Arc::make_mut(&mut scope);
            own.namespaces = holder.map(|element| element.namespaces().clone()).unwrap_or_default();
            own.default_element_namespace = own.namespaces.uri("").unwrap_or_default().into();
        }
        if let Some(base_uri) = base_uri(cx)? {
            Arc::make_mut(&mut scope).base_uri = Some(lexical::trim(&base_uri).into());
        }
        if let Some(other) =
            schema_aware(cx)?.filter(|it| !matches!(lexical::trim(it), "yes" | "no" | "true" | "false" | "1" | "0"))
        {
            bail!("XTDE0030", "`schema-aware` must be yes or no, not \"{other}\"");
        }
        let passed = supplied.owned(cx)?;
        let mut variables: Vec<_> = passed.names.iter().cloned().zip(passed.values).collect();
        value_of(&parameters)?.map_or(Ok(()), |parameters| add_parameters(&mut variables, &parameters))?;
        let (variables, mut values): (Vec<_>, Vec<_>) = variables.into_iter().unzip();
        let xpath = Str::from(&*xpath.get(cx)?);
        if evaluator == Evaluator::Exslt && xpath.is_empty() {
            return Ok(Sequence::EMPTY);
        }
        let compiled = match compile(cx, site, Request { xpath, scope, variables }, evaluator, place) {
            Err(error) if evaluator == Evaluator::Exslt && error.is_catchable() => return Ok(warned(cx, error, place)),
            other => other?,
        };
        let item = value_of(&context_item)?.unwrap_or_default();
        if item.len() > 1 {
            bail!("XTTE3210", "`context-item` must be at most one item, but it is {}", item.describe());
        }
        let item = item.into_first();
        let (position, size) = if evaluator == Evaluator::Xslt { (1, 1) } else { (cx.position, cx.size) };
        let value = cx.run.deeper(|| {
            with_slots(compiled.1, |slots| {
                let cx = Context {
                    item: item.as_ref(),
                    position,
                    size,
                    frame: &Frame::new(slots, &[]),
                    deferred: None,
                    ..*cx
                };
                cx.take_arguments(&mut values)?;
                cx.changing(&TEMPORARY, false, |cx| compiled.0.get(cx))
            })
        });
        match value {
            Err(error) if evaluator == Evaluator::Exslt && cx.run.settings.libxslt_habits && is_misuse(&error) => {
                Ok(warned(cx, error, place))
            }
            other => other,
        }
    };
    Ok(Native::value(move |cx| evaluate(cx).at(cx, place)))
}
