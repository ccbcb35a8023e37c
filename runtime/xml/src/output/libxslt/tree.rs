//! The result, held until it is complete.

use crate::output::characters::sink::Destination;
use crate::output::parameters::OutputParameters;
use xslc_model::{Item, Namespaces, NodeKind, QName, Receiver, Result, StartTag, Str};

/// The targets of two processing instructions, between which text is not escaped. Unlike an event, they survive being
/// stored in a variable and copied, as disabled escaping does in libxslt.
pub const UNESCAPED_TEXT_MARKS: [&str; 2] = ["xslc-unescaped", "xslc-escaped"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TextForm {
    Escaped,
    Unescaped,
}

pub(super) enum Node {
    Element(Box<Element>),
    Text(Str, TextForm),
    Comment(Str),
    Instruction(Str, Str),
}

pub(super) struct Element {
    pub name: QName,
    /// Prefixes and URIs.
    pub declarations: Vec<(Str, Str)>,
    pub attributes: Vec<(QName, Str)>,
    pub children: Vec<Node>,
}

impl Node {
    pub fn element(&self) -> Option<&Element> {
        if let Node::Element(element) = self { Some(element) } else { None }
    }

    pub fn element_mut(&mut self) -> Option<&mut Element> {
        if let Node::Element(element) = self { Some(element) } else { None }
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Node::Text(..))
    }
}

impl Element {
    /// The element that declares a page's encoding.
    pub fn content_type(encoding: &str) -> Node {
        let attributes = vec![
            (QName::plain("http-equiv"), "Content-Type".into()),
            (QName::plain("content"), format!("text/html; charset={encoding}").into()),
        ];
        let name = QName::plain("meta");
        Node::Element(Box::new(Element { name, declarations: Vec::new(), attributes, children: Vec::new() }))
    }

    /// Whether it has this local name, in any case.
    pub fn is(&self, local: &str) -> bool {
        self.name.local().eq_ignore_ascii_case(local)
    }

    pub fn attribute(&self, lexical: &str) -> Option<&Str> {
        self.attributes.iter().find(|(name, _)| name.lexical() == lexical).map(|(_, value)| value)
    }
}

/// Without recursion, since a result may nest deeply.
impl Drop for Element {
    fn drop(&mut self) {
        while let Some(child) = self.children.pop() {
            if let Node::Element(mut child) = child {
                self.children.append(&mut child.children);
            }
        }
    }
}

struct OpenElement {
    element: Box<Element>,
    in_scope: Namespaces,
}

/// Takes a raw sequence, and writes it in `finish`.
pub(in crate::output) struct TreeWriter<'a> {
    parameters: OutputParameters,
    destination: Option<Destination<'a>>,
    top: Vec<Node>,
    open: Vec<OpenElement>,
    form: TextForm,
}

impl<'a> TreeWriter<'a> {
    pub fn new(parameters: &OutputParameters, destination: Destination<'a>) -> Self {
        TreeWriter {
            parameters: parameters.clone(),
            destination: Some(destination),
            top: Vec::new(),
            open: Vec::new(),
            form: TextForm::Escaped,
        }
    }

    fn siblings(&mut self) -> &mut Vec<Node> {
        self.open.last_mut().map_or(&mut self.top, |open| &mut open.element.children)
    }

    fn add(&mut self, node: Node) -> Result<()> {
        self.form = TextForm::Escaped;
        self.siblings().push(node);
        Ok(())
    }

    fn add_text(&mut self, text: &str, form: TextForm) -> Result<()> {
        let siblings = self.siblings();
        match siblings.last_mut() {
            _ if text.is_empty() => {}
            Some(Node::Text(earlier, its_form)) if *its_form == form => earlier.push_str(text),
            _ => siblings.push(Node::Text(text.into(), form)),
        }
        Ok(())
    }
}

fn declarations(own: &Namespaces, outer: &Namespaces) -> Vec<(Str, Str)> {
    if own.same(outer) {
        return Vec::new();
    }
    let undeclared = (own.uri("").is_none() && outer.uri("").is_some()).then(<(Str, Str)>::default);
    let new = own.bindings().iter().filter(|binding| !outer.bindings().contains(binding)).cloned();
    undeclared.into_iter().chain(new).collect()
}

impl Receiver for TreeWriter<'_> {
    fn start_document(&mut self) -> Result<()> {
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        Ok(())
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let StartTag { name, namespaces, attributes, .. } = *tag;
        let element = Element {
            name: name.clone(),
            declarations: declarations(namespaces, self.open.last().map_or(&Namespaces::NONE, |outer| &outer.in_scope)),
            attributes: attributes.iter().map(|it| (it.name.clone(), it.value.into())).collect(),
            children: Vec::new(),
        };
        self.form = TextForm::Escaped;
        self.open.push(OpenElement { element: Box::new(element), in_scope: namespaces.clone() });
        Ok(())
    }

    fn end_element(&mut self) -> Result<()> {
        let Some(ended) = self.open.pop() else { return Ok(()) };
        self.add(Node::Element(ended.element))
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.add_text(text, self.form)
    }

    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        self.add_text(text, TextForm::Unescaped)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.add(Node::Comment(text.into()))
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        let Some(mark) = UNESCAPED_TEXT_MARKS.iter().position(|mark| *mark == target) else {
            return self.add(Node::Instruction(target.into(), data.into()));
        };
        self.form = [TextForm::Unescaped, TextForm::Escaped][mark];
        Ok(())
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        match item {
            // XSLT 1.0 recovers from an attribute outside any element by ignoring it.
            Item::Node(node) if matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace) => Ok(()),
            Item::Node(node) => node.copy_to(self),
            other => self.text(&other.string_value()?),
        }
    }

    fn finish(&mut self) -> Result<()> {
        let nodes = std::mem::take(&mut self.top);
        let Some(destination) = self.destination.take() else { return Ok(()) };
        super::write(nodes, &self.parameters, destination)
    }
}
