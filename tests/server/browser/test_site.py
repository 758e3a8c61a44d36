from playwright.sync_api import expect

from tests.server.entries import ONE_MISS, ONE_SWITCH, scored_entry


def test_no_page_is_wider_than_a_phone(open_page, benchmark, user):
    entry = scored_entry(benchmark, user, method="AVeryLongMethodNameWithoutAnyBreak" * 2)
    board, own = benchmark.get_absolute_url(), entry.get_absolute_url()
    pages = [
        "/",
        board,
        f"{board}submit/",
        f"{board}track/",
        own,
        f"{own}sequences/S1/",
        "/accounts/",
    ]

    with open_page(user, viewport={"width": 360, "height": 700}) as page:
        for address in pages:
            page.goto(address, wait_until="networkidle")
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, address


def test_the_theme_follows_the_system_until_one_is_chosen(open_page):
    def brightness():
        colour = page.evaluate("getComputedStyle(document.body).backgroundColor")
        return int(colour.removeprefix("rgb(").split(",")[0])

    with open_page(color_scheme="dark") as page:
        page.goto("/")
        assert brightness() < 50
        page.get_by_role("button", name="Dark theme").click()
        page.reload()
        assert brightness() > 200


def test_a_leaderboard_sorts_from_the_keyboard(page, benchmark, user):
    scored_entry(benchmark, user, ONE_MISS, "misses")
    scored_entry(benchmark, user, ONE_SWITCH, "switches")
    page.goto(benchmark.get_absolute_url())
    first = page.locator("#scores tbody th a").first
    expect(first).to_have_text("switches")

    page.get_by_role("link", name="IDSW").press("Enter")

    expect(first).to_have_text("misses")
    expect(page.locator("[aria-sort=ascending]")).to_contain_text("IDSW")


def test_the_api_page_shows_the_schema(page):
    page.goto("/api/")

    expect(page.locator("#reference")).to_contain_text("/leaderboard/")
