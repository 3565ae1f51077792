from .continuous import simulate_continuous as simulate_continuous
from .discrete import simulate_discrete as simulate_discrete
from .outbreaks import Outbreaks as Outbreaks
from .percolation import cluster_size_distribution as cluster_size_distribution
from .percolation import percolate as percolate
from .scaling import finite_size_collapse as finite_size_collapse
from .stationary import stationary_prevalence as stationary_prevalence
