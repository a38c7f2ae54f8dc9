"""Runs the commands in the README and the manual.

In a `console` block, a line that starts with `$ ` is a command, and the lines after it are its standard output, give or
take white space; `...` stands for anything. A block of another language whose first line is `# NAME.EXT` is a file
that later commands use. Each page has a scratch folder of its own.

The commands in `sh` blocks and in inline code are run after those, and must succeed. One that takes long is shortened,
and one with a placeholder, such as FILE, has its flags looked up. The tables below name whatever is not run here.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from conftest import ROOT, Program

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FILE_NAME = re.compile(r"# ([\w-]+\.\w+)\n")
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

# Inline code is a command if it starts with one of these and an argument, or with a script of the repository.
PROGRAMS = """apt apt-get bash cmake conda ctest curl debootstrap dpkg export git make micromamba mpirun pip python
    python3 rattler-build rsvg-convert sbatch sh source srun sudo ulpine""".split()  # noqa: SIM905
SETTINGS = re.compile(r"([A-Z_]+=\S+ +)*")

# Commands that cannot run here: a pattern, and the file that runs them or their like.
RUN_ELSEWHERE = {
    r"make (build|test)": ".ci/run",
    r"make demo": "tests/install/debian",
    r"cmake/install-packages .*": ".ci/run",
    r"\.ci/compile-alone.*": ".ci/run",
    r"cmake --(preset release|build build).*": "tests/install/run",
    r"sudo cmake --install build": "tests/release/build_user_project",
    r"sudo apt install \./build/ulpine_\*\.deb": "tests/install/run",  # as a dry run of dpkg
    r"pip (install|wheel) .*": "tests/install/run",
    r"micromamba (create -y|run) -n (builder|ulpine) .*": "tests/install/conda",
    r"build/sanitize/bin/test_scenario": ".ci/run",
    r"mpirun -n \d+ ulpine sweep .*": "tests/cli/test_sweep_placement.py",
}

# Commands that nothing runs by itself: a pattern, and why. A script among them must at least exist.
RUN_BY_HAND = {
    r"\.ci/run": "it runs this test",
    r"tests/install/.*": "each takes whole builds",
    r"python3 tests/proof/mutants\.py": "it builds the checker and tests it once for each term",
    r"python3 tests/models/check_igrf\.py .*": "it needs ppigrf; test_igrf.py holds values that it printed",
    r"(cmake|ctest) .*--preset develop.*": "it is a second whole build",
    r"make bench|studies/bench/run.*": "it needs an idle machine; its arguments are checked below",
    r"micromamba create .* heyoka\.py scipy": "it downloads the benchmark's peers",
    r"srun --mpi=pmix": "it needs Slurm",
    r"rsvg-convert .*": "it is another project's program, which the tests do not install",
}

# Long runs: a pattern, and what takes its place.
SHORTENED = {
    r"^ulpine paper (--full )?(?=--)": "ulpine paper fig1 --shorten 10000 ",
    r"(--growth .*--until) \S+": r"\1 2000 --ensemble 4",
    r"mpfr:24:512:8": "mpfr:24:40:8",
    r"--until 1\.21e8": "--until 1.21e4",
    r"lorenz --until 500 --digits 60": "lorenz --until 5 --digits 60",
    r"-m hostile \d+": "-m hostile 2",
    r"-m verdicts (\d+) \d+": r"-m verdicts \1 1",
}

# Blocks that are no whole program: how each starts, and the file that holds the same text and is built.
EXCERPTS = {
    "ulpine::integrate(": "docs/examples/odeint_system.cpp",
    "find_package(ulpine": "tests/release/user_project/CMakeLists.txt",
}

# Blocks that would change the program itself, so that nothing compiles them.
SKETCHES = {"architecture.md": ['{"ralston"', "inline FieldModel gradient_field", "Answer answer_steps"]}

# Files that a reader must fetch, and the samples that stand in for them.
STAND_INS = {"IGRF14.shc": "tests/cli/samples/small-model.shc"}


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def inline_code(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)
    return [" ".join(code.split()).replace(r"\|", "|") for _, code in re.findall(r"(`+)(.+?)\1", prose, re.DOTALL)]


def bare(command):
    return command[SETTINGS.match(command).end() :]


def is_command(code):
    first, _, arguments = bare(code).partition(" ")
    if first in PROGRAMS:
        return arguments != ""
    is_path = re.fullmatch(r"[\w.-]+(/[\w.-]+)+", first) is not None
    if is_path and arguments and first.startswith(("build/", "./")) or code != bare(code):
        return True
    return is_path and (ROOT / first).is_file() and (arguments != "" or os.access(ROOT / first, os.X_OK))


def loose_commands(page):
    """Those outside `console` blocks."""
    scripts = [text.replace("\\\n", "") for language, text in blocks(page) if language == "sh"]
    lines = [re.sub(r"(^|\s)#.*", "", line).strip() for script in scripts for line in script.splitlines()]
    return list(dict.fromkeys([*filter(None, lines), *filter(is_command, inline_code(page))]))


def is_listed(command):
    return any(re.fullmatch(pattern, bare(command)) for pattern in RUN_ELSEWHERE | RUN_BY_HAND)


def is_run_here(command):
    return re.match(r"ulpine |source <\(ulpine |export PATH=|python3 -m (hostile|verdicts) ", bare(command))


def is_whole(command):
    """Neither a command's name alone, nor one with a placeholder."""
    unquoted = re.sub(r'"[^"]*"', "", bare(command))
    return not re.search(r"^ulpine (?!examples|methods)\w+$|…|(?<![$\w])[A-Z]+\b(?!=)", unquoted)


