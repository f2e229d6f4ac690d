"""A client light enough that the server is what gets timed."""

import http.client
import json
import time


class Caller:
    """Posts one body again and again, on one kept connection to loopback."""

    def __init__(self, port, route, body):
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        self.path, self.body = f"/v1/{route}", json.dumps(body).encode()

    def call(self):
        """The seconds that it took, and the response."""
        started = time.perf_counter()
        self.connection.request("POST", self.path, self.body)
        response = self.connection.getresponse()
        response.read()
        return time.perf_counter() - started, response
