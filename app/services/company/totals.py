"""A company's total over the reviews of its lines."""

from app.exhibits.model import Exhibit
from app.findings import InputError
from app.services.company.statements import get_company
from app.services.context import Context
from app.services.studies.catalogue import get_study
from app.services.studies.results import result_of
from app.studies.reserves.answer.totals import LineReview, company_totals


def totals_of(context: Context, company_id: int) -> list[Exhibit]:
    """Rows are keyed by study id. A line whose review is archived is left out."""
    lines, reviews, failed = get_company(context, company_id).lines, [], []
    for line in lines if len(lines) > 1 else []:
        study = get_study(context, line.study_id)
        try:
            reviews += [] if study.archived else [LineReview(study.id, line.line, result_of(context, study))]
        except InputError:
            failed.append(line.line)
    return company_totals(reviews, failed)
