"""How far the study of one problem class has come. A study resumes from this, and from its stored runs."""

from dataclasses import dataclass, field

from tuner.budget import Amount
from tuner.findings import STAGES
from tuner.store.schema import COURSES
from tuner.store.store import Store


@dataclass
class Course:
    series: str  # marks the search's runs, apart from those of a study that was restarted
    tiers: dict[str, int]
    full: int  # the work of a run in the evaluation, where that is ours to set
    asked: dict[str, float | None]  # the budget that the user last gave
    todo: list[str] = field(default_factory=lambda: list(STAGES))
    round: int = 1  # of tuning; each has seeds of its own
    spent: Amount = field(default_factory=Amount)
    since: Amount | None = None  # what had been spent when the first stage of `todo` began
    is_steady: bool = False  # another seed would change nothing

    @classmethod
    def stored(cls, store: Store, problem: str) -> "Course | None":
        if (own := store.documents(COURSES).get(problem)) is None:
            return None
        return cls(**own | {"spent": Amount(*own["spent"]), "since": own["since"] and Amount(*own["since"])})

    def save(self, store: Store, problem: str) -> None:
        store.put(COURSES, **{problem: vars(self)})

    def reopen(self) -> None:
        """For another round of tuning, and all that follows it."""
        if "tuning" not in self.todo:
            self.todo, self.round, self.since = list(STAGES[STAGES.index("tuning") :]), self.round + 1, None
