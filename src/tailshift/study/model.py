"""The study file: the one source of its defaults, validation, JSON schema and reference page."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tailshift.circulation.era5.settings import ERA5_CONFOUNDERS
from tailshift.circulation.settings import CirculationSettings
from tailshift.settings import Section, StudyPath
from tailshift.stations.settings import StationSettings
from tailshift.study.seasons import SEASONS, WHOLE_YEAR, checked_seasons, months_of
from tailshift.tables.settings import TableOptions

Method = Literal["tiee", "tiee-paper", "hill", "pickands", "firpo", "empirical"]
Year = Annotated[int, Field(ge=1700, le=2250)]
Probability = Annotated[float, Field(gt=0, lt=1)]
# These names become file names and Snakemake wildcards.
Name = Annotated[str, Field(pattern=r"^\w[\w.-]*$", max_length=80)]

LONGEST_TOTAL = 90
PAPER_DEGREES = {"z500": 2, "slp": 2, "wind850": 1, "nao": 1, "ao": 4}
DEFAULT_DEGREE = 2


class Periods(Section):
    historical: tuple[Year, Year] = Field((1950, 1979), description="First and last year, inclusive.")
    modern: tuple[Year, Year] = Field((1995, 2020), description="First and last year, inclusive.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for name, (first, last) in self:
            if first > last:
                raise ValueError(f"{name} runs from {first} to {last}; write the earlier year first")
            if first == last:
                raise ValueError(f"{name} has one year; give at least two, as the intervals come from resampling years")
        if self.historical[1] >= self.modern[0]:
            raise ValueError("historical must end before modern begins")
        return self

    def spans(self) -> dict[str, tuple[date, date]]:
        """First and last day of each period. December counts to the next year."""
        return {name: (date(first - 1, 12, 1), date(last, 11, 30)) for name, (first, last) in self}

    def years(self) -> tuple[range, range]:
        return range(self.historical[0], self.historical[1] + 1), range(self.modern[0], self.modern[1] + 1)


class Outcome(Section):
    total_days: int = Field(1, ge=1, le=LONGEST_TOTAL, description="Days that are summed into a total.")
    block: Annotated[int, Field(ge=1, le=92)] | Literal["season", "year"] = Field(
        7, description="Days in a block, `season` or `year`. A block's outcome is its largest total."
    )
    seasons: Annotated[list[str], AfterValidator(checked_seasons)] = Field(
        list(SEASONS), min_length=1, description="Seasons to use, each as the initials of its months: `JJA`, `NDJFM`."
    )
    confounders_over: Literal["block", "event"] = Field(
        "block", description="Average confounders over the block's days, or over the days of its largest total."
    )

    @model_validator(mode="after")
    def _a_year_is_whole(self) -> Self:
        if self.block == "year" and len(months_of(self.seasons)) < 12:
            raise ValueError(
                "block: year takes all months; for fewer, write one season, such as JJAS, and block: season"
            )
        return self

    @property
    def stretches(self) -> list[str]:
        """The runs of months that are each cut into blocks."""
        return [WHOLE_YEAR] if self.block == "year" else self.seasons

    def blocks_in(self, days: float) -> int:
        return 1 if isinstance(self.block, str) else max(1, round(days / self.block))

    def blocks_per_year(self) -> float:
        """The mean count over the leap-year cycle."""
        lengths = (
            sum(monthrange(year, month)[1] for month in months_of([season]))
            for season in self.stretches
            for year in range(2001, 2005)
        )
        return sum(map(self.blocks_in, lengths)) / 4

    @property
    def repeats_storms(self) -> bool:
        """Whether over a quarter of a block's totals reach back into the block before."""
        return 4 * (self.total_days - 1) > 365.25 / 12 * len(months_of(self.seasons)) / self.blocks_per_year()


