"""The part of the `Target` interface that concerns a peer's parameters, whatever the peer is run on."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pkgutil import resolve_name
from typing import Any

from instances.errors import InputError, did_you_mean
from instances.text import expanded, printable, read_text
from tuner.configuration import Configuration, active_values
from tuner.findings import Values
from tuner.parameter import Parameter
from tuner.settings.loading import changed
from tuner.settings.schema import Settings
from tuner.targets.exported import FORMAT_VERSION, exported_document, exported_path
from tuner.targets.knowledge import known_effects, known_winner
from tuner.targets.peers.peer import Native, Peer, Traits
from tuner.targets.peers.settings import PeerSettings
from tuner.targets.target import Target

PEERS = {"cpsat": "tuner.targets.peers.cpsat:CpSat", "cpo": "tuner.targets.peers.cpo:CpOptimizer"}
FILE_NAME = "parameters.txt"
OTHERS = Parameter("other_parameters", "{}", "What a parameter file holds beyond the space. It is sent as it is.")
DEFAULT = "default"

_LEARNT_ON = ("intervals", "circuits", "linear")  # the kinds of model, whose winners are presets for several threads


def peer_named(name: str) -> Peer:
    peer: Peer = resolve_name(PEERS[name])()
    return peer


def describe(peer: Peer, settings: Settings, traits: Traits, always: Native) -> dict[str, Any]:
    """All that `PeerTarget` needs, as the installed release tells it. Every run is given `always`."""
    release, threads, catalogue = peer.releases()[0], settings.threads or 1, peer.catalogue()
    names = [own.name for own in peer.space(traits, threads) if own.name not in peer.unsafe]
    by_key = {name.lower(): name for name in (*catalogue, *names)}
    for key in (*settings.space, *settings.fixed):
        if (name := by_key.get(key)) is None:
            raise InputError(f"unknown parameter {key!r}{did_you_mean(key, by_key.values())}")
        if name in peer.reserved:
            raise InputError(f"{name} is the study's to set: give {peer.reserved[name]}= instead")
        names.append(name)
    told = {name: [own.default, own.options, own.legal] for name in names if (own := catalogue.get(name))}
    always = {peer.own_name("threads"): threads} | always
    return {"release": release, "traits": sorted(traits), "threads": threads, "always": always, "told": told}


def read_parameters(peer: Peer, name: str, problem: str) -> Native:
    """Of a parameter file, a `best.json` or a study's folder."""
    path = exported_path(name, problem, ())
    if not (text := read_text(path)).strip():
        raise InputError(f"{printable(path)} is empty; the solver's defaults are the preset {DEFAULT}")
    if text.lstrip().startswith("{"):
        document = exported_document(path, peer.name)
        text = peer.text(document.get("sent", document["params"]))
    try:
        return peer.parse(text)
    except InputError as error:
        raise error.within(printable(path)) from None


def deployed(peer: Peer, baseline: str | None, problem: str) -> dict[str, Any]:
    """The threads, the time limit and the gap of a baseline that is a file, or a study of that problem."""
    path = expanded(baseline or DEFAULT)
    is_stored = baseline and (path.is_file() or (path / problem / "best.json").is_file())
    return peer.study_keys(read_parameters(peer, str(baseline), problem)) if is_stored else {}


def with_threads_of_baseline(settings: Settings, problem: str) -> Settings:
    (peer := peer_named(str(settings.target))).releases()
    return changed(settings, {"threads": settings.threads or deployed(peer, settings.baseline, problem).get("threads")})


def sent(peer: Peer, defaults: Values, always: Native, active: Values) -> Native:
    """Only what differs from the solver's defaults, since setting one may itself change the search."""
    changes = {name: value for name, value in active.items() if value != defaults[name]}
    others = json.loads(str(changes.pop(OTHERS.name, OTHERS.default)))
    return always | peer.native(changes, others)


