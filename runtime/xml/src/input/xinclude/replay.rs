//! Sends the nodes that a pointer selected, in steps as a reader would.

use crate::input::names::XINCLUDE;
use crate::input::transcoder::LARGEST_READ;
use xslc_model::receiver::Note;
use xslc_model::{Attributes, Node, NodeKind, Receiver, Result};

enum Task {
    /// A node, and whether it was selected itself.
    Send(Node, bool),
    EndElement,
}

pub(super) struct Replay {
    /// The last comes first.
    tasks: Vec<Task>,
    attributes: Attributes,
}

impl Replay {
    pub fn new(nodes: Vec<Node>) -> Replay {
        Replay {
            tasks: nodes.into_iter().rev().map(|node| Task::Send(node, true)).collect(),
            attributes: Attributes::new(),
        }
    }

    /// Whether there is more, and about how many bytes were sent.
    pub fn step(&mut self, out: &mut dyn Receiver) -> Result<(bool, usize)> {
        let mut size = 0;
        while size < LARGEST_READ
            && let Some(task) = self.tasks.pop()
        {
            let Task::Send(node, is_selected) = task else {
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
                    out.start_element(name, node.namespaces(), &self.attributes)?;
                    self.tasks.push(Task::EndElement);
                    self.queue_children(&node, false);
                    if name.uri() == XINCLUDE {
                        break;
                    }
                }
                _ => {
                    size += node.string_value().len() + 8;
                    node.copy_to(out)?;
                }
            }
        }
        Ok((!self.tasks.is_empty(), size))
    }

    fn queue_children(&mut self, parent: &Node, are_selected: bool) {
        let first = self.tasks.len();
        self.tasks.extend(parent.children().map(|child| Task::Send(child, are_selected)));
        self.tasks[first..].reverse();
    }
}