class EstimateSettings(Section):
    quantiles: list[Probability] = Field(
        [0.99],
        description="Levels, as quantiles of the block outcome. The default is none if return periods are given.",
    )
    return_periods: list[Annotated[float, Field(gt=0)]] = Field([], description="Levels, as return periods in years.")
    methods: list[Method] = Field(["tiee", "empirical"], min_length=1, description="Estimators to run.")
    level: Probability = Field(0.9, description="Confidence level of the intervals.")
    interval: Literal["auto", "bootstrap", "classical"] = Field(
        "auto", description="Station intervals. `auto` is the year bootstrap, which the region always uses."
    )
    replicates: int = Field(500, ge=20, le=100_000, description="Bootstrap replicates.")
    seed: int = Field(1, ge=0, description="Seed of every random draw.")
    threshold: Probability | None = Field(
        None, description="Quantile level of the tail threshold. Default: 1 - n^-0.35."
    )
    scale_covariates: list[str] = Field([], description="Confounders in the log scale of the `tiee` tail.")
    shape_covariates: list[str] = Field([], description="Confounders in the shape of the `tiee` tail.")
    penalty: bool = Field(True, description="Whether `tiee` keeps its weak penalty on the tail shape.")

    @model_validator(mode="before")
    @classmethod
    def _return_periods_replace_default(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("return_periods") and given.get("quantiles") is None:
            return given | {"quantiles": []}
        return given

    @model_validator(mode="after")
    def _asks_for_something(self) -> Self:
        if not self.quantiles and not self.return_periods:
            raise ValueError("give at least one of quantiles and return_periods")
        if len(set(self.methods)) < len(self.methods):
            raise ValueError("a method is listed twice; remove one")
        return self

    @property
    def headline_method(self) -> Method:
        return "tiee" if "tiee" in self.methods else self.methods[0]


class Robustness(Section):
    placebo: bool = Field(True, description="Deal the years to the periods at random and count false alarms.")
    thresholds: bool = Field(True, description="Repeat the regional result with lower and higher thresholds.")
    detrend: bool = Field(True, description="Repeat it with the confounders' long-term trends taken out.")
    leave_one_out: bool = Field(True, description="Repeat it with each confounder left out.")
    max_stations: int = Field(100, ge=1, description="Larger studies repeat the result on a sample of this size.")
    placebo_stations: int = Field(12, ge=1, description="Larger studies run the placebo on a sample of this size.")
    deals: int = Field(50, ge=2, description="Random deals of the placebo.")

    @model_validator(mode="before")
    @classmethod
    def _one_switch(cls, given: Any) -> Any:
        if isinstance(given, str | bool):
            return dict.fromkeys(("placebo", "thresholds", "detrend", "leave_one_out"), given)
        return given


class _PublishedSource(Section):
    path: StudyPath = Field(
        description="A table of `station` and, per method, `METHOD`, `METHOD_lower`, `METHOD_upper`."
    )
    source: str = Field("the published study", description="How the report cites it.")
    tau: Probability = Field(0.99, description="The level of the published effects.")


class Published(TableOptions, _PublishedSource):
    pass


class Synthetic(Section):
    truth: StudyPath | None = Field(None, description="A table of the planted effects, shown beside the estimates.")


@dataclass(frozen=True)
class Level:
    tau: float
    return_period: float


class Analysis(Section):
    """All that one outcome's estimates depend on, besides the data."""

    name: str
    outcome: Outcome
    periods: Periods
    confounders: dict[str, int]
    estimate: EstimateSettings

    def levels(self) -> list[Level]:
        """Quantiles, then return periods, without repeats. The first is the headline."""
        per_year = self.outcome.blocks_per_year()
        asked = [Level(tau, 1 / ((1 - tau) * per_year)) for tau in self.estimate.quantiles]
        asked += [Level(1 - 1 / (years * per_year), years) for years in self.estimate.return_periods]
        unique: dict[float, Level] = {}
        for level in asked:
            unique.setdefault(round(level.tau, 12), level)
        return list(unique.values())


class Study(Section):
    name: Name = Field(description="Names the folder under `reports/`.")
    title: str = Field("", description="The report's heading. Default: the name.")
    stations: StationSettings = Field(description="The rain gauges.")
    periods: Periods = Field(Periods(), description="The two periods that are contrasted.")
    outcomes: dict[Name, Outcome] = Field(
        {"weekly_max": Outcome()}, min_length=1, description="What is measured, by name. The first is the headline."
    )
    circulation: CirculationSettings = Field(CirculationSettings(), description="Where the confounders come from.")
    confounders: dict[str, Annotated[int, Field(ge=1, le=8)]] = Field(
        {},
        description="Confounder: degree of its polynomial in the propensity model. Default: all of ERA5 and the "
        "indices, at the paper's degrees. `{}` adjusts for nothing.",
    )
    estimate: EstimateSettings = Field(EstimateSettings(), description="Levels, estimators and intervals.")
    robustness: Robustness = Field(Robustness(), description="Checks of the headline result. `false` turns all off.")
    published: Published | None = Field(None, description="Published effects to show beside ours.")
    synthetic: Synthetic | None = Field(None, description="Labels every output as made from synthetic data.")
    batch_size: int = Field(50, ge=1, description="Stations per job. The numbers do not depend on it.")

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        circulation, confounders = given.get("circulation"), given.get("confounders")
        if isinstance(circulation, dict) and circulation.get("era5", "") is None and confounders is None:
            # A bare `era5:` asks for ERA5. In a study written out in full, which names its confounders, it means none.
            given = given | {"circulation": circulation | {"era5": {}}}
        if confounders is None:
            confounders = _offered_confounders(given.get("circulation"))
        if isinstance(confounders, list):
            confounders = {str(name): PAPER_DEGREES.get(str(name), DEFAULT_DEGREE) for name in confounders}
        return given | {"confounders": confounders, "title": given.get("title") or str(given.get("name", ""))}

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        for name in self.confounders:
            self.circulation.source_of(name)
        for key in ("scale_covariates", "shape_covariates"):
            for name in getattr(self.estimate, key):
                if name not in self.confounders:
                    raise ValueError(f"estimate.{key} names {name!r}; add it to confounders or take it out")
        for name, outcome in self.outcomes.items():
            shortest = 1 / outcome.blocks_per_year()
            if any(years <= shortest for years in self.estimate.return_periods):
                raise ValueError(f"estimate.return_periods must exceed one block of {name}, {shortest:.3g} years")
        return self

    @property
    def headline_outcome(self) -> str:
        return next(iter(self.outcomes))

    @property
    def headline_method(self) -> Method:
        return self.estimate.headline_method

    @property
    def months(self) -> list[int]:
        """Those that any outcome uses."""
        return sorted({month for outcome in self.outcomes.values() for month in months_of(outcome.seasons)})

    @property
    def era5_confounders(self) -> list[str]:
        if self.circulation.era5 is None:
            return []
        return [name for name in self.confounders if name in ERA5_CONFOUNDERS]

    def analysis(self, outcome: str) -> Analysis:
        return Analysis(
            name=outcome,
            outcome=self.outcomes[outcome],
            periods=self.periods,
            confounders=self.confounders,
            estimate=self.estimate,
        )

    def levels(self, outcome: str) -> list[Level]:
        return self.analysis(outcome).levels()


def _offered_confounders(circulation: Any) -> list[str]:
    """A study that names sources means to adjust for them: leaving ``confounders`` out must not undo that."""
    if isinstance(circulation, CirculationSettings):
        circulation = circulation.model_dump()
    if not isinstance(circulation, dict):
        return []
    if circulation.get("table"):
        raise ValueError("confounders is missing: name the columns of circulation.table to use, or write {} for none")
    indices = circulation.get("indices")
    return [
        *(ERA5_CONFOUNDERS if circulation.get("era5") is not None else ()),
        *(indices if isinstance(indices, dict) else ()),
    ]
