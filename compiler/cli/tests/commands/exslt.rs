//! EXSLT under both commands. What can be compared with xsltproc is in `fixtures/xsltproc/habits`.

use crate::folder::Folder;
use crate::xsltproc::with_habit;

const COMMANDS: [&str; 2] = ["xslc xsltproc main.xsl source.xml", "xslc run main.xsl source.xml"];

fn appending(more: &str) -> Folder {
    let folder = with_habit(&format!(
        "| <xsl:for-each select='//w[position() &lt; 3]'>
             <exsl:document href='log' append='yes' method='text'><xsl:value-of select='.'/></exsl:document>
           </xsl:for-each>{more}"
    ));
    folder.write("log", "earlier:");
    folder
}

#[test]
fn a_file_is_appended_to() {
    for command in COMMANDS {
        let folder = appending("");
        folder.run(command).output();
        assert_eq!(folder.read("log"), "earlier:bA");
    }
}

#[test]
fn a_failed_run_appends_nothing() {
    for command in COMMANDS {
        let folder = appending("<xsl:message terminate='yes'/>");
        assert_ne!(folder.run(command).status, Some(0));
        assert_eq!(folder.read("log"), "earlier:");
        assert_eq!(folder.list(""), ["log", "main.xsl", "source.xml"]);
    }
}

#[test]
fn a_name_is_that_of_a_file_beside_the_result() {
    for command in COMMANDS {
        let names = ["100%", "A::B", "F#", "why?"];
        let writes = names.map(|name| format!("<exsl:document href='{name}'>x</exsl:document>"));
        let folder = with_habit(&format!("| x{}", writes.concat()));
        folder.run(&format!("{command} -o out/z")).output();
        assert_eq!(folder.list("out"), [&names[..], &["z"]].concat());
    }
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    for (body, complaint) in [
        ("<exsl:document href='a' next-in-chain='b.xsl'/>", "`next-in-chain` of `exsl:document` is not supported"),
        ("<exsl:document href='a' format='f'/>", "`format` of `exsl:document` is not supported"),
        ("<exsl:document href='a' append='maybe'/>", "`append` takes yes or no"),
    ] {
        for command in COMMANDS {
            let run = with_habit(&format!("| {body}")).run(command);
            assert!(run.status != Some(0) && run.stderr.contains(complaint), "{run:?}");
        }
    }
    with_habit("| <exsl:document href='a' normalization-form='NFD'/>").run(COMMANDS[0]).says(9, "is not supported");
}

#[test]
fn version_1_has_the_same_exslt_outside_xsltproc_mode() {
    let folder = with_habit(
        "<xsl:output method='text'/>
         <xsl:variable name='unused'><exsl:document href='made' method='text'>x</exsl:document></xsl:variable>
         <func:function name='s:place' xmlns:func='http://exslt.org/functions'>
           <func:result select='concat(position(), last())'/>
         </func:function>
         | <xsl:variable name='tree'><a/></xsl:variable>
           <xsl:for-each select='//w[position() &lt; 3]'><xsl:value-of select='s:place()'/></xsl:for-each>
           <xsl:value-of xmlns:str='http://exslt.org/strings' xmlns:m='http://exslt.org/math' select=\"concat(
             exsl:object-type($tree), exsl:object-type(exsl:node-set($tree)), str:tokenize(2000 * 1000), m:abs('+1'))\"/>",
    );
    assert_eq!(folder.run(COMMANDS[1]).output(), "1222RTFnode-set2000000NaN");
    assert_eq!(folder.read("made"), "x");
}

#[test]
fn a_bad_dynamic_expression_is_reported() {
    let folder = with_habit("| <xsl:value-of xmlns:dyn='http://exslt.org/dynamic' select=\"dyn:evaluate('1 +')\"/>");
    for command in COMMANDS {
        folder.run(command).says(0, "warning[XTDE3160]");
    }
}
