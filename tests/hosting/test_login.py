"""A password file and OAuth, each on a server under a URL prefix."""

import re

import pytest

import kdeviz
from tests.browser import free_port, running, until
from tests.hosting.clients import (
    PASSWORD,
    Client,
    fill_in,
    is_closed_after,
    nginx,
    oauth_provider,
    token_in,
    websocket_reply,
)

LINK = "?data=faithful&column=waiting"
USERS = '\ufeff{"ann": "Ann’s", "bob": 12340, "cy": 1.50}'
LISTED = "# analysts\n@Team.test\nguest@other.test\n"


def shows_the_link(visitor):
    d = kdeviz.kde(kdeviz.read("example:faithful").waiting)
    visitor.wait_for_chart().shows(d.x, d.y)


@pytest.fixture(scope="module")
def _password_server(tmp_path_factory):
    users = tmp_path_factory.mktemp("login") / "users.json"
    users.write_text(USERS, encoding="utf-8")
    with running("kdeviz serve --prefix tools/kde/", KDEVIZ_PASSWORD="users.json", cwd=users.parent) as process:
        process.users, process.home = users, process.url + "tools/kde/"
        yield process


@pytest.fixture
def by_password(_password_server):
    _password_server.users.write_text(USERS, encoding="utf-8")
    return _password_server


def enters(url, name, password):
    return "error" not in Client().log_in(url, name, password).headers["Location"]


def test_a_file_with_a_bom_and_numbers_admits_its_names_only(by_password):
    assert all(enters(by_password.home, *login) for login in [("ann", "Ann’s"), ("bob", "12340"), ("cy", "1.50")])
    assert not any(enters(by_password.home, *login) for login in [("ann", "users.json"), ("eve", "12340")])


def test_a_name_and_a_password_with_spaces_around_them_can_be_typed(by_password):
    by_password.users.write_text('{"ann ": " two words "}')
    ann = Client()
    ann.log_in(by_password.home, "ann ", " two words ")
    assert ann.get(by_password.home + "metadata").status == 200


@pytest.mark.parametrize("edited", ['{"ann": "Ann’s"}', '{"bob": "new"}', '{"ann": "Ann’s",}'])
def test_an_edit_of_the_password_file_counts_from_the_next_page(by_password, edited):
    bob, home = Client(), by_password.home
    bob.log_in(home, "bob", "12340")
    assert bob.get(home + "metadata").status == 200
    by_password.users.write_text(edited, encoding="utf-8")
    assert "login" in bob.get(home).headers["Location"]
    assert bob.get(home + "ws").status == 403


def test_a_file_that_breaks_admits_nobody_and_says_so(by_password):
    by_password.users.write_text('{"bob": 12340,}')
    reply = Client().log_in(by_password.home, "bob", "12340")
    assert reply.status == 503 and "cannot be checked" in reply.text and "users.json" not in reply.text


def test_a_login_stays_under_the_prefix(visit, by_password):
    visitor = visit(by_password.home.rstrip("/") + LINK, chart=False)
    visitor.home = by_password.home  # any request beside it is now a problem
    shows_the_link(fill_in(visitor, "Ann’s", "ann"))
    assert visitor.page.url.startswith(by_password.home + "?")
    visitor.upload("mine.csv", b"salary\n10\n20\n45\n")
    visitor.sees("Kept in this browser")
    visitor.page.goto(by_password.home + "logout")
    visitor.page.goto(by_password.home)
    visitor.sees("Your name")
    until(lambda: visitor.page.evaluate("indexedDB.databases()") == [])


@pytest.mark.long
def test_log_out_ends_that_login_in_every_tab_and_no_other(visit, by_password):
    visitor, home, elsewhere = visit(by_password.home, chart=False), by_password.home, Client()
    fill_in(visitor, "Ann’s", "ann").wait_for_chart()
    elsewhere.log_in(home, "ann", "Ann’s")
    copied = Client()
    copied.cookies = {cookie["name"]: cookie["value"] for cookie in visitor.context.cookies()}
    assert copied.get(home + "metadata").status == 200
    other_tab = visitor.context.new_page()
    other_tab.goto(home)
    other_tab.get_by_text("Log out").click()
    other_tab.get_by_text("You are logged out").wait_for()
    assert "login" in copied.get(home).headers["Location"] and copied.get(home + "ws").status == 403
    visitor.page.get_by_text("Your name").wait_for(timeout=10_000)
    assert elsewhere.get(home + "metadata").status == 200
    fill_in(visitor, "Ann’s", "ann").wait_for_chart()


def test_a_removed_members_open_page_is_closed(visit, by_password):
    visitor = fill_in(visit(by_password.home, chart=False), "12340", "bob").wait_for_chart()
    by_password.users.write_text('{"ann": "another"}')
    visitor.page.get_by_text("Your name").wait_for(timeout=10_000)


