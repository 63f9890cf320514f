/* How many CPUs this process may keep busy. */
#pragma once

#include <stddef.h>

/* The CPUs of its affinity mask, or its cgroup's quota rounded up if that is less. */
size_t cpus_usable(void);

/* The tightest quota, in CPUs, of a process's cgroup (v1 or v2) and of those above it; INFINITY
 * for none. The arguments are the paths of its `cgroup` and `mountinfo` files in /proc. */
double cpus_quota(const char *cgroup_file, const char *mountinfo_file);
