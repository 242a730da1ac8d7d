"""Everything that a plugin may import, beside the names in `bugcast` itself."""

from typing import TYPE_CHECKING

from bugcast.lazy import lazily

if TYPE_CHECKING:
    from bugcast.api.fitting import find_model as find_model
    from bugcast.cli.options import named_numbers as named_numbers
    from bugcast.config.mistakes import read_yaml as read_yaml
    from bugcast.errors import InputError as InputError
    from bugcast.errors import SourceError as SourceError
    from bugcast.errors import did_you_mean as did_you_mean
    from bugcast.issues.issue import Issue as Issue
    from bugcast.issues.issue import ReleaseDates as ReleaseDates
    from bugcast.output.files import replace_file as replace_file
    from bugcast.output.pages.canvas import svg_chart as svg_chart
    from bugcast.output.pages.render import render_page as render_page
    from bugcast.output.terminal import format_number as format_number
    from bugcast.output.terminal import print_json as print_json
    from bugcast.output.terminal import print_table as print_table
    from bugcast.output.terminal import say as say
    from bugcast.reading.options import ReadOptions as ReadOptions
    from bugcast.reading.read import read_issues as read_issues
    from bugcast.sources.contract import Page as Page
    from bugcast.sources.contract import Source as Source
    from bugcast.sources.contract import SourceSettings as SourceSettings
    from bugcast.sources.exports import read_page as read_page
    from bugcast.sources.host import Host as Host
    from bugcast.sources.http import Api as Api
    from bugcast.sources.http import Reply as Reply
    from bugcast.stats.model import Array as Array
    from bugcast.stats.model import Curve as Curve
    from bugcast.stats.model import Estimate as Estimate
    from bugcast.stats.model import Model as Model
    from bugcast.stats.model import Uncertainty as Uncertainty
    from bugcast.stats.nhpp.model import Nhpp as Nhpp
    from bugcast.stats.nhpp.model import nhpp as nhpp
    from bugcast.stats.nhpp.parameters import DURATION as DURATION
    from bugcast.stats.nhpp.parameters import EXPONENT as EXPONENT
    from bugcast.stats.nhpp.parameters import FAULTS as FAULTS
    from bugcast.stats.nhpp.parameters import FRACTION as FRACTION
    from bugcast.stats.nhpp.parameters import RATE as RATE
    from bugcast.stats.nhpp.parameters import RATIO as RATIO
    from bugcast.stats.nhpp.parameters import SCALE as SCALE
    from bugcast.stats.nhpp.parameters import Held as Held
    from bugcast.stats.nhpp.parameters import Parameter as Parameter
    from bugcast.workers.parallel import run_jobs as run_jobs

lazily(
    globals(),
    {
        "api.fitting": "find_model",
        "cli.options": "named_numbers",
        "config.mistakes": "read_yaml",
        "errors": "InputError SourceError did_you_mean",
        "issues.issue": "Issue ReleaseDates",
        "output.files": "replace_file",
        "output.pages.canvas": "svg_chart",
        "output.pages.render": "render_page",
        "output.terminal": "format_number print_json print_table say",
        "reading.options": "ReadOptions",
        "reading.read": "read_issues",
        "sources.contract": "Page Source SourceSettings",
        "sources.exports": "read_page",
        "sources.host": "Host",
        "sources.http": "Api Reply",
        "stats.model": "Array Curve Estimate Model Uncertainty",
        "stats.nhpp.model": "Nhpp nhpp",
        "stats.nhpp.parameters": "DURATION EXPONENT FAULTS FRACTION RATE RATIO SCALE Held Parameter",
        "workers.parallel": "run_jobs",
    },
)
