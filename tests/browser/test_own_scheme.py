from playwright.sync_api import expect


def test_type_a_push_slide_its_number_and_undo(visit):
    v = visit("alpha=[1]&epsilon=0.1&tolerance=0.05")
    v.choose("scheme", "Your own push")
    v.type("push", "2x tanh(a x^2)")
    v.shows("New named number: a = 1")
    v.type("a", "8")
    v.wait_url("let=a%3D8")
    v.page.locator(".control-a input[type=range]").press("ArrowRight")
    expect(v.field("a")).to_have_value("9")
    v.wait_url("let=a%3D9")

    v.type("push", "a x/(x - 0.25)")
    v.shows("not finite, or is vast, at x = 0.25")
    v.press("Undo")
    expect(v.field("a")).to_have_value("8")
    expect(v.field("push")).to_have_value("2x tanh(a x^2)")

    v.type("subsolution", "<img src=x onerror=alert(1)>")
    v.shows("Enter only what follows")
    v.type("subsolution", "-x^2; -epsilon^kappa")
    expect(v.field("kappa")).to_have_value("0.6")
    expect(v.field("delta")).to_have_value("auto (0.2)")
    expect(v.field("a")).to_have_count(0)
