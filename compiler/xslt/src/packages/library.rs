//! Reads a compiled library back into trees.

use crate::program::{Definition, Streaming, index_of};
use crate::sources::{SourceModule, Sources};
use hashbrown::HashMap;
use std::sync::Arc;
use xslc_format::container::{Container, ContainerKind, FormatError, decode};
use xslc_format::library::Interface;
use xslc_format::sections::{
    self, Component, FIRST_COMPONENT, LocalDeclarations, Manifest, Module, Resource, ResourceContent,
};
use xslc_format::tree::{Body, ComponentId, Op, Slot};
use xslc_format::verify::verify;
use xslc_model::{Error, Result, Str, uri};
use xslc_xpath::parser::Locals;
use xslc_xpath::{Expr, Span};

pub(crate) struct Library {
    container: Container<Vec<u8>>,
    location: String,
    pub interface: Interface,
}

/// Where the numbers of a library's parts start in the package that uses it.
#[derive(Clone, Copy)]
pub(super) struct Offsets {
    pub components: u32,
    pub packages: u32,
}

pub(super) struct Linked {
    pub definitions: Vec<Definition>,
    pub packages: Vec<LocalDeclarations>,
    pub interface: Interface,
    pub needs_context_item: bool,
}

fn damage(error: FormatError) -> Error {
    Error::new("XSLC0004", error.to_string()).with_kind(xslc_model::ErrorKind::Damage)
}

struct Unflattener<'a> {
    body: &'a Body,
    scopes: Vec<Arc<xslc_model::StaticContext>>,
    modules: std::ops::Range<u32>,
    locals: Locals,
    /// From places in the frame, which are reused, to variables.
    slots: HashMap<Slot, Slot>,
}

impl Unflattener<'_> {
    fn bind(&mut self, slot: &mut Slot) {
        let fresh = self.locals.fresh();
        self.slots.insert(std::mem::replace(slot, fresh), fresh);
    }

    fn expr(&mut self, index: u32) -> Option<Expr> {
        let node = &self.body.nodes[index as usize];
        let mut op = node.op.clone();
        match &mut op {
            Op::Local(slot) => *slot = *self.slots.get(slot)?,
            Op::Let(slot, _) | Op::For(slot) | Op::Some(slot) | Op::Every(slot) => self.bind(slot),
            Op::NextIteration(slots) => {
                *slots = Arc::new(slots.iter().map(|slot| self.slots.get(slot).copied()).collect::<Option<_>>()?)
            }
            Op::InlineFunction(closure) => {
                Arc::make_mut(closure).parameters.iter_mut().for_each(|slot| self.bind(slot))
            }
            Op::Call(name) => _ = xslc_functions::find_by_name(name, node.operand_count as usize)?,
            Op::Folded(_) => return None,
            _ => {}
        }
        let operands = (0..node.operand_count)
            .map(|operand| self.expr(node.first_operand + operand))
            .collect::<Option<Vec<_>>>()?;
        let span = Span {
            module: self.modules.clone().nth(node.place.module as usize)?,
            start: node.place.line,
            end: node.place.column,
        };
        let scope = node.scope.checked_sub(1).map(|index| self.scopes[index as usize].clone());
        Some(Expr { scope, posture: node.posture, sweep: node.sweep, ..Expr::new(op, operands, span) })
    }
}

fn definition(component: Component, modules: std::ops::Range<u32>) -> Option<Definition> {
    let (body, first_module) = (&component.body, modules.start);
    let scopes = body.scopes.iter().cloned().map(Arc::new).collect();
    let mut unflattener = Unflattener { body, scopes, modules, locals: Locals::default(), slots: HashMap::new() };
    (0..component.declaration.arguments() as Slot).for_each(|mut slot| unflattener.bind(&mut slot));
    let roots = (0..body.roots).map(|root| unflattener.expr(root)).collect::<Option<Vec<_>>>()?;
    let (span, locals) =
        (roots.first().map_or(Span { module: first_module, start: 0, end: 0 }, |root| root.span), unflattener.locals);
    Some(Definition { locals, is_linked: true, ..Definition::new(component.declaration, roots, span) })
}

