# From the repository's root: docker build --file deploy/Dockerfile --tag bugcast .
FROM python:3.12-slim AS build
COPY pyproject.toml README.md LICENSE /source/
COPY agent /source/agent
COPY plugins /source/plugins
COPY simulator /source/simulator
RUN python -m venv /opt/bugcast && /opt/bugcast/bin/pip install --no-cache-dir "/source[postgres,dask]"

FROM python:3.12-slim
COPY --from=build /opt/bugcast /opt/bugcast
RUN useradd --uid 10001 --home-dir /var/lib/bugcast --create-home bugcast
USER 10001
ENV PATH=/opt/bugcast/bin:$PATH
VOLUME /var/lib/bugcast
EXPOSE 9857
ENTRYPOINT ["bugcast"]
CMD ["run", "--config.file", "/etc/bugcast/bugcast.yml", "--web.listen-address", ":9857"]
