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
    nodes
        .into_iter()
        .filter(|node| {
            node.index() >= end && {
                end = node.subtree_end();
                true
            }
        })
        .collect()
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

    fn take_while(&mut self, accepts: fn(char) -> bool) -> &'t str {
        let text = self.rest.trim_start();
        let taken;
        (taken, self.rest) = text.split_at(text.find(|c| !accepts(c)).unwrap_or(text.len()));
        taken
    }

    fn literal(&mut self) -> Option<&'t str> {
        let quote = ["'", "\""].into_iter().find(|quote| self.eat(quote))?;
        let value;
        (value, self.rest) = self.rest.split_once(quote)?;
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
            self.eat(")").then_some(())?;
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
        let axis = AXES.into_iter().find(|axis| self.eat(axis)).unwrap_or("child::");
        let is_attribute = matches!(axis, "@" | "attribute::");
        let (test, predicates) = (self.test(is_attribute)?, self.predicates()?);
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
        if let Some((_, kind)) = kinds.into_iter().find(|(written, _)| self.eat(written)) {
            return Some(Box::new(move |node| kind.is_none_or(|kind| node.kind() == kind)));
        }
        let written = self.take_while(|c| lexical::is_name_char(c) || c == ':' || c == '*');
        let (uri, local) = match written.split_once(':') {
            Some(("xml", local)) => (Some(ns::XML), local),
            Some((prefix, local)) => (Some(self.namespaces.uri(prefix)?), local),
            None => ((written != "*").then_some(""), written),
        };
        let kind = if of_attributes { NodeKind::Attribute } else { NodeKind::Element };
        (local == "*" || lexical::is_ncname(local)).then_some(Box::new(move |node| {
            let name = node.name().filter(|_| node.kind() == kind);
            name.is_some_and(|name| uri.is_none_or(|uri| name.uri() == uri) && (local == "*" || name.local() == local))
        }))
    }

    fn predicates(&mut self) -> Option<Vec<Predicate<'t>>> {
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(match self.take_while(|c| c.is_ascii_digit()) {
                "" if self.eat("last()") => Predicate::Last,
                "" => Predicate::Holds(self.comparison()?),
                digits => Predicate::Position(digits.parse().ok()?),
            });
            self.eat("]").then_some(())?;
        }
        Some(predicates)
    }

    /// An attribute or child, alone or compared with a string.
    fn comparison(&mut self) -> Option<Test<'t>> {
        let of_attributes = self.eat("@");
        let test = self.test(of_attributes)?;
        let operator = ["=", "!="].into_iter().find(|operator| self.eat(operator));
        let value = if operator.is_some() { Some(self.literal()?) } else { None };
        let holds = move |node: Node| {
            test(&node) && value.is_none_or(|value| (node.string_value() == value) == (operator == Some("=")))
        };
        Some(Box::new(
            move |node| if of_attributes { attributes(node).any(&holds) } else { node.children().any(&holds) },
        ))
    }
}

fn apply(predicates: &[Predicate], nodes: Vec<Node>) -> Vec<Node> {
    predicates.iter().fold(nodes, |mut nodes, predicate| match predicate {
        Predicate::Position(position) => nodes.get(position.wrapping_sub(1)).into_iter().cloned().collect(),
        Predicate::Last => nodes.pop().into_iter().collect(),
        Predicate::Holds(test) => nodes.into_iter().filter(test).collect(),
    })
}
