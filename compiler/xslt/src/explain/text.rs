//! An explanation as text.

use super::{Construct, Explanation};
use std::fmt;

/// Lines are indented no further than this, however deep the tree.
const DEEPEST_INDENT: usize = 60;

fn write_trees(heading: &str, roots: &[Construct], f: &mut fmt::Formatter) -> fmt::Result {
    let mut outcome = if roots.is_empty() { Ok(()) } else { writeln!(f, "  {heading}") };
    for root in roots {
        root.visit(&mut |construct, depth| {
            let mut line = "  ".repeat(2 + depth.min(DEEPEST_INDENT));
            line.extend([construct.role, if construct.role.is_empty() { "" } else { ": " }, &construct.label]);
            line.extend(construct.ty.iter().map(|ty| format!(" as {ty}")));
            line.extend(construct.streaming().map(|streaming| format!("  [{streaming}]")));
            line.extend(construct.holds.map(|held| format!("  HOLDS {held}")));
            outcome = outcome.and_then(|()| writeln!(f, "{line}"));
        });
    }
    outcome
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
