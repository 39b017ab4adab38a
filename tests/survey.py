"""Check many random scenarios: python -m tests.survey FIRST_SEED COUNT [SEEDS_FOR_EACH_PAGE]."""

import sys
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.test_whole_scenarios import check_any_scenario


def fault_of(seed, seeds_for_each_page):
    warnings.filterwarnings("error", module="cosim")
    with TemporaryDirectory() as folder:
        try:
            check_any_scenario(seed, Path(folder), draws=seed % seeds_for_each_page == 0)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)
            lines = [f"{Path(each.filename).name}:{each.lineno}" for each in place]
            return f"{' '.join(lines[1:6])}: {' '.join(str(error).split())[:300]}"
    return None


def main(first_seed, count, seeds_for_each_page=1):
    seeds = range(first_seed, first_seed + count)
    faults = 0
    with ProcessPoolExecutor() as pool:
        check = partial(fault_of, seeds_for_each_page=seeds_for_each_page)
        for seed, fault in zip(seeds, pool.map(check, seeds, chunksize=5), strict=True):
            if fault:
                faults += 1
                print(f"seed {seed}: {fault}", flush=True)
            elif seed % 250 == 0:
                print(f"at seed {seed}", file=sys.stderr, flush=True)
    print(f"{faults} of {count} scenarios have a fault.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
