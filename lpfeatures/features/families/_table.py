"""The table of feature families. Its order is that of a model's inputs."""

from ._diffusion import DiffusionFamily
from ._direction import DirectionFamily
from ._family import Family
from ._similarity import SimilarityFamily
from ._two_mode import TwoModeFamily
from ._weights import WeightFamily
from .attributes._affinity import AffinityFamily
from .attributes._columns import AttributeFamily
from .collaborative._family import CollaborativeFamily
from .collaborative._one_mode import OneModeFamily
from .content._family import ContentFamily
from .factors._family import FactorFamily
from .patterns._columns import PatternFamily
from .rules._family import RuleFamily
from .structure._families import ComponentFamily, ExtraFamily, HeuristicFamily
from .structure._short_walks import ShortWalkFamily
from .temporal._columns import TemporalFamily

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        HeuristicFamily(),
        ExtraFamily(),
        ShortWalkFamily(),
        DiffusionFamily(),
        ComponentFamily(),
        DirectionFamily(),
        WeightFamily(),
        AttributeFamily(),
        TemporalFamily(),
        TwoModeFamily(),
        CollaborativeFamily(),
        AffinityFamily(),
        SimilarityFamily(),
        ContentFamily(),
        OneModeFamily(),
        PatternFamily(),
        RuleFamily(),
        FactorFamily(),
    )
}
