import numpy as np
import pandas as pd
import pytest

import epilib


@pytest.fixture(scope="session", autouse=True)
def names_for_docstring_examples(doctest_namespace):
    doctest_namespace.update(epi=epilib, np=np, pd=pd)
