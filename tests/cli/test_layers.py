"""The rules of docs/architecture.md: layers depend one way, and each component keeps its internals."""

import re
import subprocess
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# The manual's own table is the rule.
LAYERS = re.findall(r"^\| `([\w/]+/)` \|", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)
SOURCES = {
    str(path.relative_to(ROOT)): path.read_text()
    for folder in ("precision", "lib", "studies")
    for path in (ROOT / folder).rglob("*.[ch]pp")
}
INCLUDES = [
    (source, header)
    for source, text in SOURCES.items()
    for header in re.findall(r'^#include "(.+\.hpp)"', text, re.MULTILINE)
]


def layer_of(path):
    return next(rank for rank, layer in enumerate(LAYERS) if path.startswith(layer))


def folder_of(path):
    return "precision" if path.startswith("precision/") else "/".join(path.split("/")[:2])


def test_includes_name_a_header_from_the_root():
    assert len(INCLUDES) > 100
    assert [(source, header) for source, header in INCLUDES if header not in SOURCES] == []


def test_includes_go_one_way():
    assert [(source, header) for source, header in INCLUDES if layer_of(header) > layer_of(source)] == []


def test_folders_include_each_other_in_no_cycle():
    needs = defaultdict(set)
    for source, header in INCLUDES:
        needs[folder_of(source)] |= {folder_of(header)} - {folder_of(source)}
    assert next(TopologicalSorter(needs).static_order()) == "precision"


def test_libraries_link_in_no_cycle(ulpine):
    defined_in, wanted = {}, defaultdict(set)
    for archive in archives(ulpine):
        for kind, symbol in symbols(archive):
            if kind == "T":
                defined_in[symbol] = archive.name
            elif kind == "U":
                wanted[archive.name].add(symbol)
    needs = {name: {defined_in.get(symbol, name) for symbol in used} - {name} for name, used in wanted.items()}
    assert len(list(TopologicalSorter(needs).static_order())) > 20


def test_detail_is_included_only_by_its_own_component():
    private = [(source, header) for source, header in INCLUDES if "/detail/" in header]
    assert len(private) > 100
    assert [pair for pair in private if not pair[0].startswith(pair[1].split("detail/")[0])] == []


def test_the_checker_includes_no_kernel_and_no_stepper():
    reached, pending = set(), [source for source in SOURCES if source.startswith("lib/proof/")]
    while pending:
        reached.add(path := pending.pop())
        pending += [header for source, header in INCLUDES if source == path and header not in reached]
    allowed = ("precision/", "lib/base/", "lib/expr/", "lib/proof/", "lib/integrate/system.hpp")
    allowed += ("lib/integrate/schedule.hpp",)
    assert len(reached) > 20
    assert [path for path in reached if not path.startswith(allowed)] == []


def test_code_for_x86_is_behind_its_switch():
    instructions = re.compile(r"intrin\.h|__builtin_ia32|__builtin_cpu|gnu::target|quadmath\.h|/float128\.hpp|/x86/")
    behind_switch = re.compile(r"^#(?:el)?if ULPINE_X86$.*?^#(?:else|endif)", re.MULTILINE | re.DOTALL)
    shared = {source: text for source, text in SOURCES.items() if "/x86/" not in source and "/bench/" not in source}
    assert sum(bool(instructions.search(text)) for text in shared.values()) > 5
    assert [source for source, text in shared.items() if instructions.search(behind_switch.sub("", text))] == []
    assert [source for source, text in SOURCES.items() if "__x86_64__" in text] == ["precision/processor.hpp"]


def test_no_two_components_share_a_detail_namespace():
    owners = defaultdict(set)
    for source, text in SOURCES.items():
        for name in re.findall(r"^namespace (?:ulpine::)?(detail[\w: ]*) \{", text, re.MULTILINE):
            owners[name].add(folder_of(source))
    assert len(owners) > 10
    assert {name: folders for name, folders in owners.items() if len(folders) > 1} == {}


def test_no_function_is_defined_in_two_components(ulpine):
    # Between static libraries the linker says nothing, and takes whichever it meets first.
    kinds = defaultdict(str)
    for archive in archives(ulpine):
        for kind, symbol in symbols(archive):
            kinds[symbol] += kind.strip("U")
    assert len(kinds) > 100
    assert [symbol for symbol, found in kinds.items() if "T" in found and len(found) > 1] == []


def archives(ulpine):
    build = Path(ulpine.path).parents[1]
    return [path for folder in ("precision", "lib", "studies") for path in (build / folder).glob("*.a")]


def symbols(archive):
    listing = subprocess.run(["nm", archive], capture_output=True, text=True, check=True).stdout
    return re.findall(r" ([TWU]) (_ZNK?6ulpine\w+)$", listing, re.MULTILINE)
