//! Loads and runs xslc packages.
