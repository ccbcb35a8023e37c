//! Reads a compiled component back into trees.

use crate::program::Definition;
use hashbrown::HashMap;
use std::ops::Range;
use std::sync::Arc;
use xslc_format::container::FormatError;
use xslc_format::sections::{Component, Manifest};
use xslc_format::tree::{Body, Category, MAX_DEPTH, Node, Op, Slot};
use xslc_format::verify::{unfold, verify};
use xslc_model::{Error, ErrorKind, ItemType, NodeTest, Result, SequenceType, StaticContext};
use xslc_xpath::parser::Locals;
use xslc_xpath::{Expr, Span};

pub(crate) fn damage(error: FormatError) -> Error {
    Error::new("XSLC0004", error.to_string()).with_kind(ErrorKind::Damage)
}

/// A body, with its static contexts ready to be shared.
struct Flat<'b> {
    body: &'b Body,
    scopes: Vec<Arc<StaticContext>>,
}

impl Flat<'_> {
    fn new(body: &Body) -> Flat<'_> {
        Flat { body, scopes: body.scopes.iter().cloned().map(Arc::new).collect() }
    }
}

struct Unflattener<'a> {
    manifest: &'a Manifest,
    modules: Range<u32>,
    locals: Locals,
    /// From places in the frame, which are reused, to variables.
    slots: HashMap<Slot, Slot>,
}

impl Unflattener<'_> {
    fn bind(&mut self, slot: &mut Slot) {
        let fresh = self.locals.fresh();
        self.slots.insert(*slot, fresh);
        *slot = fresh;
    }

    /// The node's kind, with variables in place of slots.
    fn op(&mut self, node: &Node) -> Option<Op> {
        let mut op = node.op.clone();
        match &mut op {
            Op::Local(slot) | Op::LastUse(slot) => *slot = *self.slots.get(slot)?,
            Op::Let(slot, _) | Op::For(slot) | Op::Some(slot) | Op::Every(slot) => self.bind(slot),
            Op::NextIteration(slots) => {
                for slot in Arc::make_mut(slots) {
                    *slot = *self.slots.get(slot)?;
                }
            }
            Op::InlineFunction(closure) => {
                for slot in &mut Arc::make_mut(closure).parameters {
                    self.bind(slot);
                }
            }
            Op::Call(name) if xslc_functions::find_by_name(name, node.operand_count as usize).is_none() => return None,
            _ => {}
        }
        Some(op)
    }

    fn expr(&mut self, flat: &Flat, index: u32, depth: usize) -> Option<Expr> {
        let node = flat.body.nodes.get(index as usize).filter(|_| depth <= 2 * MAX_DEPTH)?;
        if let Op::Folded(branch) = &node.op {
            return self.expr(&Flat::new(&unfold(branch, self.manifest).ok()?), 0, depth + 1);
        }
        let op = self.op(node)?;
        let indexes = node.first_operand..node.first_operand + node.operand_count;
        let operands: Vec<Expr> = indexes.map(|operand| self.expr(flat, operand, depth + 1)).collect::<Option<_>>()?;
        let module = self.modules.clone().nth(node.place.module as usize)?;
        let span = Span { module, start: node.place.line, end: node.place.column };
        Some(Expr {
            scope: node.scope.checked_sub(1).map(|index| flat.scopes[index as usize].clone()),
            ty: SequenceType::new(item_type(node.category), node.cardinality),
            posture: node.posture,
            sweep: node.sweep,
            ..Expr::new(op, operands, span)
        })
    }
}

fn item_type(category: Category) -> ItemType {
    match category {
        Category::Item => ItemType::Item,
        Category::Node => ItemType::node(NodeTest::ANY),
        Category::Function => ItemType::Function(None),
        Category::Atomic(atomic) => ItemType::Atomic(atomic),
    }
}

/// Verifies a component and gives its trees. `modules` are the numbers that its package's modules now have.
pub(crate) fn definition(component: Component, manifest: &Manifest, modules: Range<u32>) -> Result<Definition> {
    verify(&component, manifest).map_err(damage)?;
    let start = Span { module: modules.start, start: 0, end: 0 };
    let mut unflattener = Unflattener { manifest, modules, locals: Locals::default(), slots: HashMap::new() };
    for mut slot in 0..component.declaration.arguments() as Slot {
        unflattener.bind(&mut slot);
    }
    let flat = Flat::new(&component.body);
    let roots: Option<Vec<Expr>> = (0..flat.body.roots).map(|root| unflattener.expr(&flat, root, 0)).collect();
    let roots = roots.ok_or_else(|| Error::damage("a component is malformed"))?;
    let span = roots.first().map_or(start, |root| root.span);
    Ok(Definition {
        locals: unflattener.locals,
        is_linked: true,
        ..Definition::new(component.declaration, roots, span)
    })
}
