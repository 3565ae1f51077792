from .loading import load as load
from .tables import published as published
from .tables import results as results
