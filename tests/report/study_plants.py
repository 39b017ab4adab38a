"""A plant whose studies can be worked out by hand, and all that a page says of it."""

import tomllib

from cosim.report.pages.blocks import Table
from cosim.scenario.loading import load_scenario
from cosim.scenario.schema import Scenario

# At full output it uses 1 MW, sells water for 100 an hour, and earns 60 an hour.
_PLANT = """
name = "small"
description = "A small plant."
time = { start = 2025-01-01T00:00:00, duration = "1d" }
plant.ro = { max_m3_per_h = 100, m3_per_mwh = 100 }
grid.import_price = 40
water.price = 1
"""


def plant(**overrides):
    return load_scenario(Scenario.model_validate(tomllib.loads(_PLANT)), overrides)


def tables(page):
    blocks = [page.table, *(block for blocks in page.sections.values() for block in blocks)]
    return {block.title: block for block in blocks if isinstance(block, Table)}


def said(page):
    sentences = [*page.answer, *page.cautions, *page.findings]
    assert len(set(sentences)) == len(sentences)
    cells = []
    for table in tables(page).values():
        cells += [*table.header, *(cell for row in table.rows for cell in row), table.note]
    return " ".join([page.title, *sentences, *cells])
