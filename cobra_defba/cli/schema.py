"""The keys of an experiment file, and the checks of their types."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, fields
from typing import Any

from .. import _checks
from ..errors import InputError
from ..formulation.events import Bolus, BoundChange, Dilution, Event, Feed, MediumShift, Sample
from ..formulation.objectives import Product
from ..formulation.schemes import SCHEMES
from ..methods.planning.options import OBJECTIVES
from ..solution.solution import METHOD_NAMES

# A check takes a value and the path of its key, and returns the value to use.
Check = Callable[[Any, str], Any]

EVENT_TYPES = {
    "feed": Feed,
    "bolus": Bolus,
    "sample": Sample,
    "medium_shift": MediumShift,
    "dilution": Dilution,
    "bound_change": BoundChange,
}


_text = _checks.instance_of(str, "text in quotes")
_flag = _checks.instance_of(bool, "true or false, without quotes")
_any_table = _checks.instance_of(dict, "a table, such as {name = 1}")
_any_list = _checks.instance_of(list, "a list in square brackets")


def _word(options: Collection[str]) -> Check:
    return lambda value, where: _checks.choice(_text(value, where).strip().lower(), options, where)


def _list_of(check: Check) -> Check:
    def checked(value: Any, where: str) -> list[Any]:
        items = enumerate(_any_list(value, where), 1)
        return [check(item, f"{where}[{position}]") for position, item in items]

    return checked


def _by_id(check: Check, *, of_tables: bool = False) -> Check:
    def checked(value: Any, where: str) -> dict[str, Any]:
        for key, item in _any_table(value, where).items():
            if isinstance(item, dict) and item and not of_tables:
                raise InputError(
                    f"{where}.{key} is a table. Put an id with a dot in quotes: "
                    f'"{key}.{next(iter(item))}".'
                )
        return {key: check(item, f"{where}.{key}") for key, item in value.items()}

    return checked


def _table(checks: Mapping[str, Check], required: Collection[str] = ()) -> Check:
    def checked(value: Any, where: str) -> dict[str, Any]:
        for key in _any_table(value, where):
            if key not in checks:
                raise _unknown_key(key, checks, where)
        for key in required:
            if key not in value:
                raise InputError(f"{where} needs the key {key!r}.")
        return {key: checks[key](item, f"{where}.{key}".lstrip(".")) for key, item in value.items()}

    return checked


def _unknown_key(key: str, known: Collection[str], where: str) -> InputError:
    message = str(_checks.unknown_id(key, known, "key"))
    homes = [f"under [{name}]" for name, keys in SECTIONS.items() if key in keys]
    if where == "fit" and key in _TABLE_KEYS:
        homes = ["under [measurements]"]
    if key == "version":
        homes = ["at the top, above every [heading]"]
    if homes:
        message = f"There is no key {key!r}. It belongs {homes[0]}."
    elif "Did you mean" not in message:
        message += f" The keys are {', '.join(known)}."
    return InputError(f"{where or 'top level'}: {message}")


def _horizon(value: Any, where: str) -> Any:
    if isinstance(value, str):
        return _word(["auto"])(value, f"{where}, unless a number,")
    return _checks.positive(value, where)


def _seed(value: Any, where: str) -> int:
    return _checks.count(value, where, least=0)


def _folder_name(value: Any, where: str) -> str:
    if not re.fullmatch(r"\w[\w +-]*", _text(value, where)):
        raise InputError(f"{where} names a folder; use letters, digits, spaces, _, + and - only.")
    return str(value)


def _kcat(value: Any, where: str) -> dict[str, float]:
    if not isinstance(value, dict):
        return {"forward": _checks.non_negative(value, where)}
    return _table({"forward": _checks.non_negative, "backward": _checks.non_negative})(value, where)


def _objective(value: Any, where: str) -> str | Product:
    if not isinstance(value, dict):
        return _word(OBJECTIVES)(value, where)
    checks = {"product": _text, "growth_share": _checks.fraction}
    aim = _table(checks, required=checks)(value, where)
    return Product(aim["product"], growth_share=aim["growth_share"])


def _quota(value: Any, where: str) -> list[Any]:
    if len(_any_list(value, where)) != 3:
        raise InputError(f'{where} must be [id, time, share], such as ["glycogen", 12, 0.2].')
    name, time, share = value
    check = _checks.interval if isinstance(share, list | tuple) else _checks.fraction
    return [_text(name, where), _checks.non_negative(time, where), check(share, where)]


def _event(value: Any, where: str) -> Event:
    given = dict(_any_table(value, where))
    kind = EVENT_TYPES[_word(EVENT_TYPES)(given.pop("type", ""), f"{where}.type")]
    required = [f.name for f in fields(kind) if f.default is f.default_factory is MISSING]
    values = _table({f.name: _EVENT_KEYS[f.name] for f in fields(kind)}, required)(given, where)
    try:
        return kind(**values)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


_amounts = _by_id(_checks.non_negative)
_EVENT_KEYS: dict[str, Check] = {
    **dict.fromkeys(("species", "reaction"), _text),
    **dict.fromkeys(("rate", "amount", "time", "start", "end"), _checks.real),
    **dict.fromkeys(("flow", "concentration", "volume"), _checks.real),
    **dict.fromkeys(("foreseen", "wash", "proportional"), _flag),
    **dict.fromkeys(("amounts", "medium"), _amounts),
    "bounds": _checks.interval,
}
_GAS_KEYS = dict.fromkeys(("kla", "saturation"), _checks.non_negative)
_LAW_KEYS: dict[str, Check] = {
    "vmax": _checks.positive,
    "km": _checks.positive,
    "substrate": _text,
    "inhibitors": _by_id(_checks.positive),
}
_TABLE_KEYS: dict[str, Check] = {
    "file": _text,
    "columns": _by_id(_text),
    "od_factor": _checks.positive,
}
_OWN_KEYS: dict[str, Check] = {
    "name": _folder_name,
    "parameters": _by_id(_checks.interval),
    "initial_amounts": _amounts,
    "initial_biomass": _checks.positive,
    "volume": _checks.positive,
    "events": _list_of(_event),
}
SECTIONS: dict[str, dict[str, Check]] = {
    "model": {
        "example": _text,
        "file": _text,
        "sha256": _text,
        "ignore_regulation": _flag,
        "initial_biomass": _checks.positive,
        "basal_share": _checks.non_negative,
        "starvation_decay": _checks.positive,
        "volume": _checks.positive,
        "lag": _checks.non_negative,
        "initial_amounts": _amounts,
        "monod": _by_id(_table(_LAW_KEYS, ("vmax", "km")), of_tables=True),
        "gas_transfer": _by_id(_table(_GAS_KEYS, _GAS_KEYS), of_tables=True),
        "kcats": _by_id(_kcat, of_tables=True),
        "maintenance": _amounts,
        "bounds": _by_id(_checks.interval),
        "proportional_bounds": _by_id(_checks.interval),
        "knock_out_genes": _list_of(_text),
        "knock_out_reactions": _list_of(_text),
    },
    "run": {
        "method": _word(METHOD_NAMES),
        "end_time": _checks.positive,
        "step": _checks.positive,
        "times": _list_of(_checks.non_negative),
        "period": _checks.positive,
        "quotas": _list_of(_quota),
        "horizon": _horizon,
        "foresight": _flag,
        "scheme": _word(SCHEMES),
        "objective": _objective,
        "discount": _checks.non_negative,
        "parsimonious": _flag,
        "solver": _text,
        "fast_paths": _flag,
        "gap": _checks.fraction,
        "quick": _flag,
        "time_limit": _checks.positive,
    },
    "uncertainty": {
        "ranges": _by_id(_checks.interval),
        "scenarios": _list_of(_amounts),
        "weights": _list_of(_checks.non_negative),
        "max_scenarios": _checks.count,
        "seed": _seed,
        "robust_horizon": _checks.count,
        "worst_case": _flag,
        "plant": _amounts,
    },
    "feeds": {"file": _text, "foreseen": _flag},
    "measurements": _TABLE_KEYS,
    "fit": {
        "parameters": _by_id(_checks.interval),
        "starts": _checks.count,
        "seed": _seed,
        "experiments": _list_of(_table(_TABLE_KEYS | _OWN_KEYS, ["file"])),
    },
}


def checked_document(document: dict[str, Any]) -> dict[str, Any]:
    """Return an experiment's sections, with events and the objective as their objects."""
    checks = {name: _table(keys) for name, keys in SECTIONS.items()}
    checks |= {"feeds": _table(SECTIONS["feeds"], ["file"]), "events": _list_of(_event)}
    if isinstance(document.get("events"), dict):
        raise InputError("Start each event with [[events]], in double brackets.")
    if isinstance(document.get("model"), str):
        raise InputError('Name the model under [model], as file = "..." or example = "...".')
    sections = _table(checks | {"version": _checks.count})(document, "")
    if len({"file", "example"} & sections.get("model", {}).keys()) != 1:
        raise InputError('[model] needs either file = "..." or example = "...".')
    sections.pop("version", None)
    return sections
