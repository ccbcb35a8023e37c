//! Source documents: whitespace stripping, and the documents that a run has read.

use crate::package::Loaded;
use crate::run::Run;
use hashbrown::HashMap;
use std::io::{Cursor, Read};
use xslc_model::context::Reading;
use xslc_model::host::{Purpose, Request, Resource};
use xslc_model::{Host, NameTest, Node, NodeKind, QName, Receiver, Result, Sequence, Str, TreeBuilder, bail};
use xslc_xml::{ParseOptions, Parser, Stripper};

/// The `xsl:strip-space` and `xsl:preserve-space` declarations of one package.
pub struct Stripping {
    /// With the rank of the rule, which settles a conflict with a wildcard.
    names: HashMap<QName, (usize, bool)>,
    wildcards: Vec<(usize, NameTest, bool)>,
    strips_any: bool,
}

impl Stripping {
    pub fn new(rules: &[(NameTest, bool)]) -> Stripping {
        let strips_any = rules.iter().any(|(_, strips)| *strips);
        let mut stripping = Stripping { names: HashMap::with_capacity(rules.len()), wildcards: Vec::new(), strips_any };
        for (rank, (test, strips)) in rules.iter().enumerate() {
            match test {
                NameTest::Name(name) => drop(stripping.names.entry(name.clone()).or_insert((rank, *strips))),
                _ => stripping.wildcards.push((rank, test.clone(), *strips)),
            }
        }
        stripping
    }

    fn strips(&self, name: &QName) -> bool {
        let wildcard =
            self.wildcards.iter().find(|(_, test, _)| test.matches(name)).map(|(rank, _, strips)| (*rank, *strips));
        self.names.get(name).copied().into_iter().chain(wildcard).min().is_some_and(|(_, strips)| strips)
    }

    /// Lets `send` send events to `out`, through a stripping stage if there are rules.
    pub(crate) fn filter(
        &self,
        out: &mut dyn Receiver,
        send: impl FnOnce(&mut dyn Receiver) -> Result<()>,
    ) -> Result<()> {
        if self.strips_any { send(&mut Stripper::new(out, |name: &QName| self.strips(name))) } else { send(out) }
    }

    /// A stripped copy of a tree, and for each of its nodes the index that it had; `None` if nothing is stripped.
    fn strip_tree(&self, root: &Node) -> Result<Option<(Node, Vec<u32>)>> {
        if !xslc_model::KindSet::PARENTS.contains(root.kind()) {
            return Ok(None);
        }
        let mut builder = root
            .document_uri()
            .map_or_else(|| TreeBuilder::new(root.base_uri()), |uri| TreeBuilder::for_document(uri.clone()));
        self.filter(&mut builder, |out| root.copy_to(out))?;
        let (copy, mut origins) = (builder.build()?, Vec::new());
        if copy.tree().size() == root.tree().size() {
            return Ok(None);
        }
        // The copy has the same nodes in the same order, less some text.
        for old in (0..root.tree().size()).map(|index| root.at(index)) {
            let new = Some(origins.len() as u32).filter(|next| *next < copy.tree().size()).map(|next| copy.at(next));
            let parent_of = |new: &Node| new.parent().map(|parent| origins[parent.index() as usize]);
            if new.is_some_and(|new| {
                new.kind() == old.kind() && parent_of(&new) == old.parent().map(|parent| parent.index())
            }) {
                origins.push(old.index());
            }
        }
        Ok(Some((copy, origins)))
    }

    /// The same nodes in stripped copies of their trees, less the text nodes that are stripped.
    pub(crate) fn apply(&self, items: Sequence) -> Result<Sequence> {
        if !self.strips_any || items.as_slice().is_none() {
            return Ok(items);
        }
        let (mut copies, mut stripped) = (HashMap::new(), Vec::new());
        for item in items.into_vec()? {
            let Some(node) = item.as_node().filter(|node| node.kind() != NodeKind::Namespace) else {
                stripped.push(item);
                continue;
            };
            match copies.entry(node.tree().serial()).or_insert_with(|| self.strip_tree(&node.root())) {
                Ok(Some((copy, origins))) => {
                    stripped.extend(origins.binary_search(&node.index()).ok().map(|index| copy.at(index as u32).into()))
                }
                Ok(None) => stripped.push(item),
                Err(error) => return Err(error.clone()),
            }
        }
        Ok(stripped.into())
    }
}

pub fn read_document(
    reader: Box<dyn Read + Send + '_>,
    uri: Option<&str>,
    host: &dyn Host,
    options: &ParseOptions,
    stripping: &Stripping,
) -> Result<Node> {
    let mut builder = match uri {
        Some(uri) => TreeBuilder::for_document(uri.into()),
        None => TreeBuilder::new(options.base_uri.as_deref().map(Str::from)),
    };
    stripping.filter(&mut builder, |out| {
        let mut parser = Parser::new(reader, uri, host, options);
        while parser.step(out)? {
            host.check_limits()?;
        }
        Ok(())
    })?;
    builder.build()
}

impl<'a> Run<'a> {
    /// Asks this run's package, and then those around it.
    pub fn find_embedded<T>(&self, find: impl Fn(&'a Loaded) -> Result<Option<T>>) -> Result<Option<T>> {
        let mut packages = [self.package].into_iter().chain(self.settings.enclosing.iter().map(|package| &*package.0));
        packages.find_map(|package| find(package).transpose()).transpose()
    }

    /// A data file, from the package if it is embedded there.
    pub fn open(&self, uri: &str) -> Result<Resource> {
        if let Some(resource) = xslc_functions::open_without_host(uri, &self.cache, &|archive| self.open(archive))? {
            return Ok(resource);
        }
        match self.find_embedded(|package| package.resources()?.bytes(package, uri))? {
            Some(bytes) => Ok(Resource { uri: uri.to_owned(), reader: Box::new(Cursor::new(bytes.to_vec())) }),
            None => self.host.open(&Request::new(uri, Purpose::Data)),
        }
    }

    /// The document at a URI, as the code of one XSLT package sees it.
    pub fn document(&self, uri: &str, package: u32) -> Result<Node> {
        let rules = &self.package.declarations(package)?.whitespace;
        let is_top_level = package == 0 || *rules == self.package.declarations(0)?.whitespace;
        let key = (Str::from(uri), if is_top_level { 0 } else { package });
        if let Some(known) = self.documents.borrow().get(&key) {
            return known.clone();
        }
        if self.written.borrow().get(uri) == Some(&false) {
            bail!("XTDE1500", "{uri} is read by the run that writes it");
        }
        let embedded = if is_top_level { self.package.resources()?.tree(self.package, uri)? } else { None };
        let document = embedded.map_or_else(|| self.parse(uri, package), Ok);
        self.documents.borrow_mut().insert(key, document.clone());
        document
    }

    pub fn parse_with(&self, uri: &str, package: u32, reading: Reading) -> Result<Node> {
        let resource = self.open(uri)?;
        let mut options = self.settings.document_options.clone();
        options.xinclude |= reading.expands_xinclude;
        let of_everything = Stripping::new(&[(NameTest::Any, true)]);
        let stripping =
            if reading.strips_all_whitespace { &of_everything } else { &**self.package.stripping(package)? };
        read_document(resource.reader, Some(&resource.uri), &**self.host, &options, stripping)
    }

    pub fn parse(&self, uri: &str, package: u32) -> Result<Node> {
        let resource = self.open(uri)?;
        let options = &self.settings.document_options;
        read_document(resource.reader, Some(&resource.uri), &**self.host, options, self.package.stripping(package)?)
    }
}
