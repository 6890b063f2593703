"""Copy a run's tables and a picture into the docs.

python docs/exhibits.py RUN                        the paper's four tables, in Markdown
python docs/exhibits.py RUN difference findings    any others, by name
python docs/exhibits.py RUN difference --png FILE  a figure, as its report.html shows it
"""

import argparse
import shutil

from pyflex import Results, analyse
from pyflex.report.products import labels_of
from pyflex.report.study import ITEMS, caption_facts
from pyflex.report.tables import markdown

FOUR_TABLES = ["costs", "settlements", "seller_cash_flows", "buyer_cash_flows"]


def print_tables(results: Results, names: list[str]) -> None:
    facts, synthetic = caption_facts(results), " (synthetic data)" * results.summary["synthetic"]
    for name in names:
        title = ITEMS[name].title.format_map(facts)
        table = markdown(analyse(results, name), labels_of(results))
        print(f"**{title}**{synthetic}\n\n{table}\n")


def save_picture(results: Results, name: str, file: str) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1000, "height": 900}, device_scale_factor=1.5)
        page.goto((results.path / "report.html").resolve().as_uri(), timeout=0)
        page.wait_for_selector("body[data-drawn]", timeout=0)
        page.add_style_tag(content="button, details, .picker { display: none }")
        page.locator(f"#{name}").screenshot(path=file)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("run", type=Results)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--png")
    asked = parser.parse_args()
    if asked.png:
        save_picture(asked.run, (asked.names or ["difference"])[0], asked.png)
    else:
        print_tables(asked.run, asked.names or FOUR_TABLES)
