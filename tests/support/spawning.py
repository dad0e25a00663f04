"""The real command, starting a worker's processes afresh as macOS does, and not by forking."""

import sys

COMMAND = [sys.executable, "-m", "tests.support.spawning"]

if __name__ == "__main__":
    import billiard

    from app.cli.main import main

    billiard.set_start_method("spawn", force=True)
    main()