impl Library {
    /// Takes a library, or a runnable package that holds its own library form.
    pub fn open(bytes: Vec<u8>, location: &str) -> Result<Library> {
        let container = Container::open(bytes).map_err(damage)?;
        if container.kind() == ContainerKind::Library {
            let interface = container.section(sections::SYMBOLS).and_then(decode).map_err(damage)?;
            return Ok(Library { container, location: location.to_owned(), interface });
        }
        let resources: Vec<Resource> = container.section(sections::RESOURCES).and_then(decode).map_err(damage)?;
        match resources
            .iter()
            .find_map(|it| if let ResourceContent::Library(section) = it.content { Some(section) } else { None })
        {
            Some(section) => Library::open(container.section(section).map_err(damage)?.to_vec(), location),
            None => Err(Error::usage(format!("{} is not a library", uri::for_display(location)))
                .with_hint("a library is an `xsl:package` with a name")),
        }
    }

    /// Copies the library's components, with their numbers moved by `offsets` and their modules added to `sources`.
    pub(super) fn link(&self, offsets: Offsets, sources: &mut Sources) -> Result<Linked> {
        let section = |number| self.container.section(number);
        let manifest: Manifest = section(sections::MANIFEST).and_then(decode).map_err(damage)?;
        let modules: Vec<Module> = section(sections::MODULES).and_then(decode).map_err(damage)?;
        let (first_module, relocate) = (sources.0.len() as u32, |stored: &Str| {
            if manifest.portable { uri::resolve(stored, &self.location).into() } else { stored.clone() }
        });
        let package = |own: u32| own.saturating_add(offsets.packages);
        sources.0.extend(modules.iter().map(|it| SourceModule {
            uri: relocate(&it.uri),
            base_uri: it.base_uri.as_ref().map(relocate),
            package: package(it.package),
            text: None,
        }));

        let mut is_sound = true;
        let mut relink = |id: &mut ComponentId| {
            is_sound &= id.checked_sub(FIRST_COMPONENT).is_some_and(|index| index < manifest.components);
            *id = id.saturating_add(offsets.components);
        };
        let mut definitions = Vec::new();
        for id in (FIRST_COMPONENT..).take(manifest.components as usize) {
            let component: Component = section(id).and_then(decode).map_err(damage)?;
            verify(&component, &manifest).map_err(damage)?;
            let mut definition = definition(component, first_module..sources.0.len() as u32)
                .ok_or_else(|| Error::damage("a component of a library is malformed"))?;
            definition.relink(&mut relink);
            definitions.push(definition);
        }
        let (mut interface, mut packages) = (self.interface.clone(), manifest.packages.clone());
        for member in &mut interface.members {
            if let Some(definition) =
                (member.component >= FIRST_COMPONENT).then(|| definitions.get_mut(index_of(member.component))).flatten()
            {
                definition.value_type = member.contract.value_type.clone();
                definition.streaming = member
                    .contract
                    .category
                    .map(Streaming::Function)
                    .or(member.contract.is_streamable.then_some(Streaming::AttributeSet))
                    .unwrap_or(Streaming::No);
            }
            relink(&mut member.component);
        }
        for symbol in &mut interface.symbols {
            symbol.package = package(symbol.package);
            relink(&mut symbol.component);
        }
        packages
            .iter_mut()
            .flat_map(|local| local.keys.iter_mut().chain(&mut local.accumulators))
            .for_each(|(_, id)| relink(id));
        if !is_sound {
            return Err(Error::damage("a library refers to a component that it does not have"));
        }
        let needs_context_item = manifest.global_context_item.presence == xslc_format::tree::Presence::Required;
        Ok(Linked { definitions, packages, interface, needs_context_item })
    }
}
