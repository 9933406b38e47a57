"""Random journeys through the page's controllers, with no browser.

After every step the link, each file and each shown result must belong to one job, and Undo, Redo,
Back and a reload must lead to states that the visitor has really had.
"""

import json
import shlex

from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from spde_dashboard.session import links
from spde_dashboard.session.comparison import Comparison
from spde_dashboard.session.design import Designer, formula_of
from spde_dashboard.session.exports import as_command, repeatable
from spde_dashboard.session.layout import TABS, TRYING
from spde_dashboard.session.lessons import lessons
from spde_dashboard.session.service import Limits, Service
from spde_dashboard.session.simulation import Simulation
from spde_dashboard.session.state import State
from spde_dashboard.session.tables import Tabulation
from spde_dashboard.session.upload import Upload
from spde_dashboard.session.what_if import WhatIf

from spdecore.frontend import EQUATION, PROBLEM, make_job, record_of
from tests.browser.site import until
from tests.support import sized

EDITS = [
    *({"epsilon": text} for text in ("0.09", "0.06", "-1", "0,04")),
    *({"horizon": text} for text in ("2", "4", "1000")),
    *({"alpha": text} for text in ("1, 9, k^2", "[2]", "4, 1")),
    *({"lam": text} for text in ("1/k", "1, 0.5")),
    *({"scheme": name} for name in ("scheme1", "scheme2", "conditional")),
    *({"kappa": "0.3"}, {"modes": "4"}, {"exit": "continuous"}, {"exit": "grid"}, {"seed": "5"}),
]
CHOICES = [
    *({"probability": 1e-9}, {"unknown": "radius"}, {"rivals": "scheme1;scheme2:kappa=0.3"}),
    *({"table": "own"}, {"rows": "scheme=scheme2,conditional"}, {"cell_paths": 64}),
]
FILES = {
    "seven.csv": [1.5 * k**2 for k in range(1, 8)],
    "long.csv": [k**2.1 + 1 / 3 for k in range(1, 301)],  # too long for a link
}
QUESTIONS = ("unknown", "probability", "pinned", "rivals", "table", "rows", "cell_paths")
OPENING = "samples=64&race-seconds=0.05&cell-paths=32&columns=horizon=2,4&rows=epsilon=0.09"


def problem_in(settings):
    return {name: settings.get(name) for name in (*PROBLEM, *EQUATION)}


def linked(state):
    """All that the visitor has asked to have computed."""
    questions = [getattr(state, name) for name in QUESTIONS]
    return state.job.settings(), state.chosen, state.job.model.asked_step, questions


def work_of(state):
    """That, with the options that are kept for other schemes."""
    return *linked(state), state.settings


class Page:
    """What the shell holds for one visitor, less the widgets."""

    def __init__(self, service, query):
        self.state = state = State(service.limits)
        links.read(state, query)
        self.run = Simulation(state, service)
        kinds = {"gap": Upload, "what-if": WhatIf, "compare": Comparison, "tables": Tabulation}
        kinds["design"] = Designer
        self.tabs = {tab: kind(state, service) for tab, kind in kinds.items()}

    def tick(self, is_saving=False):
        self.run.follow_drag()
        self.run.poll(is_saving or self.state.tab == "simulate")
        for tab, controller in self.tabs.items():
            controller.poll(tab == self.state.tab)

    def wait(self, condition, is_saving=False):
        until(lambda: (self.tick(is_saving), condition())[1])

    def close(self):
        for controller in (self.run, *self.tabs.values()):
            controller.close()


