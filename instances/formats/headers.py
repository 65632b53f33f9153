"""What the header of a column, or the name of a field, says that it holds."""

import re
import unicodedata
from functools import lru_cache

# The usual spellings, without their spaces, the likeliest first. `id`, `no`, `name` and a unit may follow each.
_SPELLINGS = {
    "instance": "instance problem scenario dataset testcase case",
    "job": """job workorder productionorder manufacturingorder shoporder order wo lot batch part product item workpiece
        auftrag trabajo""",
    "operation": """sequence seq operationsequence opseq operationorder step stepseq routingstep position pos operation
        op oper opr process stage task activity order arbeitsgang vorgang operacion""",
    "machine": """machine workcentre workcenter workstation station wc mach mch mc equipment resource resources maschine
        arbeitsplatz maquina""",
    "duration": """duration dur processingtime processtime proctime processingduration operationtime optime runtime
        machiningtime machinetime tasktime taskduration pt ptime processing cycletime time length dauer bearbeitungszeit
        duree duracion tiempo p run proc work std standard estimatedduration standardtime""",
    "release": """release releasedate releasetime releaseday released releaseat arrival arrivaltime arrivaldate ready
        readytime readydate readyat earlieststart earlieststarttime earlieststartdate earliest availablefrom availableat
        availabletime availabledate notbefore startnotbefore startafter startnoearlierthan
        rj ri freigabe""",
    "deadline": """deadline harddeadline deadlinetime deadlinedate latestfinish latestfinishtime latestend latestendtime
        latestcompletion finishby mustfinishby completeby finishnolaterthan""",
    "task": "id task activity act code job operation vorgang actividad tarea no nr",
    "name": "name taskname activityname description",
    "predecessors": """predecessors predecessor immediatepredecessors immediatepredecessor pred preds dependson depends
        dependencies dependency after follows precededby prerequisites precedence precedences vorganger""",
    "successors": "successors successor immediatesuccessors succ succs followedby nachfolger",
    "demand": "demand units amount requirement resourcedemand resourceunits usage",
    "start": "start starttime startdate begin begintime scheduledstart plannedstart",
    "end": "end endtime enddate finish finishtime finishdate completion completiontime scheduledend plannedend",
    "capacity": "capacity capacities availability available limit maxunits max cap kapazitat",
    "due": "due duedate duetime dueby deliverydate delivery",
}
_RANKS = {field: {word: rank for rank, word in enumerate(words.split())} for field, words in _SPELLINGS.items()}
_TIMES = ("duration", "release", "deadline", "start", "end", "due")
_ENDINGS = ("", "id", "ids", "no", "nr", "num", "number", "code", "index", "idx", "ref", "name", "names")
_ONLY_WITH_A_UNIT = ("run", "proc", "work", "std", "standard")
_UNITS = {"s": "s sec secs second seconds", "min": "min mins minute minutes", "h": "h hr hrs hour hours"}
_UNITS |= {"days": "d day days", "weeks": "wk wks week weeks", "months": "month months", "ms": "ms"}
UNITS = {word: unit for unit, words in _UNITS.items() for word in words.split()}

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")
_HARMLESS = re.compile(
    r"\b(costs?|price|rate|value|profit|revenue|budget|weight|priority|notes?|comments?|remarks?|description|desc"
    r"|colou?r|customer|client|status|wbs|unnamed|row|tardiness|penalty)\b"
)
# Each would change the shortest schedule, were it modelled.
_CONSTRAINT = re.compile(
    r"releas|ready|arriv|earliest|latest|deadline|set ?up|change ?over|tear ?down|preced|predec|succ|depend|prereq"
    r"|capacit|transport|transfer|travel|block|delay|buffer|calendar|maint|down ?time|breakdown|availab|quantit"
    r"|operator|worker|crew|staff|employee|labou?r|manpower|personnel|technician|skill|fixture"
    r"|resource|machine|alternat|eligib|overlap|parallel|preempt|clean|cool|recircul"
    r"|window|constraint|rust ?zeit|menge|stuckzahl"
    r"|\b(lags?|timelag|(no ?)?wait\w*|queue\w*|move|moving|dry\w*|cur(e|ing)"
    r"|(un)?load\w*|offset|gap|qty|pcs|pieces|units"
    r"|(lot|batch|order) ?size"
    r"|amount|piece|repeats?|tool\w*|moulds?|molds?|die|jig|assign\w*|shifts?|modes?|after|before"
    r"|parent|requires?|needs|next|prev\w*|follows?|pred|est|lst|lft|demand|copies|holiday\w*|breaks?|lead ?time"
    r"|prep\w*|handling|fixed|frozen|persons?|teams?|helpers?|cranes?|robots?|vehicles?|agvs?|pallets?)\b"
)
_GROUPING = re.compile(r"(week|day|period|month|plant|site|factory|project|plan|run|set|sample|file|shop|seed)( \w+)?")
_COUNT = re.compile(
    r"quantit|capacit|menge|stuckzahl|parallel|(lot|batch)size"
    r"|\b(qty|pcs|pieces|units|size|amount|count|copies|modes?|repeats?)\b"
)

