"""Small problems whose answers are published or worked by hand, for either engine."""

from pyflex.engine.doctor import problems as of_the_doctor
from tests.engine.by_hand import network, products, reserves, storage, units

_GROUPS = (of_the_doctor, units, reserves, products, storage, network)
PROBLEMS = [known for group in _GROUPS for known in group.problems()]
