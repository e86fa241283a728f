# From the project's top folder: docker build -f deploy/Dockerfile -t skypick .
FROM python:3.11.14-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml README.md requirements-dev.txt ./
COPY daemon daemon
COPY adapters adapters
# The libraries are held to the versions that the tests run on.
RUN sed -n 's/ *\\$//; /^[A-Za-z].*==/p' requirements-dev.txt > constraints.txt \
    && python -m venv /opt/skypick \
    && /opt/skypick/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11.14-slim-bookworm
COPY --from=build /opt/skypick /opt/skypick
RUN useradd --uid 9533 --user-group --no-create-home --shell /usr/sbin/nologin skypick \
    && install -d -o skypick -g skypick /var/lib/skypick
# A published port reaches only a server that listens on the container's own address.
ENV PATH=/opt/skypick/bin:$PATH \
    SKYPICK_HTTP__HOST=0.0.0.0 \
    SKYPICK_HTTP__PORT=9533 \
    SKYPICK_STATE__DIR=/var/lib/skypick \
    CACHE_DIRECTORY=/var/lib/skypick/cache \
    MPLCONFIGDIR=/tmp/matplotlib
USER 9533:9533
VOLUME /var/lib/skypick
EXPOSE 9533
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s CMD ["python", "-c", \
    "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['SKYPICK_HTTP__PORT'])); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["skypick"]
CMD ["run", "--config", "/etc/skypick/station.toml"]
