# The tool and the tests, with PoCL as the OpenCL device. Build it from the repository's root.
FROM mcr.microsoft.com/dotnet/sdk:10.0
COPY . /source
RUN /source/.ci/install && /source/.ci/install-tool /opt/qtt
ENV PATH="/opt/qtt:${PATH}"
WORKDIR /data
ENTRYPOINT ["qtt"]
