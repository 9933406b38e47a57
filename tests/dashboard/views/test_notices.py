from spde_dashboard.views.parts import Notice, Notices


def test_a_button_has_its_label_before_the_browser_hears_of_it():
    notices = Notices()
    layout = notices.__panel__()
    seen = []
    layout.param.watch(lambda event: seen.extend(line[1].label for line in event.new), "objects")
    notices.notices = [Notice("It changed.", True, "Change it back", print)]
    assert seen == ["Change it back"]
