"""A result or study as figures and a page. Every total shown here is the result's own."""
