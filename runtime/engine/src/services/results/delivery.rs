//! Sends each result of a run where its [`Destination`] says.

use super::lazy_receiver::{BoxedReceiver, LazyReceiver, ReceiverCell};
use super::{Delivery, Destination, Outcome, ResultValue};
use crate::core::output::{Collector, Output};
use crate::core::package::OutputDefinition;
use crate::core::{Content, OutputProperty, ResultTarget, Results, Settings};
use std::cell::{Cell, RefCell};
use std::io::Write;
use xslc_model::receiver::Note;
use xslc_model::{Receiver, Result, Sequence, SequenceBuilder, Str, TreeBuilder, bail, error};
use xslc_xml::Normalizer;

fn normalizer<R: Receiver>(definition: &OutputDefinition, next: R) -> Normalizer<R> {
    Normalizer::new(next, definition.parameters.get("item-separator").as_deref())
}

fn serializer<'w>(definition: &OutputDefinition, writer: Box<dyn Write + 'w>) -> Result<BoxedReceiver<'w>> {
    let next = xslc_xml::serializer(&definition.parameters, writer)?;
    if definition.takes_items() && definition.builds_tree() {
        return Ok(Box::new(normalizer(definition, next)));
    }
    Ok(next)
}

/// Lets the caller's wishes override those of the stylesheet.
fn apply_settings(target: &mut ResultTarget, settings: &Settings) -> Result<()> {
    let definition = &mut target.definition;
    if settings.writes_plain_xml {
        *definition = OutputDefinition::default();
        definition.set("method", "xml")?;
        definition.set("omit-xml-declaration", "yes")?;
    } else {
        definition.parameters.libxslt_habits = settings.libxslt_habits;
    }
    if target.uri.is_some() {
        return Ok(());
    }
    definition.map_characters(&settings.output_characters);
    for OutputProperty { name, value } in &settings.output_properties {
        match value {
            Some(more) if OutputDefinition::is_list(name) => definition.add_to_list(name, more)?,
            Some(value) => definition.set(name, value)?,
            None => definition.parameters.unset(name),
        }
    }
    Ok(())
}

pub(crate) struct ResultDelivery<'a> {
    /// Until the principal result starts.
    destination: RefCell<Option<Destination<'a>>>,
    /// Here it can be flushed while the run waits for input.
    principal: ReceiverCell<'a>,
    /// The form of the results that stay in memory, if any do.
    delivery: Option<Delivery>,
    keeps_secondary: bool,
    has_explicit_result: Cell<bool>,
    outcome: RefCell<Outcome>,
}

/// One result on its way.
struct Sending<'s, 'c> {
    target: &'s ResultTarget,
    content: Content<'c>,
    builds_items: bool,
}

impl<'a> ResultDelivery<'a> {
    pub fn new(destination: Destination<'a>) -> Self {
        let delivery = match destination {
            Destination::Memory(delivery) | Destination::PrincipalInMemory(delivery) => Some(delivery),
            _ => None,
        };
        ResultDelivery {
            keeps_secondary: matches!(destination, Destination::Memory(_)),
            destination: RefCell::new(Some(destination)),
            principal: ReceiverCell::default(),
            delivery,
            has_explicit_result: Cell::new(false),
            outcome: RefCell::default(),
        }
    }

    pub fn take_outcome(&self) -> Outcome {
        self.outcome.take()
    }

