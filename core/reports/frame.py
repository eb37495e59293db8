"""The frame of every report, which a client can read as it is.

It opens with the study's title, the dates, the answer and the faults that affect it. Notes on the
files, options and flags are in an appendix for the analyst.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date
from html import escape

from ..common.language import later, tr
from ..common.progress import Note, gravest_first
from ..common.settings import flag, specs_of
from ..common.version import VERSION
from ..study.idle_options import warn_of_idle_options
from ..study.input_labels import label_among
from ..study.request import Request
from .inputs_section import input_blocks
from .page import paragraph, section, table

STYLE = """
body{font:15px/1.5 system-ui,sans-serif;color:#1c2530;max-width:52em;margin:2em auto;padding:0 1em}
h1{font-size:1.7em;line-height:1.2;margin:.2em 0}h2{font-size:1.15em;margin:1.8em 0 .4em}
.dates{margin:0;color:#56616d}.answer{font-size:1.3em;font-weight:600;line-height:1.3;margin:.8em 0}
.appendix{margin-top:3em;border-top:2px solid #9aa5b1}.appendix>h1{margin-top:.8em;font-size:1.4em}
button{font:12px system-ui;color:#56616d;background:none;border:0;cursor:pointer;display:block;
margin-left:auto;text-decoration:underline}
.brand,.note{color:#56616d;font-size:.9em}.lead{font-size:1.1em}
.figures{display:flex;flex-wrap:wrap;gap:.6em;margin:1em 0}
.figures div{flex:1 1 5em;border:1px solid #d5dbe1;border-radius:6px;padding:.5em .8em}
.figures b{display:block;font-size:1.45em}
.wide{overflow-x:auto}table{border-collapse:collapse;width:100%;font-size:.9em}
th,td{text-align:left;padding:.2em .6em;border-bottom:1px solid #e2e6ea;vertical-align:top}
th{border-bottom:2px solid #9aa5b1;vertical-align:bottom}
td:first-child{min-width:6em}.n{text-align:right;white-space:nowrap}
svg{width:100%;height:auto;max-height:40em}svg text{font:13px system-ui,sans-serif;fill:#1c2530}
pre{white-space:pre-wrap;overflow-wrap:anywhere;background:#f3f5f7;padding:.7em}
.maps{display:flex;flex-wrap:wrap;gap:1em}.maps div{flex:1 1 14em}
h3{font-size:1em;margin:1.2em 0 .3em;break-after:avoid}
.small{display:grid;gap:.8em}
th.n{white-space:normal}li{overflow-wrap:break-word}
.check{background:#fff4dc;border-left:4px solid #e69f00;padding:.4em .9em;font-size:.9em}
.check ul{margin:.2em 0;padding-left:1.2em}
.input{margin-bottom:1em;table-layout:auto}.input td:first-child{width:9em;color:#56616d}
.input td{overflow-wrap:anywhere}
@page{size:A4;margin:16mm}
@media print{body{margin:0;font-size:10pt;max-width:none}h2{break-after:avoid}
tr,svg,.figures{break-inside:avoid}svg{max-height:140mm}
.maps svg{max-height:80mm}.maps~.wide{display:none}button{display:none}
.appendix{break-before:page;border:0}.check{print-color-adjust:exact}
.wide{overflow:visible}table{font-size:.8em}}
"""
# What a click on the button under a map or a chart does: it saves that picture as a PNG file.
SAVING = """
const svg = event.target.matches('button') && event.target.previousElementSibling;
if (svg) {
  const box = svg.viewBox.baseVal, copy = svg.cloneNode(true), image = new Image();
  const canvas = document.createElement('canvas');
  copy.setAttribute('width', canvas.width = 2400);
  copy.setAttribute('height', canvas.height = 2400 * box.height / box.width);
  copy.style.cssText = 'font:13px system-ui,sans-serif;fill:#1c2530;background:#fff';
  image.addEventListener('load', () => {
    canvas.getContext('2d').drawImage(image, 0, 0);
    const link = document.createElement('a');
    link.download = svg.getAttribute('aria-label') + '.png';
    link.href = canvas.toDataURL();
    link.click();
  });
  const text = encodeURIComponent(new XMLSerializer().serializeToString(copy));
  image.setAttribute('src', 'data:image/svg+xml,' + text);
}
"""
TITLES = {
    "estimate": later("Origin-destination survey"),
    "match": later("Trips between the survey's sites"),
    "change": later("Comparison of two surveys"),
    "simulate": later("Simulated survey"),
    "layouts": later("Comparison of sensor layouts"),
    "compare": later("Comparison of planning methods"),
    "cordon": later("Plan of a cordon survey"),
    "check": later("Check of the inputs"),
}
FLAG = re.compile(r"(?<![\w-])--[a-z]|\(pathsight \w+\)")


def for_client(warning: str) -> str:
    """Return a warning without its advice on options. The first sentence always stays."""
    first, *others = re.split(r"(?<=[.!?]) +(?=[A-Z])", warning)
    first = re.sub(r" \([^()]*--[a-z][^()]*\)", "", first)
    return " ".join([first, *(own for own in others if not FLAG.search(own))])


def _with_buttons(html: str) -> str:
    """Put a button to save it after each picture. A picture may have another inside."""
    parts = []
    depth = 0
    for part in re.split("(<svg |</svg>)", html):
        depth += (part == "<svg ") - (part == "</svg>")
        parts.append(part)
        if part == "</svg>" and not depth:
            parts.append(f"<button>{escape(tr('Save as a picture'))}</button>")
    return "".join(parts)


def _list(texts: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>" if texts else ""


def _settings(request: Request) -> str:
    """Return the section with the changed options, and the way to repeat the run."""
    options = request.options
    specs = specs_of(options)
    changed = {
        n: getattr(options, n) for n, spec in specs.items() if getattr(options, n) != spec.default
    }
    rows = [
        (
            label_among(name, specs),
            flag(name),
            tr("yes")
            if value is True
            else f"{value:.12g}"
            if isinstance(value, float)
            else str(value),
        )
        for name, value in {**changed, **options.columns}.items()
    ]
    note = tr(
        "Made on {} with PathSight {}. All other options had their defaults. The file run.json "
        "among the results is the record of this run. In its folder, this command repeats the run:",
        date.today().isoformat(),
        VERSION,
    )
    return section(
        tr("Settings"),
        table([tr("Setting"), tr("Flag"), tr("Value")], rows) if rows else "",
        paragraph(note, "note"),
        "<pre>pathsight run run.json</pre>",
    )


def page(
    answer: str,
    command: str,
    request: Request,
    *parts: str,
    dates: str = "",
    appendix: Sequence[str] = (),
    by_chance: str = "",
) -> str:
    """Return a whole report. `command` is the job's name on the command line.

    The first two `parts` say more about the `answer`, and the faults follow them. `by_chance` is
    the warning of a log whose matches may be chance, which comes before all other faults.
    """
    warn_of_idle_options(request)
    warnings = sorted(gravest_first(request.progress.warnings), key=lambda text: text != by_chance)
    faults = [for_client(text) for text in warnings if not isinstance(text, Note)]
    heading = tr("What affects these results")
    if command == "check":  # All of it is for the analyst.
        faults = warnings
        heading = tr("To check")
    if by_chance:
        answer = tr("These results may be chance: {}", answer)
    study, plan = (getattr(request.options, name, None) for name in ("title", "plan_name"))
    title = ": ".join(filter(None, (study, plan))) or tr(
        TITLES.get(command, later("Plan of a survey"))
    )
    opening = [
        f'<div class="brand">PathSight</div><h1>{escape(title)}</h1>',
        dates and paragraph(dates, "dates"),
        paragraph(answer, "answer"),
        *parts[:2],
        f'<div class="check"><b>{escape(heading)}</b>{_list(faults)}</div>' if faults else "",
    ]
    for_analyst = [
        f"<h1>{escape(tr('Appendix for the analyst'))}</h1>",
        section(tr("Notes and advice"), _list([text for text in warnings if text not in faults])),
        *appendix,
        section(tr("How the inputs were understood"), *input_blocks(request)),
        _settings(request),
    ]
    body = "".join([*opening, *parts[2:], '<div class="appendix">', *for_analyst, "</div>"])
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(f'{title}: {answer}')}</title><style>{STYLE}</style></head>"
        f'<body onclick="{escape(" ".join(SAVING.split()))}">{_with_buttons(body)}</body></html>\n'
    )
