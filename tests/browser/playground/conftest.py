import pytest

from tests.browser.playground.driver import COUNT_FRAMES, Driver


@pytest.fixture
def show(browser, tmp_path):
    """Opens a saved playground, or several as a notebook shows them. An error or a request fails the test."""
    contexts, problems = [], []

    def open_page(shown, **options):
        path = tmp_path / f"society-{len(contexts)}.html"
        if isinstance(shown, list):
            outputs = "".join(each._repr_html_() for each in shown)
            path.write_text(f'<!DOCTYPE html><meta charset="utf-8">{outputs}', encoding="utf-8")
        else:
            shown.save(path)
        contexts.append(browser.new_context(**{"viewport": {"width": 900, "height": 800}, **options}))
        page = contexts[-1].new_page()
        page.add_init_script(COUNT_FRAMES)
        page.on("request", lambda request: request.url == path.as_uri() or problems.append(request.url))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.goto(path.as_uri())
        return Driver(page)

    yield open_page
    for context in contexts:
        context.close()
    assert not problems
