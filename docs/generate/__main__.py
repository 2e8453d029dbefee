import logging

from docs.generate import pages

logging.disable(logging.WARNING)  # the stand-in service has no readings, and would say so
for path, text in pages().items():
    path.write_text(text, encoding="utf-8", newline="\n")
