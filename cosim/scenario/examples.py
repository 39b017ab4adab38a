"""The scenarios and tariffs that come with cosim."""

import re
import tomllib
from pathlib import Path

import tomli_w

from cosim.errors import InputError, suggestion

_PACKAGE = Path(__file__).resolve().parents[1]
_IN_WHEEL = _PACKAGE / "bundled"
_IN_CHECKOUT = _PACKAGE.parent / "scenarios"
SCENARIOS = _IN_WHEEL if _IN_WHEEL.is_dir() else _IN_CHECKOUT
TARIFFS = SCENARIOS / "tariffs"


def bundled(folder: Path) -> dict[str, Path]:
    """Return the TOML files of a folder by name, in alphabetical order.

    Parameters
    ----------
    folder
        `SCENARIOS` or `TARIFFS`.
    """
    paths = sorted(folder.glob("*.toml"), key=lambda path: path.stem)
    return {path.stem: path for path in paths}


def examples() -> dict[str, dict[str, str]]:
    """Return the bundled ``scenarios`` and ``tariffs``, each name with a sentence about it.

    A name may be given wherever a scenario's or a tariff's file may.

    Examples
    --------
    >>> examples()["scenarios"]["paper-full"]
    'A plant with a thermal unit, RO, an electrolyzer and 115 MW of solar panels.'
    >>> "summer-peak" in examples()["tariffs"]
    True
    """
    return {"scenarios": _headlines(SCENARIOS), "tariffs": _headlines(TARIFFS)}


def new_scenario(path: str | Path, example: str = "ro-starter") -> Path:
    """Write a copy of a bundled example to edit, and return its path.

    Parameters
    ----------
    path
        The file to write; ``.toml`` is added if it is missing. The scenario is named after it.
    example
        The name of a bundled scenario.

    Raises
    ------
    InputError
        If there is no such example, or the file cannot be written. No file is ever replaced.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     new_scenario(f"{folder}/my-plant", example="three-modes").name
    'my-plant.toml'
    """
    choices = bundled(SCENARIOS)
    if example not in choices:
        raise InputError(f"There is no example named {example}. {suggestion(example, choices)}")
    target = toml_path(path)
    text = renamed(choices[example].read_text(encoding="utf-8"), target.stem)
    write_new(target, _described_as_copy(text, example))
    return target


def toml_path(path: str | Path) -> Path:
    """Return a path that ends in ``.toml``.

    Parameters
    ----------
    path
        With or without that ending.
    """
    return Path(path if str(path).lower().endswith(".toml") else f"{path}.toml")


def write_new(path: Path, text: str) -> None:
    """Write a file, or raise `InputError` if there is one already.

    Parameters
    ----------
    path, text
        The file and its content.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another name."
        ) from None


def _headlines(folder: Path) -> dict[str, str]:
    return {name: _headline(path) for name, path in bundled(folder).items()}


def _headline(path: Path) -> str:
    """Return the first sentence of the comment that opens a file, or else of its description."""
    text = path.read_text(encoding="utf-8")
    comment_lines = []
    for line in text.splitlines():
        if not line.startswith("#"):
            break
        comment_lines.append(line.lstrip("# "))
    opening = " ".join(comment_lines) or tomllib.loads(text)["description"]
    sentences = re.split(r"(?<=[.?]) ", opening)
    return sentences[0]


def _described_as_copy(text: str, example: str) -> str:
    """The example's story would open the pages of a plant that it no longer fits."""
    description = f"A copy of the example {example}. Numbers not yet replaced are illustrative."
    lines = f'# Opens each page. Say here what your plant is.\ndescription = "{description}"'
    return re.sub(r'(?ms)^description = """.*?"""', lines, text, count=1)


def renamed(text: str, name: str) -> str:
    """Return a bundled file's text with another name, and with its comments kept.

    Parameters
    ----------
    text, name
        The file's content, and the name to put in it.
    """
    name_line = tomli_w.dumps({"name": name}).strip()
    # A function, because `sub` would read the backslashes of a string as escapes.
    return re.sub(r"(?m)^name = .*", lambda _: name_line, text, count=1)
