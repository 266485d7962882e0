"""Pattern-reconfigurable MIMO: the code of the textbook.

About 800 lines hold the model and the paper's method. Read them in this order:

1. `link.py`: the paths between two arrays, and the channel that they make.
2. `rates.py`: what a channel can carry.
3. `channels/clustered.py`: the paper's random links.
4. `paper/`: Algorithm 1. Start at `design_sof_cfpa`, in `paper/designs.py`.

The rest can wait: `optimum` solves the paper's problems, `antennas` models real
hardware, `channels` has other sources of links, and `studies` compares designs.

A design is a function that sets the antenna for one link. The ``design_*`` functions
return a pattern, which is a real array of transmit antennas by paths. Angles are
radians from broadside. Equation (8) is that of Wang et al., arXiv:2203.06343, and a
number with a point, such as (12.5), is the book's.
"""

from ._moved import keep_old_paths
from ._version import __version__ as __version__
from .antennas.coupled import CoupledArray
from .antennas.dipoles import dipole_array
from .antennas.loads import optimize_loads
from .antennas.lobe_design import design_realizable, fit_lobes, optimize_lobes
from .antennas.lobes import Lobes
from .antennas.power import Transmitter, radiated_capacity
from .antennas.shifters import optimize_phases
from .antennas.switched import design_switched, select_states, switched_states
from .antennas.users import Users, sum_capacity, zero_forcing_rate
from .channels.cdl import CDLModel
from .channels.clustered import ClusteredModel
from .channels.files import NoPathWarning, read_paths
from .channels.geometry import link_from_rays
from .channels.raytraced import raytraced_links
from .channels.small import small_link
from .link import Link, steering
from .optimum.designs import design_optimal, design_single_pattern
from .paper.cfpa import cfpa, scale_to_budget
from .paper.correlation import correlation_levels, gram_matrix
from .paper.designs import design_isotropic, design_sof_cfpa
from .paper.sof import sof, sof_steps
from .rates import capacity, capacity_bound, water_filling
from .studies.monte_carlo import monte_carlo
from .studies.quick import quick_mode
from .studies.results import MonteCarloResult, confidence_interval
from .studies.site import Site
from .studies.trials import DesignError, draw_link

__all__ = [
    "CDLModel",
    "ClusteredModel",
    "CoupledArray",
    "DesignError",
    "Link",
    "Lobes",
    "MonteCarloResult",
    "NoPathWarning",
    "Site",
    "Transmitter",
    "Users",
    "capacity",
    "capacity_bound",
    "cfpa",
    "confidence_interval",
    "correlation_levels",
    "design_isotropic",
    "design_optimal",
    "design_realizable",
    "design_single_pattern",
    "design_sof_cfpa",
    "design_switched",
    "dipole_array",
    "draw_link",
    "fit_lobes",
    "gram_matrix",
    "link_from_rays",
    "monte_carlo",
    "optimize_loads",
    "optimize_lobes",
    "optimize_phases",
    "quick_mode",
    "radiated_capacity",
    "raytraced_links",
    "read_paths",
    "scale_to_budget",
    "select_states",
    "small_link",
    "sof",
    "sof_steps",
    "steering",
    "sum_capacity",
    "switched_states",
    "water_filling",
    "zero_forcing_rate",
]

keep_old_paths()
