"""The claims and their answers, in the forms that older notebooks show.

``claims`` is claims.csv, which has a row for each statement of the paper, numbered by ``id``.
`questions_in` gives the title and the columns of each question that it answers: "Reproduced" and
"In general".
"""

from pandas import DataFrame

from stablesize.replication.report.claims_table import badge, questions_in
from stablesize.replication.report.markup import html_table, link, typeset


def overview(claims: DataFrame) -> str:
    """Return an HTML table with the text and the answers of each claim."""
    questions = questions_in(claims)
    rows = []
    for claim in claims.itertuples():
        answers = [badge(getattr(claim, question.column)) for question in questions]
        rows.append([link(f"#claim-{claim.id}", str(claim.id)), typeset(claim.claim), *answers])
    header = ("#", "The paper says", *(question.title for question in questions))
    return html_table(header, rows, "overview")


def one_claim(claims: DataFrame, number: int) -> str:
    """Return Markdown for the answers to claim ``number``, each with its measurement.

    The first line has the claim and a link to it. Each further line reads like "Reproduced:
    **yes**; λ = 0.003, β = 0.499, KS distance 0.001."
    """
    row = claims.set_index("id").loc[number]
    answers = [
        f"{title}: **{row[column]}**; {typeset(row[f'{prefix}measured'])}."
        for title, column, prefix in questions_in(claims)
    ]
    return "<br>".join([f"*{typeset(row.claim)}* ([Claim {number}](#claim-{number}))", *answers])
