"""The notebook in the docs runs, and shows what it says."""

import json
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[1] / "docs" / "notebook.ipynb"


def test_the_notebook_goes_from_prices_to_a_comparison():
    names = {"__name__": "__main__"}
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    result = names["result"]
    assert result.by_time["import_price"].to_dict() == pytest.approx(names["prices"].to_dict())
    profits = names["comparison"].summary["profits"]
    assert profits["threshold"] == pytest.approx(result.summary["profit"])
    assert profits["NoImports"] < profits["threshold"]
