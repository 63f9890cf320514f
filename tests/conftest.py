"""Fixtures that run the built binary, which PRIOQ_BINARY names."""
import pytest

from support.service import Service, run_command


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One service with two workers, for tests that neither stop it nor fill it."""
    with Service(tmp_path_factory.mktemp("server") / "log", "--workers", "2") as service:
        yield service


@pytest.fixture
def start_server(tmp_path):
    """start_server(*flags, env={...}) gives a Service that lasts for the test."""
    services = []

    def start(*flags, **settings):
        services.append(Service(tmp_path / f"log-{len(services)}", *flags, **settings))
        return services[-1]

    yield start
    for service in services:
        service.terminate()
    for service in services:
        service.close()


@pytest.fixture(scope="session")
def prioq():
    """prioq(*arguments, stdin=b"", env={...}) runs a command to its end."""
    return run_command
