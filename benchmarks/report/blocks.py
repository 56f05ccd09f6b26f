"""What a page is made of. ``page.html`` has a macro for each of these, and decides nothing."""

from collections.abc import Iterable
from dataclasses import dataclass

from causev.plots.river import GaugeRow

from .heat import HeatMap
from .tables import ReportTable
from .wording import Sentence


@dataclass(frozen=True)
class Text:
    """A paragraph. Its `style` is ``quiet``, ``notice``, ``warning``, ``code`` or none."""

    text: str
    style: str = ""


@dataclass(frozen=True)
class Heading:
    """A section's title."""

    text: str
    id: str = ""


@dataclass(frozen=True)
class Items:
    """A list. In an `answer`, the first sentence stands out."""

    sentences: list[Sentence]
    answer: bool = False


@dataclass(frozen=True)
class Terms:
    """Some terms with their meanings. If `links`, each term is the path of a file."""

    meanings: list[tuple[str, str]]
    links: bool = False


@dataclass(frozen=True)
class Image:
    """A PNG picture in base 64."""

    data: str
    caption: str
    narrow: bool = False


@dataclass(frozen=True)
class Heat:
    """A heat map with its caption."""

    map: HeatMap
    caption: str


@dataclass(frozen=True)
class River:
    """The drawing of a river, with found and missed links."""

    rows: list[GaugeRow]


@dataclass(frozen=True)
class Group:
    """Some blocks. With a `summary` they fold away behind it, beside any `sketch` of a sample."""

    blocks: "list[Block | None]"
    summary: str = ""
    id: str = ""
    open: bool = False
    remark: str = ""
    sketch: list[tuple[str, str]] | None = None


Block = Text | Heading | Items | Terms | Image | Heat | River | Group | ReportTable
#: A figure or a table that does not apply is None.
Blocks = Iterable[Block | None]
