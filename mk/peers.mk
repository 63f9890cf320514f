# Programs that the benchmarks run beside prioq. They share no code with it.
$(BUILD)/level-reduction: $(BUILD)/obj/bench/peers/level_reduction.o
	@$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $< $(LDLIBS)
