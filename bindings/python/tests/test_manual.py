"""The Python examples that the manual shows."""


def test_the_page_on_python(repository, run_examples):
    run_examples(repository / "docs/python.md")


def test_saxon_and_xslc_agree_in_python(repository, run_examples):
    run_examples(repository / "docs/from-saxon.md")
