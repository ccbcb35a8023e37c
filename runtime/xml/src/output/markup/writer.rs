//! Markup generation for the xml, xhtml and html methods (Serialization 3.1 §5 to §7).

use super::html::{self, Class, Dialect};
use super::prolog::{self, Prolog};
use crate::output::characters::escape::Escaper;
use crate::output::characters::sink::{Destination, Sink, output_charset};
use crate::output::characters::special::Context;
use crate::output::parameters::{Method, OutputParameters};
use xslc_model::receiver::Attribute;
use xslc_model::{Item, Namespaces, QName, Receiver, Result, StartTag, Str, bail};

/// How an element with no children ends.
#[derive(Clone, Copy, PartialEq)]
enum EmptyForm {
    /// `<a/>`
    Minimized,
    /// `<br />`
    Spaced,
    /// `<br>`
    StartTagAlone,
    /// `<p></p>`
    Pair,
}

#[derive(Clone, Copy, PartialEq)]
enum TextForm {
    Escaped,
    Cdata,
    /// In a script or style element.
    Raw,
}

/// How an element is written.
struct Forms {
    empty: EmptyForm,
    text: TextForm,
}

/// The namespaces of an open element.
#[derive(Clone, Default)]
struct Scope {
    /// Those that it came with.
    given: Namespaces,
    /// Those in force in the output, which may be more.
    declared: Namespaces,
}

struct OpenElement {
    /// In `MarkupWriter::names`.
    name_start: usize,
    has_scope: bool,
    empty_form: EmptyForm,
    outer_text_form: TextForm,
}

/// What has been started and is not closed yet.
#[derive(Clone, Copy, PartialEq)]
enum Unclosed {
    Nothing,
    StartTag,
    /// With the number of `]` that its text ends in.
    Cdata(u8),
}

/// Takes the events of one document.
pub(crate) struct MarkupWriter<'a> {
    sink: Sink<'a>,
    escaper: Escaper,
    dialect: Dialect,
    prolog: Prolog,
    cdata_elements: Vec<QName>,
    /// Whether no element or attribute is written in a way of its own.
    is_plain_xml: bool,
    escapes_uris: bool,
    undeclares: bool,
    open: Vec<OpenElement>,
    names: String,
    scope: Scope,
    outer_scopes: Vec<Scope>,
    unclosed: Unclosed,
    text_form: TextForm,
}

impl<'a> MarkupWriter<'a> {
    pub fn new(dialect: Dialect, parameters: &OutputParameters, indents: bool, to: Destination<'a>) -> Result<Self> {
        let (charset, repertoire) = output_charset(parameters)?;
        let escaper = Escaper::new(parameters, repertoire, prolog::syntax(dialect, parameters)?)?;
        let mut sink = Sink::new(parameters, charset, to);
        Ok(MarkupWriter {
            prolog: Prolog::start(dialect, parameters, indents, &mut sink.buffer),
            sink,
            escaper,
            dialect,
            cdata_elements: parameters.names("cdata-section-elements"),
            is_plain_xml: dialect.method == Method::Xml && parameters.non_empty("cdata-section-elements").is_none(),
            escapes_uris: parameters.flag("escape-uri-attributes", true),
            undeclares: dialect.method != Method::Html && parameters.flag("undeclare-prefixes", false),
            open: Vec::new(),
            names: String::new(),
            scope: Default::default(),
            outer_scopes: Vec::new(),
            unclosed: Unclosed::Nothing,
            text_form: TextForm::Escaped,
        })
    }

    #[inline(always)]
    fn close(&mut self) {
        match std::mem::replace(&mut self.unclosed, Unclosed::Nothing) {
            Unclosed::Nothing => {}
            Unclosed::StartTag => self.sink.buffer.push('>'),
            Unclosed::Cdata(_) => self.sink.buffer.push_str("]]>"),
        }
    }

    fn declare(&mut self, prefix: &str, uri: &str) -> Result<()> {
        let out = &mut self.sink.buffer;
        out.push_str(if prefix.is_empty() { " xmlns" } else { " xmlns:" });
        self.escaper.name(prefix, out)?;
        out.push_str("=\"");
        self.escaper.escape(uri, Context::Attribute, out)?;
        out.push('"');
        self.scope.declared.bind(prefix, uri);
        Ok(())
    }

