# Formatters, linters and type checkers for every language in the tree.
# mypy reads the array types of the benchmarks from NumPy itself.
LINT_PACKAGES += clang-format clang-tidy shellcheck flake8 mypy python3-numpy

CODE_FOLDERS := solvers api server tests bench scripts docker
C_SOURCES := $(call find_files,$(CODE_FOLDERS),*.c)
C_FILES := $(C_SOURCES) $(call find_files,$(CODE_FOLDERS),*.h)
TYPED_PYTHON := $(call find_files,bench scripts,*.py)

.PHONY: lint format run-lint lint-format lint-tidy lint-scripts lint-includes

lint: ## Install missing linters, then check format, lint, types and the direction of includes
	@scripts/packages.sh install $(BUILD_PACKAGES) $(TEST_PACKAGES) $(LINT_PACKAGES)
	@$(SUBMAKE) --output-sync=target run-lint

format: ## Reformat the C code
	@clang-format -i $(C_FILES)

run-lint: lint-format lint-includes lint-scripts lint-tidy

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

lint-tidy: $(C_SOURCES:%=%.tidy)

%.c.tidy: %.c
	@report=$$(clang-tidy --quiet $< -- $(LANGUAGE_FLAGS) 2>&1) || { echo "$$report"; exit 1; }

lint-scripts:
	shellcheck .ci/run $(call find_files,$(CODE_FOLDERS),*.sh)
	$(PYTHON) -m flake8 $(wildcard $(CODE_FOLDERS))
	$(if $(TYPED_PYTHON),$(PYTHON) -m mypy --cache-dir build/mypy $(TYPED_PYTHON))

# server -> api -> solvers, and the solvers know neither JSON nor HTTP. Inside solvers/, a folder
# includes only itself and those after it in this list. tsort fails on a cycle of modules; a
# parts.h is the private half of its folder's entry.
SOLVER_LAYERS := fit simulation models inversion result port traffic markov numerics core

lint-includes:
	@for folder in solvers/*/; do case " $(SOLVER_LAYERS) " in *" $$(basename $$folder) "*) ;; \
	    *) echo "$$folder is not in SOLVER_LAYERS"; exit 1;; esac; done
	@above=none; for layer in $(SOLVER_LAYERS); do \
	    ! grep -srnE "#include \"solvers/($$above)/" solvers/$$layer || exit 1; \
	    above="$$above|$$layer"; done
	@! grep -rnE '#include ("(api|server)/|<(jansson|microhttpd))' solvers
	@! grep -rnE '#include ("server/|<microhttpd)' api
	@grep -rE '^#include "' --include='*.[ch]' solvers api server | \
	    sed -E 's/\.[ch]:#include "(.*)\.h".*/ \1/' | grep -v '/parts ' | tsort >/dev/null
