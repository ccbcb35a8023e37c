//! The XSLT 3.0 compiler of xslc.
