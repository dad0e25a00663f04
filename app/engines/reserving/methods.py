"""From a pattern to each origin's ultimate."""

import numpy as np

from app.engines.reserving.triangles import Floats, latest_index


def at_latest_age(triangle: Floats, by_age: Floats) -> Floats:
    """For each origin, the entry of `by_age` at the age of its last observation."""
    return np.take_along_axis(by_age, latest_index(triangle), axis=-1)


def chain_ladder(latest: Floats, to_ultimate: Floats) -> Floats:
    """Latest amount times its factor to ultimate. Zero stays zero under any factor, so even under an undefined one."""
    return np.where(latest == 0, 0.0, latest * to_ultimate)
