//! An explanation as text.

use super::{Construct, Explanation};
use std::fmt;

/// Lines are indented no further than this, however deep the tree.
const DEEPEST_INDENT: usize = 60;

fn write_trees(heading: &str, roots: &[Construct], f: &mut fmt::Formatter) -> fmt::Result {
    if !roots.is_empty() {
        writeln!(f, "  {heading}")?;
    }
    for (construct, depth) in roots.iter().flat_map(Construct::descendants) {
        f.write_str(&"  ".repeat(2 + depth.min(DEEPEST_INDENT)))?;
        if !construct.role.is_empty() {
            write!(f, "{}: ", construct.role)?;
        }
        f.write_str(&construct.label)?;
        if let Some(ty) = &construct.ty {
            write!(f, " as {ty}")?;
        }
        if let Some(streaming) = construct.streaming() {
            write!(f, "  [{streaming}]")?;
        }
        if let Some(held) = construct.holds {
            write!(f, "  HOLDS {held}")?;
        }
        writeln!(f)?;
    }
    Ok(())
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (index, component) in self.components.iter().enumerate() {
            writeln!(f, "{}{} at {}", if index == 0 { "" } else { "\n" }, component.description, component.location)?;
            write_trees("as written", &component.as_written, f)?;
            write_trees("as compiled", &component.as_compiled, f)?;
            for (at, name) in &component.rewrites {
                writeln!(f, "  rewritten at {}:{}: {name}", at.line, at.column)?;
            }
        }
        if self.projects_source {
            writeln!(f, "\nOnly the parts of the source that the stylesheet can reach are built.")?;
        }
        Ok(())
    }
}
