//! What a library package holds beyond its components: how another package may use them (XSLT 3.0 §3.5).

use crate::sections::Symbol;
use crate::tree::{ComponentId, FocusRequirement, Presence};
use crate::{FunctionType, ItemType, QName, SequenceType, Str};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// In a library, this takes the place of the list of symbols.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Interface {
    pub name: Str,
    pub version: Str,
    pub members: Vec<Member>,
    pub symbols: Vec<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum MemberKind {
    Template,
    Function(u32),
    Variable,
    Mode,
    AttributeSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Visibility {
    Public,
    Private,
    Final,
    Abstract,
    Hidden,
}

/// How a streamable function treats its first argument (XSLT 3.0 §19.8.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FunctionCategory {
    Absorbing,
    Inspection,
    Filter,
    ShallowDescent,
    DeepDescent,
    Ascent,
}

/// A named component.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Member {
    pub kind: MemberKind,
    pub name: QName,
    pub visibility: Visibility,
    pub component: ComponentId,
    pub contract: Contract,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TemplateParameter {
    pub name: QName,
    pub required: SequenceType,
    pub is_mandatory: bool,
    pub is_tunnel: bool,
}

/// What callers rely on, and an override must keep.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Contract {
    /// Of a variable, or of the result of a template.
    pub value_type: SequenceType,
    pub signature: Option<Arc<FunctionType>>,
    pub parameters: Vec<TemplateParameter>,
    pub focus: FocusRequirement,
    /// `None` is `maybe`.
    pub new_each_time: Option<bool>,
    pub category: Option<FunctionCategory>,
    /// Of an attribute set.
    pub is_streamable: bool,
    /// Whether a variable is a stylesheet parameter.
    pub is_parameter: bool,
}

impl Default for Contract {
    fn default() -> Contract {
        Contract {
            value_type: SequenceType::ANY,
            signature: None,
            parameters: Vec::new(),
            focus: FocusRequirement { presence: Presence::Optional, required: ItemType::Item },
            new_each_time: Some(true),
            category: None,
            is_streamable: false,
            is_parameter: false,
        }
    }
}
