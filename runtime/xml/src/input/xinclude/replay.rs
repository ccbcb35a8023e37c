//! Sends the nodes that a pointer selected, in steps as a reader would.

use super::namespaces::left_behind;
use crate::input::content::names::is_xinclude;
use crate::input::decoding::transcoder::LARGEST_READ;
use xslc_model::receiver::Note;
use xslc_model::{Attributes, Namespaces, Node, NodeKind, Receiver, Result, StartTag, Str};

enum Task {
    Send {
        node: Node,
        /// Whether the pointer selected it, and not an ancestor of it.
        is_selected: bool,
    },
    EndElement,
}

pub(super) struct Replay {
    /// The last comes first.
    tasks: Vec<Task>,
    attributes: Attributes,
    /// The document, until its unparsed entities have been sent (§4.5.1).
    entities_of: Option<Node>,
    libxml2_habits: bool,
    /// The namespace bindings that the current selected element is sent without.
    left_behind: Vec<(Str, Str)>,
}

impl Replay {
    pub fn new(nodes: Vec<Node>, libxml2_habits: bool) -> Replay {
        Replay {
            entities_of: nodes.first().map(Node::root),
            tasks: nodes.into_iter().rev().map(|node| Task::Send { node, is_selected: true }).collect(),
            attributes: Attributes::new(),
            libxml2_habits,
            left_behind: Vec::new(),
        }
    }

    fn namespaces_of(&self, element: &Node) -> Namespaces {
        if self.left_behind.is_empty() {
            return element.namespaces().clone();
        }
        let is_left = |prefix: &str, uri: &str| {
            self.left_behind.iter().any(|(left_prefix, left_uri)| left_prefix == prefix && left_uri == uri)
        };
        element.namespaces().iter().filter(|(prefix, uri)| !is_left(prefix, uri)).collect()
    }

    pub fn is_done(&self) -> bool {
        self.tasks.is_empty()
    }

    /// Gives about how many bytes were sent.
    pub fn step(&mut self, out: &mut dyn Receiver) -> Result<usize> {
        let mut size = 0;
        if let Some(document) = self.entities_of.take() {
            for entity in document.unparsed_entities() {
                size += entity.name.len() + entity.system_id.len();
                let public_id = entity.public_id.as_deref();
                out.note(Note::UnparsedEntity { name: &entity.name, system_id: &entity.system_id, public_id })?;
            }
        }
        while size < LARGEST_READ
            && let Some(task) = self.tasks.pop()
        {
            let Task::Send { node, is_selected } = task else {
                out.end_element()?;
                continue;
            };
            if matches!(node.kind(), NodeKind::Element | NodeKind::ProcessingInstruction) {
                let inherited = || node.parent().filter(|_| is_selected)?.base_uri();
                if let Some(base) = node.entity_base().cloned().or_else(inherited) {
                    out.note(Note::BaseUri(&base))?;
                }
            }
            match (node.kind(), node.name()) {
                (NodeKind::Document, _) => self.queue_children(&node, true),
                (NodeKind::Element, Some(name)) => {
                    self.attributes.clear();
                    for attribute in node.attributes() {
                        size += attribute.value.len() + 8;
                        self.attributes.push(attribute.name.clone(), attribute.value, attribute.role);
                    }
                    size += name.lexical().len() + 8;
                    if is_selected && self.libxml2_habits {
                        self.left_behind = left_behind(&node);
                    }
                    out.start_element(&StartTag::new(name, &self.namespaces_of(&node), &self.attributes))?;
                    self.tasks.push(Task::EndElement);
                    self.queue_children(&node, false);
                    if is_xinclude(name.uri()) {
                        break;
                    }
                }
                _ => {
                    size += node.string_value().len() + 8;
                    node.copy_to(out)?;
                }
            }
        }
        Ok(size)
    }

    fn queue_children(&mut self, parent: &Node, are_selected: bool) {
        let first = self.tasks.len();
        self.tasks.extend(parent.children().map(|node| Task::Send { node, is_selected: are_selected }));
        self.tasks[first..].reverse();
    }
}
