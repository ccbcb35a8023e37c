"""Functions, resolvers, messages, secondary results and the sandbox."""

import io
import json

import pytest

import xslc

F = "Q{urn:app}f#1"


def fail(*_):
    raise KeyError("mine")


class Broken:
    write = fail

    def read(self, size):
        return fail() if size else b""


def test_a_function_gets_python_values(template):
    package, seen = template("{app:f(())}{app:f(1)}{app:f((1, 'a'))}", functions=[F]), []
    assert package.transform(functions={F: lambda value: seen.append(value) or len(seen)}) == "123"
    assert seen == [None, 1, (1, "a")]


def test_a_function_has_room_at_any_depth_and_may_transform(stylesheet, template):
    inner, nested = template("{$p}"), "[" * 500 + "]" * 500
    functions = {F: lambda n: json.loads(nested) and inner.transform(parameters={"p": n})}
    descent = """<xsl:function name='app:down' visibility='public'><xsl:param name='n'/>
        <xsl:sequence select='if ($n = 0) then 0 else xs:integer(app:f($n)) + app:down($n - 1)'/></xsl:function>"""
    package = xslc.compile(stylesheet(descent), functions=functions)
    assert package.transform_to_values(function="Q{urn:app}down", arguments=[5000], functions=functions) == (12502500,)


def test_only_a_dynamic_error_is_for_the_stylesheet_to_catch(template):
    package = template(
        "<xsl:try>{app:f(1)}<xsl:catch errors='app:no'>caught</xsl:catch><xsl:catch/></xsl:try>", functions=[F]
    )

    def refuse(_):
        raise xslc.DynamicError("Q{urn:app}no", "refused")

    assert package.transform(functions={F: refuse}) == "caught"
    with pytest.raises(KeyError, match="mine"):
        package.transform(functions={F: fail})


def test_the_exception_of_any_callback_is_raised_as_it_is(identity, template, tmp_path):
    for call in [
        lambda: identity.transform(Broken()),
        lambda: identity.transform_to_file("<a/>", Broken()),
        lambda: template("{doc-available('urn:a')}").transform(resolver=fail),
        lambda: template("<xsl:message/>").transform_to_file(None, tmp_path / "out.xml", on_message=fail),
        lambda: xslc.compile(Broken()),
    ]:
        with pytest.raises(KeyError, match="mine"):
            call()
    assert not list(tmp_path.iterdir())


def test_a_resolver_gives_bytes_a_file_or_nothing(template):
    found = {("urn:a", "data"): b"<a>1</a>", ("urn:b", "data"): io.BytesIO(b"2")}
    package = template("{doc('urn:a')} {unparsed-text('urn:b')} {doc-available('urn:c')}")
    assert package.transform(resolver=lambda *request: found.get(request)) == "1 2 false"


def test_messages_and_secondary_results(template):
    messages, results = [], {}
    package = template(
        "<xsl:message>hi</xsl:message><xsl:result-document href='a/b.xml'><b/></xsl:result-document>{1 idiv $p}"
    )
    with pytest.raises(xslc.DynamicError):
        package.transform(parameters={"p": 0}, on_message=messages.append, on_result=results.__setitem__)
    assert ([(it.kind, it.text) for it in messages], results) == ([("message", "hi")], {})
    assert package.transform(parameters={"p": 1}, on_message=id, on_result=results.__setitem__) == "1"
    assert results == {"a/b.xml": b"<b/>"}


def test_a_run_starts_in_the_sandbox(template, tmp_path):
    (data := tmp_path / "data.txt").write_text("kept")
    reader = template(f"{{unparsed-text('{data.as_uri()}')}}")
    writer = template(f"<xsl:result-document href='{data.as_uri()}'>new</xsl:result-document>")
    for package in (reader, writer):
        with pytest.raises(xslc.DeniedError):
            package.transform()
    assert reader.transform(allow_read=[tmp_path]) == reader.transform(sandbox=False) == "kept"
    writer.transform(allow_write=[tmp_path])
    assert data.read_text() == "new"


def test_transform_compiles_only_when_allowed(template, stylesheet):
    package = template("{transform(map{'stylesheet-text': $p, 'source-node': parse-xml('&lt;a>in&lt;/a>')})?output}")
    with pytest.raises(xslc.DynamicError, match="FOXT"):
        package.transform(parameters={"p": stylesheet("")})
    assert package.transform(parameters={"p": stylesheet("")}, allow_compile=True) == "in"
