"""The ways to draw paths. To add one, write its file and list it here."""

from .base import Scheme
from .conditional import Conditional
from .scheme1 import Scheme1
from .scheme2 import Scheme2
from .standard import Standard
from .unmollified import Unmollified

SCHEMES: dict[str, type[Scheme]] = {
    scheme.name: scheme for scheme in (Standard, Unmollified, Scheme1, Scheme2, Conditional)
}
