#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# libz88mem and its headers as others build with them.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

# compile COMPILER ARGUMENT...
compile() {
	"$@" -Wall -Werror -D_GNU_SOURCE -pthread -I"$top/include/uapi" -I"$top/tools/lib" \
		-I"$top/drivers/misc/z88mem/include"
}

test_it_exports_its_header_and_nothing_else_all_with_versions() {
	same "$(nm -D --defined-only "$top/build/libz88mem.so" | sed -n '/ A /!s/.* //p' | sed 's/@@Z88MEM_[0-9]*$/ versioned/' | sort)" \
		"$(sed -n 's/^[a-z].*[ *]\(z88_[a-z_]*\)(.*/\1 versioned/p' "$top/tools/lib/z88mem.h" | sort)"
}

test_thread_sanitizer_sees_the_locks() {
	compile cc -fsanitize=thread "$top/selftests/cli/two_clients.c" "$top/build/libz88mem.a" -o program
	status 0 setarch -R ./program
	same "$err" ""
}

test_threads_need_no_system_call_that_a_sandbox_would_not_expect() {
	compile cc "$top/selftests/cli/two_clients.c" "$top/build/libz88mem.a" -o program
	status 0 ./program sandboxed
}

test_the_headers_serve_cxx() {
	cat >mine.cc <<-'EOT'
		#include <z88mem/allocator.h>
		static void *init(void *memory, size_t) { return memory; }
		static void *alloc(void *heap, size_t) { return static_cast<char *>(heap) + 48; }
		static void release(void *, void *) {}
		Z88_ALLOCATOR(mine, .summary = "in C++", .init = init, .alloc = alloc, .free = release);
	EOT
	cat >client.cc <<-'EOT'
		#include <linux/z88mem.h>
		#include <z88mem.h>
		int main() {
			z88 *z = z88_open(Z88_EMBEDDED);
			struct z88_mal mal{};
			mal.handle = z88_mop_policy(z, z88_register(z88_load("./mine.so")), 0);
			mal.size = 1;
			return z88_call(z, Z88_IOC_MAL, &mal) ? 1 : mal.ptr.hl & 0xff;
		}
	EOT
	compile c++ -shared -fPIC mine.cc -o mine.so
	compile c++ client.cc "$top/build/libz88mem.a" -o client
	status 48 ./client
}

run_tests
