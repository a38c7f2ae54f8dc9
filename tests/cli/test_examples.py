"""The list that `ulpine examples` prints."""


def listed_topics(ulpine):
    *sections, _advice = ulpine("examples").stdout.split("\n\n")
    return {lines[0]: [line.split(maxsplit=1) for line in lines[1:]] for lines in map(str.splitlines, sections)}


def test_each_scenario_is_listed_once_under_the_topic_that_the_json_gives(ulpine):
    topics = listed_topics(ulpine)
    listed = [(name, description, topic) for topic, rows in topics.items() for name, description in rows]
    examples = ulpine.json("examples")["examples"]
    assert sorted(listed) == [(example["name"], example["description"], example["topic"]) for example in examples]
    assert all(topics.values())
    assert [name for name, _ in topics["Stiff problems"]] == ["heat", "robertson"]


def test_the_papers_cases_stand_apart_at_the_end(ulpine):
    *others, (heading, cases) = listed_topics(ulpine).items()
    assert "arXiv:2604.20876" in heading
    assert all(name.startswith("paper-") for name, _ in cases)
    assert not any(name.startswith("paper-") for _, rows in others for name, _ in rows)
