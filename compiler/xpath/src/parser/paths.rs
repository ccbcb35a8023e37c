//! Paths, steps and postfix expressions (XPath 3.1 §3.2, §3.3).

use super::chains::Runs;
use super::scanner::ncname;
use super::{Parse, Parser};
use crate::{Expr, Written};
use xslc_format::tree::Op;
use xslc_model::lexical::is_name_start;
use xslc_model::{Axis, NameTest, NodeKind, NodeTest};

impl Parser<'_> {
    pub(super) fn path(&mut self) -> Parse<Expr> {
        let start = self.at;
        let outer = self.nesting;
        let mut path = if !self.sees("/") {
            self.step()?
        } else if self.sees("//") || self.beyond(1).starts_with(can_start_step) {
            Expr::leaf(Op::Root, self.here())
        } else {
            self.advance(1);
            return Ok(self.node(Op::Root, [], start));
        };
        let mut earlier = Runs::default();
        while self.sees("/") {
            self.cut_long_path(&mut path, &mut earlier, outer);
            self.deepen()?;
            let slash = self.at;
            if self.eat("//") {
                let descend = Expr::step(Axis::DescendantOrSelf, NodeTest::ANY, self.since(slash));
                path = self.node(Op::Path, [path, descend.written(Written::Abbreviated)], start);
            } else {
                self.advance(1);
            }
            let step = self.step()?;
            path = self.node(Op::Path, [path, step], start);
        }
        self.nesting = outer;
        Ok(earlier.bind_around(path))
    }

    fn step(&mut self) -> Parse<Expr> {
        let start = self.at;
        let Some(mut step) = self.axis_step()? else {
            let primary = self.primary()?;
            return self.postfix(primary, start);
        };
        let is_reverse = matches!(step.op, Op::Step(axis, _) if axis.is_reverse() && axis != Axis::Parent);
        step = self.predicates(step, start)?;
        if is_reverse {
            step.wrap(Op::Reverse);
        }
        Ok(step)
    }

    fn predicates(&mut self, mut base: Expr, start: usize) -> Parse<Expr> {
        let outer = self.nesting;
        let mut earlier = Runs::default();
        while self.sees("[") {
            self.cut_long_path(&mut base, &mut earlier, outer);
            base = self.predicate(base, start)?;
        }
        Ok(earlier.bind_around(base))
    }

    fn predicate(&mut self, base: Expr, start: usize) -> Parse<Expr> {
        self.deepen()?;
        self.expect("[")?;
        let predicate = self.expr()?;
        self.expect("]")?;
        Ok(self.node(Op::Filter, [base, predicate], start))
    }

    fn postfix(&mut self, mut expr: Expr, start: usize) -> Parse<Expr> {
        loop {
            expr = match self.rest().as_bytes().first() {
                Some(b'[') => self.predicates(expr, start)?,
                Some(b'(') => self.dynamic_call(vec![expr], start)?,
                Some(b'?') => self.lookup(expr, start)?,
                _ => return Ok(expr),
            };
        }
    }

    fn axis_step(&mut self) -> Parse<Option<Expr>> {
        let start = self.at;
        if self.eat("..") {
            return Ok(Some(Expr::step(Axis::Parent, NodeTest::ANY, self.since(start)).written(Written::Abbreviated)));
        }
        let written_axis = self.written_axis()?;
        if written_axis.is_none() && !self.sees_node_test() {
            return Ok(None);
        }
        let axis = written_axis.unwrap_or_else(|| self.default_axis());
        let written = if written_axis.is_some() { Written::Plainly } else { Written::Abbreviated };
        let test = self.node_test(axis)?;
        Ok(Some(Expr::step(axis, test, self.since(start)).written(written)))
    }

    /// Takes `@` or `axis::`, if that comes next.
    fn written_axis(&mut self) -> Parse<Option<Axis>> {
        if self.eat("@") {
            return Ok(Some(Axis::Attribute));
        }
        let word = self.word();
        if word.is_empty() || !self.beyond(word.len()).starts_with("::") {
            return Ok(None);
        }
        let Some(axis) = Axis::from_name(word) else {
            return Err(self.syntax_error(self.here(), format!("`{word}` is not an axis")));
        };
        self.advance(word.len());
        self.advance("::".len());
        Ok(Some(axis))
    }

    /// The axis that the next node test implies (§3.3.5).
    fn default_axis(&self) -> Axis {
        match self.word() {
            "attribute" | "schema-attribute" if self.sees_kind_test() => Axis::Attribute,
            "namespace-node" if self.sees_kind_test() => Axis::Namespace,
            _ => Axis::Child,
        }
    }

    fn sees_node_test(&self) -> bool {
        match self.peek_name() {
            Some((name, length)) => match self.beyond(length).as_bytes().first() {
                Some(b'(') => self.sees_kind_test(),
                Some(b'#') => false,
                Some(b'{') => !(name.is_bare() && matches!(name.local, "map" | "array")),
                _ => true,
            },
            None => self.sees("*") || self.braced_uri().is_some(),
        }
    }

    fn node_test(&mut self, axis: Axis) -> Parse<NodeTest> {
        if self.sees_kind_test() {
            return self.kind_test();
        }
        let kind = axis.principal_kind();
        Ok(NodeTest::named(kind, self.name_test(kind)?))
    }

    fn name_test(&mut self, kind: NodeKind) -> Parse<NameTest> {
        let rest = self.rest();
        let word = self.word();
        if let Some(local) = rest.strip_prefix("*:").map(ncname).filter(|local| !local.is_empty()) {
            self.advance("*:".len() + local.len());
            return Ok(NameTest::Local(local.into()));
        }
        if self.eat("*") {
            return Ok(NameTest::Any);
        }
        if let Some((uri, length)) = self.braced_uri()
            && rest[length..].starts_with('*')
        {
            let uri = self.literal_uri(uri, self.here());
            self.advance(length + "*".len());
            return Ok(NameTest::Namespace(uri.into()));
        }
        if !word.is_empty() && rest[word.len()..].starts_with(":*") {
            let uri = self.prefix_uri(word, self.here());
            self.advance(word.len() + ":*".len());
            return Ok(NameTest::Namespace(uri.into()));
        }
        self.node_name(kind).map(NameTest::Name)
    }
}

/// After a leading `/`, whatever could be a step is one.
fn can_start_step(c: char) -> bool {
    is_name_start(c) || c.is_ascii_digit() || "*@.$(\"'[?".contains(c)
}
