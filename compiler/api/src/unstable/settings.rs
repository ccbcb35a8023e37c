//! The compiler's settings that only the command has a use for.

use crate::Compiler;
use crate::compiler::TracedRun;

#[doc(hidden)]
impl Compiler {
    pub fn traced_run(mut self, run: TracedRun) -> Self {
        self.traced_run = run;
        self
    }

    /// Expands XInclude in stylesheet modules.
    pub fn xinclude(mut self, on: bool) -> Self {
        self.habits.expands_xinclude = on;
        self
    }

    /// Strips white space from all sources, whatever the stylesheet declares.
    pub fn strip_all_whitespace(mut self, on: bool) -> Self {
        self.habits.strips_all_whitespace = on;
        self
    }
}
