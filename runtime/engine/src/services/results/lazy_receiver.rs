//! A Receiver that is opened at its first event, so that a result with no events need not exist.

use std::cell::{RefCell, RefMut};
use xslc_model::receiver::Note;
use xslc_model::{Item, Receiver, Result, StartTag, error};

pub(super) type BoxedReceiver<'a> = Box<dyn Receiver + 'a>;

/// Holds the receiver once it has been opened.
pub(super) type ReceiverCell<'a> = RefCell<Option<BoxedReceiver<'a>>>;

pub(super) struct LazyReceiver<'c, 'a, F> {
    open: Option<F>,
    cell: &'c ReceiverCell<'a>,
}

impl<'c, 'a, F: FnOnce() -> Result<BoxedReceiver<'a>>> LazyReceiver<'c, 'a, F> {
    pub fn new(cell: &'c ReceiverCell<'a>, open: F) -> Self {
        LazyReceiver { open: Some(open), cell }
    }

    pub fn is_open(&self) -> bool {
        self.cell.borrow().is_some()
    }

    #[inline(always)]
    pub fn opened(&mut self) -> Result<RefMut<'c, BoxedReceiver<'a>>> {
        match RefMut::filter_map(self.cell.borrow_mut(), Option::as_mut) {
            Ok(receiver) => Ok(receiver),
            Err(empty) => self.open_into(empty),
        }
    }

    #[cold]
    fn open_into(&mut self, empty: RefMut<'c, Option<BoxedReceiver<'a>>>) -> Result<RefMut<'c, BoxedReceiver<'a>>> {
        let open = self.open.take().ok_or_else(|| error!("XSLC0007", "a result could not be opened"))?;
        let receiver = open()?;
        Ok(RefMut::map(empty, |empty| empty.insert(receiver)))
    }
}

impl<'a, F: FnOnce() -> Result<BoxedReceiver<'a>>> Receiver for LazyReceiver<'_, 'a, F> {
    fn start_document(&mut self) -> Result<()> {
        self.opened()?.start_document()
    }

    fn end_document(&mut self) -> Result<()> {
        self.opened()?.end_document()
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        self.opened()?.start_element(tag)
    }

    fn end_element(&mut self) -> Result<()> {
        self.opened()?.end_element()
    }

    // An empty text node must not make an implicit result exist.
    fn text(&mut self, text: &str) -> Result<()> {
        if text.is_empty() && !self.is_open() { Ok(()) } else { self.opened()?.text(text) }
    }

    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        self.opened()?.unescaped_text(text)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.opened()?.comment(text)
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.opened()?.processing_instruction(target, data)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        self.opened()?.item(item)
    }

    fn note(&mut self, note: Note) -> Result<()> {
        self.opened()?.note(note)
    }

    fn finish(&mut self) -> Result<()> {
        self.opened()?.finish()
    }
}