class PeerTarget(Target):
    default = DEFAULT

    def know(self, peer: Peer, description: dict[str, Any], knowledge: str = "") -> None:
        """`knowledge` names what has paid on one thread. By default, models with intervals take the job shop's."""
        self.peer, self.name, self.title, self._description = peer, peer.name, peer.title, description
        traits, self.threads = description["traits"], int(description["threads"])
        self.declared = self.parameters = _parameters(peer, peer.space(traits, self.threads), description.get("told"))
        presets = peer.presets(traits, self.threads)
        if self.threads > 1:
            knowledge = f"{peer.kind(traits)}-portfolio"
            presets |= {kind: known_winner(peer.name, f"{kind}-portfolio") for kind in _LEARNT_ON}
        else:
            knowledge = knowledge or ("jssp" if peer.kind(traits) == "intervals" else "")
            presets["scheduling"] = known_winner(peer.name, knowledge)
        # A portfolio that proves fast has no neighbourhood search, which is what finds good values.
        self.effects = known_effects(peer.name, knowledge) if self.objective.is_speed or self.threads == 1 else {}
        offered = {name: self._offered(values) for name, values in presets.items()}
        self._presets: dict[str, Values] = {DEFAULT: {}} | {name: own for name, own in offered.items() if own}
        self.presets = list(self._presets)

    @property
    def description(self) -> dict[str, Any]:
        return self._description

    @property
    def sender(self) -> Callable[[Values], Native]:
        """From a run's active values to what the solver is given. It is small enough to send to a worker."""
        return partial(sent, self.peer, self.named(DEFAULT), self._description["always"])

    def why_not_tunable(self, name: str) -> str | None:
        return "it ends a run early, which is no gain" if name in self.peer.stops else None

    def named(self, name: str) -> Values:
        """A file's threads, limit, gap and seed give way to the study's."""
        defaults = {key: own.default for key, own in self.declared.items()}
        if name.lower() in self._presets:
            return defaults | self._presets[name.lower()]
        exported_path(name, self.problem, self.presets)
        return self.values_of(read_parameters(self.peer, name, self.problem))

    def values_of(self, native: Native) -> Values:
        usual = {name: own.default for name, own in self.peer.catalogue().items()}
        changes = {
            name: own for name, own in native.items() if name not in self.peer.reserved and own != usual.get(name)
        }
        values, others = self.peer.values(changes, self.parameters)
        return self.named(DEFAULT) | values | {OTHERS.name: json.dumps(others, sort_keys=True)}

    def rival(self, name: str, baseline: Configuration) -> Configuration:
        """What a file leaves out is at the solver's default."""
        return self.configuration(name)

    def flags(self, configuration: Configuration) -> str:
        return self.peer.flags(self._changed(configuration.values))

    def exported(self, values: Values) -> dict[str, Any]:
        native = self.sender(self._active(values))
        own = {"params": self.settings(values), "sent": native, "snippet": self.peer.snippet(native)}
        return {"format_version": FORMAT_VERSION, **own}

    def files(self, values: Values) -> dict[str, str]:
        return {FILE_NAME: self.settings(values).text}

    def flags_text(self, document: Mapping[str, Any]) -> str:
        return f"# For {self.title}, with {self.peer.needs}\n{document['snippet']}\n"

    def settings(self, values: Values) -> PeerSettings:
        """Those of the space that are at their defaults too, where the solver takes them."""
        native = self.sender(self._active(values))
        usual = {name: own.default for name, own in self.parameters.items() if own is not OTHERS}
        usual = self.peer.native({name: own for name, own in usual.items() if own != "Auto"}, {})
        return self._with_text(usual | native, native)

    def arguments(self, active: Values) -> PeerSettings:
        return self._with_text(native := self.sender(active), native)

    def changed_words(self, values: Values) -> list[str]:
        """As `python -m tuner.targets.peers` takes them."""
        native = self._changed(values)
        words = ["--parameters", self.peer.flags(native)] if native else []
        return words + (["--threads", str(self.threads)] if self.threads > 1 else [])

    def _with_text(self, shown: Native, native: Native) -> PeerSettings:
        settings, release = PeerSettings(shown), self._description.get("release")
        settings.text = self.peer.text(native, f"{self.title}, as measured" + (f" with {release}" if release else ""))
        return settings

    def _changed(self, values: Values) -> Native:
        """Without what every run is given."""
        return sent(self.peer, self.named(DEFAULT), {}, self._active(values))

    def _active(self, values: Values) -> Values:
        return active_values(self.named(DEFAULT) | values, self.parameters)

    def _offered(self, values: Values) -> Values:
        """Those that these models' space holds."""
        known = {name: (self.parameters[name], value) for name, value in values.items() if name in self.parameters}
        return {name: value for name, (own, value) in known.items() if not own.options or value in own.options}


def _parameters(peer: Peer, space: Iterable[Parameter], told: Mapping[str, Any] | None) -> dict[str, Parameter]:
    """`told` is the solver's own word on each. A release may have dropped some."""
    found = {own.name: own for own in space if told is None or own.name in told or own.name in peer.made_up}
    for name, (default, options, legal) in (told or {}).items():
        own = found.get(name, Parameter(name, default))
        found[name] = replace(own, default=default, options=tuple(options), legal=legal and tuple(legal))
    return found | {OTHERS.name: OTHERS}
