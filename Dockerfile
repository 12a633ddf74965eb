ARG BASE_IMAGE=python:3.11-slim

# hadolint ignore=DL3006
FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY . .
RUN python3 -m venv /opt/tisem \
    && /opt/tisem/bin/pip install --no-cache-dir --constraint constraints.txt . \
    && /opt/tisem/bin/tisem compile

# hadolint ignore=DL3006
FROM ${BASE_IMAGE}
# The reader of OpenStreetMap files needs it, and slim images leave it out.
# hadolint ignore=DL3008
RUN if ! dpkg -s libexpat1 > /dev/null 2>&1; then \
      apt-get update && apt-get install -y --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*; \
    fi \
    && useradd --uid 10001 --create-home tisem \
    && install -d -o tisem -m 700 /home/tisem/tisem-data
COPY --from=build /opt/tisem /opt/tisem
ENV PATH=/opt/tisem/bin:$PATH TISEM_HOST=0.0.0.0 TISEM_PORT=8000
USER 10001
WORKDIR /home/tisem
VOLUME /home/tisem/tisem-data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import os, urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:' + os.environ['TISEM_PORT'] + '/readyz', timeout=4)"]
ENTRYPOINT ["tisem"]
CMD ["serve"]
