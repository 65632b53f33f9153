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
        arbeitsplatz maquina machines workcentres workcenters stations eligiblemachines eligiblemachine
        possiblemachines allowedmachines capablemachines candidatemachines machineoptions machinegroup
        alternativemachines""",
    "duration": """duration dur processingtime processtime proctime processingduration operationtime optime runtime
        machiningtime machinetime tasktime taskduration pt ptime processing cycletime time length dauer bearbeitungszeit
        duree duracion tiempo p run proc work std standard estimatedduration standardtime
        durations processingtimes times""",
    "release": """release releasedate releasetime releaseday released releaseat arrival arrivaltime arrivaldate ready
        readytime readydate readyat earlieststart earlieststarttime earlieststartdate earliest availablefrom availableat
        availabletime availabledate notbefore startnotbefore startafter startnoearlierthan
        rj ri freigabe""",
    "deadline": """deadline harddeadline deadlinetime deadlinedate latestfinish latestfinishtime latestend latestendtime
        latestcompletion finishby mustfinishby completeby finishnolaterthan""",
    "task": "id task activity act code job operation vorgang actividad tarea no nr",
    "name": "name taskname activityname title description task activity",
    "predecessors": """predecessors predecessor predecessortasks predecessoractivities immediatepredecessors
        immediatepredecessor pred preds dependson depends dependencies dependency after follows precededby
        prerequisites precedence precedences vorganger""",
    "successors": "successors successor immediatesuccessors succ succs followedby nachfolger",
    "demand": "demand units amount requirement resourcedemand resourceunits usage",
    "outline": "outlinelevel indentlevel indent gliederungsebene outline wbs psp parent parenttask level",
    "start": "start starttime startdate begin begintime scheduledstart plannedstart",
    "end": "end endtime enddate finish finishtime finishdate completion completiontime scheduledend plannedend",
    "capacity": """capacity capacities availability available limit maxunits unitsavailable availableunits max cap
        kapazitat""",
    "due": """due duedate duetime dueday dueby dueat dueon deliverydate promiseddate promisedate requireddate needdate
        liefertermin""",
}
_RANKS = {field: {word: rank for rank, word in enumerate(words.split())} for field, words in _SPELLINGS.items()}
_TIMES = ("duration", "release", "deadline", "start", "end", "due")
_ENDINGS = ("", "id", "ids", "no", "nr", "num", "number", "code", "index", "idx", "ref", "name", "names")
_ONLY_WITH_A_UNIT = ("run", "proc", "work", "std", "standard")
_UNITS = {"s": "s sec secs second seconds", "min": "min mins minute minutes", "h": "h hr hrs hour hours"}
_UNITS |= {"days": "d day days", "weeks": "wk wks week weeks", "months": "month months", "ms": "ms"}
UNITS = {word: unit for unit, words in _UNITS.items() for word in words.split()}

_NO_BARE_UNIT = ("d", "day", "wk", "week", "month", "s", "second", "ms")  # alone, these count periods or mean else
_OWNERS = ("job", "order", "customer", "project", "operation", "op", "step", "task", "activity")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|[^\W\d_A-Za-z]+")

# Each of these must match a whole header, so that `Customer deadline` and `Colour change` are not harmless.
_OF = r"((job|order|work order|task|activity|operation|op|step|machine|part|product|item|unit|total|sales|row) )?"
_ENDING = r"( (id|no|nr|number|code|name|ref|text|type|group|level|class|[0-9]+))?"
_MONEY = r"(\w+ ){0,3}(costs?|prices?|revenue|profit|kosten|preis)( (per|in|of|cent(re|er))( \w+){0,2}| eur| usd| gbp)?"
_MONEY += rf"|{_OF}(budget|value|margin)|(hourly|labou?r|pay|day|daily) rate|((tardiness|late|lateness) )?penalty"
_HARMLESS = re.compile(
    rf"{_MONEY}|(\w+ ){{0,2}}(notes?|comments?|remarks?|description|desc|instructions?)( [0-9]+)?|{_OF}"
    r"(customer|client|colou?r|status|priority|prio|(tardiness )?weight|name|title|memo|drawing|sku|url|currency|wbs"
    r"|outline|indicators|task mode|critical|((total|free) )?(slack|float)"
    rf"|kunde|farbe|bemerkung(en)?|kommentar|notiz(en)?|beschreibung|bezeichnung|cliente|notas|commentaires?){_ENDING}"
)
_LABEL = re.compile(
    rf"{_OF}(label|text|details?|info|category|tags?|phase|material|article|reference|milestone){_ENDING}"
)
_COUNTER = re.compile(r"|(unique |row |line |record )?(id|uid|no|nr|number)|row|line|index|idx|s no|sr no|unnamed 0")
_GROUPING = re.compile(
    rf"(week|day|period|month|year|plant|site|factory|project|plan|run|set|sample|file|shop|seed){_ENDING}"
)
_ESTIMATE = re.compile(
    r"(\w+ )?(min(imum)?|max(imum)?|optimistic|pessimistic|likely|expected|mean|average|(best|worst) case)"
    r"( (duration|time|estimate))?( \w+)?"
)

_PIECE = re.compile(r"\b(per|pro|je) (pieces?|pcs?|unit|part|item|ea|stuck|stk)\b|\beach\b|^(unit|piece) ")
_LOT = re.compile(r"\b(per|pro|je) (lot|order|job|los)\b|^(lot|fixed) ")
_WAIT = r"wait(ing)?|transport(ation)?|transfer|travel|move|moving|transportzeit|wartezeit"
_LAG = r"(min |minimum )?(time ?)?lags?|delay"
_ID = r"( (id|no|nr|number|code|name)s?)?"
_CHOICE = r"eligible|qualified|possible|allowed|capable|candidate|alt|alternat(e|ive)|backup"
# The columns beyond those that make a table, by their whole headers less a unit and the word `time`.
_PLANT_HEADERS = {
    "setup": r"(machine |op |operation )?(set ?ups?|change ?over|prep(aration)?|make ?ready|rustzeit)"
    r"( per (lot|order))?",
    "teardown": r"tear ?down",
    "quantity": r"((order|job|lot|planned|production) )?(quantity|qty|menge|stuckzahl|pieces|pcs)"
    r"( pcs| pieces| ordered)?|(lot|order|batch) ?size|(number|no) of (parts|pieces)",
    "wait_before": rf"queue(ing)?|queuing|({_WAIT}|{_LAG}) (before|from prev(ious)?)",
    "wait_after": rf"cool(ing)?( down)?|dry(ing)?|cur(e|ing)|liegezeit|({_WAIT}|{_LAG}) (after|to next)",
    "wait": _WAIT,
    "lag": _LAG,
    "link_type": r"(link|dependency|relation(ship)?) type|relation(ship)?",
    "max_wait": r"max(imum)? (wait(ing)?|(time ?)?lag|delay)( after)?",
    "weight": r"((job|order|task|tardiness|priority) )?weight",
    "priority": r"((job|order|task) )?prio(rity)?",
    "family": rf"((product|part|set ?up|change ?over) )?family{_ID}|(product|set ?up|change ?over) (group|class|type)",
    "product": rf"(product|part|item|article|artikel|material|sku|routing|route){_ID}",
    "pause": r"(can |may )?pauses?|pausable|interruptible|can be (paused|interrupted)",
    "alternative": rf"({_CHOICE}|alternatives)( (machine|work ?cent(re|er)|station)s?)?( [0-9]+)?",
    "resource": rf"((second(ary)?|additional|extra|required|{_CHOICE}) )?(resource|operator|worker|crew|staff|employee"
    rf"|labou?r|technician|tool(ing)?|fixture|mou?ld|die|jig|team|skill|bediener|werker|werkzeug)s?{_ID}"
    r"( needed| required| [0-9]+)?",
    "demand": r"(resource|operator|worker|labou?r) (load|share|percent(age)?|units|demand|attendance)|units|demand",
    "capacity": r"capacity|(available|parallel|identical) machines|machines available",
    "count": r"((number|no|nr) of |available |parallel |identical )?(machines|units|people)( available)?|count"
    r"|quantity|qty|machine count|anzahl",
    "group": rf"work ?cent(re|er){_ID}|((machine|resource) )?(group|pool|type)|skills?",
    "hours": r"(working|work|opening|shift) (hours|pattern)|working|hours|shifts?( name)?|calendar( name)?",
    "days": r"(week|working |work )?days?( of (the )?week)?",
    "date": r"date|day|datum",
    "from": r"from( (date|family|product|colou?r|job|machine))?"
    r"|(shift )?(start|begin)s?( date| at)?|von|prev(ious)?( family)?",
    "to": r"to( (date|family|product|colou?r|job|machine))?"
    r"|(shift )?(end|finish)s?( date| at)?|until|bis|next( family)?",
    "reason": r"reason|cause|type|event|holiday|occasion|break|grund",
}
_PLANT_PATTERNS = {field: re.compile(words) for field, words in _PLANT_HEADERS.items()}

SET_UPS = "set-up times"
LAGS = "time lags"
TRANSPORT = "transport times"
CALENDAR = "a calendar"
ALTERNATIVES = "alternative machines"
LINKS = "links between tasks"
RELEASES = "release dates"
DEADLINES = "deadlines"
CAPACITIES = "capacities"
QUANTITIES = "quantities"
RESOURCES = "a further resource"
# These only put a name to a refusal. A column is refused because it is not known to be harmless.
_CONSTRAINTS = {
    SET_UPS: r"set ?ups?|change ?overs?|tear ?down|clean(ing|up)?|prep(aration)?|rust ?zeit\w*",
    LINKS: r"preced\w*|preds?|predec\w*|succ\w*|depend\w*|prereq\w*|parent|next|prev\w*|follows?|waits? for|blocked by",
    RELEASES: r"releas\w*|ready|arriv\w*|earliest|est|not before|available (from|at)",
    DEADLINES: r"deadlines?|latest (finish|end)|lft",
    TRANSPORT: r"transport\w*|transfer|travel|move|moving",
    LAGS: r"(time)?lags?|delays?|(no)?wait\w*|queue\w*|cool(ing)?|dry(ing)?"
    r"|cur(e|ing)|(un)?load(ing)?|handling|offset|gap|lead ?time|overlap",
    ALTERNATIVES: r"alt|alternat\w*|eligib\w*|modes?|options?|parallel",
    CAPACITIES: r"capacit\w*|max units",
    QUANTITIES: r"quantit\w*|qty|pcs|pieces?|(lot|batch|order) ?size|repeats?|copies|\w*menge|stuckzahl",
    CALENDAR: r"calendars?|shifts?|maint\w*|down ?time|breakdowns?|holidays?|breaks?|availab\w*",
    RESOURCES: r"operators?|workers?|crews?|staff|employees?|labou?r|manpower|personnel|technicians?|skills?|fixtures?"
    r"|resources?|machines?|tool\w*|moulds?|molds?|die|jig|assign\w*|persons?|teams?|helpers?|cranes?|robots?"
    r"|vehicles?|agvs?|pallets?|requires?|needs|demand|units|amount",
    "a further rule": r"block\w*|buffers?|preempt\w*|recircul\w*|windows?|constraints?|fixed|frozen|latest|lst"
    r"|after|before",
}
_PATTERNS = {kind: re.compile(rf"\b({words})\b") for kind, words in _CONSTRAINTS.items()}


@lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    plain = "".join(
        letter for letter in unicodedata.normalize("NFKD", header[:200]) if not unicodedata.combining(letter)
    )
    return tuple(word.lower() for word in _WORD.findall(plain))


@lru_cache(maxsize=4096)
def basis_of(header: str) -> tuple[str, str]:
    """`piece_time` or `lot_time` if the header says what its time is for, or a blank. Then the rest of the header."""
    phrase = phrase_of(header.replace("/", " per ")).replace("stuckzeit", "piece time")
    for field, pattern in (("piece_time", _PIECE), ("lot_time", _LOT)):
        if pattern.search(phrase):
            return field, pattern.sub(" ", phrase)
    return "", header


def says(field: str, header: str) -> bool:
    """Whether the header is a spelling of a field that a table may have besides those that it needs."""
    if field in ("due", "predecessors", "successors", "release", "deadline"):
        return bool(rank_as(field, header))
    if field in ("piece_time", "lot_time"):
        return basis_of(header)[0] == field and bool(rank_as("duration", header))
    whole = phrase_of(header)
    bare = re.sub(rf"( times?| duration)?(( in)? ({'|'.join(UNITS)}))?$| times?\b", "", whole)
    return any(map(_PLANT_PATTERNS[field].fullmatch, (whole, bare)))


def offers_choice(header: str) -> bool:
    return bool(re.search(rf"\b({_CHOICE}|options)\b", phrase_of(header)))


def unit_of(header: str) -> str:
    header = basis_of(header)[1]
    return UNITS.get("".join(words_of(header)[-1:]), "") if words_of(header) != ("d",) else ""


@lru_cache(maxsize=4096)
def rank_as(field: str, header: str) -> tuple[int, int] | None:
    """How likely a spelling of `field` the header is, lower being likelier. None if it is none."""
    if field == "duration" and (basis := basis_of(header))[0]:
        return rank_as(field, basis[1]) or rank_as(field, f"{basis[1]} time")
    words = list(words_of(header))
    spellings = ["".join(words)]
    if unit_of(header) and field in _TIMES:
        spellings.append(
            "".join(words[: -2 if words[-2:-1] == ["in"] else -1]) or ("time" if field == "duration" else "")
        )
    if field in _TIMES and owner_of(header) and (field != "duration" or words[0] not in _OWNERS[1:4]):
        spellings += [spelling.removeprefix(words[0]) for spelling in spellings]
    ranks = [
        (_RANKS[field].get(spelling.removesuffix(ending), -1), place)
        for spelling in spellings
        for place, ending in enumerate(_ENDINGS)
        if spelling.endswith(ending)
    ]
    is_bare = field == "duration" and "".join(words) in _ONLY_WITH_A_UNIT + _NO_BARE_UNIT
    return None if is_bare else min((rank for rank in ranks if rank[0] >= 0), default=None)


def owner_of(header: str) -> str:
    """Whose time it is: `job` for `Order deadline`, `task` for `Step deadline`, and blank if it does not say."""
    first = "".join(words_of(header)[:1])
    return "" if first not in _OWNERS else "job" if first in _OWNERS[:4] else "task"


def phrase_of(name: str) -> str:
    return " ".join(words_of(name))


def is_harmless(name: str) -> bool:
    """A unit or a remark in brackets may follow."""
    return bool(_HARMLESS.fullmatch(phrase_of(re.split(r"[(\[]", name)[0])))


def is_label(name: str) -> bool:
    """Harmless over words, but numbers under Material may be demands, and those under Phase an order."""
    return bool(_LABEL.fullmatch(phrase_of(name)))


def is_money(name: str) -> bool:
    return bool(re.fullmatch(_MONEY, phrase_of(re.split(r"[(\[]", name)[0])))


def is_machine_code(name: str) -> bool:
    return bool(re.fullmatch(r"(m|mc|machine) [0-9]+", " ".join(word for word in words_of(name) if word not in UNITS)))


def is_counter(name: str) -> bool:
    return bool(_COUNTER.fullmatch(phrase_of(name)))


def is_grouping(name: str) -> bool:
    """It may tell several instances apart."""
    return bool(_GROUPING.fullmatch(phrase_of(name)) or rank_as("instance", name))


def is_estimate(name: str) -> bool:
    """One of several guesses at a duration, such as `Optimistic` or `Max (days)`."""
    match = _ESTIMATE.fullmatch(phrase_of(name))
    words = [word.strip() for word in (match[1], match[8]) if word] if match else []
    return bool(match) and all(word in ("most", "duration", "time", *UNITS) for word in words)


def constraint_of(name: str) -> str:
    """The kind of constraint that a name speaks of, or a blank."""
    kinds = (kind for kind, pattern in _PATTERNS.items() if pattern.search(phrase_of(name)))
    return "" if is_harmless(name) else next(kinds, "")


def constraint_in(text: str) -> str:
    """The same for a sheet's name or a line of words, which may mention machines without needing a further one."""
    return constraint_of(re.sub(r"(?i)machines?|resources?", "", text))
