"""Solves problems on a server, or on a `meritd` that it runs itself."""

import contextlib
import dataclasses
import datetime
import os
import weakref
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any

import grpc

from ._api import Message, message_class, optional
from ._connection import Attempts, File, Replica, Replicas, Settings, read_file
from ._errors import BadInput, MeritError
from ._problems import Load, Source, load, parse_fields
from ._programs import private_server
from ._result import Result

SERVICE = "/merit.v1.DispatchService/"
CANCEL_SECONDS = 5
WORDS_FOR_NO = ("", "0", "false", "no", "off")


@dataclasses.dataclass(frozen=True)
class Progress:
    """The state of a running solve. `pandas.DataFrame(steps)` makes a table of a list of them."""
    elapsed_seconds: float
    best_cost: float | None
    lower_bound: float | None
    trial: int
    iteration: int
    evaluations: int


def _options(fields: dict[str, Any]) -> Message:
    """merit.v1.Options, with a time limit in seconds and enums by their short names."""
    fields = {name: value for name, value in fields.items() if value is not None}
    for name in ("algorithm", "constraint_handling"):
        if isinstance(word := fields.get(name), str):
            word = word.upper().replace("-", "_").removeprefix(f"{name.upper()}_")
            fields[name] = f"{name.upper()}_{word}"
    limit = fields.get("time_limit")
    if isinstance(limit, datetime.timedelta):
        limit = limit.total_seconds()
    if limit is not None and not isinstance(limit, str):
        fields["time_limit"] = f"{limit:.6f}s"
    if isinstance(start := fields.get("warm_start"), Result):
        del fields["warm_start"]
    options = parse_fields(fields, message_class("Options")())
    if isinstance(start, Result):
        for period in start.message.periods:
            _copy_decisions(period, options.warm_start.periods.add())
    return options


def _copy_decisions(period: Message, decisions: Message) -> None:
    """A result's period has each list of a schedule's, under the same name."""
    for field in decisions.DESCRIPTOR.fields:
        getattr(decisions, field.name).extend(getattr(period, field.name))


def _method(kind: Any, name: str) -> Any:
    return kind(SERVICE + name, lambda request: request.SerializeToString(),
                message_class(f"{name}Response").FromString)


class Stream:
    """A running solve. Iterating gives its `Progress`, which starts over after a retry."""

    def __init__(self, client: "Client", request: Message, timeout: float | None) -> None:
        self._client = client
        self._owns_client = False
        self._request = request
        self._job: tuple[Replica, str] | None = None
        self._is_stopping = False
        self._result: Result | None = None
        self._steps = self._run(timeout)

    def __iter__(self) -> Iterator[Progress]:
        return self

    def __next__(self) -> Progress:
        return next(self._steps)

    def __enter__(self) -> "Stream":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def result(self) -> Result:
        """Waits for the end of the solve."""
        for _ in self._steps:
            pass
        if self._result is None:
            raise MeritError("the solve failed or was closed before its result", "CANCELLED")
        return self._result

    def stop(self) -> None:
        """Asks the solve to end now with the best schedule so far, which `result` then gives."""
        self._is_stopping = True
        if self._job is None or self._result is not None:
            return
        replica, job_id = self._job
        try:
            _method(replica.channel().unary_unary, "CancelJob")(
                message_class("CancelJobRequest")(job_id=job_id), timeout=CANCEL_SECONDS,
                metadata=replica.metadata)
            self._job = None
        except grpc.RpcError:
            pass  # Behind a proxy it may have reached another replica. The next step asks again.

    def close(self) -> None:
        """Drops the solve without a result."""
        self._steps.close()
        if self._owns_client:
            self._client.close()

    def _run(self, timeout: float | None) -> Generator[Progress, None, None]:
        try:
            attempts = Attempts(self._client._replicas, timeout)
            for replica in attempts:
                call = _method(replica.channel().unary_stream, "SolveStream")(
                    self._request, timeout=attempts.seconds_left(), metadata=replica.metadata)
                try:
                    yield from self._read(replica, call)
                except grpc.RpcError as error:
                    attempts.failed(replica, error.code().name, error.details() or "")
                    continue
                finally:
                    call.cancel()
                if self._result is not None:
                    return
                attempts.failed(replica, "UNAVAILABLE", "the stream ended without a result")
        finally:
            if self._owns_client:
                self._client.close()

    def _read(self, replica: Replica, call: Iterator[Message]) -> Iterator[Progress]:
        for event in call:
            if event.HasField("result"):
                self._result = Result(event.result, self._request.problem)
                # Read to its end, the call is not logged as one that its client dropped.
                with contextlib.suppress(grpc.RpcError):
                    next(call, None)
                return
            if event.HasField("accepted"):
                self._job = replica, event.accepted.job_id
            if self._is_stopping:
                self.stop()
            step = event.progress
            if event.HasField("progress") and not step.heartbeat:
                yield Progress(step.elapsed_seconds, optional(step, "best_cost"),
                               optional(step, "lower_bound"), step.trial, step.iteration,
                               step.evaluations)


