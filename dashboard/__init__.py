"""The spdecore dashboard. It holds no mathematics.

Data flows one way: widgets → `State` → controllers → views. Widgets come from the state's params
and write to nothing else. A controller turns the state into work in the shared pool, and publishes
what the work has found as params of its own. Views depend on those. Threads only compute: one
ticker for each page polls the controllers, so that all drawing is on one thread, in one message.
"""
