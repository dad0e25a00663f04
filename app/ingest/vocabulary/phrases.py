"""The phrases of captions and titles, in English, French, Spanish and German, each with its sense."""

import re
from functools import lru_cache
from typing import NamedTuple

from app.ingest.cells.grid import words

# Without accents or capitals. The longest phrase wins, so "incurred month" is an axis and no measure.
_SENSES = {
    "paid": "paid, payment, payments, pd, paiement, paiements, reglement, reglements, paye, payes, payee, payees, "
    "regle, regles, pago, pagos, pagado, pagados, pagadas, zahlung, zahlungen, schadenzahlungen, bezahlt, bezahlte, "
    "gezahlt, gezahlte",
    "reported": "incurred, reported, incur, incd, incrd, rptd, rpt, paid case, paid plus case, paid and case, "
    "charge, charges, incurrido, incurridos, incurridas, aufwand, schadenaufwand, aufwendungen, schadenaufwendungen",
    "case": "outstanding, os, o s, oslr, rbns, reported but not settled, case reserve, case reserves, case basis, "
    "case estimate, case estimates, case outstanding, provision dossier, provisions dossier, provisions dossiers, "
    "sinistres a payer, psap, pendiente, pendientes, einzelschadenreserve, einzelschadenreserven, einzelreserven, "
    "einzelfallreserven",
    "bulk": "bulk, ibnr, ibner, incurred but not reported, incurred not reported, incurred but not yet reported, "
    "incurred but not enough reported, tardifs, ocurridos no reportados, spatschaden, spatschadenreserve",
    "carried": "carried, booked, estimate of cumulative claims, estimates of cumulative claims, "
    "estimate of ultimate claims, estimates of ultimate claims",
    "held": "held, recorded",
    "premium": "premium, premiums, prem, ep, nep, gep, prime, primes, prima, primas, pramie, pramien, "
    "beitrag, beitrage",
    "exposure": "exposure, exposures, payroll, population, exposition, exposicion, expuestos, jahreseinheiten",
    "members": "members, membership, member months, member month, member count, member counts, number of members, "
    "enrollment, enrolment, enrollees, lives, covered lives, mbrs, mbr months, afiliados, mitglieder, adherents",
    "unpaid": "unpaid, ibnp, incurred but not paid, best estimate, total reserves, allowed, billed, "
    "allowed charges, billed charges",
    # These name a measure only where nothing else stands beside them: "test case" and "SAP export" name none.
    "case?": "case, sap",
    "paid?": "reg",
    "reported?": "inc",
    "count?": "nb",
    "reserve": "reserve, reserves, res, provision, provisions, reserva, reservas, reserven, ruckstellung, "
    "ruckstellungen, schadenreserve, schadenruckstellung",
    "count": "count, counts, cnt, number of, no of, nombre, nombres, nb de, numero de, cantidad de, anzahl",
    "count claims": "ouvertures, schadenanzahl, schadenzahl",
    "number": "number, num",
    "closed": "closed, clos, clotures, fermes, cerrados, geschlossen, geschlossene",
    "open": "open, ouverts, abiertos, offen, offene",
    "loss": "loss, losses, perdidas",
    "claims": "claim, claims, sinistre, sinistres, siniestro, siniestros, schaden",
    "amount": "value, values, amount, amounts, amt, size, montant, montants, monto, importe, valor, betrag, wert",
    "net": "net, nets, nette, nettes, neto, netos, neta, netas, netto, retained",
    "gross": "gross, brut, bruts, brute, brutes, bruto, brutos, bruta, brutas, brutto",
    "direct": "direct",
    "ceded": "ceded, cede, cedes, cedees, cedido, cedidos, zediert, zedierte",
    "ceded paid": "reinsurance recoveries",
    "reinsurance": "reinsurance, reins, ceded reinsurance, outward reinsurance, outwards reinsurance, reassurance, "
    "reaseguro, ruckversicherung, ri",
    "cumulative": "cumulative, cum, cumul, cumulated, accumulated, to date, itd, cumule, cumules, cumulee, cumulees, "
    "acumulado, acumulados, acumulada, acumuladas, kumuliert, kumulierte, kumulierter, kumulativ",
    "incremental": "incremental, increments, incr, noncumulative, decumule, decumules, incrementaux, incrementales, "
    "inkrementell, inkrementelle, zuwachse",
    "change": "change, changes, movement, movements, delta, adjustment, variation, variacion, veranderung",
    "Indemnity": "indemnity, ind",
    "Medical": "medical, med",
    "Inpatient": "inpatient",
    "Outpatient": "outpatient",
    "Physician": "physician",
    "Pharmacy": "pharmacy, rx",
    "Dental": "dental",
    "expense": "alae, dcc, dcce, lae, ulae, expense, expenses, adjustment expense, adjustment expenses, frais, gastos, "
    "regulierungskosten",
    "total": "total, totals, combined, gesamt, totale",
    "written": "written, emises, emitidas",
    "loss ratio": "loss ratio, loss ratios, claim ratio, claims ratio, claims ratios, schadenquote, schadenquoten",
    "factor": "factor, factors, ldf, ldfs, cdf, cdfs, ata, link ratio, link ratios, age to age, facteur, facteurs, "
    "coefficient, coefficients, coeff, cadence, cadences, factores, faktor, faktoren, abwicklungsfaktoren, completion",
    "ratio": "ratio, ratios, rate, rates, percent, percentage, pct, per, taux, tasa, quote, porcentaje",
    "average": "severity, severities, average, averages, avg, frequency, pmpm, moyen, moyens, moyenne, promedio, "
    "durchschnitt, frequence, frecuencia",
    "ultimate": "ultimate, ultimates, ult, ultime, ultimes, endschaden",
    "recovery": "salvage, subrogation, subro, recovery, recoveries, refund, recours, recobros, regress",
    "modelled": "expected, projected, projection, projections, fitted, residual, residuals, simulated, completed, "
    "estimation, proyectado, proyeccion, prognose",
    "workings": "workings, working, calc, calcs, calculation, calculations, calcul, calculs, calculos, berechnung, "
    "scratch, chain ladder, mack, bornhuetter, bf, bootstrap, glm, cape cod, notation",
    "earlier": "prior, previous, last, vs, less",
    "adjusted": "discounted, trended, inflation adjusted, actualises, descontados, diskontiert",
    # What a qualifier may speak of without changing the measure.
    "aside": "deductible, deductibles, discount, discounting, trend, inflation, catastrophe, catastrophes, cat, cats, "
    "large, tax, taxes, interest, commission, commissions, undiscounted, assumed, retention",
    "excluding": "excluding, excludes, exclude, excl, ex, exclusive of, without, before, no, not, non, not including, "
    "not incl, gross of, hors, sans, avant, brut de, bruts de, sin, excluyendo, antes de, bruto de, ohne, exkl, vor, "
    "nicht",
    "net of": "net of, after, net de, nets de, nettes de, apres, neto de, netos de, despues de, nach",
    "including": "including, includes, include, incl, inclusive of, with, plus, y compris, avec, incluyendo, con, "
    "inkl, inklusive, einschliesslich, mit",
    "excluded": "excluded, not included, exclus, exclu, non compris, excluido, excluidos, no incluido",
    "included": "included, inclus, compris, incluido, incluidos",
    "limited": "limited to, capped at",
    "insurer": "insurance company, company, mutual, group, corporation, ltd",
    "name": "direct line, medical malpractice, med mal, medical professional, medical payments, "
    "professional indemnity, protection and indemnity, base case, test case, best case, worst case, exhibit number",
    "to": "to",
    "filler": "triangle, triangles, tri, triangulo, dreieck, abwicklungsdreieck, development, dev, age, ages, lag, "
    "month, months, year, years, quarter, accident, origin, ay, by, in, of, and, the, all, period, thousands, "
    "millions, 000, 000s, data, sheet, earned, acquises, devengadas, de, des, du, la, le, les, l, d, et, del, y, und, "
    "der, annee, delai, developpement, survenance, exercice, connus, ano, desarrollo, jahr, open and closed, "
    "per occurrence, per development, per accident, per year, incurred month, incurred year, "
    "incurred date, incurred quarter, month incurred, year incurred, paid month, paid date, payment month, "
    "payment date, payment year, month paid, date paid, service month, absolute amount",
}
_PHRASES = {
    tuple(phrase.split()): sense for sense, phrases in _SENSES.items() for phrase in phrases.split(", ")
}  # fmt: skip
_LONGEST = max(map(len, _PHRASES))
_TWO_SENSES = ("count claims", "ceded paid")
_GLUED = (
    "paid",
    "reported",
    "reported?",
    "cumulative",
    "incremental",
    "Indemnity",
    "Medical",
    "expense",
    "net",
    "gross",
)
_STEMS = {phrase[0] for phrase, sense in _PHRASES.items() if len(phrase) == 1 and sense in (*_GLUED, "loss", "claims")}
_CLAUSE_END = re.compile(r"[,;:()\[\]=|]|\s[-–—]\s")


