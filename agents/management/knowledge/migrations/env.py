"""Alembic runs this file for an upgrade."""

from alembic import context

from agents.management.knowledge.migrations import version_table

context.configure(context.config.attributes["connection"], version_table=version_table.name, transactional_ddl=True)
context.run_migrations()
