//! The line of each node, for `saxon:line-number`.

use super::window::Window;
use xslc_model::Str;

/// The last place whose line was asked for, so that no text is counted twice.
#[derive(Default)]
pub(crate) struct LineCounter {
    uri: Str,
    offset: u64,
    line: u64,
}

impl LineCounter {
    /// The line, from 1, of an offset in a window on an external entity.
    pub fn line_at(&mut self, window: &Window, at: usize) -> u32 {
        let offset = window.offset + at as u64;
        if self.uri != *window.uri || !(window.offset..=offset).contains(&self.offset) {
            *self = LineCounter { uri: window.uri.clone(), offset: window.offset, line: window.line };
        }
        let passed = &window.text.as_bytes()[(self.offset - window.offset) as usize..at];
        self.line += memchr::memchr_iter(b'\n', passed).count() as u64;
        self.offset = offset;
        u32::try_from(self.line + 1).unwrap_or(u32::MAX)
    }
}