class Term(NamedTuple):
    sense: str  # empty for a word that is not known
    text: str


@lru_cache(maxsize=4096)
def clauses_of(text: str) -> tuple[tuple[Term, ...], ...]:
    """A caption's terms, clause by clause. A qualifier reaches no further than its clause."""
    text = text[:300].replace("# of", "number of").replace("%", " percent ")
    return tuple(terms for clause in _CLAUSE_END.split(text) if (terms := _terms(clause)))


def _terms(clause: str) -> tuple[Term, ...]:
    tokens = [part for word in words(clause) for part in _unglued(word)]
    terms: list[Term] = []
    at = 0
    while at < len(tokens):
        phrases = (tuple(tokens[at : at + length]) for length in range(_LONGEST, 0, -1))
        phrase = next((each for each in phrases if each in _PHRASES), (tokens[at],))
        sense = _PHRASES.get(phrase, "")
        terms += [Term(each, " ".join(phrase)) for each in (sense.split() if sense in _TWO_SENSES else [sense])]
        at += len(phrase)
    return tuple(terms)


def _unglued(word: str) -> list[str]:
    """`medpaid` is med, paid."""
    if (word,) not in _PHRASES:
        for cut in range(3, len(word) - 2):
            if word[:cut] in _STEMS and set(rest := _unglued(word[cut:])) <= _STEMS:
                return [word[:cut], *rest]
    return [word]
