"""The directory's ontology."""

from pydantic import Field

from agents.platform.acl import Action, Content, Done, Query

DIRECTORY = "directory"  # the one name that every agent knows


class Entry(Content):
    name: str
    address: str
    incarnation: str  # changes when the agent is restarted
    services: tuple[str, ...]


class Listing(Content):
    entries: tuple[Entry, ...]
    complete: bool  # false while a new directory may not have heard from everyone


class Register(Action[Done]):
    """Starts or renews the sender's lease, replacing its services. With none, the entry is removed."""

    incarnation: str = Field(max_length=100)
    version: int  # so that a delayed registration cannot undo a later one
    services: tuple[str, ...] = Field(max_length=1000)


class Search(Query[Listing]):
    service: str | None = None
    name: str | None = None

    def matches(self, entry: Entry) -> bool:
        return self.name in (None, entry.name) and (self.service is None or self.service in entry.services)


class Locate(Query[Entry]):
    """Answered as soon as there is a provider, and refused if none has come within a lease."""

    service: str
    name: str | None = None
