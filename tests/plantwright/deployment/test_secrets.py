import os
import stat

import pytest

from plantwright.deployment.secrets import make_secrets
from plantwright.files import BadInput
from plantwright.files.validation import Mismatch
from tests.support.mill import mill

XMPP = {"domain": "plant.internal", "passwords": "passwords"}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_second_start_keeps_every_secret_and_adds_only_the_new_accounts(tmp_path):
    make_secrets(mill(xmpp=XMPP), tmp_path, {})
    before = contents(tmp_path)
    grown = mill(xmpp=XMPP, agents={"planners": 2}, access={"readers": ["erp", "guest@elsewhere.example"]})
    assert sorted(make_secrets(grown, tmp_path, {})) == ["erp", "monitor.planner2", "planner2"]
    assert before.items() < contents(tmp_path).items()


def test_each_password_is_different_private_and_in_one_folder_only(tmp_path):
    accounts = make_secrets(mill(xmpp=XMPP), tmp_path, {})
    passwords = {path.read_bytes() for path in tmp_path.glob("*/passwords/*")}
    assert len(passwords) == len(accounts)
    assert sum(password in text for password in passwords for text in contents(tmp_path).values()) == len(accounts)
    assert {stat.S_IMODE(path.stat().st_mode) for path in tmp_path.rglob("*")} == {0o600, 0o700}
    assert [path.parent.name for path in tmp_path.rglob("*.key")] == ["xmpp"]


@pytest.mark.skipif(os.getuid() != 0, reason="only root can give files away")
def test_a_folder_goes_to_its_owner(tmp_path):
    make_secrets(mill(xmpp=XMPP), tmp_path, {"planners": 10001})
    assert {path.stat().st_uid for path in (tmp_path / "planners", *tmp_path.glob("planners/**/*"))} == {10001}
    assert (tmp_path / "xmpp" / "server.key").stat().st_uid == 0


def test_what_cannot_be_right_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(Mismatch, match="required"):
        make_secrets(mill(), tmp_path, {})
    with pytest.raises(Mismatch, match="account of an agent"):
        make_secrets(mill(xmpp=XMPP, access={"readers": ["planner"]}), tmp_path, {})
    with pytest.raises(BadInput, match="no folder 'prosody'"):
        make_secrets(mill(xmpp=XMPP), tmp_path, {"prosody": 1})
    assert contents(tmp_path) == {}
