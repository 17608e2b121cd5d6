"""Each provider's rate limit, kept in a file so that it holds from one run to the next."""

import json
import time
from dataclasses import dataclass
from pathlib import Path

from tiltcore.periods import DAY_S, HOUR_S
from warehouse import stopping
from warehouse.db.publish import atomic_write
from warehouse.errors import TilthouseError
from warehouse.settings.service import Provider

_LONGEST_BAN_S = 7 * DAY_S


class LimitError(TilthouseError):
    """No request may be made for now, for any site."""


@dataclass(frozen=True)
class Limiter:
    """The caller holds the feed's lock, so no other process counts meanwhile."""

    path: Path
    longest_wait_s: float
    provider: Provider | None = None

    def take(self, calls: int) -> None:
        """Wait until a request that counts as so many calls may be made."""
        not_before_s, made = self._read()
        wait_s = max(not_before_s, *self._free_from_s(made, calls)) - time.time()
        if wait_s > self.longest_wait_s:
            raise LimitError(f"Its rate limit allows no request for {wait_s / 60:,.0f} min; the next run goes on.")
        stopping.sleep(max(wait_s, 0))
        self._write(0, [*made, [time.time(), calls]] if self.provider else [])

    def hold_off(self, seconds: float) -> None:
        """Allow no request for as long as a server asks, up to a week."""
        self._write(time.time() + min(seconds, _LONGEST_BAN_S), self._read()[1])

    def _free_from_s(self, made: list[list[float]], calls: int) -> list[float]:
        if not (self.provider and made):
            return [0]
        limits = {
            60: self.provider.calls_per_minute,
            HOUR_S: self.provider.calls_per_hour,
            DAY_S: self.provider.calls_per_day,
        }
        moments_s = [made[-1][0] + self.provider.min_interval_s]
        for window_s, limit in limits.items():
            if not limit:
                continue
            total = float(calls)
            for at_s, count in reversed(made):
                total += count
                if total > limit:
                    moments_s.append(at_s + window_s)
                    break
        return moments_s

    def _read(self) -> tuple[float, list[list[float]]]:
        try:
            not_before_s, made = json.loads(self.path.read_bytes())
        except (FileNotFoundError, ValueError):
            return 0, []
        return not_before_s, [request for request in made if 0 <= time.time() - request[0] < DAY_S]

    def _write(self, not_before_s: float, made: list[list[float]]) -> None:
        atomic_write(self.path, json.dumps([not_before_s, made]))
