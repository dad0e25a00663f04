"""The Opinion section of a company review."""

from collections.abc import Mapping, Sequence
from typing import Any

from app.exhibits.build import Part
from app.studies.company.insurer import Insurer
from app.studies.company.opinion.amounts import amounts_of, exhibit_a, implied_opinion, opinion_summary
from app.studies.company.opinion.fields import Opinion
from app.studies.company.opinion.materiality import materiality, standard_of
from app.studies.company.opinion.reconciliation import rests_on_own_triangles
from app.studies.company.opinion.triggers import five_year_development, triggers
from app.studies.company.position import Position
from app.studies.reserves.answer.figures import Answer
from app.studies.reserves.answer.wording import date_of


def on_typed_estimate(summary: Mapping[str, Any]) -> list[str]:
    """The sentence that stands beside the verdict where the gross estimate is the actuary's own."""
    kind = summary.get("gross_opinion", "none")
    if kind == "none" or summary["gross_indicated_reserve"] is not None:
        return []
    return [f"On the actuary's own estimate, the gross opinion implied is “{kind}”."]


def draft(
    insurer: Insurer, review: Part, answers: Sequence[Answer], position: Position | None, given: Opinion, tied: Part
) -> Part:
    """`review` holds the reserves, ranges and financial position, and `tied` the reconciliation to Schedule P."""
    opinion, exhibits = given.at(insurer.valuation), {each.key: each for each in review.exhibits}
    bases = [amounts_of(insurer, exhibits, answer, opinion) for answer in answers]
    part = implied_opinion(insurer, bases, opinion, standard_of(bases[0].carried, position, opinion))
    implied = part.exhibits[0]
    if not tied.exhibits and rests_on_own_triangles(insurer):
        implied.notes.append("The triangles are not reconciled: the data has no Part 1 of Schedule P to match them.")
    part.add(materiality(insurer, position, implied, opinion))
    history = five_year_development(insurer, position)
    exhibits |= {each.key: each for each in part.exhibits}
    part.add(triggers(insurer, exhibits, review.summary | part.summary | history.summary, opinion), history)
    part.exhibits += [opinion_summary(insurer, bases, implied), *exhibit_a(insurer, position, bases)]
    if opinion != given and given.valuation:
        message = f"The opinion's typed amounts and conclusion are of {date_of(given.valuation)}, so they are not used."
        remedy = "Bring them and its words up to date, and save the opinion."
        part.findings.append(insurer.finding("warning", "stale-opinion", message, remedy, field="opinion.valuation"))
    return part.add(tied)
