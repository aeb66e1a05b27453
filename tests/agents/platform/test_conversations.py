"""Request, query and subscribe. What needs no exact times runs on both transports."""

import asyncio
import json

import pytest
from spade.behaviour import CyclicBehaviour, OneShotBehaviour
from spade.message import Message
from spade.template import Template

from agents.platform import acl, responder
from agents.platform.acl import Action, Content, Query
from agents.platform.agent import Agent, handles
from agents.platform.settings import Timing
from agents.platform.xmpp import EmbeddedServer, XmppTransport
from tests.support.bench import open_bench
from tests.support.virtual import run_virtual, virtual

ADD = {"performative": "request", "ontology": "plantwright.add"}
SUBSCRIBE = {"performative": "subscribe", "ontology": "plantwright.how-many"}


class Count(Content):
    value: int


class Add(Action[Count]):
    amount: int


class AddLater(Action[Count]):
    pass


class HowMany(Query[Count]):
    at_most: int = 1000


class Share(Query[Count]):
    among: int


class Counter(Agent):
    def __init__(self, platform, value=0):
        super().__init__("counter", platform)
        self.value = value
        self.may_finish = asyncio.Event()

    @handles
    def add(self, request: Add) -> Count:
        self.value += request.amount
        self.changed(HowMany)
        return Count(value=self.value)

    @handles
    async def add_later(self, _: AddLater) -> Count:
        await self.may_finish.wait()
        return self.add(Add(amount=1))

    @handles
    def how_many(self, query: HowMany) -> Count:
        if self.value > query.at_most:
            raise acl.Refused("too many to count")
        return Count(value=self.value)

    @handles
    async def share(self, query: Share) -> Count:
        return Count(value=self.value // query.among)


async def pair(bench):
    return await bench.start(Counter(bench.platform)), await bench.agent("client")


def values_seen(client, counter, query=None):
    seen = []
    return seen, client.subscribe(counter.address, query or HowMany(), lambda count: seen.append(count.value))


async def add(counter):
    counter.add(Add(amount=1))
    await asyncio.sleep(0.1)


@pytest.fixture(scope="module", params=["memory", "xmpp"])
def run(request):
    """Runs `scenario(bench, counter, client)`."""

    async def play(scenario, *settings):
        async with open_bench(*settings) as bench:
            await scenario(bench, *await pair(bench))

    if request.param == "memory":
        yield lambda scenario: run_virtual(lambda: play(scenario))
        return
    timing = Timing(reply_s=0.1, attempts=300)  # quick retries, and patience for a busy machine
    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        server = EmbeddedServer(["counter", "client", "outsider"])
        runner.run(server.__aenter__())
        try:
            yield lambda scenario: runner.run(play(scenario, XmppTransport(server.details), timing))
        finally:
            runner.run(server.__aexit__(None, None, None))


def test_answers_and_errors_reach_the_asker(run):
    async def scenario(bench, counter, client):
        assert await client.ask(counter.address, Add(amount=6)) == Count(value=6)
        with pytest.raises(acl.Refused, match="too many to count"):
            await client.ask(counter.address, HowMany(at_most=5))
        with pytest.raises(acl.Failed, match="by zero"):
            await client.ask(counter.address, Share(among=0))
        with pytest.raises(acl.NotUnderstood, match="unknown ontology"):
            await counter.ask(client.address, HowMany())
        assert await client.ask(counter.address, Share(among=2)) == Count(value=3)

    run(scenario)


@pytest.mark.parametrize("lost", ["request", "inform"])
def test_an_action_runs_once_whichever_message_is_lost(run, lost):
    async def scenario(bench, counter, client):
        bench.tap.lose_first(lost)
        assert await client.ask(counter.address, Add(amount=1)) == Count(value=1)
        assert await client.ask(counter.address, HowMany()) == Count(value=1)
        assert len(bench.tap.lost) == 1

    run(scenario)


def test_a_duplicate_of_an_action_under_way_gets_agree(run):
    async def scenario(bench, counter, client):
        outsider = await bench.outsider()
        for _ in range(2):
            outsider.send(counter.address, "", ADD | {"ontology": "plantwright.add-later", "reply-with": "1"})
        assert (await outsider.receive()).fields["performative"] == "agree"
        counter.may_finish.set()
        while (reply := await outsider.receive()).fields["performative"] == "agree":
            pass
        assert (reply.fields["in-reply-to"], reply.body) == ("1", '{"value":1}')
        assert await client.ask(counter.address, HowMany()) == Count(value=1)

    run(scenario)


def test_another_question_with_the_same_reply_with_is_no_duplicate(run):
    async def scenario(bench, counter, client):
        outsider = await bench.outsider()
        for amount, total in (1, 1), (2, 3):
            outsider.send(counter.address, json.dumps({"amount": amount}), ADD | {"reply-with": "1"})
            assert json.loads((await outsider.receive()).body) == {"value": total}

    run(scenario)


def test_a_subscriber_gets_the_value_and_its_changes(run):
    async def scenario(bench, counter, client):
        counts = asyncio.Queue()
        client.subscribe(counter.address, HowMany(), counts.put_nowait)
        for expected in range(3):
            while (await counts.get()).value != expected:
                pass
            await client.ask(counter.address, Add(amount=1))

    run(scenario)


def test_a_wrong_message_is_told_what_is_wrong(run):
    async def scenario(bench, counter, client):
        outsider = await bench.outsider()
        for fields, body, performative, reason in [
            ({}, "hello", "not-understood", "unexpected performative"),
            (ADD | {"performative": "inform"}, "{}", "not-understood", "answers nothing"),
            (ADD | {"ontology": "weather"}, "{}", "not-understood", "unknown ontology"),
            (ADD | {"language": "fipa-sl"}, "{}", "not-understood", "must be json"),
            (ADD | {"performative": "subscribe"}, '{"amount": 1}', "not-understood", "goes with request"),
            (ADD, "{", "not-understood", "Invalid JSON"),
            (ADD, '{"amount": "many"}', "not-understood", "amount:"),
            (SUBSCRIBE | {"ontology": "plantwright.share"}, '{"among": 1}', "refuse", "not subscribed to"),
        ]:
            outsider.send(counter.address, body, fields)
            reply = await outsider.receive()
            assert reply.fields["performative"] == performative
            assert reason in json.loads(reply.body)["reason"]
        assert await client.ask(counter.address, HowMany()) == Count(value=0)

    run(scenario)


def test_plain_spade_behaviours_talk_to_each_other_and_to_handlers(run):
    async def scenario(bench, counter, client):
        heard = asyncio.Queue()

        class Shout(CyclicBehaviour):
            async def run(self):
                if message := await self.receive(timeout=60):
                    reply = message.make_reply()
                    reply.body = message.body.upper()
                    await self.send(reply)

        class Talk(OneShotBehaviour):
            async def run(self):
                for body, fields in ("hello", {}), ('{"amount": 4}', ADD | {"reply-with": "mine"}):
                    await self.send(Message(counter.address, body=body, metadata=fields | chat))
                    heard.put_nowait((await self.receive(timeout=60)).body)

        chat = {"conversation-id": "chat"}
        counter.add_behaviour(Shout(), Template(metadata=chat))
        client.add_behaviour(Talk(), Template(metadata=chat))
        assert [await heard.get(), await heard.get()] == ["HELLO", '{"value":4}']

    run(scenario)


@virtual
async def test_silence_ends_in_no_answer_after_the_last_attempt():
    async with open_bench() as bench:
        client = await bench.agent("client")
        with pytest.raises(acl.NoAnswer):
            await client.ask("nobody@plant", HowMany())
        assert bench.now() == 9
        assert bench.tap.sent == 3 * bench.tap.sent[:1]
        assert bench.tap.sent[0].fields["reply-by"] == "19700101T000009000Z"


@virtual
async def test_agree_keeps_the_asker_waiting_only_while_the_receiver_lives():
    async with open_bench() as bench:
        counter, client = await pair(bench)
        asking = asyncio.create_task(client.ask(counter.address, AddLater()))
        await asyncio.sleep(300)
        assert not asking.done()
        await counter.stop()
        with pytest.raises(acl.NoAnswer):
            await asking
        assert bench.now() <= 318


@virtual
async def test_a_reply_counts_only_from_whoever_was_asked_and_must_fit():
    async with open_bench() as bench:
        client, outsider = await bench.agent("client"), await bench.outsider()
        asking = asyncio.create_task(client.ask(outsider.address, HowMany()))
        fields = {"performative": "inform", "in-reply-to": (await outsider.receive()).fields["reply-with"]}
        stranger = await bench.agent("stranger")
        stranger.post(bench.tap.sent[0]._replace(to=client.address, sender=stranger.address, fields=fields))
        await asyncio.sleep(1)
        assert not asking.done()
        outsider.send(client.address, '{"value": "many"}', fields)
        with pytest.raises(acl.Failed, match="malformed"):
            await asking


@pytest.mark.parametrize("performative", [*sorted(acl.REPLIES), *acl.PROTOCOLS, "cfp", ""])
@virtual
async def test_a_stray_message_between_two_agents_gets_at_most_one_reply(performative):
    async with open_bench() as bench:
        counter, client = await pair(bench)
        await client.ask(counter.address, HowMany())
        bench.tap.lose = lambda envelope: len(bench.tap.sent) > 50
        client.post(bench.tap.sent[0]._replace(fields={"performative": performative}))
        await asyncio.sleep(60)
        assert len(bench.tap.sent[3:]) == (performative != "not-understood")


@virtual
async def test_changes_in_one_moment_make_one_notification_and_no_change_makes_none():
    async with open_bench() as bench:
        counter, client = await pair(bench)
        seen, _ = values_seen(client, counter)
        for amounts in (), (1, 1, 1), (0,):
            for amount in amounts:
                counter.add(Add(amount=amount))
            await asyncio.sleep(1)
        assert seen == [0, 3]


@virtual
async def test_a_renewal_makes_up_for_a_lost_notification():
    async with open_bench() as bench:
        counter, client = await pair(bench)
        seen, _ = values_seen(client, counter)
        await asyncio.sleep(1)
        bench.tap.lose_first("inform")
        await add(counter)
        assert seen == [0]
        await asyncio.sleep(client.timing.renew_s)
        assert seen == [0, 1]


@virtual
async def test_an_overtaken_or_repeated_notification_is_dropped():
    async with open_bench() as bench:
        counter, client = await pair(bench)
        seen, _ = values_seen(client, counter)
        await asyncio.sleep(1)
        bench.tap.lose_first("inform")
        await add(counter)
        await add(counter)
        for notice in bench.tap.having("inform"):
            counter.post(notice)
        await asyncio.sleep(1)
        assert seen == [0, 2]


@virtual
async def test_a_subscription_moves_to_a_restarted_publisher_and_ignores_the_old_one():
    async with open_bench() as bench:
        counter, client = await pair(bench)
        seen, _ = values_seen(client, counter)
        for _ in range(5):
            await add(counter)
        old_notices = bench.tap.having("inform")
        await counter.stop()
        counter = await bench.start(Counter(bench.platform, 100))
        await asyncio.sleep(client.timing.renew_s)
        for notice in old_notices:
            counter.post(notice)
        await add(counter)
        assert seen[-3:] == [5, 100, 101]


@pytest.mark.parametrize(("cancel_is_lost", "wait_s"), [(False, 1), (True, 601)])
@virtual
async def test_a_subscription_ends_by_cancel_or_with_its_lease(cancel_is_lost, wait_s):
    async with open_bench() as bench:
        counter, client = await pair(bench)
        _, subscription = values_seen(client, counter)
        await asyncio.sleep(1)
        if cancel_is_lost:
            bench.tap.lose_first("cancel")
        subscription.cancel()
        await asyncio.sleep(wait_s)
        await add(counter)
        assert len(bench.tap.having("inform")) == 1


@virtual
async def test_expired_subscribers_make_room(monkeypatch):
    monkeypatch.setattr(responder, "MOST_SUBSCRIBERS", 1)
    async with open_bench() as bench:
        counter, outsider = await bench.start(Counter(bench.platform)), await bench.outsider()
        for conversation, wait_s, expected in ("a", 0, "inform"), ("b", 0, "refuse"), ("c", 601, "inform"):
            await asyncio.sleep(wait_s)
            outsider.send(counter.address, "", SUBSCRIBE | {"conversation-id": conversation})
            assert (await outsider.receive()).fields["performative"] == expected


@virtual
async def test_refusing_one_subscriber_harms_neither_the_publisher_nor_the_others():
    async with open_bench() as bench:
        counter, client = await pair(bench)
        choosy, _ = values_seen(client, counter, HowMany(at_most=0))
        seen, _ = values_seen(client, counter)
        await asyncio.sleep(1)
        await add(counter)
        assert (choosy, seen, len(bench.tap.having("refuse"))) == ([0], [0, 1], 1)
        assert not counter.crashed.done()


@virtual
async def test_a_reconnection_repeats_open_questions_at_once():
    async with open_bench() as bench:
        counter, client = await pair(bench)
        bench.tap.lose_first("query-ref")
        client.loop.call_later(1, client.reconnected)
        await client.ask(counter.address, HowMany())
        assert bench.now() == 1
