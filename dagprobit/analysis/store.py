"""The analyses that are kept with a run: in a folder of results, and in the dashboard's folder of a run alike.

A slow analysis keeps its latest result. Of a quick one only the questions are kept: their answers cost little, and
change when the run is continued.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from dagprobit.analysis import ANALYSES
from dagprobit.analysis.declaration import Analysis
from dagprobit.errors import InputError
from dagprobit.files import replacing

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from dagprobit.analysis.answers import Answered
    from dagprobit.analysis.records import Record
    from dagprobit.analysis.refits import Progress
    from dagprobit.posterior import Posterior

FOLDER = "analyses"
QUESTIONS = "questions"
Question = dict[str, Any]


class Outdated(InputError):
    """A search that is continued may choose other genes for its network."""


class Ending(NamedTuple):
    """How a slow analysis ended. There is no `result` if it was stopped too early for one."""

    result: Record | None
    is_whole: bool
    is_kept: bool


@dataclass(frozen=True)
class Store:
    """`run` is the run's fingerprint, where other runs may come to use the same folder."""

    folder: Path
    run: str = ""

    def path(self, name: str) -> Path:
        return self.folder / FOLDER / (f"{name}-{self.run[:12]}.json" if self.run else f"{name}.json")

    def _write(self, name: str, content: Mapping[str, Any]) -> None:
        with suppress(OSError):  # `replacing` then says what is wrong
            self.path(name).parent.mkdir(exist_ok=True)
        with replacing(self.path(name)) as file:
            file.write(json.dumps(content).encode())

    # Results of slow analyses

    def text(self, name: str) -> str | None:
        """The result's JSON, with `options` and `share_done` beside its own fields."""
        released = self.folder / name / "result.json"  # where the dashboard of 0.1 put it
        with _reading(name):
            if self.path(name).exists():
                return json.dumps(json.loads(self.path(name).read_bytes()))
            return json.loads(released.read_bytes())["result"] if released.exists() else None

    def compute(
        self,
        analysis: Analysis,
        posterior: Posterior,
        options: Mapping[str, Any],
        progress: Progress,
        executor: Executor | None = None,
    ) -> Ending:
        """Run a slow analysis and keep its result. One that was stopped replaces only one that got less far."""
        stopped_at: list[float] = []

        def watched(done: int, total: int) -> bool:
            if is_stopping := bool(progress(done, total)):
                stopped_at.append(done / max(total, 1))
            return is_stopping

        try:
            result = analysis.compute(posterior, options, watched, executor)
        except InputError:
            if stopped_at:
                return Ending(None, False, False)
            raise
        share = min([result.share_done, *stopped_at[-1:]])
        if is_kept := share >= self._share_done(analysis):
            content = json.loads(result.to_json()) | {"options": analysis.kept(posterior, options), "share_done": share}
            self._write(analysis.name, content)
        return Ending(result, share >= 1, is_kept)

    def _share_done(self, analysis: Analysis) -> float:
        with suppress(InputError):
            if text := self.text(analysis.name):
                return min(analysis.record.from_json(text).share_done, json.loads(text).get("share_done", 1))
        return 0.0

    # Questions to quick analyses

    def _questions(self) -> dict[str, list[Question]]:
        with _reading(QUESTIONS):
            if self.path(QUESTIONS).exists():
                return {name: list(map(dict, asked)) for name, asked in _json(self.path(QUESTIONS))["asked"].items()}
            for released in filter(Path.exists, [self.path("what-if"), self.folder / "questions.json"]):
                content = _json(released)
                return {"what_if": content["scenarios"], "explain": [{"genes": [gene]} for gene in content["genes"]]}
        return {}

    def questions(self, name: str) -> list[Question]:
        """The options of each. A damaged file counts as none, so that asking again mends it."""
        with suppress(InputError):
            return self._questions().get(name, [])
        return []

    def set_questions(self, name: str, questions: list[Question]) -> None:
        asked = {other: self.questions(other) for other in ANALYSES}
        asked[name] = [question for number, question in enumerate(questions) if question not in questions[:number]]
        self._write(QUESTIONS, {"format": "dagprobit questions", "version": 1, "asked": asked})

    # Both

    def contents(self, warn: Callable[[str], Any]) -> Contents:
        """All that is kept. What is damaged is left out, with a warning."""
        results, questions = {}, {}
        for name, analysis in ANALYSES.items():
            try:
                if analysis.is_slow and (text := self.text(name)):
                    analysis.record.from_json(text)
                    results[name] = text
            except InputError as error:
                warn(f"“{analysis.title}” is left out. {error}")
        try:
            questions = self._questions()
        except InputError as error:
            warn(f"Earlier questions are left out. {error}")
        return Contents(json.dumps(questions), tuple(results.items()))

    def bring(self, other: Store) -> None:
        """Copy what another store has of this run, unless this one has its own."""
        contents = other.contents(warn=lambda _: None)
        for name, text in contents.results:
            if not self.path(name).exists():
                self._write(name, json.loads(text))
        for name in ANALYSES:
            if other.questions(name) and not self.questions(name):
                self.set_questions(name, other.questions(name))


class Contents(NamedTuple):
    """A store's contents as JSON texts, so that they can be the key of a cache."""

    questions: str = "{}"
    results: tuple[tuple[str, str], ...] = ()

    def answers(self, posterior: Posterior, usual: Callable[[str], Answered] | None = None) -> list[Answered]:
        """Of every analysis that applies: a quick one's own answer and those to its questions, a slow one's result.

        `usual` gives a quick one's own answer by its name, for a caller who has these at hand.
        """
        questions, results, found = json.loads(self.questions), dict(self.results), []
        for name, analysis in ANALYSES.items():
            if name in results:
                with suppress(Outdated):
                    found.append(stored_answer(posterior, analysis, results[name]))
            elif not analysis.is_slow and analysis.applies_to(posterior):
                found.append(usual(name) if usual else analysis.answer(posterior))
                for options in questions.get(name, []):
                    with suppress(InputError):  # about a gene that has left the network
                        found.append(analysis.answer(posterior, **options))
        return found


def stored_answer(posterior: Posterior, analysis: Analysis, text: str) -> Answered:
    if not (result := analysis.record.from_json(text)).belongs_to(posterior):
        raise Outdated("The network has had other genes since this was worked out. Start it again.")
    return analysis.present(posterior, result, json.loads(text).get("options"))


def _json(path: Path) -> Any:
    return json.loads(path.read_bytes())


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"The stored file of {name} is damaged. Work it out again.") from error
