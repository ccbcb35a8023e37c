//! The XPath 3.1 compiler of xslc.
