"""What `certify` and `verify` return, and the clock that both keep."""

from collections.abc import Callable
from typing import Any, Literal

from attrs import asdict, field, frozen

from cpsched.domain.clock import monotonic
from cpsched.domain.errors import InputError, counted, shown
from cpsched.domain.identity import Identity
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Stopped
from cpsched.domain.settings import positive_seconds


@frozen
class Proved:
    claim: str
    variables: int
    clauses: int
    proof_bytes: int
    """Of the lemmas and the proof for the clauses together."""
    seconds: float
    lemma_steps: int = 0


@frozen
class Provable:
    """A weaker claim that `certify` did prove, and the `lower_bound` that asks for it."""

    claim: str
    lower_bound: int | float | str


@frozen(kw_only=True)
class Verdict:
    """True only if everything was proved. `unknown` means that the time ran out."""

    status: Literal["certified", "verified", "rejected", "unknown"]
    claims: tuple[Proved, ...] = ()
    faults: tuple[str, ...] = ()
    counterexample: Schedule | None = None
    """A schedule that shows a claim to be false."""
    seconds: float = 0.0
    unchecked: tuple[str, ...] = ()
    """The keys and the files that the verdict does not cover, such as the times and the notes."""
    left_out: tuple[str, ...] = ()
    """What `certify` did not copy from the result's history, since it is false, and why."""
    project: Identity | None = None
    """The size and the digest of the project of which the claims are proved."""
    same_as_given: bool = False
    """Whether `verify` was given a project, and found it to be that one."""
    provable: Provable | None = None
    """If the time of `certify` ran out, the highest bound that it could prove on the way."""

    def __bool__(self) -> bool:
        return self.status in ("certified", "verified")

    def to_dict(self) -> dict[str, Any]:
        return {"format": 1, "valid": bool(self), **asdict(self)}

    def __str__(self) -> str:
        if self.status == "unknown":
            text = f"The time ran out after {self.seconds:.2f} s, so nothing is established."
            if weaker := self.provable:
                text += f"\nThe lower bound {weaker.lower_bound} can be certified: {weaker.claim}."
            return text
        if self.status == "rejected":
            return "\n".join(["Rejected.", *self.faults])
        count = counted(len(self.claims), "claim")
        lines = [f"{self.status.capitalize()}: {count} ({self.seconds:.2f} s)."]
        lines += [f"{n}. {each.claim}" for n, each in enumerate(self.claims, 1)]
        if self.project:
            lines += [f"Project: {self.project.size}.", f"Digest: {self.project.digest}"]
        lines += ["It is the same as the project given."] * self.same_as_given
        lines += [f"Left out of the certificate: {each}." for each in self.left_out]
        if self.unchecked:
            lines.append(f"Not checked: {', '.join(self.unchecked)}.")
        return "\n".join(lines)


def _reporter(progress: Callable[[str], None] | None) -> Callable[[str], None]:
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function, not {shown(progress)}")
    return progress or (lambda text: None)


@frozen
class Clock:
    time_limit: float = field(converter=positive_seconds)
    tell: Callable[[str], None] = field(converter=_reporter)
    began: float = field(factory=monotonic)

    @property
    def seconds(self) -> float:
        return monotonic() - self.began

    def checkpoint(self) -> None:
        if self.seconds > self.time_limit:
            raise Stopped

    def rejected(self, *faults: str, counterexample: Schedule | None = None) -> Verdict:
        return Verdict(
            status="rejected", faults=faults, counterexample=counterexample, seconds=self.seconds
        )
