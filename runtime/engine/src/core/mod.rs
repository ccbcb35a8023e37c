//! What every construct is made of: the loaded package, closures and their entry points, the dynamic context, the
//! stack and the limits. Nothing here knows a construct or a service.

mod closure;
mod component;
mod context;
mod document_order;
mod emit;
mod entries;
mod expr;
mod frame;
mod globals;
mod loaded;
mod operand;
pub(crate) mod output;
pub(crate) mod package;
mod partial;
mod patterns;
mod per_tree;
mod profile;
mod results;
mod run;
mod service_states;
mod settings;
mod stack;
mod state;
mod variables;
mod verify;
mod worker;

pub use profile::{ComponentTime, Profile};
pub use settings::{Cancellation, MemoryAdvice};

pub(crate) use closure::{AnyClosure, Closure, LazyClosure, Sink};
pub(crate) use component::{Case, IndexedMode, LoadedComponent};
pub(crate) use context::{Context, Located, UNKNOWN_SIZE};
pub(crate) use document_order::{compare_nodes, in_document_order};
pub(crate) use emit::Emit;
pub(crate) use entries::{Boolean, Each, Entry, EntryKind, First, Push, Text, Value};
pub(crate) use expr::{Code, Expr, Operands};
pub(crate) use frame::{Argument, Frame, OwnedArguments, TailCall, TunnelArgument, find_argument, with_slots};
pub(crate) use loaded::{Engine, LoadedPackage};
pub(crate) use operand::{Operand, constant_value, evaluate_all};
pub(crate) use partial::PartialValue;
pub(crate) use patterns::pattern_outcome;
pub(crate) use per_tree::{AboutTree, PerTree};
pub(crate) use profile::Profiler;
pub(crate) use results::{Content, ResultTarget, Results};
pub(crate) use run::{PrimedStylesheet, Run};
pub(crate) use settings::{NestedRuns, OutputProperty, Settings};
pub(crate) use stack::{RED_ZONE, too_deep};
pub(crate) use state::{ColdState, Group, GroupItems, MatchedRule, MergeGroup, MergeGroupPart, State};
pub(crate) use variables::{LateErrors, LazyVariable, PartialAccess};
pub(crate) use verify::{find_builtin, verify_package};
pub(crate) use worker::{MemoId, Worker};
