"""The random channel of the paper's Section V, equation (32)."""

from dataclasses import dataclass

import numpy as np

from .. import _validate as validate
from .._validate import RealArray
from ..link import Link


@dataclass(frozen=True)
class ClusteredModel:
    r"""Random links of clustered rays, with :math:`E\|H\|_F^2 = N_t N_r`.

    Cluster centres are uniform over :math:`\pm\pi/2` at each end, rays are uniform
    about their centre, and gains are complex Gaussian. The defaults are the paper's.

    Parameters
    ----------
    n_clusters : int
        :math:`N_{cl}`.
    conditioning : {"good", "ill"}
        Cluster powers stand as 100 : 50 : 50 : 1 : ... : 1 ("ill"), or are random
        ("good"). The paper calls those normal; we take moduli of standard normals.
    n_rays : int
        :math:`N_{ray}`, the rays in each cluster.
    angular_spread : float
        :math:`\xi`, the standard deviation of a ray's angle, in radians.
    n_tx, n_rx, spacing_tx, spacing_rx
        As for :class:`Link`.
    delay_spread : float, optional
        Ours, for :meth:`Link.at_frequency`. Each cluster gets an exponential delay with
        this mean and standard deviation, in seconds. A seed's paths stay the same.

    Examples
    --------
    >>> ClusteredModel(10, "ill").draw(np.random.default_rng(0))
    Link(80 paths, n_tx=32, n_rx=8)
    """

    n_clusters: int = 10
    conditioning: str = "good"
    n_rays: int = 8
    angular_spread: float = np.pi / 60
    n_tx: int = 32
    n_rx: int = 8
    spacing_tx: float = 0.5
    spacing_rx: float = 0.5
    delay_spread: float | None = None

    def __post_init__(self) -> None:
        n_paths = validate.count("n_clusters", self.n_clusters)
        n_paths *= validate.count("n_rays", self.n_rays)
        validate.count("n_clusters * n_rays", n_paths, validate.MAX_PATHS)
        if self.conditioning not in ("good", "ill"):
            raise ValueError(
                f"conditioning must be 'good' or 'ill', not {self.conditioning!r}"
            )
        if not 0 <= validate.number("angular_spread", self.angular_spread) < 1:
            raise ValueError(
                "angular_spread must be at least 0 and under 1 radian, not "
                f"{self.angular_spread}: convert degrees with np.radians"
            )
        Link(1, 0, 0, self.n_tx, self.n_rx, self.spacing_tx, self.spacing_rx)  # checks
        validate.delay_spread(self.delay_spread)

    def draw(self, rng: np.random.Generator | int) -> Link:
        """One link, with its paths in cluster order. `rng` is a generator or a seed."""
        rng = np.random.default_rng(rng)
        aoa, aod = self._ray_angles(rng), self._ray_angles(rng)
        real, imaginary = rng.standard_normal((2, self.n_clusters * self.n_rays))
        variances = np.repeat(self._cluster_variances(rng), self.n_rays)
        gains = np.sqrt(variances / 2) * (real + 1j * imaginary)
        delays = None
        if self.delay_spread is not None:
            by_cluster = rng.exponential(self.delay_spread, self.n_clusters)
            delays = by_cluster.repeat(self.n_rays)
        arrays = self.n_tx, self.n_rx, self.spacing_tx, self.spacing_rx
        return Link(gains, aoa, aod, *arrays, delays=delays)

    def _ray_angles(self, rng: np.random.Generator) -> RealArray:
        centres = rng.uniform(-np.pi / 2, np.pi / 2, (self.n_clusters, 1))
        half_width = np.sqrt(3) * self.angular_spread
        offsets = rng.uniform(-half_width, half_width, (self.n_clusters, self.n_rays))
        return (centres + offsets).ravel()

    def _cluster_variances(self, rng: np.random.Generator) -> RealArray:
        if self.conditioning == "good":
            powers = np.abs(rng.standard_normal(self.n_clusters))
        else:
            powers = np.ones(self.n_clusters)
            powers[:3] = [100, 50, 50][: self.n_clusters]
        return powers / powers.sum() * self.n_tx * self.n_rx / self.n_rays
