//! What a built-in function is declared with and called with (Functions 3.1 §1.4 and §1.5).

pub mod argument;
pub mod builtin;
pub mod call;
pub mod options;
pub mod signature;
