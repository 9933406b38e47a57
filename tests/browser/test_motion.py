import re

from playwright.sync_api import expect

from tests.browser.site import until

LAYERS = """(view) => view.model.renderers.filter((r) => r.visible).map(({data_source: {data}}) =>
    data.text ?? [...data.y ?? []].filter(Number.isFinite).map((y) => y.toFixed(4)))"""
COUNT_MESSAGES = """window.messages = 0
window.WebSocket = class extends WebSocket {
  constructor(...given) { super(...given); this.addEventListener("message", () => messages++) }
  send(data) { messages++; super.send(data) }
}"""
TILE = "Sample paths in mode space"


def player(v, subject):
    group = v.page.get_by_role("group", name=f"Player of the {subject}")
    expect(scrubber := group.get_by_role("slider")).to_be_enabled()
    return group.get_by_role("button"), scrubber


def moves(scrubber, times=1):
    for _ in range(times):
        expect(scrubber).not_to_have_value(scrubber.input_value())


def rests(scrubber):
    frame = scrubber.input_value()
    scrubber.page.wait_for_timeout(400)
    return scrubber.input_value() == frame


def test_the_paths_play_with_no_traffic_and_obey_the_keyboard(visit):
    def messages():
        return v.page.evaluate("messages")

    def has_settled():
        count = messages()
        moves(scrubber, 3)
        return messages() == count and count

    v = visit("samples=200", script=COUNT_MESSAGES, reduced_motion="no-preference")
    v.done()
    button, scrubber = player(v, "sample paths")
    expect(v.page.get_by_role("figure", name="Plain paths").locator("canvas")).to_have_count(0)
    loaded = until(has_settled)
    before = v.in_plot(TILE, LAYERS)
    moves(scrubber, 4)
    assert v.in_plot(TILE, LAYERS) != before

    button.press("Space")
    expect(button).to_have_accessible_name("Play the sample paths")
    assert rests(scrubber)
    scrubber.press("Home")
    scrubber.press("ArrowRight")
    expect(scrubber).to_have_attribute("aria-valuetext", "t = 0.05")
    button.press("Enter")
    moves(scrubber)
    assert messages() == loaded

    v.page.locator(".headline").hover()
    v.page.mouse.down()
    assert rests(scrubber)
    v.page.mouse.up()
    moves(scrubber)


def test_a_dark_presentation_on_a_tablet_with_reduced_motion(visit):
    v = visit("samples=2000", size=(820, 1180), reduced_motion="reduce")
    v.done()
    size = "(view) => parseInt(view.model.title.text_font_size)"
    before = v.in_plot("estimate settles", size)
    v.press("Present")
    v.page.get_by_label("Toggle theme").click()
    v.wait_url("theme=dark&present=1")
    expect(v.page.locator(".control-epsilon").first).not_to_be_in_viewport()
    the_last_frame_shows_and_one_clock_drives_the_stage(v)
    assert v.in_plot("estimate settles", size) > before
    assert v.in_plot("estimate settles", "(view) => view.model.border_fill_color") == "#121212"


def the_last_frame_shows_and_one_clock_drives_the_stage(v):
    v.page.get_by_role("figure", name="Pushed paths").scroll_into_view_if_needed()
    button, scrubber = player(v, "clouds and the field")
    expect(button).to_have_accessible_name("Play the clouds and the field")
    expect(scrubber).to_have_attribute("aria-valuetext", "t = 8.00")
    expect(v.page.get_by_role("figure", name="Pushed paths")).to_be_in_viewport()
    titles = "Plain paths", "Pushed paths", "followed path"
    last = [v.in_plot(title, LAYERS) for title in titles]
    assert last[0][-1] == ["0 of 36 have exited"]
    assert re.fullmatch(r"\d\d of 36 have exited", last[1][-1][0])
    assert rests(scrubber)

    scrubber.press("Home")
    for title, end in zip(titles, last, strict=True):
        assert v.in_plot(title, LAYERS) != end
    assert v.in_plot("Pushed paths", LAYERS)[-1] == ["0 of 36 have exited"]
    scrubber.press("End")
    assert [v.in_plot(title, LAYERS) for title in titles] == last
