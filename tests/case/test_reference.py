from tests.case.reference import PAGE, up_to_date


def test_the_reference_page_says_what_the_schema_does():
    assert PAGE.read_text("utf-8") == up_to_date(), "run: python -m tests.case.reference"
