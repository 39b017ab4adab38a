"""The files that a scenario or tariff names."""

from collections.abc import Callable
from os.path import commonpath, expanduser, isfile, relpath
from pathlib import Path, PureWindowsPath
from typing import Any

from cosim.errors import InputError, suggestion
from cosim.readers.files import HeldFile, held_if_saved
from cosim.scenario.examples import TARIFFS, bundled
from cosim.scenario.fields import HeldText

# The keys under `where` are a data file's columns, and one may be named "file". The values under
# `vary` label a sweep's points, and the sweep resolves them itself.
_TABLES_AS_WRITTEN = ("where", "vary")


def find_file(folder: Path, name: str, bundle: Path) -> Path:
    """Return the file that a name means: one of the user's, or else a bundled one.

    Parameters
    ----------
    folder
        What a relative path starts from.
    name
        A path, with or without ``.toml``, or the name of a bundled file.
    bundle
        The folder of the bundled files: `SCENARIOS` or `TARIFFS`.
    """
    path = _absolute(folder, name)
    bundled_files = bundled(bundle)
    for candidate in (path, Path(f"{path}.toml"), bundled_files.get(name)):
        if candidate and isfile(candidate):  # noqa: PTH113 (Path.is_file raises on an overlong name)
            return candidate
    cure = "Check the path." if Path(name).suffix else suggestion(name, bundled_files)
    raise InputError(f"{name} is neither a file in {folder} nor bundled with cosim. {cure}")


def with_full_paths(value: Any, folder: Path, key: str = "") -> Any:
    """Return a value with every path in it made absolute, so that it means the same anywhere.

    Parameters
    ----------
    value
        A table, a list or a single value, as TOML gives it.
    folder
        What relative paths start from.
    key
        The key that holds the value, without its parents. It tells whether a text is a path.
    """
    if isinstance(value, dict) and key not in _TABLES_AS_WRITTEN:
        return {name: with_full_paths(each, folder, name) for name, each in value.items()}
    if key == "vary":
        return with_saved_series(value, folder)
    if isinstance(value, list):
        return [with_full_paths(each, folder) for each in value]
    if not isinstance(value, str) or isinstance(value, HeldFile | HeldText):
        return value
    if key == "file":
        return held_if_saved(str(_absolute(folder, value)))
    if key == "weather" and not value.startswith("pvlib:"):
        return str(_absolute(folder, value))
    if key == "tariff":
        return _full_tariff(folder, value)
    if key in ("policy", "agent") and ":" in value:
        return _full_plugin(folder, value)
    return value


def with_saved_series(value: Any, folder: Path) -> Any:
    """Return a value with each Series that it names, and that a folder holds, taken into memory.

    Parameters
    ----------
    value
        A table, a list or a single value. Other paths stay as they are written.
    folder
        Where a result was saved.
    """
    if isinstance(value, dict):
        return {name: with_saved_series(each, folder) for name, each in value.items()}
    if isinstance(value, list):
        return [with_saved_series(each, folder) for each in value]
    if type(value) is str and isinstance(held := held_if_saved(str(folder / value)), HeldFile):
        return held
    return value


def with_changed_paths(value: Any, change: Callable[[str], str], key: str = "") -> Any:
    """Return a loaded scenario's tables with each path changed. No file need exist.

    Parameters
    ----------
    value
        A table, a list or a single value.
    change
        Gives the new path for an old one. It is not given bundled names or installed modules.
    key
        The key that holds the value. It tells whether a text is a path.
    """
    if isinstance(value, dict) and key not in _TABLES_AS_WRITTEN:
        return {name: with_changed_paths(each, change, name) for name, each in value.items()}
    if isinstance(value, list):
        return [with_changed_paths(each, change) for each in value]
    if not isinstance(value, str):
        return value
    if key == "file" or (key == "weather" and not value.startswith("pvlib:")):
        return change(value)
    if key == "tariff" and value not in bundled(TARIFFS):
        return change(value)
    module, _, class_name = value.rpartition(":")
    if key in ("policy", "agent") and module.endswith(".py"):
        return f"{change(module)}:{class_name}"
    return value


def paths_in(tables: dict[str, Any]) -> list[str]:
    """Return the path of each file that a loaded scenario names.

    Parameters
    ----------
    tables
        The scenario's tables.
    """
    paths = []

    def note(path: str) -> str:
        paths.append(path)
        return path

    with_changed_paths(tables, note)
    return paths


def relative_path(folder: Path, path: str) -> str:
    """Return the way from a folder to a file, which holds when both move together.

    A file that shares no folder with it, such as one on another drive, keeps its absolute path.

    Parameters
    ----------
    folder
        Where the way starts. It need not exist yet.
    path
        The file. A path that is not absolute stays as it is.
    """
    start = folder.resolve()
    if not Path(path).is_absolute() or Path(path).anchor != start.anchor:
        return path
    if Path(commonpath([start, path])) == Path(start.anchor):
        return path
    way = Path(relpath(path, start)).as_posix()
    # Without a folder in front, it would be read as the user's home.
    return f"./{way}" if way.startswith("~") else way


def absolute_path(folder: Path, path: str) -> str:
    """Return the path that `relative_path` was given, or where that file is now.

    Parameters
    ----------
    folder
        Where the way starts.
    path
        As it was saved. One that is absolute, on any system, stays as it is. A Series that was
        saved with a result is taken into memory.
    """
    if PureWindowsPath(path).root:
        return path
    return held_if_saved(str(_absolute(folder, path)))


def _absolute(folder: Path, name: str) -> Path:
    if "\0" in name:
        raise InputError(f"{name!r} is no file name. Correct it.")
    name = name.replace("\\", "/")
    name = expanduser(name)  # noqa: PTH111 (Path.expanduser raises on "~a.csv")
    return (folder / name).resolve()


def _full_tariff(folder: Path, name: str) -> str:
    """Return a tariff's absolute path, or only its name if it is bundled."""
    # A missing file is reported when it is read, so that a saved result opens without it.
    path = _absolute(folder, name) if Path(name).suffix else find_file(folder, name, TARIFFS)
    return path.stem if path.parent == TARIFFS else str(path)


def _full_plugin(folder: Path, reference: str) -> str:
    """Return ``module:Class`` with the module's absolute path, if the folder holds its file."""
    module, _, class_name = reference.rpartition(":")
    file_name = module if module.endswith(".py") else module.replace(".", "/") + ".py"
    path = _absolute(folder, file_name)
    return f"{path}:{class_name}" if path.is_file() else reference
