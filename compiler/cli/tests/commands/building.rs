//! The options of the compiler.

use crate::folder::{Folder, main_template, stylesheet};

#[test]
fn static_parameters_are_fixed_at_build_time() {
    let folder = Folder::built(&stylesheet(
        "<xsl:param name='level' static='yes' select='0'/>
        <xsl:template name='xsl:initial-template'><xsl:text use-when='$level > 1'>high </xsl:text>{$level}</xsl:template>",
    ));
    assert_eq!(folder.run("xslrun main.xslp --param level=5").output(), "0");
    assert_eq!(folder.run("xslc run main.xsl --static-param level=2").output(), "high 2");
    assert_eq!(folder.run("xslc run main.xsl --static-param-xpath level=1+2").output(), "high 3");
}

#[test]
fn check_writes_nothing() {
    let folder = Folder::new();
    assert_eq!(folder.write("main.xsl", main_template("")).run("xslc check main.xsl").output(), "");
    assert_eq!(folder.list(""), ["main.xsl"]);
}

#[test]
fn a_package_never_replaces_its_stylesheet() {
    let folder = Folder::built(&main_template(""));
    folder.run("xslc build main.xsl -o main.xsl").says(2, "would replace");
    assert_eq!(folder.read("main.xsl"), main_template(""));
}

#[test]
fn what_cannot_stream_runs_with_streamability_off() {
    let folder = Folder::new();
    folder.write("main.xsl", stylesheet("<xsl:mode streamable='yes'/><xsl:template match='b'>{../c}</xsl:template>"));
    folder.write("a.xml", "<a><b/><c>1</c></a>");
    folder.run("xslc run main.xsl a.xml").says(3, "XTSE3430");
    folder.run("xslc run main.xsl a.xml --streamability extended").says(3, "XTSE3430");
    assert_eq!(folder.run("xslc run main.xsl a.xml --streamability off").output(), "11");
}

#[test]
fn tuple_types_and_aliases_need_their_flag() {
    let folder = Folder::new();
    let using = |field: &str| {
        stylesheet(&format!(
            "<xsl:type-alias name='point' type='tuple(x: xs:integer, y: xs:integer)'/>
            <xsl:param name='p' as='~point' select=\"map {{ 'x': 3, 'y': 4 }}\"/>
            <xsl:template name='xsl:initial-template'>{{$p?{field}}}</xsl:template>"
        ))
    };
    folder.write("y.xsl", using("y")).write("z.xsl", using("z"));
    folder.run("xslc check y.xsl").says(3, "--extensions");
    assert_eq!(folder.run("xslc run y.xsl --extensions").output(), "4");
    folder.run("xslc run y.xsl --extensions --param-xpath p=map{}").says(1, "XTTE0590");
    folder.run("xslc check z.xsl --extensions").says(3, "`z`");
}
