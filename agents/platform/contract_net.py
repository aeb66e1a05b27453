"""The initiator's side of the contract net protocol. A participant needs only handlers."""

import asyncio
import contextlib
from collections.abc import Container, Mapping
from typing import Generic, TypeVar

from pydantic import BaseModel

from agents.platform.acl import Award, CallForProposals, ConversationError, R, Rejection
from agents.platform.initiator import Initiator

P = TypeVar("P", bound=BaseModel)


class Tender(Generic[P]):
    """One conversation with several participants, by name. Those that refuse or keep silent have no proposal."""

    def __init__(self, initiator: Initiator, participants: Mapping[str, str]) -> None:
        self.proposals: dict[str, P] = {}
        self._initiator = initiator
        self._addresses = participants
        self._conversation = initiator.new_conversation()

    async def call(self, call: CallForProposals[P], within_s: float) -> None:
        received: dict[str, P] = {}

        async def ask(name: str) -> None:
            with contextlib.suppress(ConversationError):
                received[name] = await self._initiator.ask(self._addresses[name], call, self._conversation)

        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(within_s):
                await asyncio.gather(*map(ask, self._addresses))
        self.proposals = {name: received[name] for name in self._addresses if name in received}

    async def accept(self, name: str, award: Award[R]) -> R:
        return await self._initiator.ask(self._addresses[name], award, self._conversation)

    def reject(self, rejection: Rejection, but: Container[str] = ()) -> None:
        for name in self.proposals:
            if name not in but:
                self._initiator.tell(self._addresses[name], rejection, self._conversation)
