"""Writes out a document's copies, wildcards and ranges of phases."""

import re


def flattened(document):
    counts = {name: part["count"] for name, part in document["components"].items() if "count" in part}
    copies = {name: [f"{name}.{n}" for n in range(1, count + 1)] for name, count in counts.items()}
    parents, previous = {}, None
    for phase in document["phases"]:
        parents[phase["name"]], previous = phase.get("after", previous), phase["name"]
    for abort in document.get("aborts", {}).values():
        names = [phase["name"] for phase in abort]
        parents.update(zip(names, [None, *names], strict=False))

    def listed(item, key):
        if isinstance(item, str) and (item.endswith(".*") or key in ("members", "renews", "maintains")):
            return copies.get(item.removesuffix(".*"), [item])
        return [written_out(item)]

    def written_out(item, key=None):
        if isinstance(item, str):
            return re.sub(r"([\w.-]+)\.\*", lambda match: ", ".join(copies[match[1]]), item)
        if isinstance(item, list):
            return [one for entry in item for one in listed(entry, key)]
        if not isinstance(item, dict):
            return item
        if key == "phases":
            ranges = {name: value for span, value in item.items() for name in _between(span, parents)}
            return {**ranges, **{name: value for name, value in item.items() if name in parents}}
        return {name: written_out(value, name) for name, value in item.items()}

    flat = written_out(document)
    flat["components"] = {
        copy: part for name, part in flat["components"].items() for copy in copies.get(name, [name])
    }
    flat["blocks"] = {**{name: " and ".join(each) for name, each in copies.items()}, **flat.get("blocks", {})}
    return flat


def _between(span, parents):
    if span in parents:
        return []
    first, last = span.split("..")
    path = [last]
    while path[-1] != first:
        path.append(parents[path[-1]])
    return path
