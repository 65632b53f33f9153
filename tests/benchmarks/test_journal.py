import pytest

from benchmarks.journal import Journal
from instances import InputError


def test_a_journal_cut_at_any_byte_keeps_its_whole_lines_and_goes_on(tmp_path):
    path = tmp_path / "runs.jsonl"
    journal = Journal(path)
    header = path.stat().st_size
    for number in range(2):
        journal.add(["run", number], {"value": number})
    content = path.read_bytes()
    for length in range(header, len(content) + 1):
        path.write_bytes(content[:length])
        journal, kept = Journal(path), content[:length].count(b"\n") - 1
        answers = [journal.recall(["run", number], lambda: {"value": "new"}) for number in range(2)]
        assert answers == [{"value": number if number < kept else "new"} for number in range(2)]
        assert [Journal(path).get(["run", number]) for number in range(2)] == answers


@pytest.mark.parametrize("content", ["my notes", '{"format_version": 2}\n', '{"format_version": 1}\n7\n'])
def test_another_kind_of_file_is_refused_untouched(tmp_path, content):
    path = tmp_path / "file"
    path.write_text(content)
    with pytest.raises(InputError, match="not a journal"):
        Journal(path)
    assert path.read_text() == content
