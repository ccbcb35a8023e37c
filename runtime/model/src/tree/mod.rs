//! Building trees, walking their axes, and sending them on as events (XDM 3.1 §3, XPath 3.1 §3.3).

mod axes;
mod builder;
mod copy;
mod route;
mod stored;
mod window;

pub use crate::nodes::serial::{first_window_serial, next_serial};
pub use crate::nodes::{Node, NodeKey, Tree, UnparsedEntity};
pub use builder::TreeBuilder;
pub use route::{Leg, Route};
