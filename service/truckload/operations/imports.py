"""From export files to the items, history and stock that the other operations take."""

from truckload.model.imports import ImportAnswer, ImportRequest
from truckload.model.watch import UNWATCHED, Watch


def import_files(request: ImportRequest, watch: Watch = UNWATCHED) -> ImportAnswer:
    raise NotImplementedError
