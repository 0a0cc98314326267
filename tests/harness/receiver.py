"""A receiver of webhooks on loopback, which checks signatures with the standard's own library."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook

from tests.harness.waiting import PATIENCE, eventually

SECRET = "whsec_" + "c2VjcmV0" * 4


class Receiver(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.requests = []
        """The path, headers and body of each, and the status that it got."""
        self.status, self.answer_headers = 204, {}
        self.may_answer = threading.Event()
        self.may_answer.set()
        self.may_hang_up = threading.Event()
        self.may_hang_up.set()
        self.url = f"http://127.0.0.1:{self.server_port}/hook/t0ken"
        self.settings = {"webhooks.urls": self.url, "webhooks.secret": SECRET}
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def accepted(self, count):
        """Waits for that many."""

        def so_far():
            return [json.loads(body) for *_, body, status in self.requests if status == 204]

        eventually(lambda: len(so_far()) >= count)
        return so_far()

    def verify(self, secret=SECRET):
        for _, headers, body, _ in self.requests:
            assert Webhook(secret).verify(body, headers)["id"] == headers["webhook-id"]

    def close(self):
        self.may_answer.set()
        self.may_hang_up.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        """A sender that was killed is no error of ours."""


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        receiver, body = self.server, self.rfile.read(int(self.headers["content-length"]))
        status = receiver.status
        receiver.requests.append((self.path, dict(self.headers), body, status))
        receiver.may_answer.wait(PATIENCE)
        self.send_response(status)
        for name, value in receiver.answer_headers.items():
            self.send_header(name, value)
        self.end_headers()
        receiver.may_hang_up.wait(PATIENCE)

    def log_message(self, *_):
        pass
