import asyncio

from agents.platform.acl import Award, CallForProposals, Content, Done, Refused, Rejection
from agents.platform.agent import Agent, handles
from tests.support.bench import open_bench
from tests.support.virtual import virtual


class Price(Content):
    euros: int


class WhoSells(CallForProposals[Price]):
    pass


class Buy(Award[Done]):
    pass


class NoThanks(Rejection):
    pass


class Seller(Agent):
    def __init__(self, name, platform, euros):
        super().__init__(name, platform)
        self.euros, self.heard = euros, []

    async def setup(self):
        self.offer("selling")

    @handles
    def bid(self, _: WhoSells) -> Price:
        if not self.euros:
            raise Refused("sold out")
        return Price(euros=self.euros)

    @handles
    def sell(self, _: Buy) -> Done:
        self.heard.append("accepted")
        return Done()

    @handles
    def lose(self, _: NoThanks) -> Done:
        self.heard.append("rejected")
        return Done()


@virtual
async def test_a_contract_net_goes_on_without_those_that_refuse_or_are_gone():
    async with open_bench() as bench:
        await bench.directory()
        prices = {"cheap": 3, "dear": 5, "empty": 0, "gone": 1}
        sellers = {name: await bench.start(Seller(name, bench.platform, euros)) for name, euros in prices.items()}
        buyer = await bench.start(Agent("buyer", bench.platform))
        await asyncio.sleep(1)
        await sellers["gone"].stop()
        bench.tap.lose_first("propose")

        tender = await buyer.tender((await buyer.providers("selling")).values(), WhoSells())
        await tender.accept("cheap", Buy())
        tender.reject(NoThanks(), but=["cheap"])
        await asyncio.sleep(1)

    assert tender.proposals == {"cheap": Price(euros=3), "dear": Price(euros=5)}
    assert [seller.heard for seller in sellers.values()] == [["accepted"], ["rejected"], [], []]
    said = [sent.fields for sent in bench.tap.sent if sent.fields.get("protocol") == "fipa-contract-net"]
    assert len({fields["conversation-id"] for fields in said}) == 1
    words = {"cfp", "propose", "refuse", "accept-proposal", "reject-proposal", "inform"}
    assert {fields["performative"] for fields in said} == words
