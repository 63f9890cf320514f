# The validators and linters from npm, pinned in tests/tools/, and the lint goals that use them.
TOOLS := tests/tools
NODE_TOOLS := build/tools/node_modules/.package-lock.json
NODE_BIN := $(TOOLS)/node_modules/.bin

# Another Node.js may be on the path already, and Debian's would conflict with it.
TEST_PACKAGES += $(if $(and $(shell command -v node),$(shell command -v npm)),,nodejs npm)

.PHONY: lint-js lint-page-types lint-deployment

# They go under build/, where the linters of other languages do not look, and are linked back.
$(NODE_TOOLS): $(TOOLS)/package.json $(TOOLS)/package-lock.json
	@echo "Installing the npm packages of $(TOOLS)/package.json"
	@rm -rf build/tools/node_modules $(TOOLS)/node_modules
	@mkdir -p build/tools
	@cp $^ $(TOOLS)/.npmrc build/tools
	@ln -s ../../build/tools/node_modules $(TOOLS)/node_modules
	@cd build/tools && npm ci --loglevel=error

run-pytest: $(NODE_TOOLS)

run-lint: lint-js lint-page-types lint-deployment

lint-js: $(NODE_TOOLS)
	$(NODE_BIN)/eslint --config $(TOOLS)/eslint.config.js --max-warnings 0 .

lint-page-types: $(NODE_TOOLS)
	$(NODE_BIN)/tsc --project $(TOOLS)/tsconfig.json

lint-deployment: $(NODE_TOOLS)
	$(NODE_BIN)/dclint --max-warnings 0 docker/compose.yaml
	node $(TOOLS)/check-kubernetes.js docker/kubernetes/*.yaml
