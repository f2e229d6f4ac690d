FROM python:3.11-slim-bookworm AS base
# numba keys its cache on the processor. Generic code loads on any machine of this architecture.
ENV PATH=/opt/truckload/bin:$PATH NUMBA_CPU_NAME=generic NUMBA_CACHE_DIR=/opt/kernels

FROM base AS build
WORKDIR /opt/source
COPY pyproject.toml requirements.lock README.md ./
COPY service service
RUN python -m venv /opt/truckload \
    && /opt/truckload/bin/pip install --no-cache-dir --constraint requirements.lock . \
    && python -c "from truckload.operations.warmup import warm_up; warm_up()" \
    && chmod -R a+rX /opt/kernels

FROM base
COPY --from=build /opt/truckload /opt/truckload
COPY --from=build /opt/kernels /opt/kernels
USER 10001:10001
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/readyz'); exit(c.getresponse().status != 200)"]
ENTRYPOINT ["truckload"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
