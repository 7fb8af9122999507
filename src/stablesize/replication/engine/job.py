"""What a running job is given: its seeds.

The master seed is the key ``seed`` of the config. Each run derives its own seed from it by a hash,
so that its result does not depend on which other runs there are, or on their order.
"""

import json
from collections.abc import Callable
from typing import Any

from stablesize.base.digests import json_digest


class Job:
    """One job of ``experiment`` under the master ``seed``. ``say`` adds a line to its log."""

    def __init__(
        self, experiment: str, seed: int, say: Callable[[str], object] = lambda text: None
    ) -> None:
        self._identity, self.say = [seed, experiment], say

    def seed(self, **parameters: Any) -> int:
        """Return a seed that depends on the master seed, the experiment and ``parameters`` alone.

        It has 12 digits at most, so that a spreadsheet shows them all.
        """
        seed = int(json_digest([*self._identity, parameters]), 16) % 10**12
        self.say(f"seed {seed}: {json.dumps(parameters)}")
        return seed
