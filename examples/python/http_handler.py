"""Replies to each record with its number of words. Run it, and give a node --handler words=http://127.0.0.1:8000/."""
import sys
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"  # This keeps connections open.

    def do_POST(self):
        text = self.rfile.read(int(self.headers["Content-Length"]))
        status, body = (200, b"%d" % len(text.split())) if text else (400, b"the record has no text")
        self.send_response(status)
        self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body)

ThreadingHTTPServer.request_queue_size = 128
ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1]) if sys.argv[1:] else 8000), Handler).serve_forever()
