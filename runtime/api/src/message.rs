//! What a run says on the way.

use crate::Node;

/// Where a [`Message`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageKind {
    /// `xsl:message`.
    Message,
    /// `xsl:message` with `terminate="yes"`, or a failed `xsl:assert`. An error follows.
    Termination,
    /// `fn:trace`.
    Trace,
    /// The processor itself, as when it skips a remote DTD.
    Warning,
}

/// What [`Transformation::on_message`](crate::Transformation::on_message) receives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// Where it comes from.
    pub kind: MessageKind,
    /// The text. Elements in an `xsl:message` are left out; they are in `content`.
    pub text: String,
    /// In the form of [`Error::code`](crate::Error::code). A trace has none.
    pub code: Option<String>,
    /// The document that an `xsl:message` or `xsl:assert` made.
    pub content: Option<Node>,
}
