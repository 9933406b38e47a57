"""Builds the page. `panel serve dashboard` runs this file once for each visitor."""

# By its installed name, because with --dev Panel runs this file outside any package.
from spde_dashboard.shell import open_page

open_page().servable(title="spdecore")
