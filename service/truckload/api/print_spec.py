"""`python -m truckload.api.print_spec` prints the OpenAPI document."""

import json

from truckload.api.app import create_app

if __name__ == "__main__":
    print(json.dumps(create_app().openapi(), indent=1))
