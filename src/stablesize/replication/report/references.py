"""The works that are cited, from a BibTeX file."""

from html import escape
from pathlib import Path

from pybtex.database import Entry, Person, parse_string

from stablesize.base.display import listed
from stablesize.replication.engine.store import read_file


def _format_name(person: Person) -> str:
    """Format an author's name with initials, as in "A.-L. Barabási"."""
    initials = [
        "-".join(f"{part[0]}." for part in name.split("-")) for name in person.bibtex_first_names
    ]
    return " ".join([*initials, *person.prelast_names, *person.last_names])


def _format_entry(entry: Entry) -> str:
    """Format a BibTeX entry as HTML: authors, year, title, source, note and DOI.

    It reads like "A. Author and B. Author (2020). Title. <em>Journal</em> 22, 312." BibTeX's braces
    are removed.
    """
    fields = {name.lower(): escape(text) for name, text in entry.fields.items()}
    authors = listed([escape(_format_name(person)) for person in entry.persons["author"]])
    text = f"{authors} ({fields['year']}). {fields['title'].rstrip('.}')}."
    if source := fields.get("journal") or fields.get("booktitle"):
        place = [fields[name] for name in ("volume", "pages") if name in fields]
        text += f" <em>{source}</em> {', '.join(place)}".rstrip() + "."
    if note := fields.get("note"):
        text += f" {note}."
    if doi := fields.get("doi"):
        text += f' <a href="https://doi.org/{doi}">doi:{doi}</a>'
    return text.replace("{", "").replace("}", "").replace("--", "–")


def read_references(path: str | Path) -> dict[str, str]:
    """Return the HTML of each work in the BibTeX file at ``path``, by its key."""
    entries = parse_string(read_file(Path(path)).decode(), "bibtex").entries
    return {key: _format_entry(entry) for key, entry in entries.items()}
