"""Risks within a horizon beside those of a Cox model, and what follow-up times cost. Needs R with `survival`.

python benchmarks/follow_up.py [--replicates 10]
"""

import argparse
import io
import subprocess
import time

import numpy as np
import pandas as pd
from scipy.special import ndtr

import dagprobit
from dagprobit.resources import EXAMPLE, EXAMPLE_OUTCOME

HORIZON, SAMPLES, LEVELS = 5, 400, np.array([-1.0, 1.0])
COX = f"""
library(survival)
data <- read.csv(file("stdin"))
model <- coxph(Surv(time, event) ~ A + B + C + D, data)
for (level in c({", ".join(map(str, LEVELS))})) {{
    curves <- survfit(model, newdata = transform(data, A = level), se.fit = FALSE)
    cat(1 - mean(summary(curves, times = {HORIZON})$surv), "")
}}
"""


def cohort(law: str, rng: np.random.Generator) -> tuple[pd.DataFrame, np.ndarray]:
    """A brings the event on and B shortens follow-up. Also returns the true risks with A set to each level."""
    genes = pd.DataFrame(rng.standard_normal((SAMPLES, 4)), columns=list("ABCD"))
    if law == "proportional hazards":
        event_time = (rng.exponential(size=SAMPLES) / (0.04 * np.exp(0.8 * genes["A"]))) ** (1 / 1.4)
        truth = 1 - np.exp(-0.04 * np.exp(0.8 * LEVELS) * HORIZON**1.4)
    else:
        event_time = np.exp(2 - 0.7 * genes["A"] + rng.standard_normal(SAMPLES))
        truth = ndtr(np.log(HORIZON) - 2 + 0.7 * LEVELS)
    leaves = rng.uniform(0, np.where(genes["B"] > 0, 8, 18))
    return genes.assign(time=np.minimum(event_time, leaves), event=(event_time <= leaves) * 1), truth


def estimates(data: pd.DataFrame) -> dict[str, np.ndarray]:
    genes = data[list("ABCD")]
    runs = {
        "with times": dagprobit.fit(genes, data["event"], time=data["time"], horizon=HORIZON),
        "without times": dagprobit.fit(genes, ((data["time"] <= HORIZON) * data["event"]).rename("event")),
    }
    cox = subprocess.run(["Rscript", "-e", COX], input=data.to_csv(), text=True, stdout=subprocess.PIPE, check=True)
    risks = {name: np.array([run.intervene({"A": level}).mean() for level in LEVELS]) for name, run in runs.items()}
    return risks | {"Cox": np.loadtxt(io.StringIO(cox.stdout))}


def risks(replicates: int) -> None:
    rng, rows = np.random.default_rng(0), []
    for law in ("proportional hazards", "log-normal"):
        for _ in range(replicates):
            data, truth = cohort(law, rng)
            rows += [(law, method, *(found - truth)) for method, found in estimates(data).items()]
    errors = pd.DataFrame(rows, columns=["times", "method", "low", "high"]).set_index(["times", "method"])
    table = errors.groupby(level=[0, 1], sort=False).mean().add_prefix("bias, A ")
    table["root mean square error"] = np.sqrt((errors**2).mean(axis=1).groupby(level=[0, 1], sort=False).mean())
    print(table.round(3).to_string())


def cost() -> None:
    example = dagprobit.read(EXAMPLE, EXAMPLE.with_name("clinical.csv")).prepare_study(EXAMPLE_OUTCOME)
    data, _ = cohort("log-normal", np.random.default_rng(0))
    small = {"genes": data[list("ABCD")], "outcome": data["event"], "time": data["time"], "horizon": HORIZON}
    for name, study in (("the example", example), (f"4 genes, {SAMPLES} samples", small)):
        seconds = []
        for given in ({"genes": study["genes"], "outcome": study["outcome"]}, study):
            began = time.process_time()
            assert dagprobit.fit(**given).diagnostics().converged
            seconds.append(time.process_time() - began)
        print(f"{name}: {seconds[0]:.1f} CPU s plain, {seconds[1]:.1f} with times; ratio {seconds[1] / seconds[0]:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--replicates", type=int, default=10)
    risks(parser.parse_args().replicates)
    cost()