class Journey(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.service = Service(Limits(), workers=1)
        self.page = Page(self.service, OPENING)
        self.past = [work_of(self.state)]
        self.future = []
        self.entries = []
        self.file = None

    @property
    def state(self):
        return self.page.state

    def teardown(self):
        self.page.close()
        self.service.pool.close()

    def step(self):
        """Note a change of work as the visitor would remember it, and let the page draw."""
        if work_of(self.state) != self.past[-1]:
            self.past.append(work_of(self.state))
            self.future = []
        self.page.tick()

    def leave(self):
        """Keep what the browser keeps with an entry of its history."""
        self.entries.append((self.state.bookmark(), self.state.tab, work_of(self.state)))

    @rule(changes=st.sampled_from(EDITS))
    def edit(self, changes):
        self.state.edit(**changes)
        self.step()

    @rule(choice=st.sampled_from(CHOICES))
    def choose(self, choice):
        self.state.param.update(choice)
        self.step()

    @rule(name=st.sampled_from(["paper", "no-gap", "double-well"]))
    def preset(self, name):
        self.state.use_preset(name)
        assert not self.state.rejected
        self.step()

    @rule(tab=st.sampled_from(list(TABS.values())))
    def tab(self, tab):
        self.leave()
        self.state.tab = tab
        self.step()

    @rule(reloads=st.booleans())
    def switch_to_the_other_dynamics_and_back(self, reloads):
        side = self.state.given_by
        dynamics = self.state.job.model.dynamics.arguments()
        self.state.given_by = "spectrum" if side == "equation" else "equation"
        self.step()
        if reloads:
            self.reload()
        self.state.given_by = side
        self.step()
        assert self.state.job.model.dynamics.arguments() == dynamics

    @rule()
    def pin(self):
        self.state.tab = "what-if"
        self.page.tabs["what-if"].pin()
        self.step()

    @rule(name=st.sampled_from(list(FILES)))
    def upload(self, name):
        files = self.page.tabs["gap"]
        noise = self.state.settings["lam"]
        self.state.tab = "gap"
        files.receive("\n".join(["alpha", *map(repr, FILES[name])]).encode(), name)
        until(lambda: not files.poll(True))
        self.file = FILES[name]
        assert (self.state.job.model.alpha.tolist(), self.state.rejected) == (self.file, {})
        assert noise != "1/k" or self.state.settings["lam"] == noise
        self.step()

    @rule(name=st.sampled_from(list(lessons())[:3]))
    def lesson(self, name):
        self.state.param.update(tab="learn", lesson=name)
        self.state.use_lesson()
        self.state.stage = TRYING
        assert self.state.job.model == lessons()[name].job.model
        self.step()

    @rule(text=st.sampled_from(["2x tanh(a x^2)", "2x tanh(", "L^2 - x^2; L^2 - epsilon^kappa"]))
    def design(self, text):
        designer = self.page.tabs["design"]
        self.state.tab = "design"
        self.page.tick()
        designer.type(text)
        designer.enter()
        assert self.state.rejected or formula_of(self.state.job.settings()) == text
        self.step()
        self.page.wait(lambda: designer.findings.rating)

    @rule()
    def pause_or_resume(self):
        self.state.paused = not self.state.paused
        self.step()

    @precondition(lambda self: len(self.past) > 1)
    @rule()
    def undo(self):
        self.future.append(self.past.pop())
        self.retrace(self.state.undo)

    @precondition(lambda self: self.future)
    @rule()
    def redo(self):
        self.past.append(self.future.pop())
        self.retrace(self.state.redo)

    def retrace(self, move):
        move()
        assert (work_of(self.state), self.state.rejected) == (self.past[-1], {})
        self.page.tick()

    @precondition(lambda self: self.entries)
    @rule()
    def back(self):
        bookmark, tab, work = self.entries.pop()
        self.state.return_to(bookmark)
        assert (self.state.tab, work_of(self.state)) == (tab, work)
        self.step()

    @rule()
    def reload(self):
        query = links.write(self.state)[0]
        memory = self.state.memory()
        self.page.close()
        self.page = Page(self.service, query)
        self.state.recall(memory, is_reload=True)
        assert (work_of(self.state), links.write(self.state)[0]) == (self.past[-1], query)
        self.page.tick()

    @precondition(lambda self: not self.state.paused)
    @rule()
    def wait_for_an_estimate(self):
        """On any tab, since Save starts the run."""
        run = self.page.run
        self.page.wait(lambda: run.is_current or run.failure, is_saving=True)

    @precondition(lambda self: not self.state.paused)
    @rule(cell=st.integers(0, 1))
    def open_a_cell_of_an_own_table(self, cell):
        table = self.page.tabs["tables"]
        self.state.param.update(tab="tables", table="own")
        self.step()
        self.page.wait(lambda: table.is_current and (table.sheet or table.failure))
        if table.sheet:
            job = table.sheet.plan.job(cell)
            self.leave()
            table.open_cell(cell)
            assert (self.state.tab, self.state.job.seed) == ("simulate", job.seed)
            assert (self.state.job.model, self.state.job.scheme) == (job.model, job.scheme)
            self.step()

    @invariant()
    def the_table_and_the_race_in_front_are_the_present_ones(self):
        if self.state.tab in ("tables", "compare"):
            assert self.page.tabs[self.state.tab].is_current

    @invariant()
    def the_link_reopens_to_the_same_state(self):
        query, full = links.write(self.state)
        links.read(again := State(Limits()), query)
        if full:  # the reader is told what is missing
            assert "too long" in again.news[0]
        else:
            assert (linked(again), again.tab) == (linked(self.state), self.state.tab)
            assert links.write(again) == (query, None)

    @invariant()
    def undo_and_redo_are_offered_when_they_lead_somewhere(self):
        assert (self.state.can_undo, self.state.can_redo) == (len(self.past) > 1, bool(self.future))

    @invariant()
    def each_file_holds_the_job(self):
        job = self.state.job
        saved = self.page.run.snapshot()
        assert saved.job is job
        assert saved.gap.model == job.model
        if saved.result:
            stored = json.loads(saved.result.to_json())
            assert problem_in(stored) == problem_in(job.settings())
            assert stored["scheme"] == job.scheme.name
        words = shlex.split(as_command(repeatable(saved.job, saved.result)))[2:]
        flags = {
            name[2:].replace("-", "_"): v for name, v in zip(words[::2], words[1::2], strict=True)
        }
        assert (make_job(flags).model, make_job(flags).scheme.name) == (job.model, job.scheme.name)

    @invariant()
    def the_estimate_on_show_is_its_job_s(self):
        run = self.page.run
        assert run.job is self.state.job or run.is_fresh
        if run.result:
            assert problem_in(record_of(run.result).inputs) == problem_in(run.job.settings())

    @invariant()
    def the_page_s_own_scheme_suits_the_problem(self):
        job = self.state.job
        if "scheme" not in self.state.chosen and job.model.horizon == 1000:
            assert job.scheme.name != "scheme2"

    @invariant()
    def a_file_s_report_goes_with_its_spectrum(self):
        if self.page.tabs["gap"].report:
            assert self.state.given_by == "spectrum"
            assert self.state.job.model.alpha[:7].tolist() == self.file[:7]

    @invariant()
    def what_if_answers_the_present_question(self):
        answers = self.page.tabs["what-if"].answers
        if self.state.tab == "what-if":
            model = self.state.job.model
            assert answers.model.dynamics.arguments() == model.dynamics.arguments()
            assert (answers.model.epsilon, answers.model.horizon) == (model.epsilon, model.horizon)
            assert not answers.solution or answers.solution.target == self.state.probability

    @invariant()
    def a_pin_differs_in_its_exit_rule_only_by_choice(self):
        work = self.page.tabs["what-if"]
        was_chosen = any("exit" in chosen for _, chosen, *_ in self.past)
        if self.state.tab == "what-if" and work.pinned and not (was_chosen or self.entries):
            assert work.pinned.model.exit == work.answers.model.exit

    @invariant()
    def a_design_s_findings_are_those_of_one_job(self):
        designer = self.page.tabs["design"]
        found = designer.findings
        for part in (found.rating, *found.rivals, found.run):
            if part and not isinstance(part, str):
                same = {name: found.job.settings().get(name) for name in ("epsilon", "alpha")}
                assert {name: part.settings().get(name) for name in same} == same
        if found.rating and not isinstance(found.rating, str):
            assert formula_of(found.rating.settings()) == formula_of(found.job.settings())
        assert getattr(found.portrait, "job", found.job) is found.job
        if designer.is_ready and found.job:
            assert found.job.model == self.state.job.model

    @invariant()
    def the_rivals_race_on_the_present_problem(self):
        if self.state.tab == "compare":
            for standing in self.page.tabs["compare"].standings:
                dynamics = standing.job.model.dynamics
                assert dynamics.arguments() == self.state.job.model.dynamics.arguments()
                assert dynamics.epsilon == self.state.job.model.epsilon


def test_the_link_the_files_and_the_results_belong_to_one_job():
    budget = settings(
        max_examples=sized(25, 300),
        stateful_step_count=25,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(1)(Journey), settings=budget)
