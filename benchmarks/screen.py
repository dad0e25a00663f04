"""CPU time of the screen and the back-tests on the public data: `python -m benchmarks.screen`."""

from dataclasses import replace
from functools import partial

from app.data.dataset import Dataset
from app.studies.reserves.forecasting.backtests import backtest_books
from app.studies.reserves.forecasting.screen import screen, screen_dataset
from benchmarks.public_data import industry
from benchmarks.reserves import best_ms
from benchmarks.timing import fresh_client, seconds


def main() -> None:
    data = industry("clrd2025.csv")
    books = list(data.books().values())
    copies = [replace(each, company_code=f"{each.company_code}-{at}") for at in range(10) for each in data.statements]
    once = best_ms(partial(screen, books, 2007, suggested=False), 3)
    tenfold = best_ms(partial(screen, Dataset(tuple(copies)).books().values(), 2007, suggested=False), 2)
    print(f"Screen of {len(books)} books, from statements to rows: {once:.0f} ms")
    print(f"Screen of {len(copies)} books: {tenfold:.0f} ms, or {tenfold / once:.1f} times as long")
    print(f"With each book's suggested reserve: {best_ms(partial(screen_dataset, data, 2007), 1):.0f} ms")
    print(f"One book: {best_ms(partial(screen, books[:1]), 20):.1f} ms")
    print(f"Back-test of every book and method: {best_ms(partial(backtest_books, books, 2007), 2):.0f} ms")
    with fresh_client() as client:
        client.post("/api/v1/examples/industry")
        for path in ("/screen", "/screen?by=company", "/back-test", "/companies/1/peers", "/studies/1/back-test"):
            first, again = (seconds(partial(client.get, path), repeats) * 1000 for repeats in (1, 5))
            print(f"{path}, wall clock: {first:.0f} ms at first, then {again:.0f} ms")


if __name__ == "__main__":
    main()
