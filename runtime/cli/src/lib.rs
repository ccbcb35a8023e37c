//! Runs XSLT 3.0 packages built by xslc.
