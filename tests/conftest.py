import math
import random

import pytest
from hypothesis import HealthCheck, settings

from exactks import LimitError
from exactks.laws.registry import LAWS
from exactks.laws.spec import _law_at

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def fresh_laws():
    """A remembered law keeps its methods, and would hide a planted fault or carry one on."""
    _law_at.cache_clear()


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process, and gives (status, stdout, stderr)."""
    from exactks.cli.main import main

    def run(*words):
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in words])
        return (stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(params=list(LAWS))
def each_law(request):
    """Each registered law, at a small size if it takes one."""
    kind = LAWS[request.param]
    try:
        return next(kind.examples(3 if request.param == "normal" else 4, random.Random(5)))
    except LimitError:
        return kind(n=math.inf)
