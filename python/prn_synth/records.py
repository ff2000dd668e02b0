"""The entries of the results' lists. Each is a plain dictionary with these keys."""

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

Holds: TypeAlias = Literal["all", "some", "none", "undecided"]
ConstraintId: TypeAlias = int | Literal["goal"]

# `from` cannot be the name of a field, so the records that have it are written as calls.
Influence = TypedDict(
    "Influence",
    {
        "from": str,
        "to": str,
        "needed": Holds,
        "share": float | None,
        "interval": list[float] | None,
        "margin": float | None,
        "signs": list[Literal["+", "-", "both"]] | Literal["undecided"],
    },
)
Event = TypedDict(
    "Event",
    {
        "number": int,
        "component": str,
        "from": int,
        "to": int,
        "after": list[int],
        "needs": list[str],
        "continues_at": list[int],
        "at_goal": bool,
    },
)
Remedy = TypedDict(
    "Remedy",
    {"bound": int, "constraints": list[ConstraintId], "drop": str, "from": str, "to": str, "uncap": str},
    total=False,
)


class Attractor(TypedDict):
    states: int
    ranges: dict[str, list[int]]
    state: dict[str, int]


class Component(TypedDict):
    name: str
    label: NotRequired[str]
    max: int
    kind: str
    regulators: list[str]
    values: list[list[int]]
    parameters: int
    admissible: int | None


class FunnelRow(TypedDict):
    constraint: ConstraintId
    name: str
    count: int | None
    effort: dict[str, Any]


class SharedReading(TypedDict):
    component: str
    at_least: int
    at_most: int
    whenever: str


class Prediction(TypedDict):
    name: str
    count: int | None
    share: float | None
    interval: list[float] | None
    holds: Holds
    margin: float | None


class Estimate(TypedDict):
    draws: int
    weights: Literal["equal", "plausible"]
    seed: int
    chains: int | None


class CommonRule(TypedDict):
    rule: str | dict[str, str]
    share: float
    interval: list[float]


class Outcome(TypedDict):
    constraint: dict[str, Any]
    count: int | None
    share: float | None
    interval: list[float] | None
    diverse: NotRequired[int]


class Suggestion(TypedDict):
    fix: dict[str, int]
    measure: str
    bits: float
    bits_together: NotRequired[float]
    outcomes: list[Outcome]


class Portion(TypedDict):
    count: int | None
    share: float | None
    interval: list[float] | None


class Intervention(Portion):
    fix: dict[str, int]


class ScreenRow(TypedDict):
    fix: dict[str, int]
    measure: str
    must: Portion
    may: Portion


class Step(TypedDict):
    component: str
    to: int


class Trace(TypedDict):
    start: NotRequired[dict[str, int]]
    steps: list[Step]
    needs: list[str]
    count: int


class Broken(TypedDict):
    constraints: list[ConstraintId]
    count: int | None


class Overruled(TypedDict):
    constraint: ConstraintId
    sample: str
    observation: int | None
    moment: str | None
    formula: str
    component: str | None
    measured: int | None
    fitted: int | None
    weight: float
    place: str
    by: Holds


class GeneCall(TypedDict):
    name: str
    shape: str
    thresholds: list[float]
