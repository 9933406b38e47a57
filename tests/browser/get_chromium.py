"""Make sure that the browser tests have a Chromium: python -m tests.browser.get_chromium"""

import os
import shutil
import subprocess
import sys

from tests.browser.site import installed_chromium


def main():
    if installed_chromium():
        return
    # Debian's package brings the system libraries too, which a bare container lacks.
    if shutil.which("apt-get") and os.geteuid() == 0:
        quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], check=False)
        install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends"]
        for browser in ("chromium-headless-shell", "chromium"):
            packages = browser, "fonts-dejavu-core", "fonts-liberation"
            if subprocess.run([*install, *packages], env=quiet, check=False).returncode == 0:
                break
    if not installed_chromium():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    main()
