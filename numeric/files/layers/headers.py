"""The names that people give to the columns of a table of layers, and what each means."""

import re
import unicodedata
from typing import NamedTuple

SIZES = ("tau", "cumulative", "extinction", "scattering", "absorption")  # each gives a layer its τ
ALBEDOS, PHASES = ("omega", "coalbedo"), ("moments", "phase", "g")
OF_PART = (*SIZES, *ALBEDOS, *PHASES)
SETTINGS = ("phase_convention", "phase_index")  # no variables, but words about one
SPECTRAL = ("wavelength", "wavenumber", "band")
OF_COLUMN = (
    *("height", "height_top", "height_bottom", "thickness", "depth", "pressure", "layer", "case"),
    *("temperature", "temperature_top", "temperature_bottom", "planck", "planck_top", "planck_bottom"),
    *("surface_albedo", "surface_temperature", *SPECTRAL),
)

# What a constituent is unless the file or the user says otherwise.
KNOWN: dict[str, dict[str, str]] = {"rayleigh": {"omega": "1", "phase": "rayleigh"}}
KNOWN |= {gas: {"omega": "0"} for gas in "gas h2o co2 o3 o2 o4 no2 so2 ch4 n2o co continuum".split()}  # noqa: SIM905
KNOWN |= {name: {} for name in "aerosol cloud water ice rain snow dust smoke soot haze molecular".split()}  # noqa: SIM905

