#include "server/runtime/cpus.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LINE_BYTES = 2 * PATH_MAX };

static bool list_has_cpu(char *list) {
    while (list != NULL) {
        if (strcmp(strsep(&list, ","), "cpu") == 0) {
            return true;
        }
    }
    return false;
}

/* The number in a column of a one-line file, or 0 when there is none, as for "max". */
static double read_number(const char *folder, const char *name, int column) {
    char path[LINE_BYTES];
    char line[64] = "";
    FILE *file = snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path
                     ? fopen(path, "r")
                     : NULL;
    if (file == NULL) {
        return 0;
    }
    bool read = fgets(line, sizeof line, file) != NULL;
    fclose(file);
    return read ? strtod(line + (column == 0 ? 0 : strcspn(line, " ")), NULL) : 0;
}

static double folder_quota(const char *folder, bool v2) {
    double quota = read_number(folder, v2 ? "cpu.max" : "cpu.cfs_quota_us", 0);
    double period = read_number(folder, v2 ? "cpu.max" : "cpu.cfs_period_us", v2);
    return quota > 0 && period > 0 ? quota / period : INFINITY;
}

/* A container's mount often starts at its own cgroup, `root`, rather than at the top. */
static double mount_quota(const char *mount_point, const char *root, const char *cgroup, bool v2) {
    size_t hidden = strcmp(root, "/") == 0 ? 0 : strlen(root);
    const char *below = strncmp(cgroup, root, hidden) == 0 ? cgroup + hidden : "";
    char folder[LINE_BYTES];
    snprintf(folder, sizeof folder, "%s%s", mount_point, below);
    double quota = folder_quota(folder, v2);
    for (char *slash; (slash = strrchr(folder + strlen(mount_point), '/')) != NULL;) {
        *slash = '\0';
        quota = fmin(quota, folder_quota(folder, v2));
    }
    return quota;
}

/* A line is "id parent device root mount-point options... - type source super-options". */
static double hierarchy_quota(const char *mountinfo_file, const char *cgroup, bool v2) {
    double quota = INFINITY;
    FILE *file = fopen(mountinfo_file, "r");
    if (file == NULL) {
        return quota;
    }
    for (char line[LINE_BYTES]; fgets(line, sizeof line, file) != NULL;) {
        char root[1024];
        char mount_point[1024];
        char type[16];
        char controllers[256];
        const char *tail = strstr(line, " - ");
        if (tail != NULL && sscanf(line, "%*s %*s %*s %1023s %1023s", root, mount_point) == 2 &&
            sscanf(tail, " - %15s %*s %255s", type, controllers) == 2 &&
            strcmp(type, v2 ? "cgroup2" : "cgroup") == 0 && (v2 || list_has_cpu(controllers))) {
            quota = fmin(quota, mount_quota(mount_point, root, cgroup, v2));
        }
    }
    fclose(file);
    return quota;
}

/* A line is "id:controllers:path", with no controllers in v2. */
double cpus_quota(const char *cgroup_file, const char *mountinfo_file) {
    double quota = INFINITY;
    FILE *file = fopen(cgroup_file, "r");
    if (file == NULL) {
        return quota;
    }
    for (char line[PATH_MAX]; fgets(line, sizeof line, file) != NULL;) {
        line[strcspn(line, "\n")] = '\0';
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        if (rest == NULL) {
            continue;
        }
        bool v2 = controllers[0] == '\0';
        if (v2 || list_has_cpu(controllers)) {
            quota = fmin(quota, hierarchy_quota(mountinfo_file, rest, v2));
        }
    }
    fclose(file);
    return quota;
}

size_t cpus_usable(void) {
    cpu_set_t mask;
    long cpus = sched_getaffinity(0, sizeof mask, &mask) == 0 ? CPU_COUNT(&mask)
                                                              : sysconf(_SC_NPROCESSORS_ONLN);
    double quota = ceil(cpus_quota("/proc/self/cgroup", "/proc/self/mountinfo"));
    return (size_t)fmax(1, fmin((double)cpus, quota));
}
