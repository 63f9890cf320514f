#include "api/text.h"
#include "server/runtime/cpus.h"
#include "tests/support/testing.h"

#include <ftw.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define V2_MOUNT "30 25 0:26 / v2 rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
#define V1_MOUNTS(root)                                                                            \
    "31 25 0:27 " root " set rw - cgroup cgroup rw,cpuset\n"                                       \
    "32 25 0:28 " root " v1 rw - cgroup cgroup rw,cpu,cpuacct\n"

static const struct {
    const char *cgroup;
    const char *mountinfo;
    const char *files[4][2];
    double quota;
} MACHINES[] = {
    {"0::/\n", V2_MOUNT, {{"v2/cpu.max", "150000 100000\n"}}, 1.5},
    {"0::/\n", V2_MOUNT, {{"v2/cpu.max", "max 100000\n"}}, INFINITY},
    {"0::/pod/box\n",
     V2_MOUNT,
     {{"v2/pod/box/cpu.max", "400000 100000\n"}, {"v2/pod/cpu.max", "25000 50000\n"}},
     0.5},
    {"3:cpuset:/docker/a\n2:cpu,cpuacct:/docker/a\n",
     V1_MOUNTS("/docker/a"),
     {{"v1/cpu.cfs_quota_us", "300000\n"},
      {"v1/cpu.cfs_period_us", "100000\n"},
      {"set/cpu.cfs_quota_us", "1000\n"},
      {"set/cpu.cfs_period_us", "100000\n"}},
     3},
    {"2:cpu,cpuacct:/job\n0::/\n",
     V1_MOUNTS("/") V2_MOUNT,
     {{"v1/job/cpu.cfs_quota_us", "200000\n"},
      {"v1/job/cpu.cfs_period_us", "100000\n"},
      {"v1/cpu.cfs_quota_us", "-1\n"},
      {"v1/cpu.cfs_period_us", "100000\n"}},
     2},
    {"nonsense\n", "nonsense - \n", {{0}}, INFINITY},
};

static void write_file(const char *path, const char *text) {
    for (const char *slash = path; (slash = strchr(slash + 1, '/')) != NULL;) {
        mkdir(text_format(test_job(), "%.*s", (int)(slash - path), path), S_IRWXU);
    }
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    fputs(text, file);
    fclose(file);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

START_TEST(reads_the_tightest_quota) {
    char folder[] = "/tmp/prioq-cgroup-XXXXXX";
    ck_assert(mkdtemp(folder) != NULL && chdir(folder) == 0);
    write_file("cgroup", MACHINES[_i].cgroup);
    write_file("mountinfo", MACHINES[_i].mountinfo);
    for (size_t i = 0; i < 4 && MACHINES[_i].files[i][0] != NULL; i++) {
        write_file(MACHINES[_i].files[i][0], MACHINES[_i].files[i][1]);
    }
    double quota = cpus_quota("cgroup", "mountinfo");
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    ck_assert_double_eq(quota, MACHINES[_i].quota);
}

START_TEST(missing_files_mean_no_quota) {
    ck_assert_double_eq(cpus_quota("/no/cgroup", "/no/mountinfo"), INFINITY);
}

START_TEST(follows_the_affinity_mask) {
    cpu_set_t mask;
    CPU_ZERO(&mask);
    CPU_SET(sched_getcpu(), &mask);
    ck_assert_int_eq(sched_setaffinity(0, sizeof mask, &mask), 0);
    ck_assert_uint_eq(cpus_usable(), 1);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, reads_the_tightest_quota, 0, COUNT_OF(MACHINES));
    tcase_add_test(tests, missing_files_mean_no_quota);
    tcase_add_test(tests, follows_the_affinity_mask);
}
