# The public names. lazy-loader reads this file, and imports each name when it is first used.
from . import analysis as analysis
from .analysis import explain as explain
from .analysis import gene_roles as gene_roles
from .analysis import model_fit as model_fit
from .analysis import next_experiment as next_experiment
from .analysis import rank_pairs as rank_pairs
from .analysis import rank_targets as rank_targets
from .analysis import replicate as replicate
from .analysis import sensitivity as sensitivity
from .analysis import what_if as what_if
from .data import Dataset as Dataset
from .data import read as read
from .discovery import Discovery as Discovery
from .discovery import discover as discover
from .errors import InputError as InputError
from .fitting import fit as fit
from .fitting import resume as resume
from .groups import compare_groups as compare_groups
from .known_biology import parse_rules as parse_rules
from .known_biology import read_rules as read_rules
from .posterior import Posterior as Posterior
from .posterior import load as load

__version__: str
