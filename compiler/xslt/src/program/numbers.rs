//! Between the number of a component in a package and the index of its definition.

use xslc_format::sections::FIRST_COMPONENT;
use xslc_format::tree::ComponentId;

pub(crate) fn index_of(id: ComponentId) -> usize {
    (id - FIRST_COMPONENT) as usize
}

pub(crate) fn id_of(index: usize) -> ComponentId {
    index as ComponentId + FIRST_COMPONENT
}
