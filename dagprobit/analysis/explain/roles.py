"""How a gene acts: directly or through others, and whether it drives the outcome or only marks it."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from dagprobit.analysis.explain.association import associations
from dagprobit.analysis.explain.paths import likeliest_paths
from dagprobit.analysis.explain.reservations import SURE, reservations, roles_in_a_search
from dagprobit.analysis.what_if.intervention import TAILS
from dagprobit.discovery.result import Discovery
from dagprobit.errors import listing
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import event_label, percent
from dagprobit.posterior.words import signed_points

ROLES = ("driver", "possible driver", "undecided", "marker", "no evidence")
LIKELY = 0.6  # clear of the one half that a link of unknown direction gives
UNLIKELY = 0.25
DISCOVERY_RATE = 0.05


@dataclass(frozen=True, eq=False)
class Explanation:
    """`numbers` is the gene's row of `gene_roles`, and `paths` its table of `likeliest_paths`."""

    gene: str
    outcome: str
    numbers: pd.Series
    paths: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Explanation: {self.reading} {self.route}>"

    @property
    def role(self) -> str:
        return str(self.numbers["role"])

    @property
    def reading(self) -> str:
        """Marker or driver, in words."""
        return str(self.numbers["reading"])

    @property
    def route(self) -> str:
        """Direct or indirect, in words."""
        if self.paths.empty:
            return f"No single path from {self.gene} to {self.outcome} has any weight."
        total, direct, indirect = (signed_points(self.numbers[part]) for part in ("total", "direct", "indirect"))
        path, probability = self.paths.iloc[0][["path", "probability"]]
        return (
            f"Of its total effect of {total} percentage points, {direct} is direct and {indirect} passes through "
            f"other genes. Its likeliest path is {' → '.join(path)} (probability {percent(probability)})."
        )


def explain(posterior: Posterior, gene: str, *, paths: int = 5, roles: pd.DataFrame | None = None) -> Explanation:
    """How one gene acts on the outcome. To explain many, pass the table of `gene_roles` as `roles`."""
    routes = likeliest_paths(posterior, gene, top=paths)
    numbers = (gene_roles(posterior) if roles is None else roles).loc[str(gene)]
    return Explanation(str(gene), str(posterior.outcome.name), numbers, routes)


def gene_roles(posterior: Posterior) -> pd.DataFrame:
    """A row per gene, drivers first. All effects are risk differences from `low_level` to `high_level`.

    `total` is the causal effect of `Posterior.effects`, and the sum of `direct` and `indirect`. `association` is the
    difference that is merely seen between samples at those levels. Each has a 95% interval, such as `total_lower`
    to `total_upper`. `p_upstream` is the probability of any path to the outcome. `role` is one of `ROLES`, and
    `reading` says it in words.
    """
    effects = posterior.effects().reindex(posterior.genes.columns)
    low, high = effects["low_level"], effects["high_level"]
    total = effects[["risk_difference", "lower", "upper"]].set_axis(["total", "total_lower", "total_upper"], axis=1)
    seen = associations(posterior.study, low, high)
    rest = effects[["p_direct", "p_raises", "p_lowers", "low_level", "high_level"]]
    table = pd.concat([total, _split(posterior, low, high), seen, rest], axis=1).rename_axis("gene")
    # p_direct rests on every sweep and p_none on the stored ones, so by chance the part could exceed the whole.
    table.insert(0, "p_upstream", np.maximum(1 - effects["p_none"], effects["p_direct"]))
    if isinstance(posterior, Discovery):  # its genes were picked from many, so a marker must stand out among all
        table["association_q"] = posterior.drivers()["q_value"]
    table.insert(0, "role", [_role(row) for _, row in table.iterrows()])
    if isinstance(posterior, Discovery):
        held_back = roles_in_a_search(posterior, table["role"])
    else:
        held_back = reservations(posterior, table[table["role"].isin(ROLES[:2])])
    for gene, (role, _) in held_back.items():
        table.loc[gene, "role"] = role if posterior.is_search else max(role, table.loc[gene, "role"], key=ROLES.index)
    outcome, settings = str(posterior.outcome.name), posterior.settings
    forced = nx.ancestors(nx.DiGraph([*settings.required, (outcome, outcome)]), outcome)
    barred = {parent for parent, child in settings.forbidden if child == outcome}
    table["reading"] = [
        _reading(str(gene), outcome, event_label(posterior), row, held_back.get(str(gene), ("", ""))[1])
        + " That it is upstream was assumed, not learned." * (gene in forced)
        + " A direct effect was ruled out by assumption." * (gene in barred)
        for gene, row in table.iterrows()
    ]
    return table.iloc[np.lexsort([-table["total"].abs(), table["role"].map(ROLES.index)])]


