"""Keep finished draws: in a file as it goes, and in the error if it fails."""

import tempfile
from contextlib import suppress
from typing import Any

import numpy as np

from .._warn import warn
from .ledger import Ledger
from .origin import digest
from .storage import (
    FilePath,
    Record,
    Rows,
    checked_name,
    checked_path,
    read_record,
    write_record,
)
from .threads import one_blas_thread
from .trials import Model, draw_link

NEEDED = ("model", "seed", "trials", "rate", "digest", "overspent")
VERSIONS = ("prmimo_lite", "numpy")


def links_digest(model: Any, seed: int, trials: int) -> str:
    """The digest of a model's first draw, or of the part of a list that is used."""
    if isinstance(model, Model):
        with one_blas_thread():
            return digest("model", [draw_link(model, seed, 0)])
    return digest("list", (model[k] for k in range(min(trials, len(model)))))


class Checkpoint:
    """The file behind a ledger. Opening it fills the ledger with what it holds.

    Designs and draws that the present study does not ask for stay in the file.
    """

    def __init__(
        self, path: FilePath, ledger: Ledger, model: Any, measuring: bool
    ) -> None:
        self.path = checked_path(path)
        self.ledger = ledger
        for name in ledger.rows:
            checked_name(name)
        self.earlier = Record(ledger.snrs, {}, ledger.origin | {"overspent": []})
        if self.path.exists():
            self.earlier = read_record(self.path)
            if cause := self._difference(model, measuring):
                raise ValueError(
                    f"the checkpoint {path} {cause}. It is left as it was: give this "
                    "study another file"
                )
            self._resume()
        self.scores_saved = ledger.count_scores()
        if ledger.count_missing():  # find out now if the folder cannot be written to
            tempfile.TemporaryFile(dir=self.path.parent).close()

    def _difference(self, model: Any, measuring: bool) -> str:
        """Why the file belongs to another study; empty if it does not."""
        then, now = self.earlier.origin, self.ledger.origin
        if self.earlier.baseline != "":
            return "holds the added capacities of over(), not a study"
        if any(key not in then for key in NEEDED + VERSIONS):
            return "does not say which study it came from"
        for key in ("seed", "rate"):
            if then[key] != now[key]:
                return f"was made with {key}={then[key]!r}, not {now[key]!r}"
        if not np.array_equal(self.earlier.snr_db, self.ledger.snrs):
            snrs = self.earlier.snr_db.tolist()
            return f"was made with snr_db={snrs}, not {self.ledger.snrs.tolist()}"
        if then["digest"] != links_digest(model, now["seed"], then["trials"]):
            return f"was made with other links, from {then['model']}"
        for rows in self.earlier.designs.values():
            if measuring != (rows.measured is not None):
                return f"was made {'without' if measuring else 'with'} a measure"
        return ""

    def _resume(self) -> None:
        ledger, then = self.ledger, self.earlier.origin
        ledger.overspent.update(then["overspent"])
        for name, rows in self.earlier.designs.items():
            wanted = rows.draws < ledger.trials
            if name in ledger.rows and wanted.any():
                ledger.enter(name, rows.select(wanted))
        versions = {key: then[key] for key in VERSIONS}
        changed = any(ledger.origin[key] != then[key] for key in VERSIONS)
        if changed and ledger.count_missing():
            warn(
                f"the checkpoint was begun with other versions, {versions}, so its "
                "draws may differ from those that these versions would give"
            )
        ledger.origin.update(versions)

    def save(self) -> None:
        """Replace the file by one that holds the ledger's latest draws too."""
        scores = self.ledger.count_scores()
        if scores == self.scores_saved:
            return
        record = self.ledger.record()
        designs = self.earlier.designs | record.designs
        for name, rows in self.earlier.designs.items():
            beyond = rows.draws >= self.ledger.trials
            if name in record.designs and beyond.any():
                designs[name] = _joined(record.designs[name], rows.select(beyond))
        longer = max(record.origin, self.earlier.origin, key=lambda x: x["trials"])
        overspent = [name for name in designs if name in self.ledger.overspent]
        origin = longer | {"overspent": overspent}
        write_record(self.path, Record(record.snr_db, designs, origin))
        self.scores_saved = scores


def rescue(
    error: BaseException, ledger: Ledger, model: Any, file: Checkpoint | None
) -> None:
    """Put the finished draws into ``error.result``, and into the checkpoint."""
    if batch := vars(error).pop("batch", None):  # the one that was cut short
        with suppress(ValueError):  # a measure of another shape must not hide `error`
            ledger.add(batch)
    finished = ledger.trials - ledger.count_missing()
    vars(error)["result"] = None
    if finished:
        origin = ledger.origin
        if "digest" not in origin:  # a worker still had draw 0
            with suppress(Exception):  # the model may be what failed
                origin["digest"] = links_digest(model, origin["seed"], ledger.trials)
        vars(error)["result"] = ledger.result()
        error.add_note(
            f"The finished draws, {finished} of {ledger.trials}, are in this "
            "exception's .result. In a notebook or at the prompt: "
            "import sys; result = sys.last_value.result"
        )
    if file is not None:
        try:
            file.save()
        except (OSError, ValueError) as failure:
            error.add_note(f"The checkpoint could not be brought up to date: {failure}")


def _joined(first: Rows, second: Rows) -> Rows:
    ours, theirs = first.arrays(), second.arrays()
    both = [key for key in ours if key in theirs]
    return Rows(**{key: np.concatenate([ours[key], theirs[key]]) for key in both})
