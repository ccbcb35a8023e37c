from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, final

from typing_extensions import Unpack

from xslc._errors import Error
from xslc._measurement import ComponentTime, Statistics
from xslc._message import Message

__all__ = ["Cancellation", "Node", "Package", "Profile", "__version__", "compile", "load", "parse"]
__version__: str

class _Reader(Protocol):
    def read(self, size: int = ..., /) -> bytes: ...

class _TextReader(Protocol):
    def read(self, size: int = ..., /) -> str: ...

class _Writer(Protocol):
    def write(self, data: bytes, /) -> int | None: ...

_Path: TypeAlias = str | PathLike[str]
_Bytes: TypeAlias = bytes | bytearray | memoryview
_Document: TypeAlias = str | _Bytes | PathLike[str] | _Reader | _TextReader | Node
_Source: TypeAlias = _Document | dict[Any, Any] | list[Any]
_Purpose: TypeAlias = Literal["stylesheet", "source", "data", "entity", "inclusion"]

class _AccessOptions(TypedDict, total=False):
    sandbox: bool
    allow_read: Iterable[_Path]
    catalogs: Iterable[_Path]
    resolver: Callable[[str, _Purpose], _Bytes | _Reader | None] | None

class _ReadOptions(_AccessOptions, total=False):
    base_uri: str | None

class _CompileOptions(_ReadOptions, total=False):
    static_parameters: Mapping[str, object]
    functions: Iterable[str]
    libraries: Iterable[_Path]
    streamability: Literal["strict", "extended", "off"]
    syntax_extensions: bool
    portable: bool
    optimise: bool
    embed: Iterable[_Path]
    embed_from_run: Iterable[_Path]

class _Settings(_AccessOptions, total=False):
    template: str | None
    mode: str | None
    function: str | None
    arguments: Iterable[object]
    context: _Source | None
    parameters: Mapping[str, object]
    template_parameters: Mapping[str, object]
    tunnel_parameters: Mapping[str, object]
    output_properties: Mapping[str, str]
    base_output_uri: str | None
    then: Iterable[Package]
    select: str | None
    json: bool
    plain_xml: bool
    in_place: bool | None
    xinclude: bool
    assertions: bool
    read_all: bool
    allow_write: Iterable[_Path]
    allow_compile: bool
    functions: Mapping[str, Callable[..., object]]
    on_message: Callable[[Message], object] | None
    on_statistics: Callable[[Statistics], object] | None
    profile: Profile | None
    timeout: float | None
    max_depth: int | None
    max_memory: int | None
    cancellation: Cancellation | None

class _RunOptions(_Settings, _ReadOptions, total=False):
    on_result: Callable[[str, bytes], object] | None

class _BatchOptions(_Settings, total=False):
    threads: int | None

@final
class Profile:
    def components(self) -> list[ComponentTime]: ...

@final
class Cancellation:
    def cancel(self) -> None: ...
    @property
    def cancelled(self) -> bool: ...

@final
class Node:
    @property
    def kind(
        self,
    ) -> Literal["document", "element", "attribute", "text", "comment", "processing-instruction", "namespace"]: ...
    @property
    def name(self) -> str | None: ...
    @property
    def string_value(self) -> str: ...
    @property
    def parent(self) -> Node | None: ...
    @property
    def children(self) -> list[Node]: ...
    @property
    def attributes(self) -> dict[str, str]: ...
    def to_xml(self) -> str: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Package:
    def transform(self, source: _Source | None = None, /, **options: Unpack[_RunOptions]) -> str: ...
    def transform_to_bytes(self, source: _Source | None = None, /, **options: Unpack[_RunOptions]) -> bytes: ...
    def transform_to_file(
        self, source: _Source | None, output: _Path | _Writer, /, **options: Unpack[_RunOptions]
    ) -> None: ...
    def transform_to_tree(self, source: _Source | None = None, /, **options: Unpack[_RunOptions]) -> Node: ...
    def transform_to_values(
        self, source: _Source | None = None, /, **options: Unpack[_RunOptions]
    ) -> tuple[Any, ...]: ...
    def transform_batch(
        self, sources: Iterable[PathLike[str]], folder: _Path, /, **options: Unpack[_BatchOptions]
    ) -> list[Path | Error]: ...
    def to_bytes(self) -> bytes: ...
    def save(self, path: _Path) -> None: ...
    def verify(self) -> None: ...

def compile(stylesheet: _Document, /, **options: Unpack[_CompileOptions]) -> Package: ...
def load(package: _Path | _Bytes | _Reader, /, base_uri: str | None = None) -> Package: ...
def parse(source: _Document, /, **options: Unpack[_ReadOptions]) -> Node: ...
