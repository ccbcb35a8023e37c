//! Where results go: to a writer and the host, into memory, or on as events (XSLT 3.0 §2.3.6, §25).

mod delivery;
mod destination;
mod lazy_receiver;

pub use destination::{Delivery, Destination, Outcome, ResultValue, Statistics};

pub(crate) use delivery::ResultDelivery;
