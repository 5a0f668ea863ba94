"""Column files: layers (top first), the surface and the light, in TOML."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..problem.cloud import Cloud, Surface
from ..problem.exact import as_text, exact, quote
from ..problem.light import Light
from ..problem.planck import Planck
from ..problem.sizes import MAX_LAYERS
from .documents import Document, check_version, parse_toml, section, string
from .names import parse_light
from .shelf import PHASE_KEYS, Shelf
from .text import FilePath, blaming, read_text

_KEYS = ("version", "title", "layer", "surface", "light", "spectrum", "phases")
_LAYER = ("name", "tau", "omega", "coalbedo", *PHASE_KEYS, "temperature", "planck")
_SURFACE = ("albedo", "temperature", "planck")
_SPECTRUM = ("wavenumber", "band", "c2", "sigma")
_LIGHTS = {
    "diffuse": ("flux", "side"),
    "beam": ("mu0", "phi0", "flux", "side"),
    "stream": ("stream", "flux"),
    "isotropic": ("intensity", "temperature", "side"),
    "none": (),
}
LIGHT_OPTIONS = ("side", "flux", "phi0")
_PARAMETER = {"beam": "mu0", "stream": "stream", "isotropic": "intensity"}


@dataclass(frozen=True)
class Column:
    """The parts of a problem: `solve(column.clouds, column.light, surface=column.surface, streams=…)`."""

    clouds: tuple[Cloud, ...]
    light: Light
    surface: Surface
    notes: tuple[str, ...] = ()  # how each file of moments was read

    @cached_property
    def tau(self) -> Fraction:
        """The optical thickness of all the layers."""
        return sum((cloud.tau for cloud in self.clouds), Fraction(0))


@dataclass(frozen=True)
class Plan:
    """A column's document, whose phase functions are all names on the shelf: it needs no other file."""

    document: Document
    shelf: Shelf
    from_flags: bool = False  # then its one layer goes unnamed in messages

    @property
    def warm(self) -> bool:
        """Whether a layer or the surface is given a temperature or a Planck intensity."""
        parts = self.document.get("surface", {}), *self.document["layer"]
        return any("temperature" in part or "planck" in part for part in parts)

    def build(self) -> Column:
        """Check every value, and make the column."""
        spectrum = _spectrum(self.document.get("spectrum"))
        clouds = []
        for number, layer in enumerate(self.document["layer"], 1):
            with nullcontext() if self.from_flags else _blaming_layer(number, layer):
                clouds.append(_cloud(layer, self.shelf, spectrum))
        with nullcontext() if self.from_flags else blaming("surface"):
            keys = section(self.document.get("surface", {}), _SURFACE)
            surface = Surface(keys.get("albedo", 0), planck=_emission(keys, spectrum, pair=False) or 0)
        lights = _listed(self.document.get("light", "none" if self.warm else "diffuse"))
        light = Light.none()
        for number, source in enumerate(lights, 1):
            with nullcontext() if self.from_flags else blaming(f"light {number}"):
                light += _light(source, spectrum)
        return Column(tuple(clouds), light, surface, tuple(self.shelf.notes))

    def standalone(self) -> Document:
        """The document with its moments written out, and without its title and the layers' names."""
        layers = [{key: layer[key] for key in layer if key != "name"} for layer in self.document["layer"]]
        parts = {key: self.document[key] for key in ("spectrum", "surface", "light") if key in self.document}
        if "light" in parts:
            lights = _listed(parts["light"])
            parts["light"] = [{"kind": light} if isinstance(light, str) else light for light in lights]
        return {"layer": layers} | parts | self.shelf.document()


def read_column(path: FilePath) -> Column:
    """Read a column file. Its numbers are exact, and its files of moments lie beside it."""
    return read_plan(path).build()


def read_plan(path: FilePath) -> Plan:
    """Read and check a column file."""
    with blaming(path):
        return plan_of(parse_toml(read_text(path)), Path(path).parent)


