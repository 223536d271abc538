"""Content hashes, for cache keys that see every cell."""

import hashlib

import pandas as pd


def digest_of(*parts: object) -> str:
    """SHA-256 over tables, cell by cell, and over the `repr` of anything else."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, pd.DataFrame):
            digest.update(repr(list(part.columns)).encode())
            if part.size:
                digest.update(pd.util.hash_pandas_object(part).to_numpy().tobytes())
        else:
            digest.update(repr(part).encode())
    return digest.hexdigest()
