"""Gather the channels of many links into one array, if there is memory for the work."""

from collections.abc import Sequence

import numpy as np

from .. import _validate as validate
from .._validate import ComplexArray
from ..link import Link, checked_link, live_paths
from ..rates import UsersChannel
from .coupled import CoupledArray, MeasuredChannel, Receiver
from .users import Users

Arrays = CoupledArray | Sequence[CoupledArray]
Receivers = Receiver | Sequence[Receiver]
Groups = dict[CoupledArray, list[Receiver]]

MAX_BYTES = 2.4e9
WORKING_COPIES = 8  # the most that a step of the climb holds of any one matrix


def grouped(arrays: Arrays, links: Receivers) -> Groups:
    """Pair the links with their arrays, and gather those that share one."""
    links = links if isinstance(links, Sequence) else [links]
    arrays = arrays if isinstance(arrays, Sequence) else [arrays] * len(links)
    if not links:
        raise ValueError("the list of links is empty")
    if len(arrays) != len(links):
        raise ValueError(
            f"the lists do not match: {len(arrays)} arrays for {len(links)} links. "
            "Pass one array, or one for each link"
        )
    check_one_antenna(arrays)
    groups: Groups = {}
    for array, link in zip(arrays, links, strict=True):
        if isinstance(link, Link):
            live_paths(link)
        groups.setdefault(array, []).append(link)
    return groups


def check_one_antenna(arrays: Sequence[CoupledArray]) -> None:
    """Check that the arrays could be one antenna at several frequencies."""
    for array in arrays:
        if not isinstance(array, CoupledArray):
            raise ValueError(
                f"array must be a CoupledArray, not {type(array).__name__}"
            )
        if (array.n_feeds, array.n_loads) != (arrays[0].n_feeds, arrays[0].n_loads):
            raise ValueError(
                f"the arrays must be one antenna, not {arrays[0]} and {array}"
            )


def checked_shape(groups: Groups) -> tuple[int, int, int, int]:
    """The shape of the stack, which is refused if a climb would need too much memory.

    No channel is computed, so the refusal comes at once.
    """
    first = next(iter(groups))
    n_ports = first.n_feeds + first.n_loads
    n_links = max(map(len, groups.values()))
    n_rows = max(_rows(link) for links in groups.values() for link in links)
    for_a_link = n_rows * (n_ports + WORKING_COPIES * max(n_rows, first.n_feeds))
    for_an_array = 3 * n_ports**2  # Z, the power matrix, and Z factorised
    needed = 16 * len(groups) * (n_links * for_a_link + for_an_array)
    if needed > MAX_BYTES:
        raise ValueError(
            f"{sum(map(len, groups.values()))} links with {n_rows} receive antennas or "
            f"users each, on {len(groups)} arrays of {n_ports} ports, need "
            f"{needed / 1e9:.1f} GB of memory, past the limit of {MAX_BYTES / 1e9} GB. "
            "Use fewer links or users, and let links at one frequency share one array"
        )
    return len(groups), n_links, n_rows, n_ports


def stacked(groups: Groups) -> tuple[ComplexArray, bool]:
    """Return every G, and whether their rows are separate users.

    The stack is arrays by links by rows by ports, and is padded with zeros.
    """
    stack = np.zeros(checked_shape(groups), complex)
    kinds = set()
    for block, (array, links) in zip(stack, groups.items(), strict=True):
        for k, link in enumerate(links):
            channel = array.port_channel(link)
            block[k, : len(channel)] = channel
            kinds.add(isinstance(channel, UsersChannel))
    if len(kinds) > 1:
        raise ValueError("the list mixes Users and single links: pass one kind")
    return stack, kinds.pop()


def _rows(link: Receiver) -> int:
    if isinstance(link, Users):
        return len(link.links)
    if isinstance(link, MeasuredChannel):
        matrix = validate.complex_array("the measured channel", link.matrix)
        return len(np.atleast_2d(matrix))
    return checked_link(link).n_rx
