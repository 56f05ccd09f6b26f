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
        def parse_R_object(self, *arguments: Any, **options: Any) -> Any:
            start = self.file.tell()
            if body[start + 3] != _STRING_TYPE:
                return super().parse_R_object(*arguments, **options)
            stop = start + 8 + max(struct.unpack_from(">i", body, start + 4)[0], 0)
            string = body[start:stop]
            if string not in parsed:
                parsed[string] = super().parse_R_object(*arguments, **options)
            self.file.seek(stop)
            return parsed[string]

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
