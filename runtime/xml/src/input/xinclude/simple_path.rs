//! The plain location paths that most pointers are. Following one as it is read is quicker than compiling it, and
//! works in a runtime without the XPath compiler.

use xslc_model::{Namespaces, Node, NodeKind, lexical, ns};

/// `None` if the expression is more than such a path.
pub(super) fn select(expression: &str, namespaces: &Namespaces, root: &Node) -> Option<Vec<Node>> {
    let mut path = Path { rest: expression, root, namespaces };
    path.union().filter(|_| lexical::is_blank(path.rest))
}

fn descendants(node: &Node) -> impl Iterator<Item = Node> + '_ {
    (node.index() + 1..node.subtree_end()).map(|index| node.at(index)).filter(|it| it.kind() != NodeKind::Attribute)
}

fn attributes(node: &Node) -> impl Iterator<Item = Node> + '_ {
    (1..=node.attributes().count() as u32).map(|offset| node.at(node.index() + offset))
}

fn in_order(mut nodes: Vec<Node>) -> Vec<Node> {
    nodes.sort();
    nodes.dedup();
    nodes
}

/// Leaves out nodes that are inside another, whose descendants would only be found again.
fn outermost(nodes: Vec<Node>) -> Vec<Node> {
    let mut end = 0;
    let mut kept = Vec::new();
    for node in nodes {
        if node.index() >= end {
            end = node.subtree_end();
            kept.push(node);
        }
    }
    kept
}

type Test<'t> = Box<dyn Fn(&Node) -> bool + 't>;

enum Predicate<'t> {
    Position(usize),
    Last,
    Holds(Test<'t>),
}

/// Evaluates a path as it reads it. `None` means that it cannot read on from `rest`.
struct Path<'t> {
    rest: &'t str,
    root: &'t Node,
    namespaces: &'t Namespaces,
}

