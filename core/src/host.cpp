#include "ballpark/host.hpp"

#include <random>

namespace ballpark {
namespace {

class HeapHost final : public Host {
 public:
  uint64_t entropy() override {
    thread_local std::mt19937_64 generator = [] {
      std::random_device device;
      std::seed_seq seed{device(), device(), device(), device()};
      return std::mt19937_64(seed);
    }();
    return generator();
  }

 private:
  void* do_allocate(size_t size, size_t /*alignment*/) override { return ::operator new(size); }
  void do_deallocate(void* block, size_t /*size*/, size_t /*alignment*/) override {
    ::operator delete(block);
  }
};

}  // namespace

Host& heap_host() {
  static HeapHost host;
  return host;
}

}  // namespace ballpark
