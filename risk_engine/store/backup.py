"""Copy the desks' database while it is in use, and put a copy back."""

from pathlib import Path

from risk_engine.errors import StoreError
from risk_engine.store import schema
from risk_engine.store.database import Database, copy_to
from risk_engine.store.home import beside
from risk_engine.store.records import verify

_ID_IN_HEADER = slice(68, 72)


def back_up(database: Database, target: Path) -> None:
    """An earlier backup at `target` is replaced, but no other file, and not by a damaged copy."""
    if target.is_dir() or not target.parent.is_dir():
        raise StoreError(f"{target} cannot be written. Name a file in a folder that exists.")
    if target.exists():
        if database.path and target.samefile(database.path):
            raise StoreError(f"{target} is the database itself. Choose another name.")
        with target.open("rb") as file:
            if file.read(100)[_ID_IN_HEADER] != schema.APPLICATION_ID.to_bytes(4):
                raise StoreError(f"{target} exists, and is no earlier backup. Choose another name.")
    verify(database)
    with Database(database.path, f"The backup {target}").connected() as connection:
        copy_to(connection, target)


def restore(database: Database, source: Path) -> Path | None:
    """Replace every desk with those of a backup. Gives where the database before it is kept."""
    backup, path = Database.of_bytes(source.read_bytes(), source.name), database.path
    verify(backup)
    kept = beside(path, "before-restore") if path and path.exists() else None
    if path and kept:
        try:
            with database.reading() as connection:
                copy_to(connection, kept)
        except StoreError:
            if not _is_unusable(database):
                raise
            for suffix in ("-journal", ""):
                if (old := Path(f"{path}{suffix}")).exists():
                    old.rename(f"{kept}{suffix}")
    with backup.connected() as saved, database.connected() as live:
        saved.backup(live)
    return kept


def _is_unusable(database: Database) -> bool:
    """As against a full disk or another program's lock, which a restore would not cure."""
    try:
        with Database(database.path).reading():
            return False
    except StoreError as failure:
        return not getattr(failure.__cause__, "sqlite_errorname", "").startswith("SQLITE_BUSY")
