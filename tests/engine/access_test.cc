// No socket is opened here: the addresses are only judged.

#include <gtest/gtest.h>

#include "server/access/options.h"

namespace bms::server {
namespace {

bool Allowed(const std::string& address, const AccessOptions& access) {
  return CheckExposure(Address::Parse(address).value(), access).ok();
}

TEST(AccessTest, BeyondLoopbackNeedsEncryptionAndLoginOrAWaiver) {
  for (const char* address : {"127.0.0.1:1", "127.9.9.9:0", "[::1]:1"}) {
    EXPECT_TRUE(Allowed(address, {})) << address;
  }
  for (const char* address : {"0.0.0.0:1", "[::]:1", "192.0.2.1:1"}) {
    SCOPED_TRACE(address);
    EXPECT_FALSE(Allowed(address, {}));
    EXPECT_FALSE(Allowed(address, {.tls_cert = "cert"}));
    EXPECT_FALSE(Allowed(address, {.token_file = "tokens"}));
    EXPECT_TRUE(Allowed(address, {.tls_cert = "cert", .token_file = "tokens"}));
    EXPECT_TRUE(Allowed(address, {.tls_cert = "cert", .tls_client_ca = "ca"}));
    EXPECT_TRUE(Allowed(address, {.allow_insecure = true}));
  }
}

TEST(AccessTest, AnAddressIsAHostAndAPort) {
  for (const char* text : {"localhost:0", "127.0.0.1:65535", "[::1]:80"}) {
    EXPECT_EQ(Address::Parse(text).value().ToString(), text);
  }
  for (const char* text :
       {"", "80", ":80", "host:", "host:-1", "host:65536", "::1:80", "[]:80"}) {
    EXPECT_FALSE(Address::Parse(text).ok()) << text;
  }
}

}  // namespace
}  // namespace bms::server
