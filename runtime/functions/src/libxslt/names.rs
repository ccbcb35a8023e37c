//! The extensions of other processors that libxslt answers to.

use xslc_model::{QName, ns};

const EXSLT_COMMON: &str = "http://exslt.org/common";
const LIBXSLT: &str = "http://xmlsoft.org/XSLT/namespace";
const SAXON_6: &str = "http://icl.com/saxon";
const XALAN_REDIRECT: &str = "org.apache.xalan.xslt.extensions.Redirect";
const XT: &str = "http://www.jclark.com/xt";

/// The built-in function that does the work of one of libxslt's own extension functions.
pub fn builtin_for(name: &QName) -> Option<QName> {
    let local = match (name.uri(), name.local()) {
        (LIBXSLT | SAXON_6 | XT, "node-set") => return Some(QName::new("exsl", EXSLT_COMMON, "node-set")),
        (SAXON_6, "systemId") => "system-id",
        (SAXON_6, local @ ("eval" | "evaluate" | "expression" | "line-number")) => local,
        _ => return None,
    };
    Some(QName::new("xslc", ns::XSLC, local))
}

/// For an extension instruction that writes a file, the attributes that can name it. The first that is given counts.
pub fn file_attributes(instruction: &QName) -> Option<&'static [&'static str]> {
    match (instruction.uri(), instruction.local()) {
        (EXSLT_COMMON | XT, "document") => Some(&["href"]),
        (SAXON_6, "output") => Some(&["file", "href"]),
        (XALAN_REDIRECT, "write") => Some(&["select", "file", "href"]),
        _ => None,
    }
}

/// Whether this is an extension instruction that is built in.
pub(crate) fn is_extension_instruction(name: &QName) -> bool {
    file_attributes(name).is_some() || name.is("http://exslt.org/functions", "result")
}
