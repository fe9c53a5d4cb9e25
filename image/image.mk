# make install     into PREFIX, under DESTDIR
# make deb         build/stimrig_VERSION_ARCH.deb, for this machine's release of Debian
# make image       build/stimrig.img, the lab machine's disk
# make vm          boot that image in a window
# make power-cuts  cut the power of that image ten times, and look for lost trials

PREFIX ?= /usr/local
DESTDIR ?=

.PHONY: install deb image vm power-cuts

install: $(BUILD)/stimrig
	install -D $< '$(DESTDIR)$(PREFIX)/bin/stimrig'
	install -D -m 644 -t '$(DESTDIR)$(PREFIX)/share/stimrig' config/example.ini
	cp -r docs/examples '$(DESTDIR)$(PREFIX)/share/stimrig/'
	chmod -R u=rwX,go=rX '$(DESTDIR)$(PREFIX)/share/stimrig'
	install -D -m 644 LICENSE '$(DESTDIR)$(PREFIX)/share/doc/stimrig/copyright'

deb: $(BUILD)/stimrig
	@rm -rf $(BUILD)/deb
	@$(MAKE) -s install PREFIX=/usr DESTDIR=$(BUILD)/deb/debian/stimrig
	@image/make-deb.sh $(BUILD)/deb $(VERSION)

image:
	@tools/install-packages.sh image
	@$(PYTHON) -B image/build.py $(BUILD)

vm: image
	@tools/install-packages.sh vm vm-window
	@image/try.sh $(BUILD)

power-cuts:
	@tools/install-packages.sh test vm
	@$(PYTHON) -B -m pytest -c tests/pytest.ini -s tests/vm/power_cuts.py