    /// Writes the declarations that turn the parent's namespaces into these.
    #[inline(never)]
    fn enter_scope(&mut self, namespaces: &Namespaces) -> Result<()> {
        self.outer_scopes.push(self.scope.clone());
        let given = std::mem::replace(&mut self.scope.given, namespaces.clone());
        for (index, binding @ (prefix, uri)) in namespaces.bindings().iter().enumerate() {
            let is_inherited = given.bindings().get(index) == Some(binding);
            if !is_inherited && !self.scope.declared.bindings().contains(binding) {
                self.declare(prefix, uri)?;
            }
        }
        let is_lost = |prefix: &&Str| (prefix.is_empty() || self.undeclares) && namespaces.uri(prefix).is_none();
        let lost: Vec<Str> =
            self.scope.declared.bindings().iter().map(|(prefix, _)| prefix).filter(is_lost).cloned().collect();
        for prefix in &lost {
            self.declare(prefix, "")?;
        }
        Ok(())
    }

    /// Writes what follows the name of an attribute of an HTML element.
    fn html_attribute(&mut self, element: &QName, Attribute { name, value, .. }: Attribute) -> Result<()> {
        let out = &mut self.sink.buffer;
        let is_html = self.dialect.method == Method::Html;
        if is_html && value.eq_ignore_ascii_case(name.local()) && html::is_boolean_attribute(value) {
            return Ok(());
        }
        let context = if is_html { Context::HtmlAttribute } else { Context::Attribute };
        out.push_str("=\"");
        if self.escapes_uris && html::is_uri_attribute(element.local(), name.local()) {
            self.escaper.escape(&html::escape_uri(value), context, out)?;
        } else {
            self.escaper.expand(value, context, out)?;
        }
        out.push('"');
        Ok(())
    }

    #[inline(always)]
    fn attribute_name(&mut self, name: &QName) -> Result<()> {
        self.sink.buffer.push(' ');
        self.escaper.name(name.lexical(), &mut self.sink.buffer)
    }

    #[inline(always)]
    fn attribute_value(&mut self, value: &str, context: Context) -> Result<()> {
        self.sink.buffer.push_str("=\"");
        self.escaper.expand(value, context, &mut self.sink.buffer)?;
        self.sink.buffer.push('"');
        Ok(())
    }

    #[inline(never)]
    fn attribute(&mut self, element: &QName, is_html_element: bool, attribute: Attribute) -> Result<()> {
        self.attribute_name(attribute.name)?;
        let context = match (self.text_form, self.dialect.method) {
            (TextForm::Raw, _) => return self.raw_attribute(attribute.value),
            _ if is_html_element && !attribute.name.has_uri() => return self.html_attribute(element, attribute),
            (_, Method::Html) if is_html_element => Context::HtmlAttribute,
            _ => Context::Attribute,
        };
        self.attribute_value(attribute.value, context)
    }

    /// Writes what follows the name of an attribute inside a script or style element, where nothing is escaped.
    #[inline(never)]
    fn raw_attribute(&mut self, value: &str) -> Result<()> {
        let out = &mut self.sink.buffer;
        let quote = if value.contains('"') { '\'' } else { '"' };
        out.extend(['=', quote]);
        self.escaper.expand(value, Context::Literal, out)?;
        out.push(quote);
        Ok(())
    }

    #[inline(never)]
    fn forms(&self, name: &QName, class: Option<Class>) -> Forms {
        let is_void = class.is_some_and(|class| class.is_void(self.dialect.is_html5));
        let is_html = self.dialect.method == Method::Html && class.is_some();
        let empty_form = match self.dialect.method {
            Method::Html if is_void => EmptyForm::StartTagAlone,
            Method::Xhtml if is_void => EmptyForm::Spaced,
            Method::Xhtml => EmptyForm::Pair,
            _ if is_html => EmptyForm::Pair,
            _ => EmptyForm::Minimized,
        };
        let text_form = match self.text_form {
            TextForm::Raw => TextForm::Raw,
            _ if is_html && class.is_some_and(Class::has_raw_text) => TextForm::Raw,
            _ if !is_html && self.cdata_elements.contains(name) => TextForm::Cdata,
            _ => TextForm::Escaped,
        };
        Forms { empty: empty_form, text: text_form }
    }

    #[inline(never)]
    fn cdata(&mut self, text: &str) -> Result<()> {
        let text = self.escaper.form.map_or(text.into(), |form| form.apply(text));
        if let Some(form) = self.escaper.form {
            form.check_start(&text)?;
        }
        for c in text.chars() {
            if !matches!(c, '\n' | '\t') && self.escaper.needs_reference(c) {
                self.close();
                self.escaper.reference(c, &mut self.sink.buffer)?;
                continue;
            }
            let brackets = match self.unclosed {
                Unclosed::Cdata(brackets) if brackets < 2 || c != '>' => brackets,
                _ => {
                    self.close();
                    self.sink.buffer.push_str("<![CDATA[");
                    0
                }
            };
            self.sink.buffer.push(c);
            self.unclosed = Unclosed::Cdata(if c == ']' { (brackets + 1).min(2) } else { 0 });
        }
        Ok(())
    }

