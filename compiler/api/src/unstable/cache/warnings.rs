//! The warnings of a compilation, kept so that each run from the cache shows them again.

use serde::{Deserialize, Serialize};
use xslc_model::{Error, Location, uri};
use xslc_xslt::Report;

#[derive(Serialize, Deserialize)]
pub(super) struct Warning {
    code: String,
    message: String,
    hint: Option<String>,
    place: Option<Place>,
    /// `None` for a warning that went to the host.
    rendering: Option<Rendering>,
}

#[derive(Serialize, Deserialize)]
struct Place {
    uri: String,
    /// How the text of the warning names the file, which depends on the current folder.
    shown: String,
    line: u32,
    column: u32,
}

#[derive(Serialize, Deserialize)]
struct Rendering {
    plain: String,
    coloured: String,
}

impl Warning {
    pub fn of_host(error: &Error) -> Warning {
        let place = error.location.as_ref().map(|location| Place {
            uri: location.uri.to_string(),
            shown: uri::for_display(&location.uri).into_owned(),
            line: location.line,
            column: location.column,
        });
        let code = error.code.local().to_owned();
        Warning { code, message: error.message.clone(), hint: error.hint.clone(), place, rendering: None }
    }

    pub fn of_compiler(report: &Report) -> Warning {
        let rendering = Rendering { plain: report.to_string(), coloured: report.coloured().into() };
        Warning { rendering: Some(rendering), ..Warning::of_host(&report.error) }
    }

    pub fn is_in(&self, module: &str) -> bool {
        self.place.as_ref().is_some_and(|place| place.uri == module)
    }

    /// Whether the compiler would word it the same in the current folder.
    pub fn reads_the_same(&self) -> bool {
        self.place.as_ref().is_none_or(|place| uri::for_display(&place.uri) == place.shown)
    }

    /// Gives a warning of the compiler, and sends any other to the host.
    pub fn repeat(self, host: &dyn xslc_model::Host) -> Option<Report> {
        let mut error = Error::new(&self.code, self.message);
        error.hint = self.hint;
        error.location = self.place.map(|it| Location { uri: it.uri.into(), line: it.line, column: it.column });
        let Some(Rendering { plain, coloured }) = self.rendering else {
            host.warn(&error);
            return None;
        };
        Some(Report::rendered_warning(error, plain, coloured))
    }
}
