//! `xsl:use-package`, and `fn:transform`.

use crate::folder::Folder;

#[test]
fn a_library_is_given_as_source_or_compiled_and_is_not_needed_to_run() {
    let folder = Folder::of("commands");
    folder.run("xslc build greetings.xsl").output();
    folder.run("xslc build greeter.xsl --lib greetings.xsl -o from-source.xslp").output();
    std::fs::remove_file(folder.path("greetings.xsl")).unwrap();
    folder.run("xslc build greeter.xsl --lib greetings.xslp -o from-compiled.xslp").output();
    std::fs::remove_file(folder.path("greetings.xslp")).unwrap();
    for package in ["from-source", "from-compiled"] {
        assert_eq!(folder.run(&format!("xslrun {package}.xslp")).output(), "Good evening, Ada");
    }
    folder.run("xslc build greeter.xsl").says(3, "--lib");
}

#[test]
fn stylesheets_that_a_run_transforms_with_are_packed_by_location_and_static_parameters() {
    let (build, elsewhere) = (Folder::of("commands"), Folder::new());
    let job = |unit: &str| format!("<job step='measure' unit='{unit}'>12</job>");
    build.write("metres.xml", job("m")).write("feet.xml", job("ft"));
    assert_eq!(build.run("xslc run pipeline.xsl metres.xml").output(), "12 m");
    build.run("xslc build pipeline.xsl --embed-from-run metres.xml --embed-from-run feet.xml").output();
    elsewhere.write("moved.xslp", build.bytes("pipeline.xslp"));
    drop(build);
    let run = |unit| elsewhere.run_with_input("xslrun moved.xslp - --sandbox", &job(unit));
    assert_eq!([run("m").output(), run("ft").output()], ["12 m", "12 ft"]);
    assert_eq!(elsewhere.run("xslrun moved.xslp --verify").output(), "the package is sound\n");
    elsewhere.run_with_input("xslrun moved.xslp -", &job("yd")).says(1, "--embed-from-run");
}
