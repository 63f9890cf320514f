# The page is tested in a real browser, and the documented commands in a real shell.
TEST_PACKAGES += chromium chromium-driver python3-selenium jq
