//! One resource in the stack of inclusions, and the source of its events.

use super::filter::Filter;
use super::nesting::Nesting;
use super::replay::Replay;
use crate::input::decoding::text::TextReader;
use crate::input::entities::Fetcher;
use crate::input::reader::Reader;
use xslc_model::{Receiver, Result};

pub(super) enum Events<'a> {
    Parsed(Box<Reader<'a>>),
    Selected(Replay),
    Text(Box<TextReader<'a>>),
}

/// A resource that is being included, or the document itself.
pub(super) struct Level<'a> {
    pub events: Events<'a>,
    pub nesting: Nesting,
    pub fetcher: Fetcher<'a>,
    pub pointer: Option<String>,
    pub is_repeated: bool,
    /// How much of its size has been charged to `Includer::growth`.
    counted: u64,
    pub is_done: bool,
}

impl<'a> Level<'a> {
    pub fn new(events: Events<'a>, nesting: Nesting, fetcher: Fetcher<'a>, is_repeated: bool) -> Self {
        Level { events, nesting, fetcher, pointer: None, is_repeated, counted: 0, is_done: false }
    }

    /// Takes one step, and gives the number of bytes that it stands for.
    pub fn step(&mut self, out: &mut dyn Receiver) -> Result<usize> {
        let mut filter = Filter { nesting: &mut self.nesting, out };
        match &mut self.events {
            Events::Parsed(reader) => {
                self.is_done = !reader.step(&mut filter)?;
                let total = reader.content.growth.read + reader.content.growth.added;
                let size = total - self.counted;
                self.counted = total;
                Ok(size as usize)
            }
            Events::Selected(replay) => {
                let size = replay.step(&mut filter)?;
                self.is_done = replay.is_done();
                Ok(size)
            }
            Events::Text(reader) => {
                let mut piece = String::new();
                match reader.next_piece(&mut piece) {
                    Ok(has_more) => self.is_done = !has_more,
                    Err(error) => return Err(filter.nesting.refuse(error)),
                }
                if !piece.is_empty() {
                    filter.out.text(&piece)?;
                }
                Ok(piece.len())
            }
        }
    }
}
