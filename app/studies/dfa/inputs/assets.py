"""Bonds, other investments, and what to buy and sell."""

import numpy as np

from app.engines.dfa.investments import shares_of
from app.engines.dfa.model import Bonds, Floats, Holdings, Strategy
from app.studies.dfa.inputs.reading import Inputs, Names, numbers, refusal, refuse_where, selection_key
from app.studies.dfa.tables import HOLDING_TYPES

_ANSWERS = Names("answer", ("no", "yes"), {"n": 0, "false": 0, "0": 0, "y": 1, "true": 1, "1": 1})
_TYPES = Names("type of investment", HOLDING_TYPES, {"preferred stock": 1, "common stock": 2, "mortgage loans": 5})


def bonds(inputs: Inputs) -> Bonds:
    table, terms = inputs.table("bonds"), inputs.table("bond_classes")
    names = inputs.bond_classes
    classes, first = names.column(table, "class"), numbers(table, "first_maturity")
    last = numbers(table, "last_maturity", first)
    refuse_where(table, last < first, "last_maturity", "This is before the first year of maturity.", "Swap them.")
    par, statutory = numbers(table, "par_value"), numbers(table, "statutory_value")
    message = "A bond with a statutory value needs a par value."
    refuse_where(table, (par == 0) & (statutory > 0), "par_value", message, "Give it.")

    maturity = np.arange(1, last.max(initial=1) + 1)
    spread = ((maturity >= first[:, None]) & (maturity <= last[:, None])) / (last - first + 1)[:, None]
    in_class = classes == np.arange(len(names))[:, None]
    holdings = (in_class @ numbers(table, "holdings", 1)).astype(np.intp)
    return Bonds(
        names=names.names,
        par=in_class * par @ spread,
        statutory=in_class * statutory @ spread,
        coupons=in_class * par * numbers(table, "coupon") @ spread,
        holdings=np.maximum(holdings, 1),
        spread=numbers(terms, "spread"),
        default_rate=numbers(terms, "default_rate"),
        recovery=numbers(terms, "recovery"),
        tax_exempt=_ANSWERS.column(terms, "tax_exempt") == 1,
    )


def holdings(inputs: Inputs) -> Holdings:
    table = inputs.table("investments")
    statutory, types = numbers(table, "statutory_value"), np.array(HOLDING_TYPES)[_TYPES.column(table, "type")]
    beta = numbers(table, "beta", np.nan)
    refuse_where(
        table, (types == "common") & np.isnan(beta), "beta", "Common stock needs a beta.", "The market's is 1."
    )
    is_cash, given = (types == "cash") & (not inputs.first_rules), numbers(table, "income_yield", np.nan)
    unstated = is_cash & np.isnan(given)
    if (unstated & (statutory > 0)).any():
        message, remedy = "Cash is given no yield, so it earns the short rate.", "For idle cash, give a yield of 0."
        inputs.note("info", "cash-at-short-rate", message, remedy, table="investments")
    return Holdings(
        names=Names.of("class", table, "class").names,
        types=types,
        statutory=statutory,
        market=numbers(table, "market_value", statutory),
        beta=np.nan_to_num(beta),
        income_yield=np.where(unstated, inputs.given.interest.initial_rate, np.nan_to_num(given)),
        floating=unstated | (is_cash & (given > 0) & inputs.given.investing.cash_floats),
    )


def strategy(inputs: Inputs, bonds: Bonds, holdings: Holdings) -> Strategy:
    terms, classes = inputs.given.investing, Names("investment class", (*bonds.names, *holdings.names))
    clashes = [classes.find(name) != at for at, name in enumerate(bonds.names)]
    refuse_where(inputs.table("bond_classes"), clashes, "class", "Another investment has this name.", "Rename one.")
    if terms.shares:
        shares = np.zeros(len(classes))
        for name, share in terms.shares.items():
            shares[classes.named(name, "investing.shares")] += share
        message = f"The shares of new money sum to {shares.sum():.1%}."
        if abs(shares.sum() - 1) > 0.005:
            raise refusal("investing.shares", message, "Make them sum to 100%.")
        if abs(shares.sum() - 1) > 1e-6:
            inputs.note("info", "shares-scaled", f"{message} They were scaled to 100%.", field="investing.shares")
    else:
        is_liquid = np.isin(holdings.types, ("cash", "preferred", "common"))
        shares = np.concatenate([bonds.statutory.sum(axis=1), holdings.statutory * is_liquid])
        if not shares.any():
            message = "The company opens with no bonds, unaffiliated stocks or cash to set the shares of new money."
            raise refusal("investing.shares", message, "Give the shares.")
    sell_first = dict.fromkeys(classes.named(name, "investing.sell_first") for name in terms.sell_first)
    shares = _with_selections(inputs, classes, shares_of(shares))
    return Strategy(shares, tuple(sell_first), terms.rebalance, terms.new_bond_term)


def _with_selections(inputs: Inputs, classes: Names, shares: Floats) -> Floats:
    """The shares of new money: those selected, and the others scaled to make up the rest."""
    chosen, keys = inputs.given.selected_shares, [selection_key(name) for name in classes.names]
    chosen.refuse_unknown("selected_shares", keys)
    for name, key, share in zip(classes.names, keys, shares, strict=True):
        inputs.shares[name] = chosen.over("selected_shares", key, share, "", "percent")
    if not chosen.typed:
        return shares
    selected = np.array([chosen.typed.get(key, 0.0) for key in keys])
    others, rest = shares * [key not in chosen.typed for key in keys], 1 - selected.sum()
    if rest < -1e-9 or (rest > 1e-9 and not others.any()):
        message = f"The selected shares of new money sum to {selected.sum():.1%}."
        raise refusal("selected_shares.typed", message, "Make them sum to 100%, or leave the rest to other classes.")
    return selected + (shares_of(others) * rest if rest > 1e-9 else 0)
