"""Read the R files of the data sets, some of which repeat a few words millions of times."""

import struct
from pathlib import Path
from typing import Any

import pandas as pd
import rdata

from ...io.sources.source import Source

_XDR_STARTS = (b"RDX2\nX\n", b"RDX3\nX\n")
#: The last byte of the flags before a string.
_STRING_TYPE = 9
_SIZE = struct.Struct(">i")


def read_r_table(path: Path) -> pd.DataFrame:
    """Return the one data frame in an ``.rda`` file.

    rdata builds an object for every string, which takes a minute on the largest file. Here equal
    strings share one. That overrides private steps, so with an rdata that lacks them the file is
    read in the usual way.
    """
    content = Source.of(path).content
    try:
        from rdata.parser._xdr import ParserXDR
    except ImportError:
        content = b""
    if not content.startswith(_XDR_STARTS):
        return next(iter(rdata.read_rda(path).values()))
    parsed: dict[bytes, Any] = {}
    converted: dict[int, Any] = {}
    body = content[len(_XDR_STARTS[0]) :]

    class Parser(ParserXDR):
        def _parse_vector_value(self, *arguments: Any, **options: Any) -> list[Any]:
            length = self.parse_int()
            start, elements = self.file.tell(), []
            for _ in range(length):
                string = b""
                if body[start + 3] == _STRING_TYPE:
                    size = _SIZE.unpack_from(body, start + 4)[0]  # It is −1 for NA.
                    string = body[start : start + 8 + (size if size > 0 else 0)]
                if string in parsed:
                    elements.append(parsed[string])
                    start += len(string)
                    continue
                self.file.seek(start)
                elements.append(self.parse_R_object(*arguments, **options))
                start = self.file.tell()
                if string:
                    parsed[string] = elements[-1]
            self.file.seek(start)
            return elements

    class Converter(rdata.conversion.SimpleConverter):
        def _convert_next(self, data: Any) -> Any:
            if id(data) in converted:
                return converted[id(data)]
            value = super()._convert_next(data)
            if isinstance(value, str):
                converted[id(data)] = value
            return value

    altrep = rdata.parser.DEFAULT_ALTREP_MAP
    parser = Parser(memoryview(body), expand_altrep=True, altrep_constructor_dict=altrep)
    return next(iter(Converter().convert(parser.parse_all()).values()))
