"""Format 1. A test pins its tables: before changing them, spell them out here."""

from alembic import op

from indexledger.engine.storage.schema import metadata

revision = "1"
down_revision = None


def upgrade() -> None:
    metadata.create_all(op.get_bind(), checkfirst=False)
