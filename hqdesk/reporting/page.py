"""A report as one HTML file, which fetches nothing and runs no script."""

from jinja2 import Environment, StrictUndefined

from hqdesk.core.paths import resource
from hqdesk.reporting import colours
from hqdesk.reporting.content import Report
from hqdesk.reporting.drawing import Polyline, Rectangle, shortened


def report_html(report: Report) -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.tests["box"] = lambda mark: isinstance(mark, Rectangle)
    environment.tests["line"] = lambda mark: isinstance(mark, Polyline)
    template = environment.from_string(resource("report.html").read_text(encoding="utf-8"))
    return template.render(report=report, colours=colours, shortened=shortened)
