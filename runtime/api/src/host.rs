//! The host of one run: the caller's callbacks, in front of the local file system.

use crate::cancellation::StopSignal;
use crate::files::Files;
use crate::heartbeat::Heartbeat;
use crate::{Access, Message, MessageKind, Node, Purpose, Request, Value, names};
use std::io::{self, Write};
use std::sync::Arc;
use xslc_model::stack::with_stack_for_host;
use xslc_model::{Error, Function, FunctionType, Host, QName, Result, SequenceType, error, host, uri};

type ResultHandler = dyn Fn(&str) -> io::Result<Box<dyn Write + Send>> + Send + Sync;

#[derive(Clone, Default)]
pub(crate) struct Callbacks {
    pub functions: Vec<Function>,
    pub on_message: Option<Arc<dyn Fn(Message) + Send + Sync>>,
    pub on_result: Option<Arc<ResultHandler>>,
    pub heartbeat: Option<Arc<Heartbeat>>,
}

impl Callbacks {
    /// Replaces a function with the same name and arity.
    pub fn add_function(
        &mut self,
        name: QName,
        arity: u8,
        body: impl Fn(&[Value]) -> crate::Result<Value> + Send + Sync + 'static,
    ) {
        self.functions.retain(|other| (other.name(), other.arity()) != (Some(&name), arity.into()));
        let signature = FunctionType { parameters: vec![SequenceType::ANY; arity.into()], result: SequenceType::ANY };
        self.functions.push(Function::native(Some(name), Arc::new(signature), move |context, arguments| {
            let arguments: Vec<_> = arguments.iter().cloned().map(Value).collect();
            let result = with_stack_for_host(|| body(&arguments));
            // A function that cancels its run must not be caught, whatever it returns.
            context.check_limits()?;
            result.map(|value| value.0).map_err(|error| error.inner)
        }));
    }
}

pub(crate) struct CallerHost {
    pub files: Files,
    pub stop: Arc<StopSignal>,
    access: Access,
    callbacks: Callbacks,
    base_output_uri: String,
}

impl CallerHost {
    pub fn new(mut access: Access, callbacks: Callbacks, base_output_uri: &str) -> CallerHost {
        let files = match access.files.take() {
            Some(shared) => shared,
            None => Files::local(std::mem::take(&mut access.options)),
        };
        CallerHost { files, stop: Arc::default(), access, callbacks, base_output_uri: base_output_uri.into() }
    }

    /// For work that has no callbacks and no results.
    pub fn for_reading(access: &Access) -> CallerHost {
        CallerHost::new(access.clone(), Callbacks::default(), "")
    }

    /// Gives whether the caller takes messages.
    fn tell(&self, message: impl FnOnce() -> Message) -> bool {
        let Some(handler) = &self.callbacks.on_message else { return false };
        with_stack_for_host(|| handler(message()));
        true
    }
}

impl Host for CallerHost {
    fn open(&self, request: &host::Request) -> Result<host::Resource> {
        let Some(resolver) = &self.access.resolver else { return self.files.host.open(request) };
        let purpose = match request.purpose {
            host::Purpose::Stylesheet => Purpose::Stylesheet,
            host::Purpose::Source => Purpose::Source,
            host::Purpose::Data => Purpose::Data,
            host::Purpose::Include { .. } => Purpose::Inclusion,
            _ => Purpose::Entity,
        };
        let (uri, _) = uri::split_fragment(request.uri);
        match with_stack_for_host(|| resolver(&Request { uri, public_id: request.public_id, purpose })) {
            Ok(Some(reader)) => Ok(host::Resource { uri: uri.into(), reader }),
            Ok(None) => self.files.host.open(request),
            Err(cause) => Err(error!("FODC0002", "cannot read {}: {cause}", uri::for_display(uri))),
        }
    }

    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>> {
        self.files.host.list(folder, recurse)
    }

    fn describe(&self, uri: &str) -> Option<host::FileFacts> {
        self.files.host.describe(uri)
    }

    fn create(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        let Some(handler) = &self.callbacks.on_result else { return self.files.host.create(uri) };
        let reference = uri::relativize(uri, &self.base_output_uri);
        with_stack_for_host(|| handler(&reference)).map_err(|cause| Error::write(format_args!("{reference}: {cause}")))
    }

    fn append(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        if self.callbacks.on_result.is_some() {
            return Err(Error::write(format_args!("{uri}: a result that goes to a callback cannot be appended to")));
        }
        self.files.host.append(uri)
    }

    fn now(&self) -> host::Instant {
        self.files.host.now()
    }

    fn environment(&self) -> Vec<(String, String)> {
        self.files.host.environment()
    }

    fn message(&self, message: &host::Message) {
        let is_taken = self.tell(|| Message {
            kind: if message.terminate { MessageKind::Termination } else { MessageKind::Message },
            text: message.content.string_value().into(),
            code: Some(names::show_code(message.code)),
            content: Some(Node(message.content.clone())),
        });
        // The error that follows a termination has its text.
        let is_repeated = message.terminate && !self.access.reports_termination;
        if !is_taken && !is_repeated {
            self.files.host.message(message);
        }
    }

    fn trace(&self, text: &str) {
        if !self.tell(|| Message { kind: MessageKind::Trace, text: text.into(), code: None, content: None }) {
            self.files.host.trace(text);
        }
    }

    fn warn(&self, warning: &Error) {
        let text = warning.message.clone();
        let code = Some(names::show_code(&warning.code));
        if !self.tell(|| Message { kind: MessageKind::Warning, text, code, content: None }) {
            self.files.host.warn(warning);
        }
    }

    fn as_given(&self, uri: &str) -> String {
        self.files.host.as_given(uri)
    }

    fn functions(&self) -> &[Function] {
        &self.callbacks.functions
    }

    fn check_limits(&self) -> Result<()> {
        if let Some(heartbeat) = &self.callbacks.heartbeat {
            heartbeat.beat_if_due();
        }
        self.stop.check().map_err(|error| error.inner)
    }
}
