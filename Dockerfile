FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/tisem \
    && /opt/tisem/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home tisem
COPY --from=build /opt/tisem /opt/tisem
ENV PATH=/opt/tisem/bin:$PATH TISEM_HOST=0.0.0.0 TISEM_PORT=8000
USER 10001
WORKDIR /home/tisem
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import os, urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:' + os.environ['TISEM_PORT'] + '/readyz', timeout=4)"]
ENTRYPOINT ["tisem"]
CMD ["serve"]
