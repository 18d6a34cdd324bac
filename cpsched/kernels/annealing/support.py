"""What the annealing can take."""

from cpsched.domain.features import FEATURES, Support
from cpsched.kernels.annealing.arrays import obstacle

ANNEALING = Support("the annealing", FEATURES, limits=obstacle)
