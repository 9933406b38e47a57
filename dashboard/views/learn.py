"""The Learn tab: predict, try, and read why."""

from functools import partial

import panel_material_ui as pmui
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from spdecore.errors import quoted

from ..lessons import Lesson, lessons
from ..plots.catalogue import PLOTS
from ..session.controller import Controller
from .base import Tab
from .controls import FIELD, Control, form
from .parts import button, column, row, text

PREDICTING, TRYING, EXPLAINED = range(3)


def _typeset(latex: str, options: dict[str, bool]) -> str:
    # MathJax reads the page's markup, in which an escaped < would reach it as an &.
    latex = latex.replace("<", r"\lt ").replace(">", r"\gt ")
    return ("$${}$$" if options["display_mode"] else r"\({}\)").format(latex)


_MARKDOWN = MarkdownIt().use(dollarmath_plugin, renderer=_typeset)


def _prose(markdown: str) -> str:
    return f'<div class="prose">{_MARKDOWN.render(markdown)}</div>'


class LearnTab(Tab):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        titles = {
            f"{n}. {lesson.title}": name for n, (name, lesson) in enumerate(lessons().items(), 1)
        }
        self._menu = pmui.Select(
            label="Lesson", options=titles, **{**FIELD, "margin": (6, 0, 0, 0)}
        )
        self._menu.param.watch(lambda event: self._open(event.new), "value")
        self._controls: dict[str, Control] = {}
        self._shown: tuple[str, int] | None = None
        self._guess: int | None = None

        self._story, self._choices = text(maths=True, css_classes=["story"]), column()
        self._knobs, self._why = form(), text(maths=True, css_classes=["why"])
        self._explain = button(
            "Explain", lambda: self.state.param.update(stage=EXPLAINED), variant="contained"
        )
        self._next = button(
            "Next lesson", self._open_next, variant="contained", end_icon="arrow_forward"
        )
        self._over = button("Start over", lambda: self.state.param.update(stage=PREDICTING))
        self._figures = column(styles={"flex": "3 1 420px"})
        words = column(
            self._menu, self._story, self._choices, self._knobs, self._why,
            row(self._explain, self._next, self._over),
            styles={"flex": "2 1 380px", "gap": "14px", "max-width": "min(100%, 56em)"},
        )  # fmt: skip
        self.layout = row(words, self._figures, wrap=True, align="flex-start")
        self.layout.styles = {**self.layout.styles, "gap": "16px 28px", "justify-content": "center"}

    @property
    def shows_run(self) -> bool:
        return bool(self.state.stage != PREDICTING)

    @property
    def _lesson(self) -> Lesson:
        return lessons().get(self.state.lesson) or next(iter(lessons().values()))

    def _open(self, name: str) -> None:
        if name != self._lesson.name:
            self._guess = None
            self.state.param.update(lesson=name, stage=PREDICTING)

    def _open_next(self) -> None:
        names = list(lessons())
        self._open(names[(names.index(self._lesson.name) + 1) % len(names)])

    def _choose(self, guess: int) -> None:
        self._guess = guess
        self.state.replace({"seed": self.state.job.seed, **self._lesson.settings})
        self.state.param.update(lesson=self._lesson.name, stage=TRYING)

    def refresh(self) -> None:
        if self.state.lesson and self.state.lesson not in lessons():
            news = (
                f"The link's 'lesson' was ignored. There is no lesson {quoted(self.state.lesson)}."
            )
            self.state.param.update(lesson="", stage=PREDICTING, news=[*self.state.news, news])
        lesson, stage = self._lesson, self.state.stage
        if (lesson.name, stage) != self._shown:
            self._arrange(lesson, stage)
            self._shown = lesson.name, stage
        for control in self._controls.values():
            control.refresh()

    def _arrange(self, lesson: Lesson, stage: int) -> None:
        self._menu.value = lesson.name
        is_open, is_last = stage != PREDICTING, lesson.name == list(lessons())[-1]
        self._story.object = _prose(lesson.sections["Try" if is_open else "Predict"])
        self._story.visible = stage != EXPLAINED
        self._choices.objects = [
            button(
                choice,
                partial(self._choose, n),
                size="large",
                height=None,
                sizing_mode="stretch_width",
                sx={"fontSize": "calc(16px * var(--zoom, 1))"},
            )
            for n, choice in enumerate(() if is_open else lesson.choices, 1)
        ]
        right = lesson.choices[lesson.answer - 1]
        mark = "**You were right.** " if self._guess == lesson.answer else ""
        self._why.object = _prose(f"{mark}The answer: *{right}*\n\n{lesson.sections['Why']}")
        self._choices.visible, self._knobs.visible, self._over.visible = (
            not is_open,
            is_open,
            is_open,
        )
        self._explain.visible, self._why.visible = stage == TRYING, stage == EXPLAINED
        self._next.visible, self._figures.visible = stage == EXPLAINED and not is_last, is_open
        if not is_open:
            self.plots = []
        elif not self.plots or not self._shown or self._shown[0] != lesson.name:
            self._controls = {name: Control(self.controller, name) for name in lesson.controls}
            self.plots, self.grids = [PLOTS[name]() for name in lesson.plots], []
            height = (
                f"max(240px, (100vh - 60px - 70px * var(--zoom, 1)) / {len(self.plots)} - 20px)"
            )
            self._knobs.objects = [part for c in self._controls.values() for part in c.parts]
            self._figures.objects = [
                self.add_grid((plot.chart for plot in self.plots), height, "100%")
            ]
