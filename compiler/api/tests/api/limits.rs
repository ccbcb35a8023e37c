use crate::{IDENTITY, STREAMED_IDENTITY, package, template};
use std::io::{self, Read};
use std::time::Duration;
use xslc_runtime::{Cancellation, ErrorKind, Source, XmlLimit};

const ENDLESS: &str = "<xsl:message/><xsl:try><xsl:call-template name='xsl:initial-template'/><xsl:catch/></xsl:try>";
const SPINNING: &str = "<xsl:message/><xsl:for-each select='1 to 1000000000000'><a/></xsl:for-each>";

#[test]
fn another_thread_cancels_a_run_and_later_ones() {
    let (cancellation, (sender, started)) = (Cancellation::new(), std::sync::mpsc::channel());
    let run = template(SPINNING).cancellation(&cancellation).on_message(move |_| sender.send(()).unwrap());
    let running = std::thread::spawn(|| run.run_to_writer(io::sink()));
    started.recv().unwrap();
    cancellation.cancel();
    assert_eq!(running.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(template("").cancellation(&cancellation).run_to_string().unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_timeout_stops_evaluation_and_parsing_but_no_other_run() {
    let (limit, shared) = (Duration::from_millis(50), Cancellation::new());
    let endless = || Source::reader("<a>".as_bytes().chain(io::repeat(b'x')));
    let runs = [
        template(SPINNING).on_message(drop),
        package(IDENTITY).transformation().source(endless()),
        package(STREAMED_IDENTITY).transformation().source(endless()),
    ];
    for run in runs {
        let error = run.timeout(limit).cancellation(&shared).run_to_writer(io::sink()).unwrap_err();
        assert_eq!(
            (error.kind(), error.message()),
            (ErrorKind::Limit, "the run is over the time limit of 0.05 seconds")
        );
    }
    assert_eq!(template("ok").timeout(Duration::MAX).cancellation(&shared).run_to_string().unwrap(), "ok");
}

#[test]
fn depth_is_limited_in_calls_and_in_documents() {
    let error = template(ENDLESS).on_message(drop).max_depth(20).run_to_string().unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.message().contains("20"), "{error}");
    let nested = |depth| {
        let run = package(IDENTITY).transformation().source(Source::text("<a><a><a/></a></a>"));
        run.xml_limit(XmlLimit::Depth, depth).run_to_string().map(drop).map_err(|error| error.kind())
    };
    assert_eq!([nested(2), nested(3)], [Err(ErrorKind::Limit), Ok(())]);
}

#[test]
fn a_handler_is_called_at_intervals_on_the_thread_of_the_run() {
    let endless = || Source::reader("<a>".as_bytes().chain(io::repeat(b'x')));
    for run in [template(SPINNING).on_message(drop), package(IDENTITY).transformation().source(endless())] {
        let cancellation = Cancellation::new();
        let run = run.cancellation(&cancellation).timeout(Duration::from_secs(60));
        let own_thread = std::thread::current().id();
        let cancel = move || {
            assert_eq!(std::thread::current().id(), own_thread);
            cancellation.cancel();
        };
        let error = run.on_interval(Duration::from_millis(5), cancel).run_to_writer(io::sink()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
    }
}
