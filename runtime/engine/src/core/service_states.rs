//! Where services keep their state, without the core knowing any of them.

use std::any::Any;
use std::cell::OnceCell;

/// One value of each type that has been asked for. It is a list, as a run uses only a handful of services.
#[derive(Default)]
pub(super) struct ServiceStates {
    first: OnceCell<Box<Link>>,
}

struct Link {
    state: Box<dyn Any>,
    rest: ServiceStates,
}

impl ServiceStates {
    /// The state is made at its first use.
    pub fn get<T: Any + Default>(&self) -> &T {
        let new_link = || Box::new(Link { state: Box::new(T::default()), rest: ServiceStates::default() });
        let mut list = self;
        loop {
            let link = list.first.get_or_init(new_link);
            if let Some(state) = link.state.downcast_ref() {
                return state;
            }
            list = &link.rest;
        }
    }
}
