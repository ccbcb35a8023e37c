//! The access of the commands, and of the processors that they act as.

use crate::Access;
use crate::files::Files;
use xslc_host::Remark;
use xslc_model::host::Instant;
use xslc_model::{Atomic, AtomicType};

/// A time that stands in for the clock's.
#[derive(Clone, Copy, Debug)]
pub struct FixedTime(Instant);

impl FixedTime {
    /// `None` unless the text is an `xs:dateTimeStamp`.
    pub fn parse(text: &str) -> Option<FixedTime> {
        let Ok(Atomic::DateTime(time, _)) = Atomic::parse(text, AtomicType::DateTimeStamp) else { return None };
        Some(FixedTime(Instant {
            unix_seconds: time.instant(&|| 0).div_euclid(1_000_000_000) as i64,
            nanoseconds: time.nanosecond,
            offset_minutes: time.timezone.unwrap_or_default(),
        }))
    }
}

#[doc(hidden)]
impl Access {
    /// Takes each message, trace and warning as a line, the message that ends a run too.
    pub fn report_to(mut self, report: fn(Remark, &str)) -> Access {
        self.options.report = Some(report);
        self.reports_termination = true;
        self
    }

    /// Is called before a signal could find a result half made.
    pub fn before_result(mut self, prepare: fn()) -> Access {
        self.options.before_result = Some(prepare);
        self
    }

    /// Lets a document's entities and inclusions be any local file.
    pub fn trust_documents(mut self) -> Access {
        self.options.trust_documents = true;
        self
    }

    pub fn write_anywhere(mut self, on: bool) -> Access {
        self.options.write_anywhere = on;
        self
    }

    pub fn hide_environment(mut self, on: bool) -> Access {
        self.options.hides_environment = on;
        self
    }

    pub fn fixed_time(mut self, time: Option<FixedTime>) -> Access {
        self.options.fixed_time = time.map(|time| time.0);
        self
    }

    /// Adds what is read to [`Files::files_read`].
    pub fn log_reads_in(mut self, files: &Files) -> Access {
        self.options.read_log = Some(files.local.record_reads().clone());
        self
    }

    /// Reads and writes through `files`, and so under the policy that they were made with.
    pub fn through(&self, files: &Files) -> Access {
        Access { files: Some(files.clone()), ..self.clone() }
    }
}