def shortened(command):
    for pattern, replacement in SHORTENED.items():
        command = re.sub(pattern, replacement, command)
    return command


def matches(expected, printed):
    pattern = ".*".join(re.escape("".join(part.split())) for part in expected.split("..."))
    return re.fullmatch(pattern, "".join(printed.split())) is not None


def output_of(ulpine, command):
    build = Path(ulpine.path).parents[1]
    environment = os.environ | {
        "PATH": os.pathsep.join(map(str, [build / "bin", Path(sys.executable).parent, os.environ["PATH"]])),
        "PYTHONPATH": os.pathsep.join(map(str, [build / "python", Path(__file__).parent])),
        "PYTHONDONTWRITEBYTECODE": "1",
        "ULPINE": ulpine.path,
    }
    done = subprocess.run(
        ["bash", "-c", command], cwd=ulpine.folder, env=environment, capture_output=True, text=True, timeout=300
    )
    # A page that shows a failure shows its message or its status too.
    assert done.returncode == 0 or "2>&1" in command, f"{command}\n{done.stderr}"
    return done.stdout


@cache
def help_of(*command):
    return Program(ROOT)(*command, "--help").stdout


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text))


@every_page
def test_commands_print_what_the_page_shows(ulpine, page):
    for name, sample in STAND_INS.items():
        shutil.copy(ROOT / sample, ulpine.folder / name)
    for language, text in blocks(page):
        if language != "console":
            if name := FILE_NAME.match(text):
                ulpine.file(name[1], text)
            continue
        for exchange in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
            command, expected = re.split(r"(?<!\\)\n", exchange, maxsplit=1)
            printed = output_of(ulpine, command)
            assert matches(expected, printed), f"{command}\n{printed}"
    for command in loose_commands(page):
        if is_run_here(command) and is_whole(command):
            output_of(ulpine, shortened(command))


@every_page
def test_the_commands_and_flags_that_a_page_names_exist(page):
    for command in loose_commands(page):
        if named := re.search(r"(?:^| )ulpine ([a-z]+)\b(.*)", command):
            assert flags_in(named[2]) <= flags_in(help_of(named[1])), command
    commands = re.findall(r"^  ([a-z]+)  +[A-Z]", help_of(), re.MULTILINE)
    known = flags_in(" ".join([help_of(), *map(help_of, commands)]))
    assert flags_in(" ".join(code for code in inline_code(page) if code.startswith("--"))) <= known


@every_page
def test_each_command_is_run_or_listed(page):
    assert [command for command in loose_commands(page) if not is_run_here(command) and not is_listed(command)] == []


@every_page
def test_each_block_is_run_or_listed(page):
    found = blocks(page)
    for index, (language, text) in enumerate(found):
        if language == "console":
            assert text.startswith("$ "), text
        elif name := FILE_NAME.match(text):
            assert any(name[1] in later for kind, later in found[index:] if kind == "console"), f"{name[1]} is not used"
        elif source := next((path for start, path in EXCERPTS.items() if text.startswith(start)), None):
            assert matches(f"...{text}...", (ROOT / source).read_text()), f"{source} does not hold\n{text}"
        elif language != "sh":
            assert text.startswith(tuple(SKETCHES.get(page.name, []))), f"nothing runs\n{text}"


def test_the_lists_are_up_to_date():
    commands = [bare(command) for page in PAGES for command in loose_commands(page)]
    patterns = [*(f"^(?:{pattern})$" for pattern in RUN_ELSEWHERE | RUN_BY_HAND), *SHORTENED]
    assert [pattern for pattern in patterns if not any(re.search(pattern, command) for command in commands)] == []
    scripts = re.findall(r"^(?:python3 )?((?:tests|studies|cmake|\.ci)/\S+)", "\n".join(commands), re.MULTILINE)
    assert [path for path in [*RUN_ELSEWHERE.values(), *scripts] if not (ROOT / path).is_file()] == []


def test_the_benchmark_takes_the_arguments_that_the_pages_give_it():
    commands = [bare(command) for page in PAGES for command in loose_commands(page)]
    lines = [shlex.split(command) for command in commands if command.startswith("studies/bench/run")]
    script = f"import benchmark, sys\nfor sys.argv in {lines}: benchmark.read_arguments()"
    subprocess.run([sys.executable, "-B", "-c", script], cwd=ROOT / "studies/bench", check=True)


@every_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@every_page
def test_links_to_sections_find_their_headings(page):
    links = re.findall(r"\]\(([\w./-]+\.md)?#([^)]+)\)", page.read_text())
    assert [(name, part) for name, part in links if part not in anchors(page.parent / (name or page.name))] == []


def test_each_block_of_the_tutorial_is_run_or_saved():
    for language, text in blocks(ROOT / "docs/tutorial.md"):
        assert text.startswith("$ ") if language == "console" else FILE_NAME.match(text), text


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
