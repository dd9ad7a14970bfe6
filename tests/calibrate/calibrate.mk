# make calibrate   rehearses every pair of features; `CALIBRATE=...` passes options (see docs/validation.md)
$(BUILD)/calibrate: $(call objects,$(wildcard tests/calibrate/*.c)) $(BUILD)/libsapc.a $(BUILD)/libsap.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -Wl,--gc-sections -Wl,--as-needed $(LIBS) -o $@

.PHONY: calibrate
calibrate:
	@tools/setup build
	+@$(AGAIN) all $(BUILD)/calibrate
	@$(BUILD)/calibrate --sapc $(BUILD)/sapc --out $(BUILD)/calibration $(CALIBRATE)