    /// Writes a comment or processing instruction.
    fn leaf(&mut self, parts: &[&str]) -> Result<()> {
        self.close();
        self.prolog.before_markup(&mut self.sink.buffer);
        for part in parts {
            self.escaper.escape(part, Context::Literal, &mut self.sink.buffer)?;
        }
        self.sink.write_if_full()
    }
}

impl Receiver for MarkupWriter<'_> {
    pass_on!(self => self.sink; note, finish);

    fn start_document(&mut self) -> Result<()> {
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let StartTag { name, namespaces, attributes, .. } = *tag;
        self.close();
        if self.open.is_empty() {
            self.prolog.before_element(name, &self.escaper, &mut self.sink.buffer)?;
        }
        self.sink.buffer.push('<');
        let lexical = name.lexical();
        self.escaper.name(lexical, &mut self.sink.buffer)?;
        let has_scope = !namespaces.same(&self.scope.given) && *namespaces != self.scope.given;
        if has_scope {
            self.enter_scope(namespaces)?;
        }
        let forms = if self.is_plain_xml {
            for attribute in attributes.iter() {
                self.attribute_name(attribute.name)?;
                self.attribute_value(attribute.value, Context::Attribute)?;
            }
            Forms { empty: EmptyForm::Minimized, text: TextForm::Escaped }
        } else {
            let class = self.dialect.classify(name);
            for attribute in attributes.iter() {
                self.attribute(name, class.is_some(), attribute)?;
            }
            self.forms(name, class)
        };
        let outer_text_form = std::mem::replace(&mut self.text_form, forms.text);
        self.open.push(OpenElement {
            name_start: self.names.len(),
            has_scope,
            empty_form: forms.empty,
            outer_text_form,
        });
        self.names.push_str(lexical);
        self.unclosed = Unclosed::StartTag;
        self.sink.write_if_full()
    }

    #[inline]
    fn end_element(&mut self) -> Result<()> {
        let Some(element) = self.open.pop() else { return Ok(()) };
        match if self.unclosed == Unclosed::StartTag { element.empty_form } else { EmptyForm::Pair } {
            EmptyForm::Minimized => self.sink.buffer.push_str("/>"),
            EmptyForm::Spaced => self.sink.buffer.push_str(" />"),
            EmptyForm::StartTagAlone => self.sink.buffer.push('>'),
            EmptyForm::Pair => {
                self.close();
                self.sink.buffer.push_str("</");
                self.sink.buffer.push_str(&self.names[element.name_start..]);
                self.sink.buffer.push('>');
            }
        }
        self.unclosed = Unclosed::Nothing;
        self.text_form = element.outer_text_form;
        self.names.truncate(element.name_start);
        if element.has_scope {
            self.scope = self.outer_scopes.pop().unwrap_or_default();
        }
        Ok(())
    }

    #[inline]
    fn text(&mut self, text: &str) -> Result<()> {
        if self.open.is_empty() {
            self.prolog.before_text(text)?;
        }
        match self.text_form {
            TextForm::Escaped => {
                self.close();
                self.escaper.expand(text, Context::Text, &mut self.sink.buffer)?;
            }
            TextForm::Raw => {
                self.close();
                self.escaper.expand(text, Context::Literal, &mut self.sink.buffer)?;
            }
            TextForm::Cdata => self.cdata(text)?,
        }
        self.sink.write_if_full()
    }

    /// Such text is most often markup, such as a DOCTYPE, so it does not count as text at the top level.
    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        self.close();
        self.prolog.before_markup(&mut self.sink.buffer);
        if self.open.is_empty() && text.trim_start().get(..9).is_some_and(|it| it.eq_ignore_ascii_case("<!DOCTYPE")) {
            self.prolog.note_written_doctype();
        }
        let context = if self.text_form == TextForm::Raw { Context::Literal } else { Context::Unescaped };
        self.escaper.escape(text, context, &mut self.sink.buffer)?;
        self.sink.write_if_full()
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.leaf(&["<!--", text, "-->"])
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        let is_html = self.dialect.method == Method::Html;
        if is_html && data.contains('>') {
            bail!("SERE0015", "in HTML, the processing instruction `{target}` cannot contain `>`");
        }
        self.leaf(&["<?", target, if data.is_empty() { "" } else { " " }, data, if is_html { ">" } else { "?>" }])
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        bail!("XSLC0009", "internal error: {} reached a serializer without sequence normalization", item.describe())
    }
}
