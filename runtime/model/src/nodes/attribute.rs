//! An attribute, as a tree or a start tag lends it (XDM 3.1 §6.3).

use crate::QName;

/// What a DTD declares an attribute to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AttributeRole {
    #[default]
    Plain,
    Id,
    /// IDREF or IDREFS.
    IdRef,
}

#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    pub name: &'a QName,
    pub value: &'a str,
    pub role: AttributeRole,
}
