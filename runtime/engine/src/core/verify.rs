//! Checks all of a package at once, with the links between its sections.

use super::LoadedPackage;
use super::expr::unfold;
use xslc_format::sections::{Declaration, FIRST_COMPONENT, Mode};
use xslc_format::tree::{Body, Node, Op};
use xslc_functions::BuiltinFunction;
use xslc_model::{Error, Result};

pub(crate) fn find_builtin(name: &str, arity: usize) -> Result<&'static BuiltinFunction> {
    let unknown = || Error::damage(format!("it calls {name}#{arity}, which this version does not have"));
    xslc_functions::find_by_name(name, arity).ok_or_else(unknown)
}

pub(crate) fn verify_package(package: &LoadedPackage) -> Result<()> {
    for number in 0..package.container.section_count() {
        package.section(number)?;
    }
    package.module_count()?;
    for id in FIRST_COMPONENT..FIRST_COMPONENT + package.manifest.components {
        let component = package.component(id)?;
        check_body(package, &component.code.body, 1)?;
        if let Declaration::Mode(mode) = &component.declaration {
            check_rules(package, mode)?;
        }
    }
    for symbol in package.symbols()? {
        package.component(symbol.component)?;
    }
    let resources = package.resources()?;
    resources.verify(package)?;
    for stylesheet in resources.stylesheets(package) {
        let inner = package.load_embedded(stylesheet)?;
        xslc_model::with_stack(|| verify_package(&inner))?;
    }
    Ok(())
}

fn check_rules(package: &LoadedPackage, mode: &Mode) -> Result<()> {
    for rule in &mode.rules {
        if let Some(pattern) = rule.pattern {
            package.component(pattern)?;
        }
        package.component(rule.template)?;
    }
    Ok(())
}

fn check_body(package: &LoadedPackage, body: &Body, depth: u32) -> Result<()> {
    for node in &body.nodes {
        if let Op::Folded(branch) = &node.op {
            let branch = unfold(package, branch, depth)?;
            xslc_model::with_stack(|| check_body(package, &branch, depth + 1))?;
        } else if !has_sound_links(package, node)? {
            return Err(Error::damage(format!("a {} node has a bad link", node.op.shape().name)));
        }
    }
    Ok(())
}

fn has_sound_links(package: &LoadedPackage, node: &Node) -> Result<bool> {
    if node.place.module as usize >= package.module_count()? {
        return Ok(false);
    }
    let arity = node.operand_count as usize;
    if let Op::Call(name) = &node.op {
        return Ok(find_builtin(name, arity).is_ok());
    }
    let Some(target) = node.op.component() else { return Ok(true) };
    Ok(match (&node.op, &package.component(target)?.declaration) {
        (Op::CallFunction(..), Declaration::Function { signature, .. }) => signature.parameters.len() == arity,
        (Op::FunctionReference(_), Declaration::Function { .. })
        | (Op::Global(_), Declaration::Global(_))
        | (Op::CallTemplate(..), Declaration::Template(_))
        | (Op::ApplyTemplates(..), Declaration::Mode(_))
        | (Op::UseAttributeSet(_), Declaration::AttributeSet(_)) => true,
        _ => false,
    })
}
