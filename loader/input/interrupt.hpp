#pragma once

// Ctrl-C as the end of a stream that has none, such as that of tail -f.
namespace ballpark {

// From now on, the first SIGINT ends every pipe and not the process. One that is ignored stays so.
void let_interrupt_end_pipes();
bool was_interrupted();

// Waits for a pipe's bytes or its end. False if an interrupt has ended it; what it held then is read first.
bool wait_for_pipe(int descriptor);

}  // namespace ballpark
