from tests.browser.site import until


def finish(controller):
    until(lambda: not controller.attend(True))
    return controller


def advance(controller, condition):
    until(lambda: (controller.attend(True), condition())[1])