def plan_of(document: object, folder: Path | None) -> Plan:
    """Check a column's document, and read the files of moments that it names from `folder`."""
    if isinstance(document, Mapping):
        check_version(document)  # first, since a later version may have other keys
    keys = section(document, _KEYS)
    layers = _listed(keys.get("layer", []))
    if not 1 <= len(layers) <= MAX_LAYERS:
        raise InputError(f"a column has 1 to {MAX_LAYERS} layers, each headed [[layer]], not {len(layers)}")
    shelf, named = Shelf(keys.get("phases")), []
    for number, layer in enumerate(layers, 1):
        with _blaming_layer(number, layer):
            name = shelf.name(section(layer, _LAYER), folder)
        named.append({key: layer[key] for key in layer if key not in PHASE_KEYS} | {"phase": name})
    plan = Plan(keys | {"layer": named}, shelf)
    plan.build()
    return plan


def _blaming_layer(number: int, layer: object) -> AbstractContextManager[None]:
    name = layer.get("name") if isinstance(layer, Mapping) else None
    return blaming(f"layer {number}" + (f" ({quote(name)})" if name else ""))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _cloud(layer: Document, shelf: Shelf, spectrum: Document | None) -> Cloud:
    if "tau" not in layer:
        raise InputError("tau is missing")
    numbers = {key: layer[key] for key in ("tau", "omega", "coalbedo") if key in layer}
    for key, value in numbers.items():
        if isinstance(value, list):
            raise InputError(f"{key} must be one number, not a list")
    return Cloud(**numbers, phase=shelf[layer["phase"]], planck=_emission(layer, spectrum, pair=True))


def _spectrum(value: object) -> Document | None:
    """The arguments of `Planck` that all temperatures share."""
    if value is None:
        return None
    with blaming("spectrum"):
        keys = section(value, _SPECTRUM)
        if "band" in keys:
            keys["band"] = _pair(keys["band"])
        Planck(0, **keys)
    return keys


def _emission(keys: Document, spectrum: Document | None, *, pair: bool) -> Any:
    """B, given directly or by a temperature. If `pair`, the top and the bottom may each have their own."""
    if "temperature" not in keys:
        return _pair(keys.get("planck")) if pair else keys.get("planck")
    if "planck" in keys or "intensity" in keys:
        raise InputError(f"give temperature or {'planck' if 'planck' in keys else 'intensity'}, not both")
    if spectrum is None:
        raise InputError("a temperature needs a wavenumber or a band (in a column file, under [spectrum])")
    kelvin = _pair(keys["temperature"]) if pair else keys["temperature"]
    if not (pair and isinstance(kelvin, list)):
        return Planck(kelvin, **spectrum)
    if len(kelvin) != 2:
        raise InputError(f"temperature is one value or the pair (top, bottom), not {quote(kelvin)}")
    return [Planck(value, **spectrum) for value in kelvin]


def _pair(value: Any) -> Any:
    """A pair is a list or, as on the command line, "A:B"."""
    return value.split(":") if isinstance(value, str) and ":" in value else value


def _light(source: object, spectrum: Document | None) -> Light:
    """A name such as "beam:0.5", or a table whose `kind` is a name, with or without its parameter."""
    keys = {"kind": source} if isinstance(source, str) else source
    if not isinstance(keys, Mapping) or "kind" not in keys:
        raise InputError(f"give its kind: one of {', '.join(_LIGHTS)}")
    text = string(keys["kind"], "kind")
    if (kind := text.lower()) not in _PARAMETER:
        return parse_light(text, **_light_options(section(keys, ("kind", *LIGHT_OPTIONS))))
    keys, name = section(keys, ("kind", *_LIGHTS[kind])), _PARAMETER[kind]
    if "temperature" in keys:
        return Light.isotropic(_emission(keys, spectrum, pair=False), side=keys.get("side", "top"))
    if name not in keys:
        raise InputError(f"the light {kind} needs its {name}: write {kind}:VALUE, or give the key {name}")
    return parse_light(f"{kind}:{as_text(exact(keys[name], name))}", **_light_options(keys))


def _light_options(keys: Document) -> Document:
    return {key: keys[key] for key in LIGHT_OPTIONS if key in keys}
