"""What satapx raises. Each message is one line that a user can act on."""


class SatapxError(Exception):
    """The base of every error below."""


class InputError(SatapxError, ValueError):
    """A file, formula or option cannot be used. For a file, reads `FILE: line N: cause`."""


class OracleError(SatapxError):
    """An oracle left open a question that the count needs, or broke the protocol."""


class MissingPackageError(SatapxError):
    """The task needs a package that is not installed."""


class WorkerError(SatapxError):
    """A worker process kept failing, or a cluster could not be reached."""


class InputWarning(UserWarning):
    """The input is irregular, but has one sensible reading."""
