"""Questions that take more, or less, than one run."""
