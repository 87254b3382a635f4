#include "input/interrupt.hpp"

#include <poll.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>

namespace ballpark {
namespace {

// The signal may reach any thread. Closing this pipe's writing end wakes the one that waits.
std::array<int, 2> wakeup{-1, -1};
std::atomic<bool> is_interrupted = false;
std::atomic<bool> has_had_last_read = false;

void on_interrupt(int /*signal*/) {
  is_interrupted = true;
  close(wakeup[1]);
}

}  // namespace

void let_interrupt_end_pipes() {
  struct sigaction action {};
  sigaction(SIGINT, nullptr, &action);
  if (action.sa_handler == SIG_IGN || pipe(wakeup.data()) != 0) return;
  action.sa_handler = on_interrupt;
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
}

bool was_interrupted() { return is_interrupted; }

bool wait_for_pipe(int descriptor) {
  if (wakeup[0] < 0) return true;
  std::array<pollfd, 2> watched{{{descriptor, POLLIN, 0}, {wakeup[0], POLLIN, 0}}};
  while (poll(watched.data(), watched.size(), -1) < 0 && errno == EINTR) {
  }
  return !is_interrupted || (watched[0].revents != 0 && !has_had_last_read.exchange(true));
}

}  // namespace ballpark
