"""The day's work: adopting rulebooks, importing, checking, publishing and the files that go out."""
