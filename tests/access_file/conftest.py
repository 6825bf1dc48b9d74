from textwrap import dedent

import pytest

from zoho_access.access_file.load import load_bytes
from zoho_access.model.errors import InputError


@pytest.fixture
def read():
    """Loads texts as a.yaml, b.yaml and so on."""

    def load_texts(*texts):
        named = zip("abcdef", texts, strict=False)
        return load_bytes({f"{name}.yaml": dedent(text).lstrip("\n").encode() for name, text in named})

    return load_texts


@pytest.fixture
def errors(read):
    def messages(*texts):
        with pytest.raises(InputError) as caught:
            read(*texts)
        return [str(problem) for problem in caught.value.problems]

    return messages
