# From the top level: docker build -f config/deploy/Dockerfile -t encaminha .
# This file has not been built or run.

FROM python:3.13-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY bot bot
COPY engine engine
COPY config config
COPY migrations migrations
RUN python -m venv /opt/encaminha && /opt/encaminha/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.13-slim
RUN useradd --uid 10001 --create-home encaminha && install -d -o encaminha -m 700 /data
COPY --from=build /opt/encaminha /opt/encaminha
USER encaminha
ENV PATH=/opt/encaminha/bin:$PATH \
    MALLOC_ARENA_MAX=1 \
    ENCAMINHA_DATA_DIR=/data \
    ENCAMINHA_HOST=0.0.0.0 \
    ENCAMINHA_PORT=8080
VOLUME /data
EXPOSE 8080
HEALTHCHECK --start-period=60s --timeout=10s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8080/healthz', timeout=5)"]
ENTRYPOINT ["encaminha"]
CMD ["serve"]
