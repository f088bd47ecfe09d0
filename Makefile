# Shortcuts for development. tools/check runs everything, and installs what it needs.

CARGO_TARGET_DIR ?= $(CURDIR)/build-cache/target
export CARGO_TARGET_DIR

.PHONY: install document test lint check release

install:
	R CMD INSTALL --no-docs --no-test-load .

# Rewrites NAMESPACE and man/ from the comments in R/, and inst/AUTHORS from Cargo.lock.
document:
	Rscript tools/document.R
	Rscript tools/credits.R > inst/AUTHORS

# Tests the installed package. FILTER=predict runs only the files whose names match.
test:
	Rscript -e 'testthat::test_dir("tests/testthat", filter = "$(FILTER)", package = "mlabs", load_package = "installed")'

lint:
	Rscript tools/lint.R $(FILES)

check:
	tools/check

release:
	tools/release
