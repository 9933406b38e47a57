import csv

from playwright.sync_api import expect


def test_type_a_push_find_its_best_value_and_undo(visit, tmp_path):
    v = visit("tab=design&alpha=[1]&scheme=scheme2")
    number = v.page.locator(".design .estimate")
    formula = v.page.locator(".control-formula textarea").first
    expect(number).to_have_text("1.32")
    for name in ("The push", "variance is made"):
        v.legend(name)
        box = v.page.get_by_role("figure", name=name).first.bounding_box()
        assert box["y"] + box["height"] <= 768
    assert "scheme=scheme2" in v.page.url

    formula.fill("2x tanh(<img src=x>")  # no Enter, and the field keeps the focus
    v.shows("Not in use yet")
    expect(number).to_have_text("1.32")
    formula.fill("2x tanh(a x^2)")
    v.wait_url("let=a%3D1")
    v.press("Find the best values")
    v.shows("Best found: a = 7.")
    expect(number).to_have_text("0.911")
    v.shows("fewer paths")

    v.press("Save")
    with v.download("Plotted data (CSV)", tmp_path).open(encoding="utf-8") as file:
        assert len({row["plot"] for row in csv.DictReader(file)}) == 4
    v.page.keyboard.press("Escape")
    v.press("Undo")
    v.wait_url("let=a%3D1")
    v.press("Undo")
    expect(formula).to_have_value("alpha/lam^2 (L^2 - x^2); alpha/lam^2 (L^2 - epsilon^kappa)")
    expect(number).to_have_text("1.32")

    for width in (390, 900, 1200):
        v.page.set_viewport_size({"width": width, "height": 768})
        expect(v.page.get_by_role("tab", name="Learn")).to_be_in_viewport(ratio=0.95)
        expect(v.page.get_by_role("button", name="Present")).to_be_in_viewport(ratio=0.95)
