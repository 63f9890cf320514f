# Each tests/**/test_*.c is a Check program; tests/**/test_*.py drive the built binary.
TEST_PACKAGES += check curl python3-pytest

CHECK_SOURCES := $(call find_files,tests,test_*.c)
CHECK_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(CHECK_SOURCES))
SUPPORT_OBJECTS := $(call objects_of,$(call find_files,tests/support,*.c))
CHECK_LIBS := $(shell pkg-config --libs check 2>/dev/null)

.PHONY: test test-sanitized test-packages run-tests run-pytest

test: test-packages ## Install missing packages, build, and run the tests
	@$(SUBMAKE) --output-sync=target run-tests

test-sanitized: ## Run the tests under AddressSanitizer and UndefinedBehaviorSanitizer
	@$(MAKE) --no-print-directory VARIANT=asan test

test-packages:
	@scripts/packages.sh install $(BUILD_PACKAGES) $(TEST_PACKAGES)

run-tests: run-pytest $(CHECK_PROGRAMS:%=%.run)

run-pytest: $(BUILD)/prioq
	PRIOQ_BINARY=$(abspath $<) PRIOQ_VARIANT=$(VARIANT) $(PYTHON) -B -m pytest tests

$(BUILD)/tests/%.run: $(BUILD)/tests/%
	@$<

$(CHECK_PROGRAMS): $(BUILD)/%: $(BUILD)/obj/%.o $(BUILD)/libsupport.a $(BUILD)/libprioq.a
	@mkdir -p $(@D)
	@$(LINK) $(CHECK_LIBS)

$(BUILD)/libsupport.a: $(SUPPORT_OBJECTS)
	@rm -f $@
	@$(AR) qcs $@ $^
