BENCH_PACKAGES := wrk python3-scipy

.PHONY: bench

bench: ## Measure prioq beside its peers (BUTOOLS=folder adds BuTools, EARLIER=prioq a build; ONLY=section runs one)
	@scripts/packages.sh install $(BUILD_PACKAGES) $(BENCH_PACKAGES)
	@$(SUBMAKE) VARIANT=release all build/level-reduction
	@$(PYTHON) -B -m bench $(if $(BUTOOLS),--butools '$(BUTOOLS)') \
	    $(if $(EARLIER),--earlier '$(EARLIER)') $(addprefix --only ,$(ONLY))

# A peer: it shares no code with prioq.
$(BUILD)/level-reduction: $(BUILD)/obj/bench/peers/level_reduction.o
	@$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $< $(LDLIBS)
