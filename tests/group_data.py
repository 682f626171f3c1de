"""Samples in groups, of which it is known what differs."""

import numpy as np
import pandas as pd


def in_groups(seed=0, sizes=(200, 200), link=(0.8, 0.0), effect=(1.0, 0.0), noise=1.0, base=0.0):
    """A → B → C, A → D → y, and E → y. By group: `link` is B → C, `effect` E → y, `noise` that of B, `base` y's.

    Every gene's level differs between the groups, and its unit is 2.
    """
    rng, number = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    link, effect, noise, base = (np.broadcast_to(each, len(sizes))[number] for each in (link, effect, noise, base))
    genes = pd.DataFrame(rng.standard_normal((len(number), 5)), columns=list("ABCDE"))
    genes["B"] = 0.8 * genes["A"] + noise * genes["B"]
    genes["C"] += link * genes["B"]
    genes["D"] += 0.8 * genes["A"]
    outcome = 0.6 * genes["D"] + effect * genes["E"] + base + rng.standard_normal(len(number)) > 0
    genes = 2 * genes + 3 * rng.standard_normal((len(sizes), 5))[number]
    return genes, outcome.astype(int).rename("y"), pd.Series(np.array(list("abcdef"))[number], name="subtype")
