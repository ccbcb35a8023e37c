//! Document projection: finds which parts of the source a run in the default mode can reach.
//!
//! Each step of the program is a state, and each expression has the set of states that its nodes may be in. The
//! sets only grow, so going over the program again and again ends. Whatever is not understood gives up.

mod analysis;
mod declarations;
mod expressions;

use crate::program::{Program, id_of, index_of};
use analysis::{Analysis, DOCUMENT, Holder};
use xslc_format::projection::{Need, Projection};
use xslc_model::{NameTest, QName};

/// Whether, under some document element, text or an element of an unknown name is left out near the top.
fn saves_work(projection: &Projection) -> bool {
    let named = projection
        .states
        .iter()
        .filter_map(|state| if let NameTest::Name(name) = &state.name { Some(name.clone()) } else { None });
    let document = projection.at_document();
    let mut roots = named.chain([QName::plain("")]);
    projection.need(document) != Need::Whole
        && roots.any(|root| {
            matches!(projection.need(projection.at_element(document, &root)), Need::Elements | Need::NoContent)
        })
}

pub(crate) fn project(program: &Program, is_reached: &[bool]) -> Option<Projection> {
    let definitions = &program.definitions;
    let mut analysis = Analysis::new(definitions);
    let start = program.manifest.default_mode;
    analysis.add(Holder::Focus(start), DOCUMENT);
    while analysis.has_grown {
        analysis.has_grown = false;
        for id in (0..definitions.len()).filter(|index| is_reached[*index]).map(id_of) {
            analysis.component = id;
            let result = analysis.definition(&definitions[index_of(id)])?;
            analysis.add(Holder::Result(id), result);
        }
    }
    analysis.absorb(analysis.get(Holder::Result(start)));
    Some(analysis.projection).filter(saves_work)
}
