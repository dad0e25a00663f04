FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/reserve-review \
    && /opt/reserve-review/bin/pip install --no-cache-dir -c constraints.txt ".[server]"

FROM python:3.11-slim-bookworm
RUN useradd --create-home --uid 10001 reserve-review \
    && install -d -o reserve-review -m 700 /data /backups
COPY --from=build /opt/reserve-review /opt/reserve-review
# Numba, which chainladder uses, would otherwise try to cache beside its read-only code.
ENV PATH=/opt/reserve-review/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/tmp/numba \
    RESERVE_REVIEW_DATABASE_URL=sqlite:////data/reserve-review.sqlite3
USER 10001
WORKDIR /home/reserve-review
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:8000/healthz', timeout=8)"]
CMD ["reserve-review", "serve", "--host", "0.0.0.0"]
