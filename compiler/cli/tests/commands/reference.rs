//! Help, completions and man pages.

use crate::folder::Folder;

const COMMANDS: [&str; 9] = ["build", "check", "completions", "eval", "explain", "man", "run", "saxon", "xsltproc"];

#[test]
fn all_help_has_examples() {
    for command in COMMANDS.map(|command| format!("xslc {command}")).into_iter().chain(["xslc".into(), "xslrun".into()])
    {
        let help = Folder::new().run(&format!("{command} --help")).output();
        assert!(help.split_once("Examples:\n").is_some_and(|(_, examples)| examples.contains(&command)), "{help}");
    }
}

#[test]
fn each_command_has_a_man_page() {
    let folder = Folder::new();
    folder.run("xslc man man1").output();
    let pages =
        COMMANDS.map(|command| format!("xslc-{command}.1")).into_iter().chain(["xslc.1".into(), "xslrun.1".into()]);
    assert_eq!(folder.list("man1"), Vec::from_iter(pages));
    let page = folder.read("man1/xslrun.1");
    assert!(
        page.contains("\\-\\-max\\-memory") && page.contains(".SH EXAMPLES\n.nf\n\\&xslrun docbook.xslp"),
        "{page}"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn bash_completes_both_programs() {
    let folder = Folder::new();
    folder.write("complete", folder.run("xslc completions bash").output());
    let completed = |words: &str| {
        let call =
            "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _$COMP_WORDS $COMP_WORDS ${COMP_WORDS[-1]} ${COMP_WORDS[-2]}";
        folder.run(&format!("bash -c '. ./complete; COMP_WORDS=({words}); {call}; echo ${{COMPREPLY[@]}}'")).output()
    };
    assert_eq!(completed("xslc xsl"), "xsltproc\n");
    assert_eq!(completed("xslc build --dep"), "--depfile\n");
    assert_eq!(completed("xslrun --max-m"), "--max-memory\n");
}