impl<'t> Path<'t> {
    fn eat(&mut self, token: &str) -> bool {
        let after = self.rest.trim_start().strip_prefix(token);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    /// Takes the first of the tokens that comes next.
    fn eat_any(&mut self, tokens: &[&'static str]) -> Option<&'static str> {
        let text = self.rest.trim_start();
        let token = tokens.iter().find(|token| text.starts_with(**token))?;
        self.rest = &text[token.len()..];
        Some(token)
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.eat(token).then_some(())
    }

    fn take_while(&mut self, accepts: fn(char) -> bool) -> &'t str {
        let text = self.rest.trim_start();
        let (taken, rest) = text.split_at(text.find(|c| !accepts(c)).unwrap_or(text.len()));
        self.rest = rest;
        taken
    }

    fn literal(&mut self) -> Option<&'t str> {
        let quote = self.eat_any(&["'", "\""])?;
        let (value, rest) = self.rest.split_once(quote)?;
        self.rest = rest;
        Some(value)
    }

    fn union(&mut self) -> Option<Vec<Node>> {
        let mut nodes = self.path()?;
        while self.eat("|") {
            nodes.extend(self.path()?);
            nodes = in_order(nodes);
        }
        Some(nodes)
    }

    fn path(&mut self) -> Option<Vec<Node>> {
        let mut nodes = vec![self.root.clone()];
        if self.eat("id(") {
            nodes = in_order(lexical::tokens(self.literal()?).filter_map(|id| self.root.element_with_id(id)).collect());
            self.expect(")")?;
            nodes = apply(&self.predicates()?, nodes);
        } else if lexical::trim(self.rest) == "/" {
            self.rest = "";
        } else if !self.rest.trim_start().starts_with('/') {
            nodes = self.step(nodes)?;
        }
        loop {
            if self.eat("//") {
                let tops = outermost(nodes);
                nodes = tops.iter().flat_map(|top| std::iter::once(top.clone()).chain(descendants(top))).collect();
            } else if !self.eat("/") {
                return Some(nodes);
            }
            nodes = self.step(nodes)?;
        }
    }

    fn step(&mut self, mut context: Vec<Node>) -> Option<Vec<Node>> {
        if self.eat("..") {
            return Some(in_order(context.iter().filter_map(Node::parent).collect()));
        }
        if self.eat(".") {
            return Some(context);
        }
        const AXES: [&str; 6] = ["@", "attribute::", "child::", "self::", "descendant::", "descendant-or-self::"];
        let axis = self.eat_any(&AXES).unwrap_or("child::");
        let is_attribute = matches!(axis, "@" | "attribute::");
        let test = self.test(is_attribute)?;
        let predicates = self.predicates()?;
        if axis.starts_with("descendant") && predicates.iter().all(|it| matches!(it, Predicate::Holds(_))) {
            context = outermost(context);
        }
        let mut found = Vec::new();
        for node in &context {
            let mut nodes: Vec<Node> = match axis {
                _ if is_attribute => attributes(node).collect(),
                "child::" => node.children().collect(),
                "self::" => vec![node.clone()],
                "descendant::" => descendants(node).collect(),
                _ => std::iter::once(node.clone()).chain(descendants(node)).collect(),
            };
            nodes.retain(&test);
            found.extend(apply(&predicates, nodes));
        }
        Some(in_order(found))
    }

    fn test(&mut self, of_attributes: bool) -> Option<Test<'t>> {
        let kinds = [
            ("node()", None),
            ("text()", Some(NodeKind::Text)),
            ("comment()", Some(NodeKind::Comment)),
            ("processing-instruction()", Some(NodeKind::ProcessingInstruction)),
        ];
        for (written, kind) in kinds {
            if self.eat(written) {
                return Some(Box::new(move |node| kind.is_none_or(|kind| node.kind() == kind)));
            }
        }
        let written = self.take_while(|c| lexical::is_name_char(c) || c == ':' || c == '*');
        let mut local = written;
        let mut uri = (written != "*").then_some("");
        if let Some((prefix, after)) = written.split_once(':') {
            uri = Some(if prefix == "xml" { ns::XML } else { self.namespaces.uri(prefix)? });
            local = after;
        }
        let kind = if of_attributes { NodeKind::Attribute } else { NodeKind::Element };
        (local == "*" || lexical::is_ncname(local)).then_some(Box::new(move |node| {
            let name = node.name().filter(|_| node.kind() == kind);
            name.is_some_and(|name| uri.is_none_or(|uri| name.uri() == uri) && (local == "*" || name.local() == local))
        }))
    }

    fn predicates(&mut self) -> Option<Vec<Predicate<'t>>> {
        let mut predicates = Vec::new();
        while self.eat("[") {
            let digits = self.take_while(|c| c.is_ascii_digit());
            let predicate = if !digits.is_empty() {
                Predicate::Position(digits.parse().ok()?)
            } else if self.eat("last()") {
                Predicate::Last
            } else {
                Predicate::Holds(self.comparison()?)
            };
            predicates.push(predicate);
            self.expect("]")?;
        }
        Some(predicates)
    }

    /// An attribute or child, alone or compared with a string.
    fn comparison(&mut self) -> Option<Test<'t>> {
        let of_attributes = self.eat("@");
        let test = self.test(of_attributes)?;
        let operator = self.eat_any(&["=", "!="]);
        let value = if operator.is_some() { Some(self.literal()?) } else { None };
        let holds = move |node: Node| {
            test(&node) && value.is_none_or(|value| (node.string_value() == value) == (operator == Some("=")))
        };
        Some(Box::new(
            move |node| if of_attributes { attributes(node).any(&holds) } else { node.children().any(&holds) },
        ))
    }
}

fn apply(predicates: &[Predicate], mut nodes: Vec<Node>) -> Vec<Node> {
    for predicate in predicates {
        match predicate {
            Predicate::Position(position) => nodes = Vec::from_iter(nodes.get(position.wrapping_sub(1)).cloned()),
            Predicate::Last => nodes = Vec::from_iter(nodes.last().cloned()),
            Predicate::Holds(test) => nodes.retain(test),
        }
    }
    nodes
}
