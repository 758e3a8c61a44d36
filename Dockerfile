FROM python:3.11-slim
COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
    && python -c "from metrics.scoring import warm_up; warm_up()" \
    && useradd --create-home evalserver && install -d -o evalserver /data
USER evalserver
ENV EVALSERVER_DATA=/data EVALSERVER_JSON_LOGS=1 MALLOC_ARENA_MAX=2
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["evalserver"]
CMD ["serve", "--host", "0.0.0.0"]
