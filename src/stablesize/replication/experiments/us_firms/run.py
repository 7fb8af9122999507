"""Three models with two parameters each, fitted to the size classes by maximum likelihood.

The classes count US firms by their employees. The models are the paper's Eq. (5), the power law
with cutoff ("cutoff"), the birth-death model ("process") and the log-normal distribution.
"""

from typing import Any

import numpy as np
from scipy.special import chdtrc

from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.estimator import Estimator
from stablesize.inputs.python.sizes import as_sample
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.us_firms.spec import LAWS, Parameters


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Return the tables of each model's fitted counts, G-test and likelihood ratio to Eq. (5).

    The table classes has each class's first size ``low``, its ``count`` and each model's
    ``fitted_count``. In the table fits, ``fit_p_value`` is from the χ² test of the deviance, which
    is the G-test. ``log_ratio`` is the model's log-likelihood minus that of Eq. (5), and
    ``p_value`` is from Vuong's test of that difference.
    """
    sample = as_sample(p.firms, continuous=False)
    counted = {"employees": list(p.firms), "low": sample.sizes, "count": sample.counts}
    tables: dict[str, Rows] = {"classes": [], "fits": []}
    for model in LAWS:
        estimate = Estimate(sample, Estimator.checked(sample, model, xmin=1, xmax=None))
        fitted = sample.n * np.exp(estimate.log_probabilities)
        tables["classes"] += rows_of(counted | {"fitted_count": fitted}, law=model)
        deviance = 2 * sample.counts @ np.log(sample.counts / fitted)
        degrees_of_freedom = len(fitted) - 1 - len(estimate.family.free_parameters)
        row: dict[str, Any] = {"law": model, "loglik": estimate.log_likelihood}
        row |= {"fit_p_value": chdtrc(degrees_of_freedom, deviance)}
        if comparison := estimate.alternatives.against(model).get("cutoff"):
            row |= {"log_ratio": comparison.log_ratio, "p_value": comparison.p_value}
        tables["fits"].append(row)
    return tables