    /// The destination, for the principal result. Only one result may claim it.
    fn claim(&self, target: &ResultTarget) -> Result<Option<Destination<'a>>> {
        if target.uri.is_some() {
            return Ok(None);
        }
        match self.destination.take() {
            Some(destination) => Ok(Some(destination)),
            None => Err(error!("XTDE1490", "two results are written to the principal output")
                .with_hint("give `xsl:result-document` an `href`, or write nothing outside it")),
        }
    }

    /// Sends the content to the receiver that `open` makes. Gives whether the result exists.
    fn send<'r>(
        &self,
        sending: Sending,
        cell: &ReceiverCell<'r>,
        open: impl FnOnce(Option<Destination<'a>>) -> Result<BoxedReceiver<'r>>,
    ) -> Result<bool> {
        let Sending { target, content, builds_items } = sending;
        let mut receiver = LazyReceiver::new(cell, || open(self.claim(target)?));
        if !target.is_implicit {
            self.has_explicit_result.set(true);
            receiver.opened()?;
        }
        content(&mut Output::building_items_if(builds_items, &mut receiver))?;
        let exists = receiver.is_open() || !self.has_explicit_result.get();
        if exists {
            receiver.finish()?;
        }
        Ok(exists)
    }

    fn as_string(&self, sending: Sending) -> Result<Option<Sequence>> {
        let definition = &sending.target.definition;
        let mut bytes = Vec::new();
        let writer = Box::new(&mut bytes);
        if !self.send(sending, &ReceiverCell::default(), |_| serializer(definition, writer))? {
            return Ok(None);
        }
        let text = xslc_xml::decode_any_text(&bytes, definition.parameters.get("encoding").as_deref())?;
        Ok(Some(Sequence::one(text)))
    }

    fn as_tree(&self, sending: Sending, base_uri: Option<&Str>) -> Result<Option<Sequence>> {
        let mut builder = TreeBuilder::new(base_uri.cloned());
        let receiver = Box::new(normalizer(&sending.target.definition, &mut builder));
        if !self.send(sending, &ReceiverCell::default(), |_| Ok(receiver))? {
            return Ok(None);
        }
        Ok(Some(Sequence::one(builder.build()?)))
    }

    fn as_items(&self, sending: Sending) -> Result<Option<Sequence>> {
        let mut items = SequenceBuilder::default();
        let receiver = Box::new(Collector::new(|item| items.push(item).map(drop)));
        let exists =
            self.send(Sending { builds_items: true, ..sending }, &ReceiverCell::default(), |_| Ok(receiver))?;
        Ok(exists.then(|| items.finish()))
    }

    fn keep_in_memory(&self, settings: &Settings, sending: Sending, delivery: Delivery) -> Result<()> {
        let target = sending.target;
        if target.definition.appends {
            bail!("XTDE0030", "a result that stays in memory cannot be appended to");
        }
        let uri = target.uri.as_ref().or(settings.base_output_uri.as_ref());
        let value = match delivery {
            Delivery::Serialized => self.as_string(sending)?,
            Delivery::Tree => self.as_tree(sending, uri)?,
            Delivery::Declared if target.definition.builds_tree() => self.as_tree(sending, uri)?,
            Delivery::Declared | Delivery::Raw => self.as_items(sending)?,
        };
        let Some(value) = value else { return Ok(()) };
        let parameters = target.definition.parameters.clone();
        let result = ResultValue { uri: uri.map(ToString::to_string), value, parameters };
        let mut outcome = self.outcome.borrow_mut();
        if target.uri.is_none() {
            outcome.principal = Some(result);
        } else {
            outcome.secondary.push(result);
        }
        Ok(())
    }

    fn send_out(&self, settings: &Settings, sending: Sending) -> Result<()> {
        let ResultTarget { uri, definition, is_implicit } = sending.target;
        let uri = uri.as_deref().unwrap_or_default();
        let open = |destination| match destination {
            Some(Destination::Writer(writer)) => serializer(definition, writer),
            Some(Destination::Events(next)) => Ok(Box::new(normalizer(definition, next)) as BoxedReceiver),
            _ if definition.appends => serializer(definition, settings.host.append(uri)?),
            _ => serializer(definition, settings.host.create(uri)?),
        };
        let own_cell = ReceiverCell::default();
        let cell = if *is_implicit { &self.principal } else { &own_cell };
        let sent = self.send(sending, cell, open);
        // This closes the writer.
        cell.take();
        sent.map(drop)
    }
}

impl Results for ResultDelivery<'_> {
    fn write(&self, settings: &Settings, mut target: ResultTarget, content: Content) -> Result<()> {
        apply_settings(&mut target, settings)?;
        let sending = Sending { target: &target, content, builds_items: false };
        match self.delivery {
            Some(delivery) if target.uri.is_none() || self.keeps_secondary => {
                self.keep_in_memory(settings, sending, delivery)
            }
            _ => self.send_out(settings, sending),
        }
    }

    fn flush(&self) -> Result<()> {
        match &mut *self.principal.borrow_mut() {
            Some(receiver) => receiver.note(Note::Waiting),
            None => Ok(()),
        }
    }
}