def roles_reading(posterior: Posterior, roles: pd.DataFrame) -> str:
    """The table of `gene_roles` in a few short sentences."""
    outcome = posterior.outcome.name
    labels = {
        "driver": f"Drivers of {outcome}",
        "possible driver": f"Possible drivers of {outcome}",
        "undecided": "The data cannot tell for",
        "marker": "Markers, which go with it but seem not to cause it",
    }
    groups = {label: roles.index[roles["role"] == role] for role, label in labels.items()}
    parts = [f"{label}: {listing(genes, 6)}." for label, genes in groups.items() if len(genes)]
    if parts and not (roles["role"] == "driver").any():
        parts.insert(0, f"No gene can be called a driver of {outcome}.")
    text = " ".join(parts) or f"No gene shows evidence of driving or marking {outcome}."
    return (
        f"Among the {len(roles):,} genes of the network: {text[0].lower()}{text[1:]}" if posterior.is_search else text
    )


def _split(posterior: Posterior, low: pd.Series, high: pd.Series) -> pd.DataFrame:
    """The natural direct and indirect effects, averaged over the two orders in which they can be switched on.

    With R(a, b) = Φ((β a + (t − β) b − θ) / τ), the risk when the outcome sees the gene at a and other genes see it
    at b, the direct effect is the mean of R(high, b) − R(low, b) over b = low, high.
    """
    slopes, rows = posterior.draws.outcome_slopes(), []
    for gene, ends in enumerate(posterior.study.to_model(slice(None), [low, high]).T):
        line = posterior.risk_line([gene])
        own, passed = np.outer(ends, slopes[:, gene]), np.outer(ends, line.slopes[:, 0] - slopes[:, gene])
        risks = line.risk_at(own[:, None] + passed[None])
        parts = (risks[1] - risks[0]).mean(axis=0), (risks[:, 1] - risks[:, 0]).mean(axis=0)
        rows.append([value for part in parts for value in (part.mean(), *np.quantile(part, TAILS))])
    columns = [part + end for part in ("direct", "indirect") for end in ("", "_lower", "_upper")]
    return pd.DataFrame(rows, low.index, columns)


def _role(row: pd.Series) -> str:
    one_way = max(row["p_raises"], row["p_lowers"])
    if one_way >= LIKELY:
        return "driver" if one_way >= SURE else "possible driver"
    if row["p_upstream"] > UNLIKELY:
        return "undecided"
    return "marker" if row["association_q"] <= DISCOVERY_RATE else "no evidence"


def _reading(gene: str, outcome: str, event: str, row: pd.Series, reservation: str) -> str:
    upstream = f"the probability that it is upstream of {outcome} is {percent(row['p_upstream'])}"
    is_seen = row["association_q"] <= DISCOVERY_RATE
    seen = f"samples with high {gene} have a risk {abs(row['association']) * 100:.1f} percentage points "
    seen += "higher" if row["association"] > 0 else "lower"
    if row["role"] == "no evidence":
        return f"{gene} shows no evidence of a role: its association is within what chance gives, and {upstream}."
    if row["role"] == "marker":
        return f"{gene} looks like a marker, not a driver: {seen}, but {upstream}."
    if row["role"] == "undecided" and not reservation:
        if row["p_upstream"] >= SURE:
            return f"{gene} is undecided: {upstream}, but the data do not show whether it raises or lowers the risk."
        if is_seen:
            return (
                f"{gene} could be a marker or a driver: {seen}, and {upstream}. "
                "Known biology on the direction of its links, or more samples, could decide it."
            )
        return f"{gene} is undecided: its association is within what chance gives, and {upstream}."
    raises = row["p_raises"] > row["p_lowers"]
    verdict = {"driver": "looks like a driver", "possible driver": "may be a driver"}.get(row["role"], "is undecided")
    sentence = (
        f"{gene} {verdict}: the probability that turning it up {'raises' if raises else 'lowers'} the risk of {event} "
        f"is {percent(max(row['p_raises'], row['p_lowers']))}." + f" But {reservation}." * bool(reservation)
    )
    if is_seen and (row["association"] > 0) != raises:
        return f"{sentence} Its plain association points the other way: {seen}."
    return sentence
