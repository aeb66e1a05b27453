"""The grid's console and API as an operator meets them: in Chromium, against one running plant."""

import csv
import io
import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, tab_to, watched_page
from tests.support.command import free_port, is_listening, started, wait_until

SAMPLE = Path(__file__).parents[4] / "config" / "grid.toml"
TOKEN = "a-token-for-the-grid-tests"
MARKUP = '<img src="/x" onerror="alert(1)"><b>A1</b>'


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def origin(browser, tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("grid-console"), free_port()
    # The sample is nearly full. On a busy computer it falls behind, and an order without a deadline waits for ever.
    sample, changes = re.subn(r"(?m)^every_s = \S+", "every_s = 90", SAMPLE.read_text())
    assert changes == 1
    (folder / "grid.toml").write_text(sample)
    with started(folder, "run", "grid.toml", "--speed", 30, "--port", port, PLANTWRIGHT_TOKEN=TOKEN) as process:
        wait_until(lambda: is_listening(port), process)
        origin = f"http://127.0.0.1:{port}"
        with watched_page(browser, origin) as page:
            page.goto("/")
            expect(page.locator("#health")).to_have_text("Running normally", timeout=90_000)
        yield origin
        assert "Traceback" not in process.said()


@pytest.fixture
def visitor(browser, origin):
    with watched_page(browser, origin) as page:
        yield page


@pytest.fixture
def page(visitor):
    visitor.goto(f"/login?token={TOKEN}")
    return visitor


def fact(page, term):
    return page.locator(f'.facts [data-key="{term}"] dd')


def place_order(page, name, product, due_s="", accept_later=True):
    page.goto("/#/products")
    page.get_by_label("Order id").fill(name)
    choice = page.get_by_role("combobox", name="Product")
    if isinstance(product, str):
        choice.select_option(product)
    else:
        choice.select_option(label="Own stages…")
        page.get_by_label("Stages, as JSON").fill(json.dumps(product))
    page.get_by_label("Deadline").fill(str(due_s))
    page.get_by_label("Accept a later date").set_checked(accept_later)
    page.get_by_role("button", name="Place order").click()


def test_the_drawing_is_live(page):
    page.emulate_media(reduced_motion="no-preference")
    expect(page.locator(".station")).to_have_count(8 + 3)
    expect(page.locator('[data-name="eq2"] .steps')).to_contain_text("drill")
    expect(page.locator(".slots rect").first).to_be_attached()
    page.locator(".grid").evaluate(
        """grid => new Promise((drove, failed) => {
            const isDriving = cart => cart.getAnimations().length;
            setTimeout(failed, 20000, new Error("no vehicle drove with a load"));
            setInterval(() => [...grid.querySelectorAll(".cart[data-loaded]")].some(isDriving) && drove(), 10);
        })"""
    )


def test_an_order_from_the_form_is_made_and_its_id_stays_text(page):
    place_order(page, MARKUP, [{"parts": [["drill"], ["engrave"]]}, "place"])
    expect(page.get_by_role("heading", name=f"Product {MARKUP}")).to_be_visible()
    expect(fact(page, "Verdict")).to_have_text("made")
    expect(page.locator(".paths dd")).to_have_count(3)
    expect(page.get_by_role("cell", name="engrave", exact=True)).to_be_visible()

    page.goto("/#/products")
    page.get_by_label("Search by id").fill("onerror")
    expect(page.locator("tbody a")).to_have_text([MARKUP])
    assert page.locator("main img, main b").count() == 0
    exported = page.request.get(page.get_by_role("link", name="Export CSV").get_attribute("href"))
    [row] = csv.DictReader(io.StringIO(exported.body().decode("utf-8-sig")))
    assert (row["id"], row["verdict"]) == (MARKUP, "made")
    assert re.search(r'plantwright_products_total\{verdict="made"\} [1-9]', page.request.get("/metrics").text())
    page.goto("/#/plant")
    expect(page.get_by_role("cell", name=f"order {MARKUP}")).to_be_visible()


@pytest.mark.parametrize("accept_later", [True, False])
def test_a_deadline_that_cannot_be_met_is_said_with_the_proposed_date(page, accept_later):
    place_order(page, f"rush {accept_later}", "bracket", due_s=5, accept_later=accept_later)
    expect(page.locator(".warning")).to_contain_text(re.compile(r"not be met\. The proposed date \w+ \d{4}-"))
    expect(fact(page, "Verdict")).to_contain_text("late" if accept_later else "declined")


def test_an_id_that_is_in_use_asks_first(page):
    first = page.request.post("/api/orders", data={"id": "namesake", "product": "bracket"}).json()["serial"]
    place_order(page, "namesake", "bracket")
    expect(page.get_by_role("dialog")).to_contain_text(f"Number {first} has the same id")
    assert "409" in page.errors.pop()
    assert len(page.request.get("/api/products?q=namesake").json()["products"]) == 1
    page.get_by_role("button", name="Send it anyway").click()
    expect(page.get_by_role("heading", name="Product namesake")).to_be_visible()
    assert len(page.request.get("/api/products?q=namesake").json()["products"]) == 2


def test_a_step_that_nobody_offers_is_named(page):
    place_order(page, "odd", ["drill", "levitate"])
    expect(page.locator(".warning")).to_contain_text(re.compile("It was declined: .*levitate"))


def test_the_form_shows_why_an_order_is_refused(page):
    place_order(page, "empty", [])
    expect(page.get_by_role("alert").filter(has_text="needs a step of its own")).to_be_visible()
    page.errors.clear()  # the browser logs the 400


def test_a_refit_by_keyboard_changes_what_is_offered(page):
    equiplet = page.locator('[data-name="eq7"]')
    expect(equiplet.locator(".front-end")).to_have_text("spindle")
    tab_to(page, equiplet)
    page.keyboard.press("Enter")
    page.get_by_role("combobox", name="Front end").select_option("multitool")
    assert page.request.post("/api/devices/eq7/hold").ok
    tab_to(page, page.get_by_role("button", name="Refit"))
    page.keyboard.press("Enter")
    expect(equiplet.locator(".steps")).to_have_text("Refit to multitool")
    assert page.request.post("/api/devices/eq7/unhold").ok
    expect(page.get_by_role("cell", name="refit eq7 with multitool")).to_be_visible()
    expect(equiplet.locator(".front-end")).to_have_text("multitool")
    expect(fact(page, "Offers")).to_contain_text("glue")


def test_a_visitor_cannot_order(visitor):
    visitor.goto("/#/products")
    expect(visitor.get_by_role("button", name="Place order")).to_be_disabled()
    assert visitor.request.post("/api/orders", data={"id": "a", "product": "bracket"}).status == 401


def test_the_api_refuses_bad_requests_with_their_cause(page):
    for path, body, status, cause in [
        ("/api/orders", "[]", 400, "must be JSON"),
        ("/api/orders", {"product": "bracket"}, 400, "id is missing"),
        ("/api/orders", {"id": "a", "product": "braket"}, 400, "did you mean 'bracket'"),
        ("/api/orders", {"id": "a", "product": "bracket", "due_s": -1}, 400, "due_s"),
        ("/api/orders", {"id": "\ud800", "product": "bracket"}, 400, "id"),
        ("/api/orders", {"id": "a", "product": ["drill", {"parts": [["glue"]]}]}, 400, "first stage"),
        ("/api/orders", {"id": "a", "product": ["drill"] * 501}, 400, "500 steps"),
        ("/api/orders", "x" * 300_000, 413, "bytes at most"),
        ("/api/devices/eq1/refit", {"front_end": "laser"}, 400, "'laser'"),
        ("/api/devices/vehicle1/refit", {"front_end": "camera"}, 404, "no equiplet"),
    ]:
        reply = page.request.post(path, data=(body if isinstance(body, str) else json.dumps(body)).encode())
        assert (reply.status, cause in reply.json()["error"]) == (status, True), reply.text()
    assert page.request.get("/api/products/999999").status == 404
    assert page.request.get("/api/products?verdict=good").status == 400


def test_an_order_that_is_sent_again_with_its_key_is_placed_once(page):
    def order(name, key):
        return page.request.post(
            "/api/orders", data={"id": name, "product": "bracket"}, headers={"Idempotency-Key": key}
        )

    first, again, other = (order("twice", key).json()["serial"] for key in ("k1", "k1", "k2"))
    assert first == again != other
    assert (order("another", "k1").status, order("twice", "a b").status) == (409, 400)


def test_a_large_order_is_taken(page):
    steps = [{"step": "levitate", "parameters": {"height_mm": number}} for number in range(500)]
    row = page.request.post("/api/orders", data={"id": "large", "product": steps}).json()
    assert page.request.get(f"/api/products/{row['serial']}").json()["order"]["product"] == steps
