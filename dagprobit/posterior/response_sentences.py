"""The sentences for an outcome that came first."""

import pandas as pd

from dagprobit.data.names import counted
from dagprobit.errors import listing
from dagprobit.posterior.result import Posterior
from dagprobit.posterior.words import LIKELY, certainty, percent, signed

_ROUTES = {"direct": "Directly", "through others": "Through other genes", "undecided": "By a route that is not clear"}


def summary(posterior: Posterior, event: str) -> str:
    table = posterior.responses()
    moved = table[table[["p_raises", "p_lowers"]].max(axis=1) > LIKELY]
    if held := [gene for gene in moved.index if posterior.reservation(gene)]:
        moved, reason = moved.drop(held), posterior.reservation(held[0])
        if moved.empty:
            return f"No gene is shown to respond to {event}. {held[0]} differs most, but {reason}."
    if moved.empty:
        return f"No gene is more likely than not to rise, or to fall, in response to {event}."
    genes = "the network's " * posterior.is_search + counted(len(table), "gene")
    count = f"{len(moved):,} of {genes} probably {'responds' if len(moved) == 1 else 'respond'}"
    routes = [
        f"{words}: {listing(own, 5)}."
        for route, words in _ROUTES.items()
        if len(own := moved.index[moved["route"] == route])
    ]
    routes += [f"No finding, since {reason}: {listing(held, 5)}."] if held else []
    return " ".join([f"{count} to {event}.", _change(moved.iloc[0], event), *routes])


def of_gene(row: pd.Series, event: str, reservation: str = "") -> str:
    if reservation:
        return f"The data do not show that {row.name} responds to {event}: {reservation}."
    if max(row["p_raises"], row["p_lowers"]) <= LIKELY:
        return (
            f"The data do not show that {row.name} responds to {event}: the probability is {percent(row['p_raises'])} "
            f"that it rises, {percent(row['p_lowers'])} that it falls, and {percent(row['p_none'])} that it stays."
        )
    return (
        f"{_change(row, event)} The probability is {percent(row['p_direct'])} that it responds directly, and "
        f"{percent(row['p_indirect'])} that it responds only through other genes of this run."
    )


def _change(row: pd.Series, event: str) -> str:
    chance, verb = max((row["p_raises"], "rises"), (row["p_lowers"], "falls"))
    return (
        f"{row.name} {certainty(chance)} {verb} with {event} (probability {percent(chance)}): a change of "
        f"{signed(row['change'])} (95% interval {signed(row['lower'])} to {signed(row['upper'])})."
    )
