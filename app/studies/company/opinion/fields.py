"""What the actuary selects and writes for the opinion."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from app.exhibits.terms import Term
from app.studies.kind import PERCENT, AssumptionGroup
from app.studies.reserves.selections.fields import ReasonableRange
from app.studies.selection import Reason

SECTION = "Opinion"
USUAL_SHARE = 0.1
Base = Literal["reserves", "surplus", "net_income", "capital", "iris", "amount"]


def _words(title: str, description: str) -> Any:
    extra = {"long_text": True}
    return Field(default="", max_length=50_000, title=title, description=description, json_schema_extra=extra)  # type: ignore[arg-type]


class Materiality(AssumptionGroup):
    basis: Base | None = Field(default=None, title="Basis")
    share: float = Field(
        default=USUAL_SHARE,
        gt=0,
        le=1,
        title="Share",
        description="Of reserves, surplus or net income, whichever is the basis.",
        json_schema_extra=PERCENT,
    )
    amount: float | None = Field(default=None, gt=0, le=1e18, title="Amount", description="For the basis `amount`.")
    reason: Reason = ""

    @model_validator(mode="after")
    def _has_its_amount(self) -> Self:
        if self.basis == "amount" and self.amount is None:
            raise ValueError("Give the amount of the materiality standard")
        return self


class Opinion(AssumptionGroup):
    """Amounts are in the review's units. Estimates and ranges are of loss and defense expense."""

    net_range: ReasonableRange = Field(default=ReasonableRange(), title="Net reasonable range")
    gross_range: ReasonableRange = Field(default=ReasonableRange(), title="Gross reasonable range")
    gross_estimate: float | None = Field(
        default=None, ge=0, le=1e18, title="Gross estimate", description="Used only where the data gives none."
    )
    materiality: Materiality = Field(default=Materiality(), title="Materiality standard")
    adverse_deviation: bool | None = Field(
        default=None, title="Risk of material adverse deviation", description="The actuary's own conclusion."
    )
    valuation: int | None = Field(
        default=None,
        title="Date of the amounts",
        description="YYYYMM. Typed amounts and the conclusion hold at this date only. A stored review fills it in.",
    )
    purpose: str = _words("Purpose", "Why the review was made, and the reserves that it covers.")
    users: str = _words("Intended users", "Who may rely on it.")
    reliance: str = _words("Reliance", "Whose data and work you relied on.")
    gross_basis: str = _words("Basis of the gross estimate", "How you arrived at it.")
    risks: str = _words("Risk factors", "What could cause a material adverse deviation.")
    development: str = _words("Development and unusual ratios", "Their causes, where a test calls for them.")

    @model_validator(mode="after")
    def _estimate_has_a_basis(self) -> Self:
        if self.gross_estimate is not None and not self.gross_basis.strip():
            raise ValueError("A typed gross estimate needs its basis")
        return self

    def range_of(self, basis: str) -> ReasonableRange:
        return self.net_range if basis == "net" else self.gross_range

    def selects_range(self, basis: str) -> bool:
        return bool(self.range_of(basis).model_dump(exclude={"reason"}, exclude_none=True))

    def undated(self) -> "Opinion":
        """Without what holds at one date only: typed amounts, and the conclusion on adverse deviation."""
        kept: dict[str, Any] = dict.fromkeys(("gross_estimate", "adverse_deviation"))
        for name in ("net_range", "gross_range"):
            kept[name] = getattr(self, name).model_copy(update={"low": None, "high": None})
        basis = None if self.materiality.basis == "amount" else self.materiality.basis
        kept["materiality"] = self.materiality.model_copy(update={"basis": basis, "amount": None})
        return self.model_copy(update=kept)

    def at(self, valuation: int) -> "Opinion":
        """What holds at a valuation."""
        return self if self.valuation in (None, valuation) else self.undated()

    def reasonable(self, basis: str, estimate: Term, low: Term, high: Term) -> tuple[Term, Term]:
        """The ends of the company's range: as selected, else those given. It always reaches the estimate."""
        chosen, path, centre = self.range_of(basis), f"opinion.{basis}_range", estimate.value or 0.0
        size = Term(abs(centre), estimate.formula and f"ABS({estimate.formula})")
        if chosen.below is not None:
            low = estimate - size * Term(chosen.below, f"[${path}.below]")
        if chosen.above is not None:
            high = estimate + size * Term(chosen.above, f"[${path}.above]")
        if chosen.low is not None:
            low = Term(chosen.low, f"[${path}.low]") if chosen.low <= centre else estimate
        if chosen.high is not None:
            high = Term(chosen.high, f"[${path}.high]") if chosen.high >= centre else estimate
        return low, high


WORDS = [name for name, field in Opinion.model_fields.items() if field.json_schema_extra == {"long_text": True}]
