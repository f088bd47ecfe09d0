// Memory for the reserve of Rust's allocator. malloc() may keep a freed block in a heap that other
// threads cannot reach, so this goes to the system itself. Sizes are whole megabytes.

// Anonymous maps are in neither ISO C nor POSIX before 2024, so a strict -std= hides them.
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE 1
#endif
#ifndef _DARWIN_C_SOURCE
#define _DARWIN_C_SOURCE 1
#endif

#include <stddef.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <sys/mman.h>
#endif

// NULL if the system refuses.
char *mlabs_take_pages(size_t size) {
#ifdef _WIN32
  return VirtualAlloc(NULL, size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
#else
  void *start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  return start == MAP_FAILED ? NULL : start;
#endif
}

// Gives back all but the first `kept` bytes.
void mlabs_return_pages(char *start, size_t size, size_t kept) {
#ifdef _WIN32
  if (kept == 0) {
    VirtualFree(start, 0, MEM_RELEASE);
  } else {
    VirtualFree(start + kept, size - kept, MEM_DECOMMIT);
  }
#else
  munmap(start + kept, size - kept);
#endif
}
