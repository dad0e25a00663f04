"""The browser's chart library. Apart, as a child process imports it."""


def bundle() -> bytes:
    import vl_convert

    return vl_convert.javascript_bundle().encode()  # type: ignore[call-arg]  # its stub wrongly needs a snippet
