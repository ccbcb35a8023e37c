//! `xslc explain`: each component as the streamability analysis saw it, and as it will run.

mod describing;
mod explanation;
mod holdings;
mod html;
mod labels;
mod package;
mod stylesheet;
mod text;

pub use explanation::{Construct, ExplainedComponent, Explanation};
