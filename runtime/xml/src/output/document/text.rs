//! The text method (Serialization 3.1 §8).

use crate::output::characters::escape::{Escaper, Syntax};
use crate::output::characters::sink::{Destination, Sink, output_charset};
use crate::output::characters::special::Context;
use crate::output::parameters::OutputParameters;
use xslc_model::{Item, Receiver, Result, StartTag};

/// Writes the string value of a document. The json and adaptive methods write their tokens through one.
pub(crate) struct TextWriter<'a> {
    sink: Sink<'a>,
    escaper: Escaper,
}

impl<'a> TextWriter<'a> {
    pub fn new(parameters: &OutputParameters, destination: Destination<'a>) -> Result<Self> {
        let (charset, repertoire) = output_charset(parameters)?;
        let escaper = Escaper::new(parameters, repertoire, Syntax::Other)?;
        Ok(TextWriter { sink: Sink::new(parameters, charset, destination), escaper })
    }

    pub fn expand(&mut self, text: &str, context: Context) -> Result<()> {
        self.escaper.expand(text, context, &mut self.sink.buffer)?;
        self.sink.write_if_full()
    }
}

impl Receiver for TextWriter<'_> {
    pass_on!(self => self.sink; note, finish);

    fn text(&mut self, text: &str) -> Result<()> {
        self.expand(text, Context::Plain)
    }

    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        self.escaper.escape(text, Context::Plain, &mut self.sink.buffer)?;
        self.sink.write_if_full()
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        self.text(&item.string_value()?)
    }

    fn start_document(&mut self) -> Result<()> {
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        Ok(())
    }

    fn start_element(&mut self, _: &StartTag) -> Result<()> {
        Ok(())
    }

    fn end_element(&mut self) -> Result<()> {
        Ok(())
    }

    fn comment(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn processing_instruction(&mut self, _: &str, _: &str) -> Result<()> {
        Ok(())
    }
}
