from . import sentences as sentences
from .result import Posterior as Posterior
from .result import load as load
