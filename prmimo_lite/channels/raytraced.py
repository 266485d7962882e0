"""Ray-traced links in two cities. data/raytraced/README.md has credit and method."""

from importlib.resources import as_file, files

from ..link import Link
from .files import read_paths

CITIES = ("munich", "etoile")


def raytraced_links(
    city: str, n_tx: int = 32, n_rx: int = 8, *, delays: bool = False
) -> list[Link]:
    """Twelve links from a rooftop to the street, simulated at 3.5 GHz by Sionna RT.

    Path loss is left in: call :meth:`Link.normalized` before setting a link beside a
    random model's. The scenes are © OpenStreetMap contributors, under the ODbL.

    Parameters
    ----------
    city : {"munich", "etoile"}
        Central Munich, or the Place de l'Étoile in Paris.
    n_tx, n_rx : int
        The numbers of antennas. Both arrays lie along y and face +x, with elements
        half a wavelength apart.
    delays : bool
        Whether to keep the paths' delays, for :meth:`Link.at_frequency`.

    Examples
    --------
    >>> links = raytraced_links("munich")
    >>> len(links), links[0].n_paths
    (12, 116)
    """
    if city not in CITIES:
        raise ValueError(f"city must be one of {CITIES}, not {city!r}")
    with as_file(files("prmimo_lite") / "data" / "raytraced" / f"{city}.csv") as path:
        columns = {"delay_s": "delay_s" if delays else None}
        return read_paths(path, n_tx=n_tx, n_rx=n_rx, columns=columns)
