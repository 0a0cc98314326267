# Adjourn with both databases' drivers. docs/hosting.md says how to run it.

FROM docker.io/library/python:3.11-slim AS build
WORKDIR /src
COPY pyproject.toml README.md ./
COPY adapters adapters
COPY engines engines
COPY migrations migrations
COPY service service
ARG EXTRAS=postgres
RUN python -m venv /opt/adjourn && /opt/adjourn/bin/pip install --no-cache-dir ".[$EXTRAS]"

FROM docker.io/library/python:3.11-slim
RUN useradd --system --uid 900 --no-create-home adjourn && install -d -m 700 -o adjourn /data
COPY --from=build /opt/adjourn /opt/adjourn
ENV PATH=/opt/adjourn/bin:$PATH ADJOURN_DB=/data/adjourn.db ADJOURN_HOST=0.0.0.0
USER 900
WORKDIR /data
VOLUME /data
EXPOSE 8080 9999 45735 50100 52013 52015 10001
HEALTHCHECK --start-period=60s CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 9464, timeout=5); c.request('GET', '/readyz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["adjourn"]
CMD ["serve"]
