"""The Learn tab: look, predict, try, and read why."""

from functools import partial
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from spdecore.frontend import SETTINGS, Job

from ..session.layout import EXPLAINED, PREDICTING, TRYING
from ..session.lessons import Lesson, course, lessons
from ..session.simulation import Simulation
from ..session.state import State
from .base import Session, Tab, grid
from .catalogue import PICTURES
from .fields import form, setting_widgets
from .headline import remarks
from .motion import tile
from .numbers import NumberSliders
from .parts import FIELD, WHOLE_ROW, Notice, Notices, button, column, maths, row

_HEIGHT = "max(240px, min(460px, (100vh - 60px - 70px * var(--zoom, 1)) / var(--plots) - 20px))"


def _typeset(latex: str, options: dict[str, bool]) -> str:
    return ("$${}$$" if options["display_mode"] else r"\({}\)").format(escape(latex))


# A lesson may come from anyone. Its HTML stays text, and an image would be fetched from elsewhere.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
_MARKDOWN.use(dollarmath_plugin, renderer=_typeset, allow_labels=False, double_inline=True)


def _prose(markdown: str, lead: str = "") -> str:
    return f'<div class="prose">{lead}{_MARKDOWN.render(markdown)}</div>'


def _answer(lesson: Lesson, guess: int | None) -> str:
    mark = ""
    if guess == lesson.answer:
        mark = '<b class="good">✓ You were right.</b> '
    elif guess:
        mark = f'<span class="muted">You said: {escape(lesson.choices[guess - 1])}</span><br>'
    answer = escape(lesson.choices[lesson.answer - 1])
    return f"<p>{mark}The answer: <b>{answer}</b></p>"


class LearnTab(Tab):
    """Shows one lesson at a time, at the stage that the visitor has reached."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        # A lesson is pictured on a state of its own, so that looking changes nothing.
        self._setting = Simulation(State(self.state.limits), session.service)
        self.controllers = [self._setting]
        stage = self.state.param.stage.rx()
        self._guesses = dict[str, int]()
        self._widgets = dict[str, list[Any]]()
        self._plots = dict[tuple[bool, str], Any]()
        self._story = maths("", css_classes=["story"], visible=stage != EXPLAINED)
        self._why = maths("", css_classes=["why"], visible=stage == EXPLAINED)
        self._choices = column(visible=stage == PREDICTING)
        self._controls = form(margin=(6, 0, 0, 0))
        self._controls.styles = {**self._controls.styles, "gap": "16px 8px"}
        self._remarks = Notices()
        self._departed = Notices()
        self._figures = grid(narrowest="100%")
        self._next = button(
            "Next lesson", self._open_next, variant="contained", end_icon="arrow_forward"
        )
        actions = row(
            button(
                "Explain",
                partial(self._go, EXPLAINED),
                variant="contained",
                visible=stage == TRYING,
            ),
            self._next,
            button("Start over", partial(self._go, PREDICTING), visible=stage > 0),
        )
        menu = pmui.Select.from_param(self.state.param.lesson, **{**FIELD, "margin": (12, 0, 0, 0)})
        # A form's own `display` would override `visible`, so a plain column hides it.
        fields = column(self._controls, visible=stage != PREDICTING)
        words = column(
            *(menu, self._departed, self._story, self._choices, fields, self._why, actions),
            self._remarks,
            styles={"flex": "2 1 380px", "gap": "14px", "max-width": "min(100%, 56em)"},
        )
        faults = [Notice(f"Not loaded. {fault}", True) for fault in course().faults]
        words.append(Notices(notices=faults))
        self._side = column(self._figures)
        self.layout = row(words, self._side, wrap=True, align="flex-start")
        self.layout.styles = {**self.layout.styles, "gap": "16px 28px"}
        p = self.state.param
        pn.bind(self._arrange, p.lesson, p.stage, watch=True)()
        pn.bind(self._note_departures, p.lesson, p.stage, p.job, watch=True)()
        run = session.simulation.param
        pn.bind(self._remark, p.stage, run.result, run.status, run.failure, watch=True)()

    @property
    def shows_run(self) -> bool:
        """Whether it needs the main run, which it does once the prediction is made."""
        return bool(self.state.stage != PREDICTING)

    def _go(self, stage: int) -> None:
        self.state.stage = stage

    def _open_next(self) -> None:
        names = list(lessons())
        self.state.lesson = names[names.index(self.state.lesson) + 1]

    def _choose(self, guess: int) -> None:
        self._guesses[self.state.lesson] = guess
        self.state.use_lesson()
        self._go(TRYING)

    def _remark(self, stage: int, *_: object) -> None:
        lesson = lessons()[self.state.lesson]
        is_open = stage != PREDICTING
        self._remarks.notices = remarks(self.session.simulation, lesson) if is_open else []

    def _note_departures(self, name: str, stage: int, job: Job) -> None:
        names = [] if stage == PREDICTING else lessons()[name].departures(job, self.state.settings)
        labels = [SETTINGS[setting].label for setting in names]
        listed = ", ".join(labels[:3]) + (", …" if labels[3:] else ".")
        message = f"This is no longer the lesson's problem. Changed: {listed}"
        offer = Notice(message, True, "Use the lesson's", self.state.use_lesson)
        self._departed.notices = [offer] if names else []

    def _arrange(self, name: str, stage: int) -> None:
        lesson = lessons()[name]
        is_open = stage != PREDICTING
        answer = _answer(lesson, self._guesses.get(name))
        with pn.io.hold():
            self._story.object = _prose(lesson.sections["Try" if is_open else "Predict"])
            self._why.object = _prose(lesson.sections["Why"], answer)
            self._next.visible = stage == EXPLAINED and name != list(lessons())[-1]
            if is_open:
                for control in set(lesson.controls) - self._widgets.keys():
                    self._widgets[control] = self._fields(control)
                self._controls.objects = [
                    part for c in lesson.controls for part in self._widgets[c]
                ]
            else:
                self._setting.illustrate(lesson.settings)
                self._show_choices(lesson.choices)
            self._show_plots(is_open, lesson.plots if is_open else [lesson.picture])

    def _fields(self, control: str) -> list[Any]:
        if control != "let":
            return setting_widgets(self.state, control)
        sliders = pn.panel(NumberSliders(self.state))
        sliders.styles = {**sliders.styles, **WHOLE_ROW}
        return [sliders]

    def _show_choices(self, choices: list[str]) -> None:
        """Buttons that are already right stay, since a press on one that is replaced is lost."""
        if [choice.label for choice in self._choices] != choices:
            self._choices.objects = [*map(self._choice, enumerate(choices, 1))]

    def _choice(self, numbered: tuple[int, str]) -> Any:
        large = {"size": "large", "height": None, "sx": {"fontSize": "calc(16px * var(--zoom, 1))"}}
        choose = partial(self._choose, numbered[0])
        return button(numbered[1], choose, sizing_mode="stretch_width", **large)

    def _show_plots(self, is_open: bool, names: list[str]) -> None:
        """A plot that two lessons share is built once."""
        for name in names:
            if (is_open, name) not in self._plots:
                self._plots[is_open, name] = column(
                    tile(self, name, _HEIGHT)
                    if is_open
                    else self.figure(PICTURES[name](self._setting), _HEIGHT)
                )
                self._figures.append(self._plots[is_open, name])
        for (stage, name), plot in self._plots.items():
            plot.visible = stage == is_open and name in names
            plot.styles = {"order": str(names.index(name) if plot.visible else 0), "min-width": "0"}
        self._side.styles = {"flex": "3 1 420px", "min-width": "0", "--plots": str(len(names))}
