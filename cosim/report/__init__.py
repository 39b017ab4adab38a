"""A result or study as figures and a page. Every total shown here is the result's own."""

import lazy_loader  # type: ignore[import-untyped]

# This lets `cosim.figures` find the module without every import from this package loading matplotlib.
__getattr__, _, _ = lazy_loader.attach(__name__, submodules=["figures"])
