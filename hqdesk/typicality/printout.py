"""What `typicality` prints: the counts, the episodes, and each day that needs a reason."""

from hqdesk.core.timeline import day_text
from hqdesk.reporting.tables import paragraphs, table
from hqdesk.typicality.events import events, headed_reason
from hqdesk.typicality.flags import Status
from hqdesk.typicality.results import MOST_SERIES, JudgedDays
from hqdesk.typicality.survey import metric_unit
from hqdesk.typicality.text import span_text

_WORDS = {
    Status.ORDINARY: "ordinary",
    Status.FLAGGED: "unusual",
    Status.DATA_PROBLEM: "data problem",
    Status.LITTLE_HISTORY: "not judged",
}


def typicality_summary(judged: JudgedDays) -> str:
    found, key, days, effects = judged.survey, judged.key, judged.day_fields, judged.effects
    subject = f"{found.cascade.title}, {found.name(key) if key else 'all plants'}"
    period = " to ".join(dict.fromkeys(day_text(each["day"]) for each in (days[0], days[-1])))
    counts = (
        f"{count} {word}"
        for status, word in _WORDS.items()
        if (count := sum(day["status"] == status.value for day in days))
    )
    heading = (
        f"{subject}, {period}: {', '.join(counts)}. "
        f"About 1 day in {found.settings.one_in} is flagged, and every day of an episode."
    )
    if until := days[-1]["so_far_until"]:
        heading += f" {day_text(days[-1]['day'])} is judged so far, until {until}."
    lasting = [["Episode", "Days", "Why"]]
    for event in judged.episodes:
        why = headed_reason(found, event, metric_unit)
        lasting.append([span_text(event.first, event.last), str(len(event.days)), why])
        lasting.append(["", "", effects.text(event)])
    rows = [["Day", "Verdict", "p", "Why"]]
    listed = {event.first: event for event in events(found, key) if not event.is_episode}
    for day in days:
        status, lines = Status(day["status"]), day["reasons"]
        if odd := listed.get(day["day"]):
            if key is None:
                lines = [found.headed_reason(each, odd.row) for each in odd.keys[:MOST_SERIES]]
            lines = [*lines, effects.text(odd)]
        elif day["in_episode"] and len(days) > 1:
            lines = []
        lines = [*lines, f"Noted: {' '.join(day['cause'].split())}"] if day["cause"] else lines
        if lines and (status is not Status.LITTLE_HISTORY or len(rows) == 1):
            p_value = f"{day['p_value']:.3f}".replace("nan", "-")
            verdict = _WORDS[status] + " so far" * bool(day["so_far_until"])
            rows.append([day["day"], verdict, p_value, lines[0]])
            rows += [["", "", "", line] for line in lines[1:]]
    return paragraphs(heading, *(table(each) for each in (lasting, rows) if len(each) > 1))
