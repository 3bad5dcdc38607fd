import pytest

from tests.geo.town import Town


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path)
