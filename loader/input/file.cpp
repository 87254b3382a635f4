#include "input/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "input/interrupt.hpp"

namespace ballpark {
namespace {

// Makes a system call, again if a signal interrupts it.
template <class Call>
auto checked(std::string_view action, Call call) {
  while (true) {
    const auto result = call();
    if (result >= 0) return result;
    const int cause = errno;
    if (cause != EINTR) {
      throw InputError(fmt::format("cannot {}: {}", action, std::generic_category().message(cause)));
    }
  }
}

}  // namespace

std::unique_ptr<File> File::open(const std::string& path) {
  if (path == "-") {
    return std::make_unique<File>(checked("open", [] { return fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0); }));
  }
  return std::make_unique<File>(checked("open", [&] { return ::open(path.c_str(), O_RDONLY | O_CLOEXEC); }));
}

std::unique_ptr<File> File::temporary() {
  const char* variable = std::getenv("TMPDIR");
  const std::string folder = variable != nullptr && *variable != '\0' ? variable : "/tmp";
  std::string name = folder + "/ballpark-XXXXXX";
  const int descriptor = checked("make a temporary file in " + folder, [&] { return mkstemp(name.data()); });
  unlink(name.c_str());
  return std::make_unique<File>(descriptor);
}

std::unique_ptr<File> File::copy_of(Source& source) {
  std::unique_ptr<File> copy = temporary();
  for (auto piece = source.next(); !piece.empty(); piece = source.next()) copy->append(piece);
  return copy;
}

File::File(int descriptor) : descriptor_(descriptor) {
  struct stat status {};
  if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) && lseek(descriptor, 0, SEEK_CUR) == 0) {
    size_ = static_cast<uint64_t>(status.st_size);
  }
  modified_ = status.st_mtime;
}

File::~File() { close(descriptor_); }

std::string_view File::next() {
  if (!size_ && !wait_for_pipe(descriptor_)) return {};
  const auto count = static_cast<size_t>(checked("read", [&] {
    return size_ ? pread(descriptor_, buffer_.get(), usual_piece_size, static_cast<off_t>(position_))
                 : read(descriptor_, buffer_.get(), usual_piece_size);
  }));
  position_ += count;
  return {buffer_.get(), count};
}

void File::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const auto count = static_cast<size_t>(checked("write a temporary copy (TMPDIR chooses where)", [&] {
      return write(descriptor_, bytes.data(), bytes.size());
    }));
    bytes.remove_prefix(count);
    size_ = size_.value_or(0) + count;
  }
}

}  // namespace ballpark
