"""The numbers of a company review's exhibits, and those that its answer rests on."""

from app.exhibits.outline import OPINION, Outline
from app.studies.company.chapters import chapters

OUTLINE = Outline(
    {
        "Reserves by line": "net_lines* gross_lines* line_status",
        "Range of outcomes": "net_outcomes* net_percentiles gross_outcomes* gross_percentiles",
        "Since the prior review": "net_bridge+ gross_bridge+",
        "Tie-outs": "tie_outs*",
        "IRIS ratios": "iris*",
        "Financial position": "financial_position capital* bond_maturities",
        OPINION: "opinion materiality opinion_tests five_year_development opinion_summary exhibit_a reconciliation",
    },
    chapters=chapters,
)
