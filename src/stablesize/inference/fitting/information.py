"""Standard errors from the Fisher information."""

from collections.abc import Mapping

import numpy as np

from stablesize.base.arrays import Floats


def fisher_standard_errors(
    scores: Floats, probabilities: Floats, n: int, gradients: Mapping[str, Floats]
) -> dict[str, float]:
    """Return the standard errors of functions of a family's coordinates, by the delta method.

    ``scores[i, k]`` is the derivative in coordinate i of ln P of outcome k, and ``probabilities``
    has P of each outcome. The information of ``n`` observations is I = n·Cov(scores), and a
    function with the gradient g has the variance gᵀ I⁻¹ g. The scores can be nearly collinear, so I
    is never formed: it is inverted through the singular value decomposition of its square root.

    A coordinate whose score is 0 counts as fixed. A function of fixed ones alone has the error NaN.
    """
    centred = scores - (scores @ probabilities)[:, None]
    root = centred * np.sqrt(n * probabilities)
    norms = np.linalg.norm(root, axis=1)
    is_free = norms > 0
    unit_root = root[is_free] / norms[is_free, None]
    _, singular_values, axes = np.linalg.svd(unit_root.T, full_matrices=False)
    errors = {}
    for name, gradient in gradients.items():
        with np.errstate(divide="ignore", invalid="ignore"):
            along_axes = axes @ (gradient[is_free] / norms[is_free])
            error = np.linalg.norm(along_axes / singular_values)
        errors[name] = float(error) or np.nan
    return errors
