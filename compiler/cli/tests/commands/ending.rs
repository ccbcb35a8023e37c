//! However a run ends, it gives a result or an error with the right status, and leaves no partial file.
#![cfg(target_os = "linux")]

use crate::folder::{Folder, Run, main_template, stylesheet};

const ENDLESS_FILES: &str = "<xsl:for-each select='1 to 1000000000'>
  <xsl:result-document href='parts/{.}.txt'>x</xsl:result-document>
</xsl:for-each>";

const RECURSION: &str = "<xsl:param name='levels' as='xs:integer'/>
<xsl:function name='f:count'>
  <xsl:param name='n'/>
  <xsl:sequence select='if ($n = 0) then 0 else f:count($n - 1) + 1'/>
</xsl:function>
<xsl:template name='xsl:initial-template'>{f:count($levels)}</xsl:template>";

fn under(folder: &Folder, limit: &str, line: &str) -> Run {
    folder.run(&format!("sh -c 'ulimit -c 0; ulimit {limit}; exec {line}'"))
}

#[test]
fn a_small_stack_changes_nothing() {
    let folder = Folder::built(&stylesheet(RECURSION));
    for kilobytes in [64, 256, 1024, 4096] {
        for command in ["xslrun main.xslp", "xslc run main.xsl"] {
            let run = under(&folder, &format!("-s {kilobytes}"), &format!("{command} --param levels=20000"));
            assert_eq!(run.output(), "20000");
        }
    }
}

#[test]
fn a_small_address_space_gives_an_error() {
    let in_file =
        |body: &str| main_template(&format!("<xsl:result-document href='new/a'>{body}</xsl:result-document>"));
    let many_blocks = in_file("{count(reverse((1 to 99999999) ! [., .]))}");
    let one_block = in_file("{deep-equal(reverse(1 to 200000000), ())}");
    for text in [many_blocks, one_block, stylesheet(RECURSION)] {
        let folder = Folder::built(&text);
        for command in ["xslrun main.xslp", "xslc run main.xsl"] {
            let line = format!("{command} --param levels=100000000 --max-depth 100000000");
            under(&folder, "-v 100000", &line).says(5, "no more memory");
            assert_eq!(folder.list(""), ["main.xsl", "main.xslp"]);
        }
    }
}

#[test]
fn the_limits_on_file_size_and_cpu_time_give_errors() {
    let folder = Folder::built(&main_template("{1 to 5000}"));
    under(&folder, "-f 1", "xslrun main.xslp -o out.txt").says(1, "XSLC0007");
    assert_eq!(folder.list(""), ["main.xsl", "main.xslp"]);

    let folder = Folder::built(&main_template(ENDLESS_FILES));
    under(&folder, "-S -t 1", "xslrun main.xslp").says(5, "CPU time");
    assert_eq!(folder.list(""), ["main.xsl", "main.xslp"]);
}

#[test]
fn a_stopped_run_keeps_its_status_and_shows_its_profile() {
    let folder = Folder::built(&main_template(ENDLESS_FILES));
    for _ in 0..5 {
        let errors = folder.run("xslrun main.xslp --timeout 0.3 --profile").says(5, "time limit");
        assert!(errors.contains("calls") && !errors.contains("XSLC0007"), "{errors}");
        assert_eq!(folder.list(""), ["main.xsl", "main.xslp"]);
    }
}

#[test]
fn a_failed_run_shows_the_profile_of_every_stage() {
    let folder = Folder::built(&main_template("<a/>"));
    folder.write("last.xsl", stylesheet("<xsl:template match='a'>{error()}</xsl:template>"));
    folder.run("xslc build last.xsl").output();
    let errors = folder.run("xslrun main.xslp --then last.xslp --profile").says(1, "FOER0000");
    assert!(errors.contains("(main.xsl:4") && errors.contains(" 1  template match=\"a\""), "{errors}");
}
