FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 ORDERWORTH_DATA_DIR=/data NUMBA_CACHE_DIR=/var/cache/orderworth
RUN useradd --create-home --uid 10001 orderworth && install -d -o orderworth /data /var/cache/orderworth

COPY pyproject.toml constraints.txt README.md orderworth_launcher.py /src/
COPY app /src/app
COPY solvers /src/solvers
COPY examples /src/examples
RUN pip install --no-cache-dir -c /src/constraints.txt /src && rm -r /src

USER orderworth
WORKDIR /data
RUN orderworth compile

VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --start-period=120s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz')"]
ENTRYPOINT ["orderworth"]
CMD ["serve", "--host", "0.0.0.0"]
