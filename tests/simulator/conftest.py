from contextlib import ExitStack

import pytest

from tests.simulator.plain_http import Api
from zoho_access.simulator import Simulator


@pytest.fixture
def probing():
    return True


@pytest.fixture
def serve():
    with ExitStack() as running:
        yield lambda seed=None, **options: Api(running.enter_context(Simulator(seed, **options)))


@pytest.fixture
def api(serve):
    return serve()