_PHRASES = {
    r"optical[ _-]*(depth|thickness)": "tau",
    r"(single[ _-]*scatter(ing)?[ _-]*)?co[ _-]*albedo|1 ?- ?(omega|ssa|ω)": "coalbedo",
    r"single[ _-]*scat(ter(ing)?)?[ _-]*alb(edo)?": "omega",
    r"(scattering[ _-]*)?as+ym+etry([ _-]*(param(eter)?|factor))?": "g",
    r"(phase[ _-]*function[ _-]*|legendre[ _-]*)(moments?|coef[a-z]*)": "moments",
    r"phase[ _-]*function": "phase",
    r"(extinction)[ _-]*coef[a-z]*|(beta|k|b|sigma)_?ext": "extinction",
    r"(surface|sfc|surf|ground)[ _-]*alb(edo)?": "surfacealbedo",
    r"(surface|sfc|skin)[ _-]*temp(erature)?|^t_?(sfc|surf|surface|skin)$|^btemp$": "surfacetemperature",
    r"water[ _-]*vapou?r": "h2o",
    r"wave[ _-]+(?=length|number)": "wave",
    r"^(omega|w|ω)_?0": "omega",
    r"^(δ|d|delta)[ _]?(tau|τ)": "tau",
    r"^(δ|d|delta)[ _]?z\b": "dz",
    r"^aod|^aot": "tau aerosol ",
    r"^cod$|^cot$": "tau cloud",
    r"^(tau|ssa|omega)(?=ray|gas|aer|cld|cloud|abs|sca|cum)|^[ztp](?=top|bot|lev|lay|mid)": r"\g<0> ",
    r"^z_?min$": "z bottom",
    r"^z_?max$": "z top",
}
PHRASE = re.compile("|".join(list(_PHRASES)[:12]), re.IGNORECASE)  # those that may hold a space
_WORDS = {
    "tau": "tau τ tauc od opd",
    "extinction": "extinction ext",
    "omega": "omega ω ssa ssalb w pizero piz",
    "coalbedo": "coalbedo",
    "g": "g gg g0 gfac gasym asy asym cosb",
    "moments": "moments moment mom pmom legendre beta β chi χ",
    "phase": "phase",
    "height": "z height heights altitude altitudes alt hgt elevation zm km",
    "thickness": "dz thickness",
    "pressure": "p pressure pres press plev",
    "temperature": "t temperature temp temper",
    "planck": "planck",
    "surface_albedo": "surfacealbedo",
    "surface_temperature": "surfacetemperature",
    "wavelength": "wavelength wavelengths wavelen wvl wl lambda λ",
    "wavenumber": "wavenumber wavenumbers wn wvn wno nu ν",
    "band": "band channel gpt gpoint",
    "case": "case profile scene scenario site station time date run",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
_ALIASES = {"ray": "rayleigh", "rayl": "rayleigh", "aer": "aerosol", "aero": "aerosol", "aerosols": "aerosol"}
_ALIASES |= {
    "cld": "cloud",
    "liq": "water",
    "liquid": "water",
    "gases": "gas",
    "ozone": "o3",
    "mol": "molecular",
}
_KINDS_OF_TAU = {"sca": "scattering", "scat": "scattering", "scattering": "scattering", "abs": "absorption"}
_KINDS_OF_TAU |= {"absorption": "absorption", "cum": "cumulative", "cumulative": "cumulative"}
_FACES = {
    "top": "top",
    "upper": "top",
    "bottom": "bottom",
    "bot": "bottom",
    "lower": "bottom",
    "base": "bottom",
}
_IDLE = {"layer", "lay", "lyr", "level", "lev", "hl", "total", "tot", "of", "the", "air", "vertical", "l"}
_IDLE |= {"mid", "middle", "center", "centre", "agl", "asl", "msl", "amsl", "geometric", "geopotential"}
_LENGTHS = {"h": "height", "depth": "depth"}  # only with a unit of length, since a depth may be optical
_UNIT = re.compile(
    r"\s*[(\[]([^()\[\]]*)[)\]]\s*$|(?<=\w)[ _/]((?:per_?)?[kcm]?m|nm|[uμ]m|cm-?1|k|c|h?pa|mb)$"
)
_ORDER = re.compile(r"(.*?[^\W\d_])[ _(\[]*(\d+)[)\]]?(?:_([a-z]+))?")


class Meaning(NamedTuple):
    """What a name says."""

    role: str
    part: str = ""  # the constituent, or whatever else qualifies the name

    def __str__(self) -> str:
        return f"{self.part}.{self.role}".lstrip(".")


def split_unit(name: str) -> tuple[str, str]:
    """A name in lower case, and its unit.

    >>> split_unit("Height (km)"), split_unit("z_top_m")
    (('height', 'km'), ('z_top', 'm'))
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name)
    text = unicodedata.normalize("NFKC", spaced).replace("\u0303", "").strip("#!%$ ").lower()
    if match := _UNIT.search(text):
        return text[: match.start()], (match[1] or match[2] or "").strip()
    return text, text if text == "km" else ""


def meaning(name: str) -> Meaning | None:
    """The role of a column, if its name is one that people use.

    >>> meaning("Optical depth"), meaning("dtau_ray")
    (Meaning(role='tau', part=''), Meaning(role='tau', part='rayleigh'))
    """
    text, unit = split_unit(name)
    if text in _LENGTHS and unit in ("km", "m", "cm", "mm"):
        return Meaning(_LENGTHS[text])
    for pattern, word in _PHRASES.items():
        text = re.sub(pattern, word, text)
    words = [_ALIASES.get(word, word) for word in re.findall(r"[^\W_]+", text)]
    words += [_ALIASES.get(unit, unit)] * (
        unit in (*KNOWN, *_ALIASES, *_KINDS_OF_TAU, *_FACES)
    )  # tau (aerosol)
    if words and set(words) <= {"layer", "lay", "lyr", "no", "number", "index"}:
        return Meaning("layer")
    roles = {_ROLES[word] for word in words if word in _ROLES}
    roles -= {"extinction"} if "tau" in roles else set()
    if len(roles) != 1:
        return None
    return _qualified(roles.pop(), [word for word in words if word not in _ROLES and word not in _IDLE])


def order_of(name: str) -> tuple[str, int] | None:
    """The name without its number, and the number, if it may be one of a row of moments.

    >>> order_of("pmom_2"), order_of("beta(1)"), order_of("p3_aer")
    (('pmom', 2), ('beta', 1), ('p_aer', 3))
    """
    match = _ORDER.fullmatch(name.strip().lower())
    return ("_".join(filter(None, [match[1], match[3]])), int(match[2])) if match else None


def part_name(word: str) -> str:
    """One spelling for each constituent."""
    return _ALIASES.get(word.lower(), word.lower())


def _qualified(role: str, rest: list[str]) -> Meaning | None:
    if role == "tau" and (kinds := [word for word in rest if word in _KINDS_OF_TAU]):
        return Meaning(_KINDS_OF_TAU[kinds[0]], "_".join(word for word in rest if word != kinds[0]))
    if role in OF_PART:
        return Meaning(role, "_".join(rest))
    if len(rest) == 1 and f"{role}_{_FACES.get(rest[0])}" in OF_COLUMN:
        return Meaning(f"{role}_{_FACES[rest[0]]}")
    at_face = role == "pressure" and set(rest) <= set(_FACES)  # either face gives the order
    return None if rest and not at_face else Meaning(role)
