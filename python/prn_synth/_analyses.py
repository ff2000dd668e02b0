"""What can be asked of a question and of its solutions alike."""

from typing import Any, Unpack

from . import _native
from ._experiments import (
    Aim,
    AimAndOptions,
    Choice,
    Design,
    DesignAndOptions,
    asked,
    plain_aim,
    plain_design,
    split,
)
from ._inputs import Constraints, Levels, Names, Options, Path, levels_text
from .errors import _warn, _warn_if_stopped
from .findings import Predictions, Summary
from .perturbations import Interventions, Screen, WhyNot


class Analyses:
    def _study(self) -> _native.Study:
        raise NotImplementedError

    def summary(self, **options: Unpack[Options]) -> Summary:
        """What the solutions share, and where they differ; counted where that is in reach, and otherwise estimated."""
        study = self._study()
        return Summary(study.summary(_native.Options(**options)), study.model().parameter_names)

    def predict(self, constraints: Constraints, **options: Unpack[Options]) -> Predictions:
        """For each further constraint, the share of the solutions in which it holds, and what is proved of that."""
        study = self._study()
        further = asked(study, constraints) or _native.Question(study.model(), False)
        return Predictions(study.predict(further, _native.Options(**options)))

    def screen(self, **keywords: Unpack[DesignAndOptions]) -> Screen:
        """Where the cells end up under each knock-out and forced expression. It takes a `Design` as keywords."""
        design, options = split(keywords, Design)
        return Screen(*self._study().screen(plain_design(design), _native.Options(**options)))

    def intervene(self, *, limit: int | None = 20, **keywords: Unpack[AimAndOptions]) -> Interventions:
        """The smallest knock-outs and forced expressions that meet an `Aim`, which it takes as keywords."""
        study = self._study()
        aim, options = split(keywords, Aim)
        return Interventions(study.intervene(plain_aim(study, aim, limit), _native.Options(**options)))

    def why_not(self, fix: Levels, **keywords: Unpack[AimAndOptions]) -> WhyNot:
        """A solution and a run that defeat the intervention `fix`. It takes the keywords of `intervene`."""
        study = self._study()
        aim, options = split(keywords, Aim)
        return WhyNot(*study.why_not(plain_aim(study, aim), levels_text(fix) or "none", _native.Options(**options)))

    def report(
        self,
        path: Path,
        *,
        validate: bool = False,
        ask: Constraints | None = None,
        screen: bool | Design = False,
        intervene: Aim | None = None,
        suggest: bool | Choice = False,
        perturb: Names | None = None,
        measure: Names | None = None,
        bound: int | None = None,
        **options: Unpack[Options],
    ) -> None:
        """Writes one self-contained HTML page.

        With `validate` it tests whether the data support the graph, and it predicts `ask`.
        `screen`, `intervene` and `suggest` take dictionaries with the keywords of those methods.
        `perturb`, `measure` and `bound` are for `suggest`, and imply it.
        """
        study = self._study()
        more: Any = {} if isinstance(suggest, bool) else suggest
        choice = plain_design({"perturb": perturb, "measure": measure, "bound": bound, **more})
        contents = {
            "validate": bool(validate),
            "predict": asked(study, ask),
            "screen": None if screen is False else plain_design({} if screen is True else screen, Design),
            "intervene": None if intervene is None else plain_aim(study, intervene),
            "suggest": None if suggest is False and choice == plain_design({}) else choice,
        }
        stopped, unverified = study.report(path, contents, _native.Options(**options))
        _warn_if_stopped(stopped)
        _warn(unverified)
