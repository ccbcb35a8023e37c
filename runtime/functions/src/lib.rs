//! The function library of xslc.
