"""What a visitor has set, and the work that follows from it. Nothing here needs a browser.

`State` holds the settings as params, and the last valid job. Each tab that computes has a
controller, whose `poll` starts, holds or polls its work. A change makes new work and drops the
old, so a stale batch has nowhere to land.
"""