_QUANTITY = re.compile(r"(\w+ )?count|volume|parts|items|(n|num|number|no)( of)? (parts|items|pieces)")
_REFERENCE = re.compile(
    r"preced|pred|succ|depend|prereq|after|before|follow|parent|requir|next|prev|\b(for|by)\b"
    r"|operator|worker|tool|fixture|resource|machine"
)


@lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    plain = "".join(
        letter for letter in unicodedata.normalize("NFKD", header[:200]) if not unicodedata.combining(letter)
    )
    return tuple(word.lower() for word in _WORD.findall(plain))


def unit_of(header: str) -> str:
    return UNITS.get("".join(words_of(header)[-1:]), "") if words_of(header) != ("d",) else ""


@lru_cache(maxsize=4096)
def rank_as(field: str, header: str) -> tuple[int, int] | None:
    """How likely a spelling of `field` the header is, lower being likelier. None if it is none."""
    words = list(words_of(header))
    spellings = ["".join(words)]
    if unit_of(header) and field in _TIMES:
        spellings.append("".join(words[: -2 if words[-2:-1] == ["in"] else -1]) or "time" * (field == "duration"))
    if field in _TIMES and words[:1] in (["job"], ["order"], ["operation"], ["op"], ["task"], ["activity"]):
        spellings += [spelling.removeprefix(words[0]) for spelling in spellings]
    ranks = [
        (_RANKS[field].get(spelling.removesuffix(ending), -1), place)
        for spelling in spellings
        for place, ending in enumerate(_ENDINGS)
        if spelling.endswith(ending)
    ]
    is_bare = field == "duration" and not unit_of(header) and "".join(words) in _ONLY_WITH_A_UNIT
    return None if is_bare else min((rank for rank in ranks if rank[0] >= 0), default=None)


def _phrase(name: str) -> str:
    return " ".join(words_of(name))


def is_harmless(name: str) -> bool:
    return bool(_HARMLESS.search(_phrase(name)))


def is_constraint(name: str) -> bool:
    return bool(_CONSTRAINT.search(_phrase(name))) and not is_harmless(name)


def is_grouping(name: str) -> bool:
    """It may tell several instances apart."""
    return bool(_GROUPING.fullmatch(_phrase(name))) and not is_harmless(name) and not is_constraint(name)


def is_quantity(name: str) -> bool:
    """In a table with a row for each task. Elsewhere such a name may count the jobs."""
    return bool(_QUANTITY.fullmatch(_phrase(name)))


def is_reference(name: str) -> bool:
    """It holds ids, so a 0 among blanks may name something."""
    return bool(_REFERENCE.search(_phrase(name)))


def is_count(name: str) -> bool:
    """Its value changes nothing where it is 1, as others do where they are 0."""
    return bool(_COUNT.search(_phrase(name))) or is_quantity(name)
