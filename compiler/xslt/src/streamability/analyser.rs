//! The walk that assesses a construct (XSLT 3.0 §19.8), and what it knows on the way.

use super::refusal::Refusal;
use super::u_type::{StaticType, UType};
use crate::program::{Definition, FunctionCategory, Streaming, index_of};
use hashbrown::HashMap;
use std::sync::Arc;
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, FocusRequirement, Op, Posture, Slot, Sweep};
use xslc_model::{FunctionType, SequenceType};
use xslc_xpath::{Expr, Written};

/// The properties of a construct that is neither roaming nor free-ranging.
#[derive(Clone, Debug)]
pub(super) struct Assessment {
    pub posture: Posture,
    pub sweep: Sweep,
    pub ty: StaticType,
}

pub(super) type Assessed = Result<Assessment, Refusal>;

impl Assessment {
    pub fn grounded(ty: impl Into<StaticType>) -> Assessment {
        Assessment::motionless(Posture::Grounded, ty)
    }

    pub fn motionless(posture: Posture, ty: impl Into<StaticType>) -> Assessment {
        Assessment { posture, sweep: Sweep::Motionless, ty: ty.into() }
    }

    pub fn is_streamed(&self) -> bool {
        self.posture != Posture::Grounded
    }

    pub fn consumes(&self) -> bool {
        self.sweep == Sweep::Consuming
    }

    /// Whether it has nothing to do with the stream.
    pub fn is_grounded_and_motionless(&self) -> bool {
        !self.is_streamed() && !self.consumes()
    }

    /// The same, when it is evaluated for each item of `origin`.
    pub fn after(self, origin: &Assessment) -> Assessment {
        Assessment { sweep: self.sweep.max(origin.sweep), ..self }
    }
}

/// What `fn:accumulator-after` finds where it is called (§19.8.9.1).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Descent {
    /// The content of the context node has not been read, and may be.
    Ahead,
    Done,
    /// The content has not been read, and cannot be from here.
    Forbidden,
}

/// A value that is bound in one place and read in others.
#[derive(Clone)]
pub(super) struct BoundValue {
    pub value: Assessment,
    /// The [order](Focus::order) of the code in which it is first in scope.
    pub order: u32,
}

/// The context of a construct (§19.2, §19.5). An absent focus is roaming.
#[derive(Clone)]
pub(super) struct Focus {
    pub posture: Posture,
    pub ty: StaticType,
    /// How many higher-order operands lie around the construct.
    pub order: u32,
    pub descent: Descent,
    /// The population of the innermost `xsl:for-each-group`.
    pub group: Option<BoundValue>,
}

impl Focus {
    pub fn new(posture: Posture, ty: impl Into<StaticType>) -> Focus {
        Focus { posture, ty: ty.into(), order: 0, descent: Descent::Ahead, group: None }
    }

    pub fn repeated(&self) -> Focus {
        Focus { order: self.order + 1, ..self.clone() }
    }

    /// The focus of an instruction's body.
    pub fn on(&self, items: &Assessment) -> Focus {
        Focus { posture: items.posture, ty: items.ty.clone(), ..self.repeated() }
    }

    /// The focus of a step, predicate or key.
    pub fn within_expression(&self, items: &Assessment) -> Focus {
        let descent =
            if self.descent == Descent::Done && !items.consumes() { Descent::Done } else { Descent::Forbidden };
        Focus { descent, ..self.on(items) }
    }

    pub fn on_grounded(&self) -> Focus {
        self.on(&Assessment::grounded(UType::ANY))
    }

    pub fn absent(&self) -> Focus {
        self.on(&Assessment::motionless(Posture::Roaming, UType::NONE))
    }

    pub fn item(&self) -> Assessment {
        Assessment::motionless(self.posture, self.ty.clone())
    }
}

/// What a reference to a component may rely on, whatever overrides that.
pub(super) struct Summary {
    pub value_type: SequenceType,
    pub signature: Option<Arc<FunctionType>>,
    pub category: Option<FunctionCategory>,
    pub context_item: Option<Arc<FocusRequirement>>,
    /// For a mode or an attribute set.
    pub is_streamable: bool,
    pub description: String,
}

impl Summary {
    pub fn of(definition: &Definition) -> Summary {
        let context_item = definition.roots.first().and_then(|root| match &root.op {
            Op::RequireFocus(requirement) => Some(requirement.clone()),
            _ => None,
        });
        let signature = definition.signature().cloned();
        let is_streamable = match &definition.declaration {
            Declaration::Mode(mode) => mode.streamable,
            _ => matches!(definition.streaming, Streaming::AttributeSet),
        };
        let category = if let Streaming::Function(category) = definition.streaming { Some(category) } else { None };
        let value_type = definition.value_type.clone();
        let description = definition.declaration.describe();
        Summary { value_type, signature, category, context_item, is_streamable, description }
    }
}

pub(super) struct Analyser<'a> {
    summaries: &'a [Summary],
    pub extended: bool,
    /// Whether the instructions here have XSLT 1.0 behaviour, unless they say otherwise.
    pub is_compatible: bool,
    /// Only `fn:current` and a streaming parameter stream.
    variables: HashMap<Slot, BoundValue>,
}

impl<'a> Analyser<'a> {
    pub fn new(summaries: &'a [Summary], extended: bool) -> Self {
        Analyser { summaries, extended, is_compatible: false, variables: HashMap::new() }
    }

    pub fn extend(&self) -> Analyser<'a> {
        Analyser { extended: true, variables: self.variables.clone(), ..*self }
    }

    pub fn component(&self, id: ComponentId) -> &'a Summary {
        &self.summaries[index_of(id)]
    }

    pub fn bind(&mut self, slot: Slot, value: Assessment, order: u32) {
        self.variables.insert(slot, BoundValue { value, order });
    }

    pub fn variable(&self, slot: Slot) -> Option<&BoundValue> {
        self.variables.get(&slot)
    }

    /// Takes on the version of a construct, and gives what to restore after it.
    pub fn enter(&mut self, expr: &Expr) -> bool {
        let own = expr.scope.as_ref().map_or(self.is_compatible, |scope| scope.backwards_compatible);
        std::mem::replace(&mut self.is_compatible, own)
    }

    /// Finds the posture and sweep of a construct, and marks it and all under it with theirs.
    pub fn assess(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let outer = self.enter(expr);
        let is_instruction = expr.written == Written::AsInstruction && expr.op != Op::Sequence;
        let assessed = if self.is_compatible && is_instruction {
            Err(Refusal::BackwardsCompatible(expr.span))
        } else {
            xslc_model::with_stack(|| self.instruction(expr, focus))
        };
        self.is_compatible = outer;
        mark(expr, assessed)
    }
}

/// Writes the outcome of an assessment on its construct.
pub(super) fn mark(expr: &mut Expr, assessed: Assessed) -> Assessed {
    expr.posture = assessed.as_ref().map_or(Posture::Roaming, |it| it.posture);
    expr.sweep = assessed.as_ref().map_or(Sweep::FreeRanging, |it| it.sweep);
    assessed
}
