//! `--html`: the tokens of HTML5, in the tree that libxml2 makes of them. Stylesheets written for xsltproc expect
//! that tree, which has no implied `tbody` or empty `head`, and no namespace.

mod elements;
mod encoding;
mod tree;

use html5ever::tokenizer::states::RawKind;
use html5ever::tokenizer::{BufferQueue, TagKind, Token, TokenSink, TokenSinkResult, Tokenizer, TokenizerOpts};
use std::cell::RefCell;
use tree::Tree;
use xslc_model::{Error, Node, Result};
use xslc_xml::XmlLimits;

pub use encoding::decode;

struct Sink {
    tree: RefCell<Tree>,
    /// The tokenizer cannot be stopped, so the tokens after an error are dropped.
    failure: RefCell<Option<Error>>,
}

impl Sink {
    fn send(&self, token: &Token) -> Result<()> {
        let tree = &mut *self.tree.borrow_mut();
        match token {
            Token::TagToken(tag) if tag.kind == TagKind::StartTag => tree.start_tag(tag),
            Token::TagToken(tag) => tree.end_tag(&tag.name),
            Token::CharacterTokens(text) => tree.text(text),
            Token::CommentToken(text) => tree.comment(text),
            _ => Ok(()),
        }
    }
}

impl TokenSink for Sink {
    type Handle = ();

    fn process_token(&self, token: Token, _line: u64) -> TokenSinkResult<()> {
        if self.failure.borrow().is_none() {
            self.failure.replace(self.send(&token).err());
        }
        match token {
            Token::TagToken(tag) if tag.kind == TagKind::StartTag && !tag.self_closing => match &*tag.name {
                "script" => TokenSinkResult::RawData(RawKind::ScriptData),
                "style" => TokenSinkResult::RawData(RawKind::Rawtext),
                _ => TokenSinkResult::Continue,
            },
            _ => TokenSinkResult::Continue,
        }
    }
}

/// Any text is HTML, so only a limit makes this fail.
pub fn parse(text: &str, uri: &str, limits: XmlLimits) -> Result<Node> {
    let sink = Sink { tree: RefCell::new(Tree::new(uri, limits)?), failure: RefCell::new(None) };
    let tokenizer = Tokenizer::new(sink, TokenizerOpts::default());
    let input = BufferQueue::default();
    input.push_back(text.into());
    // Only a sink that runs scripts makes it stop early.
    let _ = tokenizer.feed(&input);
    tokenizer.end();
    match tokenizer.sink.failure.into_inner() {
        Some(failure) => Err(failure),
        None => tokenizer.sink.tree.into_inner().finish(),
    }
}
