"""The question that is asked: these dynamics, this event, by this horizon.

A `base.Model` holds any such question, with the `grid` of time steps on which it is answered. More
is known of two pairs, and each has a subclass that chooses its own grid: independent modes in a
ball (`linear`), and a reaction in a ball (`reaction`). `posing` makes the right one from settings
or from parts, and `problem` is the public class round it.
"""
