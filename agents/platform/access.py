"""Who may ask what of an agent."""

from dataclasses import dataclass

from agents.platform import acl

_READING = frozenset((acl.QUERY_REF, acl.SUBSCRIBE, acl.CANCEL))


@dataclass(frozen=True)
class Access:
    """By bare address. A sender cannot choose that: the server stamps it on each message."""

    trusted: frozenset[str]
    readers: frozenset[str] = frozenset()

    def objection(self, sender: str, performative: str | None) -> str | None:
        if sender in self.trusted:
            return None
        if sender not in self.readers:
            return f"{sender} is neither an operator nor a reader of this plant"
        return None if performative in _READING else f"{sender} may only query and subscribe"
