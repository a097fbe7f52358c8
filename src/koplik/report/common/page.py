"""One HTML file that opens offline, built from the parts in `parts`.

    table = Table.of(summary, {"strategy": ("Strategy", str), "cases": ("Cases", wording.whole)})
    figure = Figure(theme.figure([theme.line(years, cases, name)], y="Cases"), caption="How to read it.")
    text = render_page(
        "Nigeria",
        [Section("Comparison", ["A paragraph.", table, figure, Note("A caveat.")])],
        kind="Advice",
        headline=["The answer.", "What supports it."],
    )
    files.write_files(folder, {"advice.html": text}, owner="advise")

A page that is not a file, such as the app's, loads `plotly_path()`, `ASSETS / "figures.js"` and `ASSETS / "parts.css"`
once, and then inserts `render_parts([...])` wherever it likes: figures draw themselves when they enter the document.
"""

import base64
import functools
import importlib.metadata
import importlib.util
from collections.abc import Iterable, Sequence
from pathlib import Path

import jinja2
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from koplik.errors import KoplikError
from koplik.report.common import theme
from koplik.report.common.formats import plain
from koplik.report.common.parts import Chooser, Figure, Panels, Part, Section
from koplik.report.common.wording import capitalised, printable

ASSETS = Path(__file__).parent / "templates"
_SCRIPT = "\0"
_DIGITS = 7  # in figures: more than a screen shows, at half the size of every digit


def render_page(
    title: str,
    sections: Iterable[Section | None],
    *,
    kind: str = "",
    subtitle: str = "",
    headline: Sequence[str] = (),
    alert: str = "",
    glance: Sequence[Part] = (),
    lead: Sequence[Part] = (),
    opening: Sequence[Part] = (),
) -> str:
    """The whole page. `headline` is the answer, its first sentence set large; `lead` follows it, before the contents.

    `alert` and `opening` precede it. `glance` is a figure and a table that stand side by side beneath it, and with them
    the answer has the first printed page to itself.
    `kind` says above the title what sort of page it is. A section that is None or empty is left out.
    """
    subtitle = subtitle.removeprefix(f"{title}, ")
    shown = [section for section in sections if section and section.parts]
    parts = [*opening, *glance, *lead, *(part for section in shown for part in section.parts)]
    drawn = any(isinstance(part, Figure | Panels | Chooser) for part in parts)
    scripts = [plotly_path(), ASSETS / "figures.js"] if drawn else []
    page = (
        _environment()
        .get_template("base.html")
        .render(
            title=title,
            kind=kind,
            subtitle=capitalised(subtitle),
            headline=headline,
            alert=alert,
            glance=glance,
            lead=lead,
            opening=opening,
            sections=shown,
            styles=[Markup((ASSETS / name).read_text("utf-8")) for name in ("page.css", "parts.css")],
            scripts=[Markup(_SCRIPT)] * len(scripts),
            version=importlib.metadata.version("koplik"),
        )
    )
    # The template would copy Plotly's ten megabytes several times.
    first, *rest = page.rsplit(_SCRIPT, len(scripts))
    filled = (text for path, after in zip(scripts, rest, strict=True) for text in (path.read_text("utf-8"), after))
    return "".join([first, *filled])


def render_parts(parts: Iterable[Part]) -> str:
    """Parts as a fragment of HTML, without the scripts and styles that they need."""
    template = _environment().get_template("fragment.html")
    return template.render(parts=list(parts))


def plotly_path() -> Path:
    """The copy of plotly.js that Plotly ships, found without the cost of importing Plotly."""
    package = importlib.util.find_spec("plotly")
    if package is None or package.origin is None:
        raise KoplikError("Figures need Plotly. Install it with: pip install plotly")
    return Path(package.origin).parent / "package_data" / "plotly.min.js"


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(value),
    )
    environment.filters["kind"] = lambda part: "str" if isinstance(part, str) else type(part).__name__
    environment.filters["figure"] = lambda spec: htmlsafe_json_dumps(plain(spec, _DIGITS), separators=(",", ":"))
    environment.filters["fields"] = vars
    environment.filters["base64"] = lambda text: base64.b64encode(text.encode()).decode()
    environment.globals["theme"] = theme
    return environment
