"""A local page on a running market. Only `page` and `server` need NiceGUI."""
