# The tool for `docker run --gpus all`. The base image brings cuBLAS. Build it from the repository's root.
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
COPY . /source
RUN /source/.ci/install-tool /opt/qtt

FROM nvidia/cuda:12.6.3-runtime-ubuntu24.04
RUN apt-get update && apt-get install -y --no-install-recommends fonts-dejavu-core libfontconfig1 && rm -rf /var/lib/apt/lists/*
COPY --from=build /usr/share/dotnet/host /usr/share/dotnet/host
COPY --from=build /usr/share/dotnet/shared/Microsoft.NETCore.App /usr/share/dotnet/shared/Microsoft.NETCore.App
COPY --from=build /opt/qtt /opt/qtt
ENV DOTNET_ROOT=/usr/share/dotnet PATH="/opt/qtt:${PATH}"
WORKDIR /data
ENTRYPOINT ["qtt"]
