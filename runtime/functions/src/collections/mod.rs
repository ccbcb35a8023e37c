//! Collections (Functions 3.1 §14.6.3 and §14.6.4): those that the host defines, and as in Saxon, folders, zip files
//! and catalog files.

mod listing;
mod members;
mod query;

use crate::{Call, resolve_against_base};
use query::{OnError, Query};
use std::cell::RefCell;
use std::rc::Rc;
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, Item, Result, Sequence, SequenceBuilder, bail};

builtins![collection, uri_collection];

struct Collection {
    /// An `xs:anyURI` stands for a resource.
    members: Sequence,
    query: Query,
    /// By XSLT package, as each strips white space in its own way.
    items: RefCell<foldhash::HashMap<u32, Sequence>>,
}

/// A collection must stay the same for the whole run.
#[derive(Default)]
struct ListedInRun(RefCell<foldhash::HashMap<Option<String>, Rc<Collection>>>);

fn find(call: &Call, reference: Option<&str>) -> Result<Rc<Collection>> {
    let absolute = reference.map(|reference| resolve_against_base(reference, call.scope)).transpose();
    let absolute = absolute.map_err(|it| if it.has_code("FODC0005") { it.with_code("FODC0004") } else { it })?;
    let listed = call.context.cache().get::<ListedInRun>();
    if let Some(known) = listed.0.borrow().get(&absolute) {
        return Ok(known.clone());
    }
    let collection = Rc::new(Collection::list(call, absolute.as_deref())?);
    listed.0.borrow_mut().insert(absolute, collection.clone());
    Ok(collection)
}

impl Collection {
    /// `None` as the URI is the default collection.
    fn list(call: &Call, absolute: Option<&str>) -> Result<Collection> {
        if let Some(defined) = call.context.host().collection(absolute) {
            return Ok(Collection { members: defined?, query: Query::default(), items: RefCell::default() });
        }
        let Some(absolute) = absolute else {
            bail!("FODC0002", "there is no default collection; give the URI of a folder")
        };
        let (location, query) = absolute.split_once('?').unwrap_or((absolute, ""));
        let query = Query::parse(query)?;
        let members = listing::members(call, location, &query)?;
        Ok(Collection { members, query, items: RefCell::default() })
    }

    fn read(&self, call: &Call) -> Result<Sequence> {
        let mut items = SequenceBuilder::default();
        for member in self.members.iter() {
            let Item::Atomic(Atomic::AnyUri(location)) = &*member else {
                items.push(member.into_owned())?;
                continue;
            };
            match members::read(call, location, &self.query) {
                Ok(value) => items.append(value)?,
                Err(error) if !error.is_catchable() || self.query.on_error == OnError::Fail => return Err(error),
                Err(error) if self.query.on_error == OnError::Warning => call.context.host().warn(&error),
                Err(_) => {}
            }
        }
        Ok(items.finish())
    }
}

#[builtin("fn:collection($uri as xs:string? := ()) as item()*", reads = BASE_URI | RUN)]
fn collection(call: &Call, reference: Option<&str>) -> Result<Sequence> {
    let collection = find(call, reference)?;
    if let Some(known) = collection.items.borrow().get(&call.scope.package) {
        return Ok(known.clone());
    }
    let items = collection.read(call)?;
    collection.items.borrow_mut().insert(call.scope.package, items.clone());
    Ok(items)
}

#[builtin("fn:uri-collection($uri as xs:string? := ()) as xs:anyURI*", reads = BASE_URI | RUN)]
fn uri_collection(call: &Call, reference: Option<&str>) -> Result<Sequence> {
    let uri_of = |member: &Item| match member {
        Item::Atomic(Atomic::AnyUri(file)) => Some(file.clone()),
        _ => member.as_node()?.document_uri().cloned(),
    };
    Ok(find(call, reference)?.members.iter().filter_map(|member| uri_of(&member)).map(Atomic::AnyUri).collect())
}
