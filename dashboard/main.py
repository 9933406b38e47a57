"""What `panel serve dashboard` runs for each visitor."""

from .shell import open_page

open_page().servable(title="spdecore")
