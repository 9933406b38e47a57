from tests.browser.site import until


def finish(controller):
    until(lambda: not controller.poll(True))
    return controller


def advance(controller, condition):
    until(lambda: (controller.poll(True), condition())[1])
