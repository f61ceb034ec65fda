# One image for the service, the Ray head and the workers, whose Ray and Python must be the same.
#   docker build -f deploy/Dockerfile -t fewrs-ray .
FROM python:3.11-slim

# KubeRay's probes may call wget.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends wget \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml README.md LICENSE /source/
COPY fewrs_ray /source/fewrs_ray
COPY services /source/services
RUN pip install --no-cache-dir /source "ray==2.61.0" && rm -rf /source

RUN useradd --create-home --uid 1000 fewrs && install -d -o fewrs -g fewrs /state /tmp/ray
USER 1000

# Without this file a Ray head asks three cloud providers' metadata addresses who it is.
RUN echo '{}' > /home/fewrs/ray_bootstrap_config.yaml
ENV NUMBA_CACHE_DIR=/home/fewrs/.cache/numba \
    RAY_AUTH_MODE=token \
    RAY_USAGE_STATS_ENABLED=0 \
    RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/

WORKDIR /home/fewrs
VOLUME /state
EXPOSE 8000
CMD ["fewrs-server", "--host=0.0.0.0", "--port=8000", "--state=/state"]
