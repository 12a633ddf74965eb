"""A receiver of callbacks on loopback, which verifies each with the standardwebhooks library."""

import base64
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread

from standardwebhooks import Webhook

SECRET = "whsec_" + base64.b64encode(b"a secret that only tests use....").decode()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        event = Webhook(self.server.secret).verify(body, dict(self.headers))
        self.server.calls[self.path].append(event | {"id": self.headers["webhook-id"]})
        if self.path.endswith("/slow"):
            self.server.closing.wait()
        statuses = self.server.statuses[self.path]
        self.send_response(statuses.pop(0) if statuses else 204)
        self.send_header("Location", "/hooks/elsewhere")
        self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()

    def log_message(self, *_):
        pass


class Receiver(ThreadingHTTPServer):
    """`calls` and the `statuses` to answer first are by path. /slow does not answer."""

    request_queue_size = 512

    def __init__(self, rig):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.calls, self.statuses, self.closing = defaultdict(list), defaultdict(list), Event()
        self.secret, self.retry_after = SECRET, "0"
        self.url = f"http://127.0.0.1:{self.server_port}/hooks"
        rig.configure(callback_urls=self.url, webhook_secret=SECRET)
        Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()
