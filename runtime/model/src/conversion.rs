//! Sequence type matching and the function conversion rules (XPath 3.1 §2.5.5, §3.1.5.2).
