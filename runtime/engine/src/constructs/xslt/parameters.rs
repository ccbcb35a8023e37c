//! `xsl:param` and `xsl:with-param` (XSLT 3.0 §9.2, §9.10, §10.1.3).

use crate::constructs::xpath::conversions::refusal;
use crate::core::{
    AnyClosure, Argument, Context, Expr, LazyClosure, Located, Operand, Operands, OwnedArguments, State,
    TunnelArgument, Value, find_argument,
};
use smallvec::SmallVec;
use std::sync::{Arc, OnceLock};
use xslc_format::tree::{Op, Parameter, ParameterKind, view};
use xslc_model::{QName, Result, conversion};

struct WithParam {
    name: Arc<QName>,
    value: Operand,
}

/// The `xsl:with-param` children of an instruction.
#[derive(Default)]
pub(super) struct WithParams {
    plain: Vec<WithParam>,
    /// Those of `plain`, for tail calls.
    names: OnceLock<Arc<[QName]>>,
    tunnel: Vec<WithParam>,
}

impl WithParams {
    pub fn new(parameters: Operands) -> Result<WithParams> {
        let mut all = WithParams::default();
        for parameter in parameters {
            let Op::WithParam(name, kind) = parameter.op() else { return Err(parameter.misplaced()) };
            let view::WithParam { value } = parameter.view()?;
            let list = if *kind == ParameterKind::Tunnel { &mut all.tunnel } else { &mut all.plain };
            list.push(WithParam { name: name.clone(), value: Operand::new(value) });
        }
        Ok(all)
    }

    /// Calls `body` with the arguments, in a context that has the tunnel parameters.
    #[inline]
    pub fn with<T>(&self, cx: &Context, body: impl FnOnce(&Context, &[Argument]) -> Result<T>) -> Result<T> {
        let mut arguments: SmallVec<[Argument; 6]> = SmallVec::new();
        for WithParam { name, value } in &self.plain {
            arguments.push(Argument { name, value: value.get(cx)? });
        }
        let tunnel;
        let state;
        let cx = if self.tunnel.is_empty() {
            *cx
        } else {
            tunnel = self.merged_tunnel(cx)?;
            state = State { tunnel: &tunnel, ..*cx.state };
            cx.with_state(&state)
        };
        body(&cx, &arguments)
    }

    fn merged_tunnel<'a>(&'a self, cx: &Context<'a>) -> Result<Vec<Argument<'a>>> {
        let mut merged = Vec::with_capacity(self.tunnel.len() + cx.state.tunnel.len());
        for WithParam { name, value } in &self.tunnel {
            merged.push(Argument { name, value: value.get(cx)? });
        }
        let is_kept = |inherited: &&Argument| self.tunnel.iter().all(|own| *own.name != *inherited.name);
        merged.extend(cx.state.tunnel.iter().filter(is_kept).cloned());
        Ok(merged)
    }

    /// The arguments for a call that outlives this frame.
    #[inline]
    pub fn owned(&self, cx: &Context) -> Result<OwnedArguments> {
        let mut values = SmallVec::new();
        for WithParam { value, .. } in &self.plain {
            values.push(value.get(cx)?);
        }
        let names = self.names.get_or_init(|| self.plain.iter().map(|it| QName::clone(&it.name)).collect());
        let mut tunnel = Vec::new();
        for WithParam { name, value } in &self.tunnel {
            tunnel.push(TunnelArgument { name: name.clone(), value: value.get(cx)? });
        }
        Ok(OwnedArguments { names: names.clone(), values, tunnel })
    }
}

pub(crate) fn parameter(expr: Expr, parameter: &Arc<Parameter>) -> Result<AnyClosure> {
    let view::Parameter { default } = expr.view()?;
    let default = LazyClosure::<Value>::new(default);
    let parameter = parameter.clone();
    let is_checked = !parameter.required.is_any();
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| {
        let supplied = match parameter.kind {
            ParameterKind::Template => find_argument(cx.frame.arguments, &parameter.name),
            ParameterKind::Tunnel => find_argument(cx.state.tunnel, &parameter.name),
            ParameterKind::Stylesheet => cx.run().stylesheet.parameters.get(&parameter.name),
        };
        match supplied {
            None => default.get(cx),
            Some(value) if !is_checked => Ok(value.clone()),
            Some(value) => conversion::convert(value.clone(), &parameter.required)
                .map_err(|error| refusal(error, "XTTE0590", &format!("the value supplied for ${}", parameter.name)))
                .at(cx, place),
        }
    }))
}
