"""What can be done in the laboratory, and what it is to achieve, as the library takes them."""

from typing import Any, Literal, TypedDict

from . import _native
from ._inputs import Constraints, Levels, Names, Options, constrained, levels_text, several, whole
from .errors import InputError, _warn


class Means(TypedDict, total=False):
    """Where the cells start, and what may be done to them."""

    start: Levels | None
    """Levels, a named state such as `"@S"`, `"*"` for anywhere, or `"initial"`."""
    perturb: Names | None
    """`"a"` for a knock-out and a forced expression, `"a=0"` for one level, or `"none"`."""
    max_size: int | None
    """The most components that are perturbed at once."""


class Design(Means, total=False):
    """The experiments of a screen."""

    measure: Names | None
    """Components, or formulas of the final state."""
    stimuli: Names | None
    """Components that are held off and on, in each combination, beside each perturbation."""


class Choice(Design, total=False):
    """The experiments from which some are suggested."""

    bound: int | None
    """The most steps to a read-out that is not of the final state."""
    final: bool
    """Whether to ask how the cells end up, and not whether a component can leave its start level."""
    plan: int | None
    """Picks so many experiments that tell most solutions apart together."""


class Aim(Means, total=False):
    """What an intervention is to achieve. Exactly one of `phenotype`, `block` and `ask` says so."""

    phenotype: str | None
    """A formula that is to hold wherever the cells end up."""
    block: str | None
    """A formula that the cells are never to reach."""
    ask: Constraints | None
    """Constraints that are all to hold."""
    transient: bool
    """Whether an intervention is let go once the cells have settled."""
    works_in: Literal["all", "some"] | None
    """Lists the smallest interventions that are proved to work there, in place of a ranking."""


class DesignAndOptions(Design, Options, total=False):
    pass


class AimAndOptions(Aim, Options, total=False):
    pass


class ScopeAndOptions(Options, total=False):
    """The keywords of a `Choice` that `suggest` does not name itself."""

    start: Levels | None
    max_size: int | None
    stimuli: Names | None
    final: bool
    plan: int | None


def split(keywords: Any, kind: type) -> tuple[Any, Options]:
    """The `keywords` that `kind` has, and the others, which must be options."""
    own = {key: value for key, value in keywords.items() if key in kind.__annotations__}
    others: Any = {key: value for key, value in keywords.items() if key not in own}
    return own, others


def _plain_means(given: Any, kind: type) -> dict[str, Any]:
    for key in given.keys() - kind.__annotations__.keys():
        raise InputError(f"`{key}` is not one of: {', '.join(kind.__annotations__)}")
    return {
        "start": several(levels_text(given.get("start")) or None),
        "perturb": several(given.get("perturb")),
        "max_size": whole("max_size", given.get("max_size")),
    }


def plain_design(given: Any, kind: type = Choice) -> dict[str, Any]:
    return _plain_means(given, kind) | {
        "measure": several(given.get("measure")),
        "stimuli": several(given.get("stimuli")),
        "bound": whole("bound", given.get("bound")),
        "final_state": bool(given.get("final")),
        "plan": whole("plan", given.get("plan")),
    }


def plain_choice(
    perturb: Names | None, measure: Names | None, bound: int | None, keywords: ScopeAndOptions
) -> tuple[dict[str, Any], Options]:
    choice, options = split(keywords, Choice)
    return plain_design({"perturb": perturb, "measure": measure, "bound": bound, **choice}), options


def asked(study: _native.Study, constraints: Constraints | None) -> _native.Question | None:
    """Further constraints on the model of `study`."""
    if constraints is None:
        return None
    question = constrained(_native.Question(study.model(), False), constraints, is_predicted=True)
    _warn(question.warnings())
    return question


def plain_aim(study: _native.Study, given: Aim, limit: int | None = 20) -> dict[str, Any]:
    return _plain_means(given, Aim) | {
        "phenotype": given.get("phenotype"),
        "block": given.get("block"),
        "ask": asked(study, given.get("ask")),
        "transient": bool(given.get("transient")),
        "works_in": given.get("works_in"),
        "limit": whole("limit", limit),
    }
