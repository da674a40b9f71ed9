import asyncio
import json
from concurrent.futures import ThreadPoolExecutor

from tornado.websocket import websocket_connect

from tests.browser import running
from tests.hosting.clients import Client, token_in


async def leave_in_the_middle(url, token):
    """Ask for the page's description, and pull the plug while it is being written."""
    connection = await websocket_connect(url.replace("http", "ws", 1) + "ws", subprotocols=["bokeh", token])
    for _ in range(3):
        await connection.read_message()
    for frame in ({"msgid": "1", "msgtype": "PULL-DOC-REQ"}, {}, {}):
        await connection.write_message(json.dumps(frame))
    connection.protocol.stream.close()
    await asyncio.sleep(1)


def test_a_visitor_who_leaves_in_the_middle_of_a_message_logs_no_traceback():
    with running("kdeviz serve") as process, ThreadPoolExecutor(1) as thread:  # Playwright's loop may hold this thread
        token = token_in(Client().get(process.url).text)
        thread.submit(asyncio.run, leave_in_the_middle(process.url, token)).result()
        assert Client().get(process.url).status == 200
    assert "Traceback" not in process.log.read_text()
