#include "api/fit/settings.h"

#include "api/fit/dscp.h"
#include "api/port/request.h"
#include "api/text.h"

#include <string.h>

static const char LAST_CLASS[] = "default";

static DscpSet read_dscps(Field field, const char *list, DscpSet taken) {
    Job *job = field_job(field);
    DscpSet set = 0;
    while (*(list += strspn(list, ", ")) != '\0') {
        int length = (int)strcspn(list, ",");
        const char *item = text_format(job, "%.*s", length, list);
        int dscp = dscp_parse(list, length);
        if (dscp < 0 || dscp >= DSCP_COUNT) {
            field_reject(field,
                         "Found %s; expected a DSCP from 0 to 63, or EF, VA, LE, BE, CS0 to CS7 "
                         "or AF11 to AF43.",
                         text_quote(job, item));
        }
        if (dscp_set_has(taken, dscp)) {
            field_reject(field, "The DSCP %s is in an earlier class too.", text_quote(job, item));
        }
        set |= (DscpSet)1 << dscp;
        list += length;
    }
    return set;
}

static void read_fit_classes(Field list, FitSettings *settings) {
    Job *job = field_job(list);
    size_t count = json_array_size(list.json);
    if (count >= MAX_CLASSES) {
        field_too_large(list, "Found %zu classes, and the limit is %d; \"%s\" comes after them.",
                        count, MAX_CLASSES - 1, LAST_CLASS);
    }
    DscpSet taken = 0;
    json_t *names = json_array();
    for (size_t c = 0; c < count; c++) {
        Field field = field_item(list, c);
        const char *text = field_string(field);
        size_t length = strcspn(text, "=:");
        DscpSet set = text[length] == '\0' ? 0 : read_dscps(field, text + length + 1, taken);
        if (set == 0) {
            field_expected(field, "a name and its DSCP values, such as voice=EF,CS5");
        }
        const char *name = text_format(job, "%.*s", (int)length, text);
        if (strcmp(name, LAST_CLASS) == 0) {
            field_reject(field, "\"%s\" is the last class, of all other packets. Leave it out.",
                         LAST_CLASS);
        }
        json_array_append_new(names, json_string(name));
        taken |= settings->classifier.sets[c] = set;
    }
    settings->classifier.sets[count] = ~taken;
    settings->classifier.count = count + 1;
    settings->classes = ONE_CLASS;
    if (count > 0) {
        json_array_append_new(names, json_string(LAST_CLASS));
        settings->classes =
            read_classes(field_standing_for(list, json_pack("{so}", "classes", names)));
    }
}

FitSettings read_fit_settings(Field root) {
    field_check_keys(root, NAMES("link_rate", "queue_limit", "class"));
    FitSettings settings = {0};
    Field rate = field_member(root, "link_rate");
    if (field_present(rate)) {
        json_t *request = json_pack("{s{sO}}", "link", "rate", rate.json);
        settings.link_rate = read_link(field_standing_for(rate, request), false).bits_per_second;
    }
    Field limit = field_member(root, "queue_limit");
    if (field_present(limit)) {
        settings.limit = read_queue_limit(limit, &(Link){.present = true}, UINT32_MAX);
        settings.queue_limit = settings.limit.unit == LIMIT_PACKETS
                                   ? json_integer((json_int_t)settings.limit.amount)
                                   : limit.json;
    }
    read_fit_classes(field_member(root, "class"), &settings);
    return settings;
}
