"""A subscription's messages to readings and to changes for the recorder."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime

from asyncua import ua

from hqdesk.core.readings import LIVE_HOLDS_S, Reading
from hqdesk.monitoring.feeds.feed import Listener
from hqdesk.monitoring.feeds.recorder import Recorder
from hqdesk.monitoring.feeds.tags import Channel

RETELL_S = 2.0
_SAME_CLOCK_S = 2.0
"""A smaller difference between the clocks cannot be told from the time on the wire."""


class Stream:
    """Lasts for one subscription. Only a message from the server makes a value fresh."""

    def __init__(
        self,
        channels: Sequence[Channel],
        listener: Listener,
        recorder: Recorder,
        now: float,
        silence_s: float,
    ) -> None:
        self._channels, self._listener, self._recorder = channels, listener, recorder
        self._heard = self._retold = now
        self._sequence: int | None = None
        self._values: dict[str, float] = {}
        self.silence_s = silence_s
        self.faults: dict[str, str] = {}
        """The series that have no good value, each with the cause."""
        self.server_ahead_s = 0.0
        self._is_broken = False

    def is_alive(self, now: float) -> bool:
        """Not after a silence, nor after this machine has slept or had its clock set."""
        self._is_broken |= not -_SAME_CLOCK_S <= now - self._heard <= self.silence_s
        return not self._is_broken

    def refuse(self, channel: Channel, cause: str, now: float) -> None:
        """The server will not send this tag."""
        self.faults[channel.series], self._values[channel.series] = cause, math.nan
        self._listener.on_readings({channel.series: self._reading(now, math.nan)})

    def receive(self, message: ua.NotificationMessage, now: float) -> None:
        """A message without data is a keep-alive: it says that nothing has changed."""
        notices = message.NotificationData or []
        has_ended = any(isinstance(notice, ua.StatusChangeNotification) for notice in notices)
        # A keep-alive has the number of the next message with data.
        has_lost_one = self._sequence is not None and message.SequenceNumber > self._sequence + 1
        self._is_broken |= has_ended or has_lost_one
        if not self.is_alive(now):
            return
        if notices:
            self._sequence = message.SequenceNumber
        ahead_s = _seconds(message.PublishTime, now) - now
        self.server_ahead_s = ahead_s if abs(ahead_s) > _SAME_CLOCK_S else 0.0
        readings = {}
        for notice in notices:
            if isinstance(notice, ua.DataChangeNotification):
                for item in notice.MonitoredItems:
                    channel = self._channels[item.ClientHandle]
                    readings[channel.series] = self._change(channel, item.Value, now)
        self._heard = now
        self._recorder.confirm(now)
        if now - self._retold >= RETELL_S:
            self._retold = now
            readings = {name: self._reading(now, value) for name, value in self._values.items()}
        if readings:
            self._listener.on_readings(readings)

    def _change(self, channel: Channel, data: ua.DataValue, now: float) -> Reading:
        value, fault = value_of(channel, data)
        if fault:
            self.faults[channel.series] = fault
        else:
            self.faults.pop(channel.series, None)
        server_now = now + self.server_ahead_s
        stamp = _seconds(data.SourceTimestamp, _seconds(data.ServerTimestamp, server_now))
        since = min(stamp - self.server_ahead_s, now)
        self._values[channel.series] = value
        self._recorder.change(channel.series, value, since, now)
        # However old its stamp, it is the present value, and newer than the one last told.
        return self._reading(max(since, self._heard), value)

    def _reading(self, time: float, value: float) -> Reading:
        """A slow server confirms its values less often than once a minute."""
        return Reading(time, value, max(LIVE_HOLDS_S, self.silence_s))


def value_of(channel: Channel, data: ua.DataValue) -> tuple[float, str]:
    """The value in SI units, or NaN and the reason."""
    if data.StatusCode is not None and not data.StatusCode.is_good():
        return math.nan, ua.StatusCode(ua.UInt32(data.StatusCode.value & 0xFFFF0000)).name
    value = channel.in_si(data.Value.Value if data.Value else None)
    wanted = "a number" if channel.quantity.unit else "a state from 0 to 1"
    return value, f"not {wanted}" if math.isnan(value) else ""


def faults_text(faults: dict[str, str]) -> str:
    shown = ", ".join(f"{series} ({cause})" for series, cause in sorted(faults.items())[:3])
    return f"No good value for {shown}" + f" and {len(faults) - 3} more" * (len(faults) > 3) + "."


def _seconds(stamp: datetime | None, otherwise: float) -> float:
    """OPC UA writes an absent time as the year 1601."""
    if stamp is None or not 1970 <= stamp.year < 9999:
        return otherwise
    return stamp.replace(tzinfo=stamp.tzinfo or UTC).timestamp()
