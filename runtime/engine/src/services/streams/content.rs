//! Reading the content of a node that goes on beyond its window.

use super::reader::already_passed;
use super::{Piece, Streams, reader_of};
use crate::core::{Context, Sink};
use xslc_model::{Axis, Flow, Node, NodeTest, Receiver, Result};

/// Visits each later piece of the stream, up to the one that ends `node`.
fn read_rest(cx: &Context, node: &Node, mut visit: impl FnMut(&Piece) -> Result<Flow>) -> Result<Flow> {
    let reader = Streams::of(cx).reader().ok_or_else(|| already_passed(node))?;
    loop {
        let piece = reader.next(cx)?;
        if piece.ends(node) {
            return Ok(Flow::Continue);
        }
        if visit(&piece)?.is_stop() {
            return Ok(Flow::Stop);
        }
    }
}

/// What `sink` leaves unread of a child is skipped.
pub(crate) fn each_child(cx: &Context, node: &Node, test: &NodeTest, sink: &mut Sink) -> Result<Flow> {
    reader_of(cx, node)?;
    if node.walk(Axis::Child, test, &mut *sink)?.is_stop() {
        return Ok(Flow::Stop);
    }
    read_rest(cx, node, |piece| match piece.window() {
        Some(window) if window.continues(node) => window.walk_window(false, test, &mut *sink),
        _ => Ok(Flow::Continue),
    })
}

/// Sends what is under a node, and calls `before_window` for each later window.
pub(crate) fn send_content<R: Receiver + ?Sized>(
    cx: &Context,
    node: &Node,
    out: &mut R,
    before_window: &mut dyn FnMut(&R, &Node),
) -> Result<()> {
    reader_of(cx, node)?;
    node.copy_children_to(out)?;
    read_rest(cx, node, |piece| {
        if let Some(window) = piece.window() {
            before_window(out, window);
            window.copy_window_to(out)?;
        } else {
            out.end_element()?;
        }
        Ok(Flow::Continue)
    })?;
    Ok(())
}

/// Hands over the string value of a node in pieces.
pub(crate) fn each_piece_of_text(cx: &Context, node: &Node, mut write: impl FnMut(&str) -> Result<()>) -> Result<()> {
    reader_of(cx, node)?;
    write(node.string_value())?;
    read_rest(cx, node, |piece| {
        write(piece.window().map_or("", Node::window_text))?;
        Ok(Flow::Continue)
    })?;
    Ok(())
}

pub(super) fn skip_to_end(cx: &Context, node: &Node) -> Result<()> {
    read_rest(cx, node, |_| Ok(Flow::Continue))?;
    Ok(())
}
