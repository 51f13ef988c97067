"""HTML files from the templates in `resources`. They fetch nothing and run no script."""

from hqdesk.core.paths import resource
from hqdesk.reporting import colours
from hqdesk.reporting.content import Report
from hqdesk.reporting.drawing import Polyline, Rectangle, shortened


def render(template: str, **values: object) -> str:
    """Every value is escaped, so users' text stays text."""
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.tests["box"] = lambda mark: isinstance(mark, Rectangle)
    environment.tests["line"] = lambda mark: isinstance(mark, Polyline)
    return environment.from_string(resource(template).read_text(encoding="utf-8")).render(values)


def report_html(report: Report) -> str:
    return render("report.html", report=report, colours=colours, shortened=shortened)
