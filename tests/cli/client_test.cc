// The client against scripted replicas on loopback.

#include "client/client.h"

#include <gmock/gmock.h>
#include <grpcpp/grpcpp.h>
#include <gtest/gtest.h>

#include <atomic>

#include "merit/v1/service.grpc.pb.h"

namespace merit {
namespace {

using std::chrono::milliseconds;

class FakeReplica : public v1::DispatchService::Service {
 public:
  // Its first `failures` calls end with `failure`.
  explicit FakeReplica(int failures = 0, const grpc::Status& failure = {grpc::UNAVAILABLE, "down"})
      : failures_(failures), failure_(failure) {
    int port = 0;
    server_ = grpc::ServerBuilder()
                  .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                  .RegisterService(this)
                  .BuildAndStart();
    address_ = "127.0.0.1:" + std::to_string(port);
  }

  const std::string& address() const { return address_; }
  int calls() const { return calls_; }

  grpc::Status Solve(grpc::ServerContext*, const v1::SolveRequest*,
                     v1::SolveResponse* response) override {
    response->mutable_result()->set_cost(42);
    return Next();
  }

  grpc::Status SolveStream(grpc::ServerContext*, const v1::SolveStreamRequest*,
                           grpc::ServerWriter<v1::SolveStreamResponse>* stream) override {
    v1::SolveStreamResponse message;
    message.mutable_accepted()->set_job_id("job");
    stream->Write(message);
    if (calls_++ < failures_) return failure_;
    message.mutable_result()->set_cost(42);
    stream->Write(message);
    return grpc::Status::OK;
  }

  grpc::Status CancelJob(grpc::ServerContext*, const v1::CancelJobRequest* request,
                         v1::CancelJobResponse* response) override {
    response->mutable_job()->set_job_id(request->job_id());
    return Next();
  }

 private:
  grpc::Status Next() { return calls_++ < failures_ ? failure_ : grpc::Status::OK; }

  const int failures_;
  const grpc::Status failure_;
  std::atomic<int> calls_ = 0;
  std::string address_;
  std::unique_ptr<grpc::Server> server_;
};

constexpr int kAlways = 1'000'000;

Client ClientOf(const std::vector<std::string>& addresses) {
  return *Client::Connect({.addresses = addresses, .retries = 3, .first_backoff = milliseconds(1)});
}

TEST(Client, SpreadsCallsEvenly) {
  FakeReplica a;
  FakeReplica b;
  const Client client = ClientOf({a.address(), b.address()});
  for (int i = 0; i < 10; ++i) EXPECT_EQ(client.Solve({}).value().cost(), 42);
  EXPECT_EQ(a.calls(), 5);
  EXPECT_EQ(b.calls(), 5);
}

TEST(Client, PassesOverAReplicaThatIsDownOrFull) {
  FakeReplica down(kAlways);
  FakeReplica full(kAlways, {grpc::RESOURCE_EXHAUSTED, "full"});
  FakeReplica well;
  const Client client = ClientOf({down.address(), full.address(), well.address()});
  for (int i = 0; i < 9; ++i) EXPECT_TRUE(client.Solve({}).ok());
  EXPECT_EQ(well.calls(), 9);
  EXPECT_LT(down.calls(), 3);
}

TEST(Client, WaitsLongerEachRoundAndThenGivesUp) {
  FakeReplica down(kAlways);
  const Client client = *Client::Connect(
      {.addresses = {down.address()}, .retries = 3, .first_backoff = milliseconds(20)});
  const auto start = std::chrono::steady_clock::now();
  EXPECT_EQ(client.Solve({}).status(), absl::UnavailableError(down.address() + ": down"));
  EXPECT_GE(std::chrono::steady_clock::now() - start, milliseconds(16 + 32 + 64));
  EXPECT_EQ(down.calls(), 4);
}

TEST(Client, DoesNotRepeatARefusal) {
  for (const grpc::StatusCode code :
       {grpc::INVALID_ARGUMENT, grpc::UNAUTHENTICATED, grpc::RESOURCE_EXHAUSTED}) {
    FakeReplica replica(1, {code, "no"});
    EXPECT_EQ(ClientOf({replica.address()}).Solve({}).status().raw_code(), code);
    EXPECT_EQ(replica.calls(), 1);
  }
}

TEST(Client, StartsOverWhenAStreamBreaksOrEndsEmpty) {
  const grpc::Status endings[] = {{grpc::UNAVAILABLE, "Socket closed"},
                                  {grpc::INTERNAL, "Received RST_STREAM with error code 2"},
                                  grpc::Status::OK};
  for (const grpc::Status& ending : endings) {
    FakeReplica replica(2, ending);
    std::string events;
    const CallOptions call{.on_accepted = [&](const v1::Accepted&) { events += "a"; },
                           .on_retry = [&](const absl::Status&) { events += "r"; }};
    EXPECT_EQ(ClientOf({replica.address()}).SolveStream({}, {}, call).value().cost(), 42);
    EXPECT_EQ(events, "arara");
  }
}

TEST(Client, FindsAJobOnAnotherReplicaOrBehindAProxy) {
  FakeReplica stranger(kAlways, {grpc::NOT_FOUND, "no such job"});
  FakeReplica proxy(5, {grpc::NOT_FOUND, "no such job"});
  EXPECT_EQ(ClientOf({stranger.address(), proxy.address()}).CancelJob("j").value().job_id(), "j");
  EXPECT_TRUE(absl::IsNotFound(ClientOf({stranger.address()}).CancelJob("j").status()));
}

TEST(Client, StopsRetryingWhenAbandoned) {
  FakeReplica down(kAlways);
  std::stop_source stop;
  const CallOptions call{.abandon = stop.get_token(),
                         .on_retry = [&](const absl::Status&) { stop.request_stop(); }};
  EXPECT_TRUE(absl::IsCancelled(ClientOf({down.address()}).Solve({}, {}, call).status()));
  EXPECT_LE(down.calls(), 2);
}

// `Connect` opens no connection, so these addresses are only read.
TEST(Client, RefusesOptionsThatCannotWorkOrWouldLeakTheToken) {
  const auto refusal = [](const ClientOptions& options) {
    return static_cast<std::string>(Client::Connect(options).status().message());
  };
  using testing::HasSubstr;
  EXPECT_THAT(refusal({}), HasSubstr("no server address"));
  EXPECT_THAT(refusal({.addresses = {"localhost"}}), HasSubstr("HOST:PORT"));
  EXPECT_THAT(refusal({.addresses = {"http://localhost:1"}}), HasSubstr("HOST:PORT"));
  EXPECT_THAT(refusal({.addresses = {"a.invalid:1"}, .token = "t"}), HasSubstr("unencrypted"));
  EXPECT_THAT(refusal({.addresses = {"127.0.0.1.invalid:1"}, .token = "t"}),
              HasSubstr("unencrypted"));
  EXPECT_THAT(refusal({.addresses = {"localhost:1"}, .token = "a\nb"}), HasSubstr("printable"));
  EXPECT_THAT(refusal({.addresses = {"localhost:1"}, .tls_cert_file = "c"}), HasSubstr("its key"));
  EXPECT_EQ(refusal({.addresses = {"a.invalid:1"}, .token = "t", .insecure = true}), "");
  EXPECT_EQ(refusal({.addresses = {"[::1]:1"}, .token = "t"}), "");
}

}  // namespace
}  // namespace merit
