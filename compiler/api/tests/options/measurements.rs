//! Statistics, profiles and the memory limit.

use crate::{IDENTITY, package};
use std::io::{self, Write};
use std::sync::mpsc;
use std::time::Duration;
use xslc_runtime::{Profile, Source};

const PAUSE: Duration = Duration::from_millis(20);

struct SlowWriter;

impl Write for SlowWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        std::thread::sleep(PAUSE);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn statistics_tell_writing_from_running() {
    let (sender, receiver) = mpsc::channel();
    let run = package(IDENTITY).transformation().source(Source::text("<a/>"));
    run.on_statistics(move |times| sender.send(*times).unwrap()).run_to_writer(SlowWriter).unwrap();
    let times = receiver.try_recv().unwrap();
    assert!(times.write >= PAUSE && !times.parse.is_zero(), "{times:?}");
}

#[test]
fn a_profile_sums_its_runs() {
    let lines = package("<xsl:template match='line'>{@id}</xsl:template>");
    let profile = Profile::new();
    for _ in 0..2 {
        let source = Source::text("<order><line/><line/><line/></order>");
        lines.transformation().source(source).profile(&profile).run_to_string().unwrap();
    }
    let components = profile.components();
    let template = components.iter().find(|component| component.description().contains("line")).unwrap();
    assert_eq!(template.calls(), 6);
    assert_eq!(template.location().line, Some(2));
}

#[cfg(target_os = "linux")]
fn memory_in_use() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let kilobytes = status.split("VmRSS:").nth(1).unwrap().split_whitespace().next().unwrap();
    kilobytes.parse::<u64>().unwrap() << 10
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_fills_memory_is_stopped() {
    let greedy = package(
        "<xsl:param name='text'/>\
         <xsl:template name='xsl:initial-template'><xsl:sequence select='(1 to 10000) ! ($text || .)'/></xsl:template>",
    );
    let run = greedy.transformation().parameter("text", "x".repeat(100_000)).max_memory(memory_in_use() + (16 << 20));
    let error = run.run_to_value().map(drop).unwrap_err();
    assert_eq!(error.kind(), xslc_runtime::ErrorKind::Limit);
    assert!(error.message().contains("memory limit"), "{error}");

    let modest = package(IDENTITY).transformation().source(Source::text("<a/>"));
    assert_eq!(modest.max_memory(u64::MAX).run_to_string().unwrap(), "<a/>");
}
