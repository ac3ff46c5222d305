"""Small helpers for the tests of native files and of validation."""

import pytest

from phasebdd.errors import ModelError
from phasebdd.formats.files import Files
from phasebdd.formats.loading import load_from


def load_files(files, **options):
    """Load the first of these files, which are given by name as text or bytes."""
    contents = {name: data.encode() if isinstance(data, str) else data for name, data in files.items()}
    return load_from(Files(contents), list(files)[:1], **options)


def faults_of(action, *arguments, **keywords):
    """The faults, as text, with which the call is refused."""
    with pytest.raises(ModelError) as refusal:
        action(*arguments, **keywords)
    return [str(fault) for fault in refusal.value.faults]


def only_fault(action, *arguments, **keywords):
    faults = faults_of(action, *arguments, **keywords)
    assert len(faults) == 1, faults
    return faults[0]
