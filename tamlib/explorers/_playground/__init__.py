"""A society that runs in the browser.

`scene` turns a model into the numbers that the script reads, and `page` wraps them in HTML. Of the script,
society.js is the update, agents.js and plots.js draw, and controls.js joins them to the reader.
"""

from tamlib.explorers._playground.page import Playground, playground, playgrounds

__all__ = ["Playground", "playground", "playgrounds"]