@pytest.fixture(scope="module")
def _oauth_server(tmp_path_factory):
    listed = tmp_path_factory.mktemp("oauth") / "team.txt"
    listed.write_text(LISTED)
    port = free_port()
    with (
        oauth_provider() as provider,
        running(
            f"kdeviz serve --use-xheaders --prefix /kde --allow-users {listed}", port=port, **provider.variables
        ) as process,
    ):
        process.provider, process.listed, process.ports, process.home = (
            provider,
            listed,
            [port, port],
            process.url + "kde/",
        )
        yield process


@pytest.fixture
def by_oauth(_oauth_server):
    _oauth_server.listed.write_text(LISTED)
    _oauth_server.provider.claims = {"email": "Ann@team.test", "email_verified": True}
    return _oauth_server


def test_oauth_sends_a_stranger_to_the_provider(by_oauth):
    assert "login" in Client().get(by_oauth.home).headers["Location"]
    target = Client().get(by_oauth.home + "login").headers["Location"]
    assert target.startswith(f"{by_oauth.provider.url}/AUTHORIZE_URL") and "client_id=client-name" in target


@pytest.mark.parametrize(
    ("claims", "words"),
    [
        ({"email": "<b>eve@other.test"}, "&lt;b&gt;eve@other.test&#39; is not among those who may use"),
        ({"email": "eve@team.test", "email_verified": False}, "has not confirmed your address"),
    ],
)
def test_oauth_turns_away_whom_the_list_does_not_cover(by_oauth, claims, words):
    by_oauth.provider.claims, client = claims, Client()
    reply = client.follow(by_oauth.home + LINK)
    assert reply.status == 403 and words in reply.text
    assert client.cookies["user"] == '""'
    by_oauth.provider.claims = {"email": "guest@other.test"}
    assert client.follow(by_oauth.home + "metadata").status == 200


def test_a_name_taken_off_the_list_loses_page_and_websocket(by_oauth):
    client = Client()
    token, headers = token_in(client.follow(by_oauth.home).text), client.headers
    assert "ACK" in websocket_reply(by_oauth.home, token, headers)
    by_oauth.listed.write_text("guest@other.test")
    assert websocket_reply(by_oauth.home, token, headers) is None
    assert client.get(by_oauth.home).status == 403


@pytest.mark.parametrize("how", ["logout", "removal"])
def test_an_oauth_login_ends_on_its_open_socket_too(by_oauth, how):
    client, home = Client(), by_oauth.home
    token, cookies = token_in(client.follow(home).text), client.cookies.copy()

    def end_the_login():
        client.get(home + "logout") if how == "logout" else by_oauth.listed.write_text("guest@other.test")

    assert is_closed_after(end_the_login, home, token, client.headers)
    client.cookies = cookies
    assert client.get(home + "metadata").status != 200
    client.cookies.pop("kdeviz-login")
    assert client.get(home + "metadata").status != 200


@pytest.mark.parametrize("passed", ["http://kdeviz", "http://kdeviz/"], ids=["prefix passed on", "prefix stripped"])
def test_the_nginx_recipe_carries_an_oauth_login_with_large_tokens(visit, by_oauth, tmp_path, passed):
    def under_the_prefix(recipe):
        return recipe.replace("location /", "location /kde/").replace("http://kdeviz", passed)

    with nginx(tmp_path, free_port(), by_oauth.ports, under_the_prefix) as proxy:
        visitor = visit("about:blank", chart=False)
        visitor.home = "http://127.0.0.1:"
        visitor.page.goto(f"{proxy.url}kde/{LINK}")
        shows_the_link(visitor)
        assert visitor.page.url.startswith(f"{proxy.url}kde/?")
        assert sum(len(cookie["value"]) for cookie in visitor.context.cookies()) > 8192  # nginx's usual limit
        visitor.context.close()


def test_nginx_needs_the_recipes_buffers_for_these_tokens(by_oauth, tmp_path):
    with nginx(tmp_path, free_port(), by_oauth.ports, lambda recipe: re.sub(".*buffer.*k;", "", recipe)) as proxy:
        assert Client().follow(f"{proxy.url}kde/").status == 502


def test_oauth_without_a_list_warns_and_a_providers_form_is_guarded_like_ours():
    with oauth_provider() as provider:
        provider.claims = {"email": "anyone@other.test"}
        with running("kdeviz serve", **provider.variables | {"PANEL_OAUTH_PROVIDER": "password"}) as process:
            client = Client()
            assert client.log_in(process.url, password=PASSWORD, next=f"/{LINK}").headers["Location"] == f"./{LINK}"
            assert client.get(process.url + "metadata").status == 200
            statuses = [Client().log_in(process.url, password="wrong").status for _ in range(10)]
    assert statuses[:5] == [302] * 5 and 429 in statuses
    assert re.search(r"^Note: Everyone with an account.* KDEVIZ_ALLOW_USERS", process.log.read_text(), re.M)
