"""Checks that the tests of the routes share."""


def refusal(response, status, code):
    """The problem document of a response that must be one."""
    assert response.status_code == status, response.text
    assert response.headers["Content-Type"] == "application/problem+json"
    document = response.json()
    assert (document["status"], document["code"]) == (status, code), document
    assert document["title"] and document["detail"]
    assert document["request_id"] == response.headers["X-Request-ID"]
    assert ("Retry-After" in response.headers) == (status == 503)
    return document


def pointers(response, code="invalid_request"):
    return {fault["pointer"] for fault in refusal(response, 422, code)["errors"]}
