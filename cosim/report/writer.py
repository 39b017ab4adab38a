"""A result's page and figures, as files."""

from base64 import b64encode
from collections.abc import Collection
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from cosim.errors import InputError
from cosim.report.chart.zoomable import chart_data
from cosim.report.figures.phone import phone_png
from cosim.report.figures.style import FORMATS, file_bytes
from cosim.report.figures.timeline import panel_cuts
from cosim.report.pages.appraisal import appraisal_page
from cosim.report.pages.blocks import Page
from cosim.report.pages.comparison import comparison_page
from cosim.report.pages.run import run_page
from cosim.report.pages.shock import shock_page
from cosim.report.pages.sweep import sweep_page
from cosim.results.file_names import FileNames
from cosim.results.folders import staged
from cosim.results.result import Result, check_formats, file_names
from cosim.studies.appraisal import Appraisal
from cosim.studies.bill import Statement
from cosim.studies.compare import Comparison
from cosim.studies.shock import ShockStudy
from cosim.studies.study import Study
from cosim.studies.sweep.result import Sweep

_PAGE_FILE = "report.html"
_FIGURES_FOLDER = "figures"


def write_report(
    result: Result | Study | Sweep,
    folder: str | Path,
    formats: Collection[str] = (),
) -> Path:
    """Write ``report.html``, which needs no other file, and its figures as ``figures/*.png``.

    Parameters
    ----------
    result
        A run, shock study, comparison, sweep, appraisal or sizing.
    folder
        Where the files go. An earlier report in it is replaced, and nothing else.
    formats
        Further formats for the figures: ``svg`` or ``pdf``.

    Returns
    -------
    Path
        The page.

    Raises
    ------
    InputError
        If a format is unknown, the result has no report, or the folder cannot be written.

    Examples
    --------
    >>> import cosim, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cosim.write_report(cosim.run("paper-pv"), folder).name
    'report.html'
    """
    check_formats(formats, FORMATS)
    page = _page(_without_folders(result))
    figure_files = _figure_files(page, formats)
    html = _html(page, figure_files, result.summary["cosim_version"])
    with staged(folder, replaces=lambda name: name.startswith(f"{_FIGURES_FOLDER}/")) as stage:
        (stage / _FIGURES_FOLDER).mkdir()
        for name, content in figure_files.items():
            (stage / _FIGURES_FOLDER / name).write_bytes(content)
        (stage / _PAGE_FILE).write_bytes(html.encode())
    return Path(folder) / _PAGE_FILE


def _without_folders(result: object) -> object:
    """Return a result whose texts name files without their folders, since pages are forwarded."""
    match result:
        case Result():
            return _run_without_folders(result)
        case Study():
            runs = {name: _run_without_folders(run) for name, run in result.runs.items()}
            summary = file_names(result.runs.values()).in_summary(result.summary)
            return replace(result, runs=runs, summary=summary)
        case Sweep():
            names = FileNames(result.summary["files"])
            table = result.table.assign(error=result.table["error"].map(names.in_text))
            return replace(result, table=table, summary=names.in_summary(result.summary))
    return result


def _run_without_folders(run: Result) -> Result:
    return replace(run, summary=file_names([run]).in_summary(run.summary))


def _page(result: object) -> Page:
    match result:
        case Result():
            return run_page(result)
        case ShockStudy():
            return shock_page(result)
        case Comparison():
            return comparison_page(result)
        case Sweep():
            return sweep_page(result)
        case Appraisal():
            return appraisal_page(result)
        case Statement():
            raise InputError("A bill has no report page. Its figures are in bill.csv.")
    raise InputError(
        f"A {type(result).__name__} has no report. Give a run, shock study, comparison or sweep; "
        "cosim.load_result opens a saved one."
    )


def _figure_files(page: Page, formats: Collection[str]) -> dict[str, bytes]:
    """Return the content of each figure's files, by file name."""
    kinds = [kind for kind in FORMATS if kind == "png" or kind in formats]
    contents = {}
    for picture in page.pictures:
        for kind in kinds:
            contents[f"{picture.name}.{kind}"] = file_bytes(picture.figure, kind)
    return contents


def _html(page: Page, figure_files: dict[str, bytes], version: str) -> str:
    images = {
        picture.name: b64encode(figure_files[f"{picture.name}.png"]).decode()
        for picture in page.pictures
    }
    phone_images = {}
    for picture in page.pictures:
        if narrow := phone_png(picture.figure):
            phone_images[picture.name] = b64encode(narrow).decode()
    data = None
    plotly = None
    if page.chart:
        data = chart_data(page.chart)
        plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    return _template().render(
        page=page,
        version=version,
        images=images,
        phone_images=phone_images,
        panel_cuts=panel_cuts,
        chart_data=data,
        plotly=plotly,
    )


def _template() -> Template:
    templates = Environment(
        loader=PackageLoader("cosim.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates.get_template("page.html")
