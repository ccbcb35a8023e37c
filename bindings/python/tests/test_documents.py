"""Sources, destinations and errors."""

import io
import pickle

import pytest

import xslc

TEXT = "<?xml version='1.0' encoding='ISO-8859-1'?><a>é</a>"
LATIN = TEXT.encode("latin-1")


class Trickle:
    """Takes one byte a call, and gives more than it is asked for."""

    def __init__(self, data=b""):
        self.data = data

    def read(self, size):
        given, self.data = (self.data, b"") if size else (b"", self.data)
        return given

    def write(self, data):
        self.data += data[:1]
        return 1


def test_every_kind_of_source(identity, tmp_path):
    (path := tmp_path / "a b.xml").write_bytes(LATIN)
    sources = [TEXT, LATIN, bytearray(LATIN), memoryview(LATIN), path, io.BytesIO(LATIN), io.StringIO(TEXT)]
    assert [identity.transform(source) for source in [*sources, xslc.parse(path)]] == ["<a>é</a>"] * 8
    long = "<a>" + "x" * 1_000_000 + "</a>"
    assert identity.transform(Trickle(long.encode())) == long


def test_every_kind_of_destination(identity, tmp_path):
    assert identity.transform_to_bytes(TEXT, output_properties={"encoding": "ISO-8859-1"}) == b"<a>\xe9</a>"
    for output in [tmp_path / "a.xml", str(tmp_path / "b.xml"), file := io.BytesIO(), trickle := Trickle()]:
        identity.transform_to_file(TEXT, output)
    written = [(tmp_path / "a.xml").read_bytes(), (tmp_path / "b.xml").read_bytes(), file.getvalue(), trickle.data]
    assert written == ["<a>é</a>".encode()] * 4
    document = identity.transform_to_tree("<n:a xmlns:n='urn:n' id='1'>t</n:a>")
    [element] = document.children
    assert (element.kind, element.name, element.attributes) == ("element", "Q{urn:n}a", {"id": "1"})
    assert (element.parent, element.string_value) == (document, "t")


def test_a_str_is_never_a_path(identity, tmp_path):
    (path := tmp_path / "a.xml").write_bytes(LATIN)
    for use in [identity.transform, xslc.compile, xslc.parse]:
        with pytest.raises(xslc.Error) as caught:
            use(str(path))
        assert "pathlib.Path" in str(caught.value.__cause__)


def test_a_package_is_saved_and_loaded(identity, tmp_path):
    identity.save(path := tmp_path / "identity.xslp")
    for given in [path, str(path), identity.to_bytes(), io.BytesIO(path.read_bytes())]:
        assert xslc.load(given).transform(TEXT) == "<a>é</a>"
    with pytest.raises(xslc.DamageError):
        xslc.load(identity.to_bytes()[:-1] + b"\xff").verify()


def test_errors_have_a_code_and_a_line_and_pickle(identity, template):
    with pytest.raises(xslc.StaticError) as static:
        template("<a>{$x}</a>\n<a>{y()}</a>", base_uri="urn:app:main")
    error = pickle.loads(pickle.dumps(static.value))
    assert [(it.code, it.uri, it.line) for it in (error, *error.others)] == [
        ("XPST0008", "urn:app:main", 2),
        ("XPST0017", "urn:app:main", 3),
    ]
    assert "3 | <a>{y()}" in str(error)
    with pytest.raises(xslc.DynamicError) as dynamic:
        template("\n{1 idiv $p}").transform(parameters={"p": 0})
    assert (dynamic.value.code, dynamic.value.line) == ("FOAR0001", 3)
    with pytest.raises(xslc.DynamicError) as malformed:
        identity.transform("<a>\n\n</b>")
    assert malformed.value.line == 3


def test_warnings_of_the_compiler_are_pythons(template):
    with pytest.warns(xslc.StylesheetWarning, match="XPST0005"):
        template("{$p/@a/b}")


@pytest.mark.parametrize(
    ("options", "refusal", "words"),
    [
        ({"parameter": {}}, TypeError, "unexpected keyword argument 'parameter'"),
        ({"allow_read": "/data"}, TypeError, "allow_read must be a list"),
        ({"timeout": "1"}, TypeError, "timeout"),
        ({"timeout": -1}, ValueError, "timeout"),
        ({"on_message": 1}, TypeError, "on_message must be callable"),
        ({"template": "a", "mode": "b"}, ValueError, "only one"),
        ({"arguments": [1]}, ValueError, "need a function"),
        ({"functions": {"Q{urn:app}f": abs}}, ValueError, "#arity"),
        ({"parameters": {"a b": 1}}, xslc.UsageError, "a b"),
        ({"context": 1.5}, TypeError, "not float"),
    ],
)
def test_wrong_options_are_named(template, options, refusal, words):
    with pytest.raises(refusal, match=words):
        template("").transform(**options)


def test_entry_points(stylesheet):
    package = xslc.compile(
        stylesheet(
            "<xsl:param name='s' static='yes'/><xsl:template name='t' match='.' mode='m'><xsl:param name='a'/>"
            "<xsl:param name='b' tunnel='yes'/>{$s} {$a} {$b} {?k}</xsl:template>"
            "<xsl:function name='app:f' visibility='public'><xsl:param name='n'/>{$n + 1}</xsl:function>"
        ),
        static_parameters={"s": 0},
    )
    passed = {"template_parameters": {"a": 1}, "tunnel_parameters": {"b": 2}}
    assert package.transform({"k": 3}, mode="m", **passed) == "0 1 2 3"
    assert package.transform(template="t", context={"k": 4}, **passed) == "0 1 2 4"
    assert package.transform(function="Q{urn:app}f", arguments=[6]) == "7"