class Client:
    """A connection to one or several replicas of `meritd`. Threads may share it.

    `server` is "HOST:PORT" or a list of them. Without it or $MERIT_SERVER, the client runs a
    `meritd` of its own until it is closed. TLS and the token fall back on the same variables as
    the `merit` command. A call that finds no replica goes round them again up to `retries` times,
    after `first_backoff` seconds and then twice as long, up to `max_backoff`. Messages may have
    any size unless `max_message_bytes` is set.
    """

    def __init__(self, server: str | Sequence[str] | None = None, *, tls: bool | None = None,
                 tls_ca_file: File = None, tls_cert_file: File = None, tls_key_file: File = None,
                 tls_server_name: str | None = None, token: str | None = None,
                 token_file: File = None, insecure: bool = False, retries: int = 5,
                 first_backoff: float = 0.1, max_backoff: float = 5,
                 max_message_bytes: int | None = None) -> None:
        variable = os.environ.get
        settings = Settings(insecure=insecure, retries=retries, first_backoff=first_backoff,
                            max_backoff=max_backoff, max_message_bytes=max_message_bytes)
        resources = contextlib.ExitStack()
        self._finalizer = weakref.finalize(self, _close_in_process, os.getpid(), resources)
        if server := server or variable("MERIT_SERVER"):
            if token is None:
                token = (_read_token(token_file) or _read_token(variable("MERIT_TOKEN_FILE"))
                         or variable("MERIT_TOKEN"))
            if tls is None:
                tls = variable("MERIT_SERVER_TLS", "").lower() not in WORDS_FOR_NO
            settings = dataclasses.replace(
                settings, tls=tls, token=token,
                tls_ca_file=tls_ca_file or variable("MERIT_SERVER_CA"),
                tls_cert_file=tls_cert_file or variable("MERIT_CLIENT_CERT"),
                tls_key_file=tls_key_file or variable("MERIT_CLIENT_KEY"),
                tls_server_name=tls_server_name or variable("MERIT_SERVER_NAME"))
        elif any([tls, tls_ca_file, tls_cert_file, tls_key_file, tls_server_name, token,
                  token_file]):
            raise BadInput("TLS and tokens are for a server; name one")
        else:
            server, token = resources.enter_context(private_server())
            settings = dataclasses.replace(settings, token=token, retries=0)
        addresses = server.split(",") if isinstance(server, str) else server
        self._replicas = Replicas([address.strip() for address in addresses], settings)
        for replica in self._replicas.all:
            resources.callback(replica.close)

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._finalizer()

    def solve(self, problem: Source, *, demand: Load | None = None, flags: Sequence[str] = (),
              on_progress: Callable[[Progress], object] | None = None,
              timeout: float | None = None, **options: Any) -> Result:
        """Solves anything that `load` takes.

        `options` are the fields of merit.v1.Options, such as `time_limit=60`, `relative_gap=1e-4`,
        `algorithm="pso"` or `warm_start=result`. `timeout` is the deadline of the whole call in
        seconds, retries included; the solve answers just before it.
        """
        if on_progress is not None:
            with self.stream(problem, demand=demand, flags=flags, timeout=timeout,
                             **options) as steps:
                for step in steps:
                    on_progress(step)
                return steps.result()
        request = _request("Solve", load(problem, demand=demand, flags=flags), options)
        attempts = Attempts(self._replicas, timeout)
        for replica in attempts:
            call = _method(replica.channel().unary_unary, "Solve").future(
                request, timeout=attempts.seconds_left(), metadata=replica.metadata)
            try:
                return Result(call.result().result, request.problem)
            except grpc.RpcError as error:
                attempts.failed(replica, error.code().name, error.details() or "")
            finally:
                call.cancel()  # After Ctrl-C, the server stops too.
        raise AssertionError("the attempts end in an error")

    def stream(self, problem: Source, *, demand: Load | None = None, flags: Sequence[str] = (),
               timeout: float | None = None, **options: Any) -> Stream:
        """Like `solve`, but the solve starts when the `Stream` is first read."""
        problem = load(problem, demand=demand, flags=flags)
        return Stream(self, _request("SolveStream", problem, options), timeout)


def _close_in_process(owner: int, resources: contextlib.ExitStack) -> None:
    """A forked child that exits must not stop its parent's server."""
    if os.getpid() == owner:
        resources.close()


def _read_token(path: File) -> str | None:
    if not path:
        return None
    words = read_file(path).decode("utf-8-sig", errors="replace").split()
    if len(words) != 1:
        raise BadInput(f"{path} must hold one token and nothing else")
    return words[0]


def _request(method: str, problem: Message, options: dict[str, Any]) -> Message:
    return message_class(f"{method}Request")(problem=problem, options=_options(options))


def _client_for(server: str | Sequence[str] | None, options: dict[str, Any]) -> Client:
    """Takes the client's settings out of `options`."""
    names = {field.name for field in dataclasses.fields(Settings)} | {"token_file"}
    return Client(server, **{name: options.pop(name) for name in names & set(options)})


def solve(problem: Source, *, server: str | Sequence[str] | None = None, **options: Any) -> Result:
    """Solves one problem. It takes the arguments of both `Client` and `Client.solve`."""
    with _client_for(server, options) as client:
        return client.solve(problem, **options)


def stream(problem: Source, *, server: str | Sequence[str] | None = None,
           **options: Any) -> Stream:
    """Follows one solve. It takes the arguments of both `Client` and `Client.stream`."""
    steps = _client_for(server, options).stream(problem, **options)
    steps._owns_client = True
    return steps
