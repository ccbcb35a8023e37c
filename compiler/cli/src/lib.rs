//! An ahead-of-time compiler for XSLT 3.0.
