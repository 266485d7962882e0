"""Old module paths, which programs and pickles still use, and where each now leads."""

import sys
from types import ModuleType

MOVED = {
    "allocation": "paper.cfpa",
    "ascent": "optimum.ascent",
    "cdl": "channels.cdl",
    "clustered": "channels.clustered",
    "cone": "optimum.cone",
    "correlation": "paper.correlation",
    "designs": "paper.designs",
    "examples": "channels.small",
    "geometry": "channels.geometry",
    "gradient": "optimum.gradient",
    "lobes": "antennas.lobes",
    "optimal": "optimum.designs",
    "pathfiles": "channels.files",
    "raytraced": "channels.raytraced",
    "realizable": "antennas.lobe_design",
    "results": "studies.results",
    "sequential": "paper.sof",
    "study": "studies.monte_carlo",
    "switched": "antennas.switched",
    "trials": "studies.trials",
}


def keep_old_paths() -> None:
    """Register each module, once imported, under its old path too."""
    for old, new in MOVED.items():
        target = f"{__package__}.{new}"
        for name, module in list(sys.modules.items()):
            if f"{name}.".startswith(f"{target}."):
                sys.modules[name.replace(new, old, 1)] = module
    # Python calls a module's __getattr__ for the names that it lacks, and lists none of
    # them in dir(). Set from here, it is hidden from type checkers too, which would
    # otherwise accept any misspelt name.
    vars(sys.modules[__package__])["__getattr__"] = _old_attribute


def _old_attribute(name: str) -> ModuleType:
    if name not in MOVED:
        raise AttributeError(f"module {__package__!r} has no attribute {name!r}")
    return sys.modules[f"{__package__}.{MOVED[name]}"]
