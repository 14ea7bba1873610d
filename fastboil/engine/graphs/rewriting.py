"""Whole graphs: without their unused loop states, as a hash, and as plain data that can be pickled."""

import hashlib
from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Loop, Node, new_loop_id, node, parts_of, walk

_STATES_OF_A_SEARCH = 3  # the trial, the root and the error say what it seeks, so they are always kept


def pruned(roots: Sequence[Node]) -> list[Node]:
    """The same values, from loops that carry only the states on which those values depend."""
    needed, kept = _needed_by(roots)
    if not kept:
        return list(roots)
    ids = {loop_id: new_loop_id() for loop_id in kept}
    new: dict[Node, Node] = {}
    for term in sorted(needed, key=attrgetter("serial")):  # each is younger than its arguments
        args, detail = term.args, term.detail
        if term.op == "state":
            loop_id, position = detail
            detail = (ids[loop_id], kept[loop_id].index(position))
        elif term.op == "result":
            detail = kept[args[0].detail.id].index(detail)
        elif term.op == "loop":
            positions, (first, following, done) = kept[detail.id], parts_of(term)
            args = (*(first[i] for i in positions), *(following[i] for i in positions), done)
            detail = detail._replace(id=ids[detail.id], search=sum(i < detail.search for i in positions))
        new[term] = node(term.op, *map(new.__getitem__, args), detail=detail)
    return [new[root] for root in roots]


def _needed_by(roots: Sequence[Node]) -> tuple[set[Node], dict[int, list[int]]]:
    """The terms that the roots need, and for each loop the positions of the states that they need."""
    loops: dict[int, Node] = {}
    live: dict[int, set[int]] = {}
    needed: set[Node] = set()
    pending = list(roots)
    while pending:
        term = pending.pop()
        if term in needed:
            continue
        needed.add(term)
        if term.op in ("result", "state"):
            if term.op == "result":
                loop_id, position = term.args[0].detail.id, term.detail
                loops.setdefault(loop_id, term.args[0])
            else:
                loop_id, position = term.detail
            live.setdefault(loop_id, set()).add(position)
            parts = parts_of(loops[loop_id])
            pending += [loops[loop_id], parts.first[position], parts.following[position]]
        elif term.op == "loop":
            pending.append(parts_of(term).done)
            pending += [
                node("result", term, detail=i) for i in range(min(_STATES_OF_A_SEARCH, term.detail.search))
            ]
        else:
            pending += term.args
    return needed, {loop_id: sorted(positions) for loop_id, positions in live.items()}


class Listing(NamedTuple):
    """A graph as rows of (operation, the rows of its arguments, detail), with loops numbered from 0."""

    rows: list[tuple[str, tuple[int, ...], Any]]
    roots: list[int]


def listing_of(roots: Sequence[Node]) -> Listing:
    numbers: dict[Node, int] = {}
    loop_ids: dict[int, int] = {}
    rows = []
    for number, term in enumerate(walk(roots)):
        numbers[term], detail = number, term.detail
        if term.op in ("loop", "state"):
            detail = (loop_ids.setdefault(detail[0], len(loop_ids)), *detail[1:])
        elif term.op == "table":
            detail = _within_owner(detail)
        rows.append((term.op, tuple(numbers[arg] for arg in term.args), detail))
    return Listing(rows, [numbers[root] for root in roots])


def _within_owner(table: np.ndarray) -> tuple[np.ndarray, int, int]:
    """Views of one array are pickled as that array, once."""
    owner = table.base
    if not isinstance(owner, np.ndarray) or (owner.strides, owner.dtype) != (table.strides, table.dtype):
        return table, 0, table.size
    start = (table.__array_interface__["data"][0] - owner.__array_interface__["data"][0]) // table.itemsize
    return owner, start, start + table.size


def graph_of(listing: Listing) -> list[Node]:
    nodes: list[Node] = []
    loop_ids: dict[int, int] = {}
    for op, args, detail in listing.rows:
        if op in ("loop", "state"):
            detail = (loop_ids.setdefault(detail[0], new_loop_id()), *detail[1:])
            detail = Loop(*detail) if op == "loop" else detail
        elif op == "table":
            owner, start, stop = detail
            detail = owner[start:stop]
        nodes.append(node(op, *(nodes[arg] for arg in args), detail=detail))
    return [nodes[root] for root in listing.roots]


def fingerprint_of(listing: Listing) -> str:
    """A hash of every operation, constant and table."""
    digest = hashlib.sha256(repr(listing.roots).encode())
    hashes: dict[int, str] = {}
    for op, args, detail in listing.rows:
        if op == "table":
            owner, start, stop = detail
            if id(owner) not in hashes:
                hashes[id(owner)] = hashlib.sha256(owner.tobytes()).hexdigest()
            detail = (hashes[id(owner)], start, stop)
        digest.update(repr((op, args, detail)).encode())
    return digest.hexdigest()
