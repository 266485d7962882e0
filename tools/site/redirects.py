"""Sphinx extension: keep the addresses of pages and sections that have moved."""

import json
from collections.abc import Container
from pathlib import Path
from string import Template
from typing import Any

from sphinx.application import Sphinx

# All within chapters/. A renamed page, and its successor.
PAGES = {"09_real_antennas": "11_antenna_patterns", "14_verdict": "17_verdict"}
# For each old page, where its sections went: a page, or a page and an anchor.
SECTIONS = {
    "index": {
        "is-it-worth-building": "index#what-we-find",
        "the-way-there": "index#three-ways-to-read-it",
        "how-to-read-it": "index#three-ways-to-read-it",
    },
    "01_arrays_and_capacity": {
        "a-channel-is-a-set-of-parallel-links": (
            "01_arrays_and_capacity#a-channel-is-a-set-of-modes"
        ),
    },
    "03_matrix_representation": {
        "why-the-pattern-must-be-real": (
            "03_matrix_representation#a-pattern-with-a-phase"
        ),
    },
    "05_sof": {
        "ex-5-two": "05_sof#exercises",
        "which-sign": "sof_details",
        "which-eigenvector": "sof_details",
        "your-run-will-differ-from-ours": "sof_details",
        "how-good-is-the-clipped-eigenvector": "sof_details",
        "why-better-decorrelation-gives-a-worse-channel": (
            "06_cfpa#why-weighted-sof-loses-under-cfpa"
        ),
    },
    "06_cfpa": {
        "amplitude-or-power": "06_cfpa#amplitude-or-strength",
        "two-repairs": "06_cfpa#three-details-for-the-programmer",
        "the-gains-are-erased": "06_cfpa#the-old-amplitudes-are-erased",
    },
    "07_numerical_results": {
        "when-the-eigensolver-decides": "sof_details",
        "ex-7-ends": "07_numerical_results#exercises",
    },
    "08_exact_solution": {
        "when-the-cones-fail-gradient-ascent": "09_gradient_ascent",
        "the-same-capacity-from-smaller-gains": "08_exact_solution#a-modest-optimum",
        "one-pattern-for-all-the-elements": "09_gradient_ascent",
        "the-designs-side-by-side": "09_gradient_ascent",
    },
    "09_real_antennas": {
        "where-the-gain-comes-from": "12_radiated_power#lobes-and-signal-together",
        "when-the-designer-is-wrong": "14_channel_knowledge#wrong-angles",
        "which-method-when": "17_verdict#the-verdict",
    },
    "10_real_channels": {
        "from-a-ray-in-space-to-a-path": "ray_conventions#the-angles-of-a-ray",
        "your-own-file": "ray_conventions",
        "getting-it-wrong-on-purpose": "ray_conventions",
        "path-loss": "10_real_channels#normalising",
        "paths-behind-the-array": "ray_conventions#a-mistake-that-passes-the-test",
        "what-a-fixed-antenna-earns": "17_verdict#the-verdict",
    },
    "11_antenna_patterns": {
        "an-antenna-that-pays-for-its-gain": (
            "11_antenna_patterns#two-rules-for-a-real-element"
        ),
        "what-switching-adds": "11_antenna_patterns#directivity-or-reconfiguration",
        "ex-11-even": "11_antenna_patterns#exercises",
    },
    "12_radiated_power": {
        "thm-12-bound": "12_radiated_power#a-bound",
        "ex-12-heat": "12_radiated_power#exercises",
        "ex-12-profiles": "12_radiated_power#exercises",
        "ex-12-uncorrelated": "12_radiated_power#exercises",
    },
    "13_coupled_antennas": {
        "what-the-loads-earn": "13_coupled_antennas#what-the-loads-add",
        "fixed-loads": "13_coupled_antennas#what-the-loads-add",
        "reconfiguration": "13_coupled_antennas#what-the-loads-add",
        "the-scoreboard": "13_coupled_antennas#in-decibels",
        "figure-13-8": "13_coupled_antennas#a-check-against-a-field-solver",
        "ex-13-power": "13_coupled_antennas#exercises",
        "ex-13-rival": "13_coupled_antennas#exercises",
    },
    "17_verdict": {
        "with-ideal-parts": "17_verdict#where-the-saving-went",
        "the-price-in-watts": "17_verdict#the-most-that-a-load-may-consume",
    },
    "14_channel_knowledge": {
        "ex-14-decibels": "14_channel_knowledge#exercises",
        "lobes-and-loads": "14_channel_knowledge#tuned-loads",
        "when-the-directions-never-change": (
            "14_channel_knowledge#loads-that-change-slowly"
        ),
    },
    "15_real_parts": {
        "real-parts-over-a-real-band": "15_real_parts#imperfect-parts-over-a-band",
    },
    "16_several_users": {
        "two-ways-to-flatter-the-loads": "16_several_users#what-the-loads-add",
        "ex-16-both": "16_several_users#exercises",
        "ex-16-slope": "16_several_users#exercises",
    },
    "14_verdict": {
        "wrong-angles-and-gains": "14_channel_knowledge#wrong-angles",
        "the-designs-for-p1": "14_channel_knowledge",
        "lobes-and-loads": "14_channel_knowledge",
        "coarse-and-lossy-loads": "15_real_parts#coarse-loads",
        "other-channels": "17_verdict#the-verdict",
    },
    "hand_in": {"your-score": "hand_in#your-scorecard"},
}
FORWARD = Template("""addEventListener("DOMContentLoaded", () => {
  const name = location.hash.slice(1), to = $moved[name] || $otherwise;
  if (to && !document.getElementById(name))
    location.replace(to.includes("#") ? to : to + location.hash);
});""")
STUB = Template("""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>This page has moved</title>
<link rel="icon" href="data:,"><script>$script</script>
<noscript><meta http-equiv="refresh" content="0; url=$address"></noscript>
<p>This page has <a href="$address">moved</a>.</p></html>
""")


def address(target: str) -> str:
    page, mark, anchor = target.partition("#")
    return f"{page}.html{mark}{anchor}"


def script(page: str, published: Container[str]) -> str:
    """JavaScript that forwards a reader who asks `page` for what it no longer has."""
    moved = {
        old: address(new)
        for old, new in SECTIONS.get(page, {}).items()
        if f"chapters/{new.partition('#')[0]}" in published
    }
    otherwise = address(PAGES[page]) if page in PAGES else None
    return FORWARD.substitute(moved=json.dumps(moved), otherwise=json.dumps(otherwise))


def forward_sections(app: Sphinx, page: str, *_: Any) -> None:
    name = page.removeprefix("chapters/")
    if name in SECTIONS and name not in PAGES:
        app.add_js_file(None, body=script(name, app.env.found_docs))


def write_stubs(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        for old, new in PAGES.items():
            if f"chapters/{new}" in app.env.found_docs:
                forward = script(old, app.env.found_docs)
                stub = STUB.substitute(script=forward, address=address(new))
                Path(app.outdir, "chapters", address(old)).write_text(stub, "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", forward_sections)
    app.connect("build-finished", write_stubs)
    return {"parallel_read_safe": True}
