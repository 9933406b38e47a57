from playwright.sync_api import expect


def test_an_equation_is_typed_typeset_refused_and_left_again(visit):
    def figure(title):
        return v.page.get_by_role("figure", name=title)

    v = visit("samples=20&modes=4")
    v.done()
    v.press("Equation")
    typeset = v.page.locator(".typed-equation [role=math]").first
    expect(typeset.locator("svg")).to_be_in_viewport()
    expect(figure("The energy along mode 1")).to_be_in_viewport()
    expect(v.page.locator(".control-alpha")).to_have_count(0)
    expect(v.page.locator(".headline")).not_to_contain_text("gap")

    v.type("reaction", "2u - 2u^3")
    expect(v.page.locator(".control-reaction")).to_contain_text("Stable zeros of f: -1, 1")
    v.type("rest", "-1")
    v.wait_url("reaction=2u%20-%202u%5E3&rest=-1")
    expect(v.page.get_by_role("math", name=r"2\,u - 2\,u^{3}")).to_be_visible()

    v.press("Spectrum")
    expect(v.field("alpha")).to_have_value("k^2")
    expect(figure("The energy along mode 1")).to_have_count(0)
    expect(typeset).to_have_count(0)
