"""The console as an operator meets it: in Chromium, against one running plant."""

import datetime as dt
import itertools
import json
import re
import zoneinfo
from pathlib import Path

import pytest
from playwright.sync_api import expect

from reactive.mill.layout import Layout
from tests.support.browser import Link, chromium, tab_to, watched_page
from tests.support.command import free_port, is_listening, started, wait_until

TOKEN = "a-token-for-the-browser-tests"
MARKUP = '<img src="/x" onerror="alert(1)"><b>A1</b>'
MACHINES = 18
ZONE = "Asia/Kathmandu"


def knot(x, y, size=10):
    return {"kind": "dead_knot", "outline": [[x, y], [x + size, y], [x + size, y + size], [x, y + size]]}


def scans():
    """Serial 1 has markup for an id and serial 2 cannot be repaired. The others outlast the tests."""
    usual = {"length_mm": 1500, "width_mm": 500, "top": [knot(300, 80), knot(900, 400)], "bottom": [knot(700, 250)]}
    yield usual | {"id": MARKUP}
    yield usual | {"id": "rotten", "top": [knot(300, 100, size=300)]}
    yield usual | {"id": "Caf\u0065\u0301 Größe"}
    yield from (usual | {"id": f"P{number}"} for number in range(4, 2000))


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def origin(browser, tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("console"), free_port()
    (folder / "scans.jsonl").write_text("\n".join(map(json.dumps, scans())))
    (folder / "mill.toml").write_text(f'kind = "mill"\ncalendar.time_zone = "{ZONE}"\n')
    arguments = ["run", "mill.toml", "--scans", "scans.jsonl", "--speed", 5, "--port", port]
    with started(folder, *arguments, PLANTWRIGHT_TOKEN=TOKEN) as process:
        wait_until(lambda: is_listening(port), process)
        origin = f"http://127.0.0.1:{port}"
        with watched_page(browser, origin) as page:
            page.goto("/")
            expect(page.locator("#health")).to_have_text("Running normally", timeout=90_000)
        yield origin


@pytest.fixture
def visitor(browser, origin):
    with watched_page(browser, origin) as page:
        yield page


@pytest.fixture
def page(visitor):
    visitor.goto(f"/login?token={TOKEN}")
    return visitor


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def drawn(page, name):
    return page.locator(f'.mill [data-name="{name}"]')


def fact(page, term):
    return page.locator(f'.facts [data-key="{term}"] dd')


def open_view(page, title):
    page.get_by_role("navigation").get_by_role("link", name=title).click()


def test_panels_move_through_the_drawing_and_open_when_selected(page):
    page.emulate_media(reduced_motion="no-preference")
    expect(page.locator(".station")).to_have_count(MACHINES)
    expect(page.locator('#figures [data-key="Good"] dd')).to_have_text(re.compile(r"\d"))
    expect(page.locator(".workpiece").first).to_be_attached()
    page.locator(".mill").evaluate(
        """mill => new Promise((moved, failed) => {
            const travels = animation => !animation.transitionProperty;
            setTimeout(failed, 20000, new Error("no panel moved"));
            setInterval(() => mill.getAnimations({subtree: true}).some(travels) && moved(), 20);
        })"""
    )
    serial = page.locator(".mill").evaluate(
        """mill => new Promise((chosen, failed) => {
            setTimeout(failed, 20000, new Error("no panel passed the scanner"));
            const looking = setInterval(() => {
                const pieces = [...mill.querySelectorAll(".workpiece:not(.gone)")];
                if (pieces.length < 3) return;  // of three, the oldest is past the scanner, so it has a record
                const [oldest] = pieces.sort((a, b) => a.textContent - b.textContent);
                clearInterval(looking);
                oldest.dispatchEvent(new MouseEvent("click", {bubbles: true}));
                chosen(oldest.textContent);
            }, 20);
        })"""
    )
    expect(fact(page, "Serial")).to_have_text(serial)


def test_hold_and_unhold_by_keyboard_alone(page):
    turner = drawn(page, "line3.turner")
    tab_to(page, turner)
    page.keyboard.press("Enter")
    tab_to(page, button(page, "Hold"))
    page.keyboard.press("Enter")
    expect(turner).to_have_accessible_name("line3.turner: Held")
    expect(page.locator("#health")).to_have_text("line3.turner: held")
    expect(button(page, "Hold")).to_be_focused()

    page.keyboard.press("Tab")
    page.keyboard.press("Space")
    expect(fact(page, "State")).to_have_text("Execute")
    expect(page.get_by_role("cell", name="hold line3.turner")).to_have_text(
        ["unhold line3.turner", "hold line3.turner"]
    )
    page.keyboard.press("Escape")
    expect(turner).to_be_focused()


def test_a_line_is_held_as_a_whole(page):
    drawn(page, "line1").locator(".name").click()
    button(page, "Hold").click()
    expect(page.locator(".facts dd")).to_have_text(["Held"] * 4)
    button(page, "Unhold").click()
    expect(page.locator("#health")).to_have_text("Running normally")


def test_a_jam_raises_an_alarm_that_is_acknowledged_and_cleared_by_the_repair(page):
    drawn(page, "line2.turner").locator(".name").click()
    page.get_by_role("combobox", name="Fault").select_option("jam")
    button(page, "Inject fault").click()
    expect(page.locator("#health")).to_have_text("Alarm: jam at line2.turner")
    expect(drawn(page, "line2.turner")).to_contain_text("Alarm: jam")
    expect(drawn(page, "line2")).to_have_accessible_name("line2: out of service")

    page.get_by_role("link", name="1 unacknowledged alarm").click()
    alarm = page.get_by_role("article", name="Jam at line2.turner")
    (diagnosis,) = page.request.get("/api/plant").json()["alarms"]
    expect(alarm).to_contain_text(diagnosis["seen"])
    button(alarm, "Acknowledge").click()
    expect(button(alarm, "Acknowledged")).to_be_focused()
    expect(page.locator("#unacknowledged")).to_have_text("No new alarms")

    page.goto("/#/plant/line2.turner")
    button(page, "Repair").click()
    expect(page.locator("#health")).to_have_text("Running normally")
    open_view(page, "Alarms")
    expect(alarm.get_by_role("heading")).to_contain_text("Cleared")
    open_view(page, "Timeline")
    expect(page.get_by_role("img", name="line2.turner").locator('[fill="url(#faulted)"]').first).to_be_attached()


def test_without_login_the_controls_say_why_they_are_off(visitor):
    visitor.goto("/#/plant/feeder")
    expect(visitor.get_by_role("region", name="Controls")).to_contain_text("not logged in")
    expect(button(visitor, "Hold")).to_be_disabled()


def test_a_refused_order_is_shown(page):
    page.goto("/#/plant/feeder")
    expect(button(page, "Hold")).to_be_enabled()
    session = page.request.get("/api/session").json()
    page.route("**/api/session", lambda route: route.fulfill(json=session))  # the page has not noticed yet
    page.context.clear_cookies()
    button(page, "Hold").click()
    expect(page.get_by_role("region", name="Controls").get_by_role("alert")).to_contain_text("Hold failed: ")
    assert "401" in page.errors.pop()


def test_a_panel_with_markup_for_an_id_is_found_drawn_and_stays_text(page):
    open_view(page, "Panels")
    page.get_by_label("Search by id").fill("<img")
    expect(page.locator("tbody a")).to_have_text([MARKUP])
    page.get_by_role("link", name=MARKUP).click()
    expect(page.get_by_role("heading", name=f"Panel {MARKUP}")).to_be_visible()
    expect(page.locator("img, b")).to_have_count(0)

    top = page.get_by_role("img", name="Top side: 2 defects, 2 patches")
    wood, patch = top.locator(".wood").bounding_box(), top.locator(".patch").first.bounding_box()
    assert wood["width"] / wood["height"] == pytest.approx(1500 / 500, rel=0.02)
    assert patch["width"] / wood["width"] == pytest.approx(30 / 1500, rel=0.2)
    expect(page.get_by_role("img", name="Bottom side: 1 defect, 1 patch")).to_be_visible()
    expect(page.get_by_role("cell", name="scanner").first).to_be_visible()
    page.get_by_role("link", name="Conversations").click()
    expect(page.get_by_label("Panel serial")).to_have_value("1")


def test_rejected_panels_are_filtered_exported_and_explained(page):
    open_view(page, "Panels")
    page.get_by_label("Verdict").select_option("rejected")
    expect(page.locator("tbody a")).to_have_text(["rotten"])
    with page.expect_download() as download:
        page.get_by_role("link", name="Export CSV").click()
    _, row = Path(download.value.path()).read_text().splitlines()
    assert "rotten" in row
    page.get_by_role("link", name="rotten").click()
    expect(fact(page, "Reason")).to_contain_text("dead_knot")


def test_the_timeline_shows_every_machine_and_keeps_up(page):
    open_view(page, "Timeline")
    expect(page.get_by_role("img", name=re.compile(r": working \d+%"))).to_have_count(MACHINES)
    expect(page.get_by_role("img", name="scanner").locator('[fill="url(#working)"]').first).to_be_attached()
    with page.expect_response("**/api/timeline?seconds=300"):
        page.get_by_label("Span").select_option(label="5 minutes")
    end = page.locator(".ticks > span").last
    expect(end).not_to_have_text(end.text_content())


def test_conversations_are_filtered_read_and_paused(page):
    open_view(page, "Agents")
    expect(page.get_by_role("cell", name="scheduler", exact=True).first).to_be_visible()
    page.get_by_role("combobox", name="Agent").select_option("scanner")
    messages = page.locator(".message")
    expect(page.locator('.message:not([aria-label*="scanner"])')).to_have_count(0)
    messages.last.press("ArrowUp")
    expect(button(page, "Resume")).to_be_visible()
    sender, receiver = fact(page, "From").text_content(), fact(page, "To").text_content()
    expect(page.locator(".message:focus")).to_have_accessible_name(re.compile(f"{sender} to {receiver}"))

    last = messages.last.get_attribute("data-key")
    with page.expect_response("**/api/agents"):  # the directory goes on refreshing
        pass
    assert messages.last.get_attribute("data-key") == last
    button(page, "Resume").click()
    expect(messages.last).not_to_have_attribute("data-key", last)


@pytest.mark.parametrize("how", ["dropped", "silent"])
def test_a_lost_link_is_announced_and_comes_back(visitor, how):
    link = Link(visitor)
    visitor.goto(f"/login?token={TOKEN}")
    drawn(visitor, "feeder").press("Enter")
    expect(button(visitor, "Hold")).to_be_enabled()
    if how == "dropped":
        link.drop()
    else:
        link.is_silent = True
    expect(visitor.locator("#link-lost")).to_contain_text("stale", timeout=3000 if how == "dropped" else 8000)
    expect(visitor.locator("#health")).to_have_text("State unknown")
    expect(button(visitor, "Hold")).to_be_disabled()

    link.is_silent = False
    expect(visitor.locator("#link-lost")).to_be_empty()
    expect(button(visitor, "Hold")).to_be_enabled()


def answer(page, confirm, **fields):
    dialog = page.get_by_role("dialog")
    for label, text in fields.items():
        dialog.get_by_label(label).fill(text)
    button(dialog, confirm).click()
    expect(dialog).to_have_count(0)


def test_search_ignores_blanks_and_accents_and_times_are_the_plants(page):
    open_view(page, "Panels")
    page.get_by_label("Search by id").fill("  CAFÉ grosse ")
    expect(page.locator("tbody a")).to_have_text([re.compile("Größe")])
    [row] = page.request.get("/api/panels?q=cafe").json()["panels"]
    scanned = dt.datetime.fromisoformat(row["scanned_time"]).astimezone(zoneinfo.ZoneInfo(ZONE))
    expect(page.get_by_role("cell", name=f"{scanned:%Y-%m-%d %H:%M:%S}").first).to_be_visible()
    assert scanned.isoformat(" ", "seconds") in page.request.get("/api/panels.csv?q=cafe").text()


def test_back_keeps_the_page_of_a_list_and_an_undated_record_says_so(page):
    def older_release(route):
        before = int((re.findall(r"before=(\d+)", route.request.url) or [121])[0])
        row = {"scanned_at": 5.0, "scanned_time": None}
        route.fulfill(json={"panels": [row | {"serial": n, "id": f"old{n}"} for n in range(before - 1, 0, -1)][:51]})

    page.route(re.compile(r"/api/panels\?"), older_release)
    open_view(page, "Panels")
    for newest in "old120", "old70":
        expect(page.locator("tbody a").first).to_have_text(newest)
        button(page, "Older").click()
    page.get_by_role("link", name="old1", exact=True).click()
    expect(fact(page, "Serial")).to_have_text("1")
    page.go_back()
    expect(page.locator("tbody a").first).to_have_text("old20")
    expect(page.locator("tbody tr").first).to_contain_text("no time on record")
    button(page, "Newer").click()
    expect(page.locator("tbody a").first).to_have_text("old70")


def test_an_engineer_adds_an_operator_who_logs_in_and_explains_a_stop(page):
    open_view(page, "Users")
    button(page, "Add a user").click()
    answer(page, "Add", Name="Zoë")
    password = fact(page, "Password").text_content()
    button(page, "Log out").click()
    page.get_by_label("Name").fill("zoë")
    page.get_by_label("Password").fill("a wrong one")
    button(page, "Log in").click()
    expect(page.get_by_role("alert")).to_have_text("The name or the password is wrong.")
    assert "401" in page.errors.pop()
    page.get_by_label("Password").fill(password)
    button(page, "Log in").click()
    drawn(page, "line3.infeed").locator(".name").click()
    expect(button(page, "Inject fault")).to_be_hidden()
    button(page, "Hold").click()
    expect(page.get_by_role("row", name="hold line3.infeed")).to_contain_text("Zoë")

    open_view(page, "Production")
    stop = page.locator(".stops").get_by_role("row", name="line3.infeed")
    expect(stop).to_contain_text("held by an operator")
    button(stop, "Cause").click()
    answer(page, "Record", Cause=MARKUP)
    expect(stop).to_contain_text(f"{MARKUP}, says Zoë")
    page.get_by_role("combobox", name="Of").select_option(label="line3.infeed")
    expect(page.locator(".pareto")).to_contain_text(MARKUP)
    expect(page.locator("img, b")).to_have_count(0)
    assert page.request.post("/api/devices/line3.infeed/unhold").ok
    exported = page.request.get(page.get_by_role("link", name="Export page").get_attribute("href")).text()
    assert "&lt;img" in exported and "<img" not in exported


def test_a_panel_is_taken_out_found_among_the_held_and_inspected(page):
    assert page.request.post("/api/devices/feeder/hold").ok
    expect(drawn(page, "buffer")).to_contain_text(re.compile(r"(?<!\d)([2-9]|\d\d) of"))
    [buffer] = (each for each in page.request.get("/api/plant").json()["devices"] if each["name"] == "buffer")
    taken, cancelled = sorted(serial for stack in buffer["stacks"] for serial in stack)[-2:]
    page.goto(f"/#/panels/{cancelled}")
    button(page, "Cancel").click()
    answer(page, "Cancel it", Reason="wrong wood")
    page.goto(f"/#/panels/{taken}")
    button(page, "Take out").click()
    answer(page, "Take out", Reason="it is warped")
    expect(button(page, "Put back")).to_be_visible()
    open_view(page, "Held")
    row = page.get_by_role("row", name="it is warped")
    button(row, "Reject").click()
    answer(page, "Reject", Reason="too warped")
    expect(row).to_have_count(0)
    assert page.request.post("/api/devices/feeder/unhold").ok
    page.goto(f"/#/panels/{cancelled}")
    expect(fact(page, "Verdict")).to_have_text("cancelled")
    rejects = page.request.get("/api/report").json()["rejects"]
    assert {"cancelled", "rejected"} == {each["verdict"] for each in rejects}


def test_a_drain_shows_in_the_header_which_neither_moves_nor_scrolls_away(page):
    page.set_viewport_size({"width": 768, "height": 600})
    expect(page.locator("#health")).to_have_text(re.compile("Running|panel"))
    boxes = [page.locator(part).bounding_box() for part in ("header", "#health", "#unacknowledged")]
    button(page, "Drain").click()
    answer(page, "Drain")
    expect(page.locator("#health")).to_have_text(re.compile("Drain"))
    page.evaluate("scrollTo(0, 400); document.getElementById('health').textContent = 'a long alarm '.repeat(30)")
    assert page.evaluate("scrollY") > 0
    assert [page.locator(part).bounding_box() for part in ("header", "#health", "#unacknowledged")] == boxes
    button(page, "Resume").click()
    answer(page, "Resume")
    expect(button(page, "Drain")).to_be_visible()


def test_a_wrong_address_gets_a_sentence(visitor):
    visitor.goto("/login?token=outdated")
    expect(visitor.get_by_role("alert")).to_contain_text("This is not the token")
    assert "401" in visitor.errors.pop()


@pytest.mark.parametrize(
    "names",
    [
        "north_hall_a north_hall_b",
        "hall_a_north_east hall_b_north_east l3",
        "a_long_name_1_on_the_end a_long_name_2_on_the_end b_long_name_1_on_the_end",
    ],
)
def test_long_names_stay_distinct(page, names):
    script = "async names => [...(await import('/static/format.js')).distinctLabels(names, 9).values()]"
    labels = page.evaluate(script, names.split())
    assert len(set(labels)) == len(names.split()) and max(map(len, labels)) <= 9


def test_no_view_is_wider_than_a_tablet(page):
    page.set_viewport_size({"width": 768, "height": 1024})
    content = {"plant": ".station", "panels": "td a", "timeline": "rect", "alarms": "h2", "agents": ".message"}
    content |= {"held": "h2", "production": ".pareto li", "account": "h2"}
    for route, selector in content.items():
        page.goto(f"/#/{route}")
        expect(page.get_by_role("main", name=route).locator(selector).first).to_be_attached()
        assert page.evaluate("document.documentElement.scrollWidth") <= 768, route


@pytest.mark.parametrize("lines", [1, 8])
def test_stations_fit_the_drawing_and_do_not_overlap(page, lines):
    stations = Layout(lines=[f"line{number}" for number in range(lines)]).stations().values()
    drawing = {
        "stations": [
            {name: getattr(station, name) for name in ("name", "line", "places", "exits")} | {"role": str(station.role)}
            for station in stations
        ],
        "stacks": 6,
        "stack_height": 10,
    }
    width, height, boxes = page.evaluate(
        """async drawing => {
            const layout = (await import("/static/kinds/mill/layout.js")).layOut(drawing);
            const boxes = [...layout.stations.values()].map(s => [s.x, s.y, s.x + s.width, s.y + s.height]);
            return [layout.width, layout.height, boxes];
        }""",
        drawing,
    )
    assert len(boxes) == 6 + 4 * lines
    assert 0.7 * height < 768 - 220, "at a size that can be read, it fits under the header of a tablet that lies flat"
    assert all(0 <= left < right <= width and 0 <= top < bottom <= height for left, top, right, bottom in boxes)
    for one, other in itertools.permutations(boxes, 2):
        assert one[2] < other[0] or other[2] < one[0] or one[3] < other[1] or other[3] < one[1]
